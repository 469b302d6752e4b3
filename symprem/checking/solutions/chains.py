"""One statement under its best reading: the steps of its chain, and the name that it defines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice, product
from typing import NamedTuple

from sympy import Expr, Rational, S, Tuple

from symprem.algebra.unevaluated import Undecided
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.solutions.comparing import Setting, variables
from symprem.checking.solutions.ledger import Ledger
from symprem.checking.solutions.meanings import NAME, Trust, key_of
from symprem.checking.solutions.reader import Choices
from symprem.checking.solutions.rounding import Allowance, Link
from symprem.checking.solutions.steps import Judge, Step
from symprem.checking.solutions.terms import Reading, Term
from symprem.checking.verdicts import DEFINITION, FALSE, FOLLOWS, TRUE, UNCHECKED, joined
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.markup import Plain, Unreadable
from symprem.language.solutions import words
from symprem.language.solutions.document import PRECISION
from symprem.language.solutions.statements import Statement

EQUALS = "=≈∝"
_MOST_READINGS = 16
_COST_OF_A_NEW_MEANING = 0.9
_LETTER = r"[^\W\d_]+(?:_\w)?"


class Head(NamedTuple):
    """What the left side of a statement would define."""

    key: str
    kind: str = "name"
    """"name", "square" as in σ² = 4, "function" or "indexed"."""
    parameters: tuple[str, ...] = ()


@dataclass(eq=False)
class Chain:
    statement: Statement
    reading: Reading
    setting: Setting
    steps: list[Step] = field(default_factory=list)
    head: Head | None = None
    defines: bool = False
    """Whether the head gets a new meaning."""

    @property
    def cost(self) -> float:
        return sum(step.cost for step in self.steps)

    @property
    def has_failure(self) -> bool:
        return any(step.mark in (FALSE, FOLLOWS) or step.is_doubtful for step in self.steps)

    @property
    def segments(self) -> list[list[Step]]:
        """The runs of formulas that are said to be equal."""
        found: list[list[Step]] = [[]]
        for sign, step in zip(["=", *self.statement.relations], self.steps, strict=True):
            found += [[]] * (sign not in EQUALS)
            found[-1].append(step)
        return found


@dataclass
class Chains:
    """Reads statements against a ledger, and leaves it as it is."""

    ledger: Ledger
    tolerance: Tolerance
    has_working: bool
    """Whether the solution has more than one statement."""

    def best(self, statement: Statement) -> Chain:
        """Another meaning of a name counts only if more comes out true under it."""
        head = self._head(statement)
        is_new = head is not None and not self._has_meaning(head)
        best = self._best_of(statement, head, defines=is_new)
        if head and not is_new and best.cost and self._may_redefine(head, best):
            anew = self._best_of(statement, head, defines=True)
            best = anew if anew.cost + _COST_OF_A_NEW_MEANING < best.cost else best
        return best

    def _best_of(self, statement: Statement, head: Head | None, defines: bool) -> Chain:
        best = self.read(statement, choices := Choices(), head, defines)
        for chosen in self._others(choices) if best.cost else ():
            other = self.read(statement, Choices(chosen), head, defines)
            # A guess must not hide a failure by making it unclear.
            is_hiding = other.cost and best.has_failure and not other.has_failure
            best = other if other.cost < best.cost and not is_hiding else best
            if not best.cost:
                break
        return best

    def _others(self, choices: Choices) -> Iterator[dict[str, int]]:
        """First those that differ in one name."""
        keys = [key for key, count in choices.met.items() if count > 1][:5]
        usual = {key: min(self.ledger.confirmed.get(key, 0), choices.met[key] - 1) for key in keys}
        every = (dict(zip(keys, places, strict=True)) for places in product(*(range(choices.met[k]) for k in keys)))
        ranked = sorted(islice(every, 2000), key=lambda chosen: sum(chosen[key] != usual[key] for key in keys))
        return iter(ranked[1:_MOST_READINGS])

    def _head(self, statement: Statement) -> Head | None:
        text, rest = statement.members[0].text, " ".join(member.text for member in statement.members[1:])
        if not statement.relations or statement.relations[0] not in "=≈" or statement.is_table:
            return None
        if found := re.fullmatch(rf"({NAME}) ?\( ?({_LETTER}(?: ?, ?{_LETTER})*) ?\)", text):
            parameters = tuple(key_of(name) for name in found[2].split(","))
            key = key_of(found[1])
            is_plain = len({name for name in parameters if len(name) == 1 and name.islower()}) == len(parameters)
            is_taken = key in self.ledger.names or re.fullmatch(r"E|P|V|Var|ln|log|exp|Φ|Γ|sqrt|.*_[A-Z]", key)
            is_applied = key in self.ledger.functions and all(name in self.ledger.names for name in parameters)
            return Head(key, "function", parameters) if is_plain and not (is_taken or is_applied) else None
        if not (found := re.fullmatch(rf"({NAME})( ?\^\{{?2\}}?)?", text)) or self._is_a_product(found[1]):
            return None
        key = key_of(found[1])
        if index := re.fullmatch(r"(\w+)_([ijkn])", key):
            if re.search(rf"(?<![^\W\d_]){index[2]}(?![^\W\d_])", rest) and not self._is_given(index[2]):
                return Head(index[1], "indexed", (index[2],))
        return Head(key, "square" if found[2] else "name")

    def _is_a_product(self, name: str) -> bool:
        """As cR, or as EX."""
        letters = key_of(name)
        is_known = all(self._has_meaning(Head(letter)) or self._is_given(letter) or letter == "E" for letter in letters)
        return len(letters) == 2 and is_known and not self._has_meaning(Head(letters))

    def _is_given(self, key: str) -> bool:
        background = self.ledger.background
        return background.conventions.symbol(key) in background.problem.quantity.free_symbols

    def _has_meaning(self, head: Head) -> bool:
        ledger, conventions = self.ledger, self.ledger.background.conventions
        if head.kind == "function":
            return head.key in ledger.functions or bool(conventions.functions.get(head.key))
        if head.kind == "indexed":
            return head.key in ledger.indexed
        stem = head.key.partition("_")[0]
        is_indexed = "_" in head.key and (stem in ledger.indexed or stem in ("z", "VaR", "TVaR"))
        is_unknown = conventions.symbol(head.key) in ledger.roots
        return head.key in ledger.names or is_unknown or is_indexed or bool(conventions.values.get(head.key))

    def _may_redefine(self, head: Head, claim: Chain) -> bool:
        """Not a name with a fixed meaning, an unknown being solved for, or a quantity that now gets a number."""
        ledger, first, second = self.ledger, claim.steps[0].term, claim.steps[1].term
        if first is None:
            return True
        if re.search(rf"(?i)\b(?:{words.LET})\W*$", claim.statement.before) and first.expr not in ledger.roots:
            return True
        unknowns = first.expr.free_symbols & set(ledger.roots)
        if first.expr in ledger.roots or (head.kind == "square" and unknowns):
            return all(ledger.roots[x][1] is Trust.GUESS for x in unknowns)
        if head.kind in ("function", "indexed"):
            return first.trust is Trust.GUESS or (head.key in ledger.functions and not first.is_open)
        if entry := ledger.names.get(head.key):
            if entry.origin in [root for root, _ in ledger.roots.values()]:
                return False
            usual = ledger.background.values.get(head.key, ())
            was_guessed = bool(usual) and not any(meaning.trust for meaning in usual)
            return entry.origin is None or was_guessed or bool((second and second.is_open) or risks_in(entry.right))
        is_own = head.key in map(key_of, ledger.background.problem.scope.names)
        return is_own or first.trust is not Trust.FIRM

    def read(self, statement: Statement, choices: Choices, head: Head | None, defines: bool) -> Chain:
        conventions = self.ledger.background.conventions
        local = {key: conventions.symbol(key) for key in head.parameters} if head else {}
        reading = Reading(self.ledger, choices, local)
        chain = Chain(
            statement,
            reading,
            Setting(self.ledger.background, reading.condition(statement.conditions)),
            [],
            head,
            defines,
        )
        for variable, value in statement.places:
            self._place(chain, variable, value)
        anchor = before = None
        for place, source in enumerate(statement.members):
            if defines and not place:
                chain.steps.append(Step(source))
                continue
            step = self._term(source, chain, place)
            sign = statement.relations[place - 1] if place else "="
            is_compared = sign in EQUALS or chain.steps[-1].term
            if step.term and anchor and before and is_compared:
                step = self._judged(chain, anchor, before, step.term, sign, place)
            elif step.term and place and sign not in EQUALS:
                step.mark, step.words = UNCHECKED, Words("what it is compared with was not read")
            if step.term and not (anchor and sign in "=≈" and self._still_anchors(anchor, step.term, step.mark)):
                anchor = step.term
            before = step.term if step.term and (step.mark != UNCHECKED or anchor is step.term) else before
            anchor, before = (None, None) if sign not in EQUALS and not step.term else (anchor, before)
            chain.steps.append(step)
        _carry_errors(chain)
        return chain

    def _still_anchors(self, anchor: Term, term: Term, mark: str | None) -> bool:
        """Whether the rest of a chain is held against the same formula as this term was."""
        if mark == UNCHECKED:
            return term.trust < anchor.trust
        return mark == TRUE and anchor.expr not in self.ledger.background.conventions.likelihoods

    def _place(self, chain: Chain, corner: Plain, point: Plain) -> None:
        """In a table, a variable with a column has the value in that column."""
        try:
            variable, value = (Term(source, chain.reading).expr for source in (corner, point))
        except Unreadable:
            return
        if isinstance(variable, RandomVariable):
            chain.setting = replace(chain.setting, outcomes={**chain.setting.outcomes, variable: value})
        elif re.fullmatch(NAME, corner.text):
            chain.reading.local[key_of(corner.text)] = value

    def _term(self, source: Plain, chain: Chain, place: int) -> Step:
        is_last = place == len(chain.statement.members) - 1
        try:
            term = Term(source, chain.reading)
            value = (
                self.ledger.background.work(term.expr)
                if not any(x.is_integer for x in term.expr.free_symbols)
                else term.expr
            )
        except Unreadable as error:
            is_head = not place and chain.statement.relations and not chain.statement.is_table
            is_label = is_head and re.fullmatch(rf"{NAME}(?: ?[(\[].*[)\]])?", source.text)
            trouble = str(error).partition("': ")[2] or str(error)
            return Step(source, mark=DEFINITION if is_label else UNCHECKED, words=joined(trouble))
        except SympremError as error:
            return Step(source, mark=UNCHECKED, words=joined(str(error)[:120]))
        if isinstance(value, Undecided):
            return Step(source, mark=UNCHECKED, words=joined("its value is not found: ", value.args[0].name[:120]))
        if term.expr not in variables(self.ledger.background, term.expr) - set(self.ledger.roots):
            return Step(source, term)
        # It is a bare letter without a value. In "... = m" it names what comes before.
        if chain.head:
            return Step(source, term) if place else Step(source, mark=UNCHECKED)
        first = chain.steps[0].term if place else None
        if is_last and first and not first.expr.has(term.expr):
            chain.head, chain.defines = Head(key_of(source.text)), True
            return Step(source)
        return Step(source, term)

    def _judged(self, chain: Chain, anchor: Term, before: Term, term: Term, sign: str, place: int) -> Step:
        allowance = self.allowance(
            term, sign, follows_a_formula=not before.is_open and (sign == "≈" or not before.literal)
        )
        is_skipped = chain.steps[-1].term is not before
        is_unshown = before.is_open and any(c.low < c.high for c in self.ledger.numbers.values())
        allowance = replace(
            allowance, may_cut=self.tolerance.lenient and not self.ledger.background.is_asked(anchor.origin)
        )
        judge = Judge(Link(anchor, before, term, allowance), chain.setting, sign == "∝", is_skipped or is_unshown)
        return judge.equality() if sign in EQUALS else judge.inequality(sign)

    def allowance(self, term: Term, sign: str = "=", follows_a_formula: bool = False) -> Allowance:
        if not ((typed := term.literal) and term.source and self.tolerance.lenient):
            return Allowance(self.tolerance)
        if stated := re.compile(rf"[ $}},~]*{PRECISION}").match(term.source.typed, term.source.origins[-1] + 1):
            count = int(stated[1])
            unit = (
                Rational(1, 10**count)
                if stated[2].lower().startswith("d")
                else typed.unit * S(10) ** (typed.digits - count)
            )
            return Allowance(self.tolerance, unit=max(unit, typed.unit) if typed.value % unit == 0 else typed.unit)
        if follows_a_formula and sign == "≈":
            return Allowance(self.tolerance, digits=1)
        digits = 2 if follows_a_formula or self.has_working else 3
        return Allowance(self.tolerance, digits)


def _carry_errors(chain: Chain) -> None:
    """After a false step, the true ones only follow from it."""
    for segment in chain.segments:
        is_wrong = False
        for step in segment:
            if is_wrong and step.mark == TRUE:
                step.mark, step.words = FOLLOWS, Words("this follows from an earlier error")
            is_wrong |= step.mark in (FALSE, FOLLOWS)


def value_of_root(chain: Chain, expr: Expr) -> Expr:
    """With each unknown as the quantity that it stands for, unless a risk depends on it."""
    roots, kept = chain.reading.ledger.roots, Tuple(*chain.reading.local.values(), *expr.atoms(RandomVariable))
    return expr.xreplace({x: roots[x][0] for x in expr.free_symbols - kept.free_symbols if x in roots})


def anchor_of(segment: list[Step]) -> Term | None:
    """The formula that gives its right value to the last one of a run. An unchecked sign breaks the run."""
    if wrong := next((step for step in segment if step.mark in (FALSE, FOLLOWS) or step.is_doubtful), None):
        return wrong.anchor or wrong.term
    last = next((step for step in reversed(segment) if step.term), None)
    first = last
    while first and first.mark == TRUE and (earlier := next((s for s in segment if s.term is first.anchor), None)):
        first = earlier
    return first.term if first else None
