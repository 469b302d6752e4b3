"""The mark of one step: true, false, following from an earlier error, or an equation in an unknown."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from sympy import Basic, Expr, Rational, Rel, S, Symbol, log, sqrt

from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.tidy import weight
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.sampling.comparison import branch_at, has_value, is_true, shown_at
from symprem.checking.solutions.comparing import Setting, number, variables
from symprem.checking.solutions.meanings import Trust, key_of
from symprem.checking.solutions.rounding import Link
from symprem.checking.solutions.terms import Term
from symprem.checking.verdicts import FALSE, FOLLOWS, TRUE, UNCHECKED, joined
from symprem.core.rewriting import is_abstract, pending
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.arithmetic import RELATIONS
from symprem.language.answers.cursor import Cursor
from symprem.language.answers.markup import Plain, Unreadable
from symprem.probability.quantities import SD, E, Var

_HEAVIEST_SHOWN, _MOST_NUMBERS = 30, 10
_NEAR = Tolerance(S.One / 500)


@dataclass(eq=False)
class Step:
    """A formula of a statement, and what is found about the sign before it."""

    source: Plain
    term: Term | None = None
    mark: str | None = None
    """None for the first formula of a chain."""
    words: Words = Words("")
    anchor: Term | None = None
    is_doubtful: bool = False
    """Not checked, but false under the likeliest reading."""
    is_carried: bool = False
    unknowns: frozenset[Symbol] = frozenset()
    """If it is taken for an equation."""
    is_formula: bool = False
    """Whether it looks like a formula in those letters, which is false unless the solver goes on to solve it."""
    roots: dict[Symbol, tuple[Expr, Trust]] = field(default_factory=dict)
    culprits: tuple[Any, ...] = ()

    @property
    def cost(self) -> float:
        return {None: 0, TRUE: 0, FOLLOWS: 0.5}.get(self.mark, 1)


@dataclass
class Judge:
    link: Link
    setting: Setting
    is_proportional: bool = False
    has_gap: bool = False
    """Whether some working before the formula is not shown or was not read."""

    def __post_init__(self) -> None:
        self.term, self.anchor = self.link.term, self.link.anchor
        self.ledger, self.background = self.term.reading.ledger, self.setting.background

    def _step(self, mark: str, words: Words | str = "", **more: Any) -> Step:
        assert self.term.source
        return Step(self.term.source, self.term, mark, joined(words), self.anchor, **more)

    def equality(self) -> Step:
        try:
            return self._equality()
        except SympremError as error:
            return self._step(UNCHECKED, f"a value is not found: {str(error)[:120]}")

    def _equality(self) -> Step:
        letters = variables(self.background, self.anchor.expr, self.term.expr)
        rooted = {x: self.ledger.roots[x] for x in letters if x in self.ledger.roots}
        # Once a chain has given an unknown its value, it is no identity in that letter.
        is_solved = any(self.anchor.expr.has(x) and not self.link.before.expr.has(x) for x in rooted)
        if found := not is_solved and self._holds(self.link, self.setting):
            return self._cancelling() or self._true()
        if rooted:
            self.setting = self._with({x: root for x, (root, _) in rooted.items()})
            is_no_identity = found is False and not is_solved
            if found := self._holds(self.link, self.setting):
                if is_no_identity and self._only_shares_a_root(rooted, self.setting):
                    return self._step(UNCHECKED, "the two sides agree only where both are 0", is_doubtful=True)
                return self._true(unknowns=frozenset(rooted))
        free = (
            letters
            - {x for x, (_, trust) in rooted.items() if trust is Trust.FIRM}
            - set(self.term.reading.local.values())
        )
        if len(free) == 1 and (solved := self._solved(*free)):
            return solved
        if self._sets_a_formula_to_a_constant(letters):
            return self._solved(*letters) or self._step(UNCHECKED, "it is an equation", unknowns=frozenset(letters))
        if found is None and not free:
            return self._step(UNCHECKED, "the values cannot be confirmed")
        if (culprits := self._follows()) is not None:
            return self._step(
                FOLLOWS, "this follows from an earlier error", culprits=culprits, unknowns=frozenset(rooted)
            )
        trust = min(
            max(self.anchor.trust, self.link.before.trust), self.term.trust, *(trust for _, trust in rooted.values())
        )
        if unsolved := free - set(rooted):
            return self._open(frozenset(unsolved), trust if found is False else Trust.GUESS)
        return self._failed(trust if found is False else Trust.GUESS, frozenset(rooted))

    def _only_shares_a_root(self, unknowns: Collection[Symbol], setting: Setting) -> bool:
        """A derivative is worked out before it is set to 0, and a wrong multiple of it has the same root."""
        is_rewritten = self.anchor.is_open and self.anchor.expr.has(*unknowns) and self.term.expr.has(*unknowns)
        return is_rewritten and bool(setting.holds(setting.value(self.anchor.expr), S.Zero))

    def _sets_a_formula_to_a_constant(self, letters: set[Symbol]) -> bool:
        """As in F(x) = 1 - exp(-x) = 1/2."""
        is_running = self.link.before is not self.anchor and self.link.before.expr.has(*letters)
        is_new = len(letters) == 1 and not letters & self.ledger.roots.keys()
        return is_new and is_running and not self.term.expr.has(*letters)

    def _with(self, roots: dict[Symbol, Expr]) -> Setting:
        values = {x: self.background.work(root) for x, root in roots.items()}
        return replace(self.setting, values={**self.setting.values, **values})

    def _true(self, **more: Any) -> Step:
        is_carried = self.link.is_carried
        return self._step(TRUE, "a rounded value is carried on" * is_carried, is_carried=is_carried, **more)

    def _holds(self, link: Link, setting: Setting) -> bool | None:
        """A likelihood, or what follows a ∝, need only be right up to a constant."""
        is_logarithm = self.background.conventions.likelihoods.get(link.anchor.expr)
        letters = sorted(variables(self.background, link.anchor.expr, link.term.expr), key=str)
        found = link.holds(setting)
        if found or (is_logarithm is None and not self.is_proportional) or setting.values:
            return found
        outcomes = []
        for x in letters:

            def slope(expr: Expr, x: Symbol = x) -> Expr:
                value = self.background.work(expr)
                return value.diff(x) if is_logarithm else log(value).diff(x)

            anchor = link.anchor.mapped(slope)
            outcomes.append(Link(anchor, anchor, link.term.mapped(slope), link.allowance).holds(setting))
        return False if False in outcomes else all(outcomes) and bool(outcomes) or None

    def _solved(self, x: Symbol) -> Step | None:
        """An equation in a letter of the solver's own, which a value of the problem solves."""
        is_running = self.link.before is not self.anchor and self.link.before.expr.has(x)
        if is_running and self.term.expr.has(x) and x not in self.ledger.roots:
            return None
        on_one_side = self.anchor.expr.has(x) != self.term.expr.has(x)
        given = sorted(self.background.problem.quantity.atoms(Rational) - {0, 1}, key=abs, reverse=True)
        candidates = [(root, Trust.LIKELY) for root in self.background.unknowns]
        for value, trust in candidates + [(value, Trust.GUESS) for value in given[:_MOST_NUMBERS] if on_one_side]:
            try:
                setting = self._with({x: value})
                is_number = has_value(setting.values[x]) and not risks_in(setting.values[x])
                if is_number and self.link.holds(setting) and not self._only_shares_a_root([x], setting):
                    return self._true(unknowns=frozenset([x]), roots={x: (value, trust)})
            except SympremError:
                continue
        return None

    def _open(self, letters: frozenset[Symbol], trust: Trust) -> Step:
        """It is no identity in letters that have no value yet."""
        own, running = variables(self.background, self.anchor.expr), self.link.before is not self.anchor
        if running and letters <= own and trust:
            return self._failed(trust, frozenset())
        is_doubtful = bool(trust) and self.anchor.is_open and letters <= own
        are_free = trust is Trust.FIRM and not any(self.background.values.get(key_of(x.name)) for x in letters)
        is_formula = is_doubtful and are_free and letters <= self.term.expr.free_symbols
        names = Words.listing(sorted(letters, key=str))
        words = self._right() if is_doubtful else Words("no value is known for ") + names
        return self._step(UNCHECKED, words, unknowns=letters, is_doubtful=is_doubtful, is_formula=is_formula)

    def _failed(self, trust: Trust, unknowns: frozenset[Symbol]) -> Step:
        if risks_in(self.anchor.expr, self.term.expr):
            trust = min(trust, Trust.LIKELY if self.anchor.is_open else Trust.GUESS)
        if trust is Trust.FIRM and self.link.allowance.tolerance.lenient:
            near = replace(self.link, allowance=replace(self.link.allowance, tolerance=_NEAR))
            is_unseen = self.has_gap and self.term.literal and near.holds(self.setting)
            trust = Trust.LIKELY if is_unseen or self.link.with_all_whole().holds(self.setting) else trust
        if trust is Trust.GUESS:
            return self._step(UNCHECKED, "it is not clear what its letters stand for")
        words = self._right()
        if unknowns and self.anchor.expr not in unknowns:
            values = [Words("{} = ", x) + self._shown(self.setting.values[x]) for x in sorted(unknowns, key=str)]
            words = Words("this does not hold for the right value, ") + Words.listing(values)
        return self._step(
            FALSE if trust is Trust.FIRM else UNCHECKED, words, unknowns=unknowns, is_doubtful=trust is not Trust.FIRM
        )

    def _right(self) -> Words:
        shown = self._shown(self.setting.value(self.anchor.expr))
        return (
            Words("the right value is ") + shown if shown.template else Words("this differs from what comes before it")
        )

    def _shown(self, value: Basic) -> Words:
        if value.is_Piecewise:
            value = max(
                (formula for formula, _ in value.args), key=lambda formula: has_value(formula) * weight(formula)
            )
        if value.is_number and has_value(value):
            digits = max(6, self.term.literal.digits + 1 if self.term.literal else 0)
            if (shown := shown_at(value, (), digits)) is None:
                return Words("")
            return Words("about " * shown.is_Float + "{}", shown)
        return Words("{}", value) if weight(value) < _HEAVIEST_SHOWN and not is_costly(value) else Words("")

    def _follows(self) -> tuple[Any, ...] | None:
        """The definitions to blame, if it is right but for a wrong value that it takes over."""
        reading, allowance = self.term.reading, self.link.allowance

        def equals(expr: Expr, term: Term, before: Term | None = None) -> bool:
            anchor = Term(None, reading, expr)
            anchor.is_open = False
            return bool(Link(anchor, before or anchor, term, allowance).holds(self.setting))

        known = self.ledger.quantities
        believed = [term.believed for term in (self.link.before, self.anchor) if term.is_tainted]
        for formula in _expansions(self.anchor.expr):
            if any(known[node].is_wrong for node in pending(formula) if node in known):
                believed.append(formula.xreplace({node: entry.typed for node, entry in known.items()}))
        if any(equals(expr, self.term) for expr in believed) or self._is_stationary_point_of_an_error():
            return ()
        for repaired, culprits in repairs(self.term):
            if Link(self.anchor, self.anchor, repaired, allowance).holds(self.setting):
                return culprits
        return None

    def _is_stationary_point_of_an_error(self) -> bool:
        """Whether it sets the derivative of a wrong function to 0."""
        wrong = [entry.typed for entry in self.ledger.functions.values() if entry.is_wrong]
        gap = self.anchor.expr - self.term.expr
        slopes = (f(x).diff(x) for f in wrong if len(f.variables) == 1 for x in variables(self.background, gap))
        return any(Setting(self.background).holds(slope, gap) for slope in slopes)

    def _cancelling(self) -> Step | None:
        """In E[X²] - E[X]² = 9 - 6 the terms line up, so each must be right."""
        before = self.link.before
        if not (before.source and before.is_open and self.term.source and self.setting.value(before.expr).is_number):
            return None
        left, right = _terms(before.source), _terms(self.term.source)
        if len(left) < 2 or [sign for sign, _ in left] != [sign for sign, _ in right]:
            return None
        if not all(re.fullmatch(r"[0-9.,^{}()* ]+", part.text) for _, part in right):
            return None
        try:
            ours, theirs = ([Term(part, self.term.reading) for _, part in side] for side in (left, right))
        except Unreadable:
            return None
        if not all(term.is_open and self.background.work(term.expr).is_Rational for term in ours):
            return None
        for term in ours:
            near = replace(self.link.allowance, digits=1, may_cut=True)
            if not any(Link(term, term, other, near).holds(self.setting) for other in theirs):
                assert term.source
                words = joined(
                    Words("the total is right, but {} is ", term.expr), self._shown(self.background.work(term.expr))
                )
                return self._step(FALSE, words)
        return None

    def inequality(self, sign: str) -> Step:
        try:
            a, b = (self.setting.value(term.expr) for term in (self.link.before, self.term))
            if risks_in(a, b) or is_abstract(a) or is_abstract(b) or sign == "∈":
                return self._step(UNCHECKED, "only the values of risks' quantities are compared")
            claim = Rel(a, b, RELATIONS[sign], evaluate=False)
            truths = {is_true(branch_at(claim, point), point) for point in self.setting.points(a, b)[:12]}
            if truths == {True} or (
                sign in "≤≥"
                and Link(self.link.before, self.link.before, self.term, self.link.allowance).holds(self.setting)
            ):
                return self._step(TRUE)
        except (SympremError, TypeError):
            return self._step(UNCHECKED, "the values cannot be confirmed")
        is_plain = truths == {False} and number(a, ()) is not None and number(b, ()) is not None
        if not is_plain or not min(self.link.before.trust, self.term.trust):
            return self._step(UNCHECKED, "it does not hold for all values of its letters")
        if self.link.before.is_tainted or self.term.is_tainted:
            return self._step(FOLLOWS, "this follows from an earlier error")
        is_firm = min(self.link.before.trust, self.term.trust) is Trust.FIRM
        return self._step(FALSE if is_firm else UNCHECKED, "the inequality is false", is_doubtful=not is_firm)


def _expansions(expr: Expr) -> Iterator[Expr]:
    """The formula that a solver has used without showing it."""
    if isinstance(expr, Var | SD) and expr.given is S.true:
        X = expr.args[0]
        yield from (sqrt(Var(X)),) if isinstance(expr, SD) else (E(X**2) - E(X) ** 2,)


def repairs(term: Term) -> Iterator[tuple[Term, tuple[Any, ...]]]:
    """The formula with the right values for the wrong numbers in it: for all of them, and then for each."""
    template, slots = term.template
    wrong = [x for x, carried in slots.items() if carried.repairs]
    choices = [{x: slots[x].repairs[0] for x in wrong}] * (len(wrong) > 1)
    for changes in choices + [{x: value} for x in wrong for value in slots[x].repairs][:8]:
        rest = {x: carried for x, carried in slots.items() if x not in changes}
        mended = template.xreplace(changes)
        repaired = Term(None, term.reading, mended.xreplace({x: carried.typed for x, carried in rest.items()}))
        vars(repaired).update(template=(mended, rest))
        yield repaired, tuple(slots[x].culprit for x in changes if slots[x].culprit)


def _terms(source: Plain) -> list[tuple[str, Plain]]:
    outline = Cursor(source).outline(0, len(source.text))
    cuts = [found.start() for found in re.finditer(r"(?<=[^-+*/^_ ]) ?[-+]", outline)]
    starts = [0, *(cut + 1 + (outline[cut] == " ") for cut in cuts)]
    return [
        (outline[start - 1] if start else "+", source.part(start, end))
        for start, end in zip(starts, [*cuts, len(outline)], strict=True)
    ]
