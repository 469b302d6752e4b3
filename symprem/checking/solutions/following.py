"""Following a solution from its first statement to its last."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import dropwhile

from sympy import Expr, Lambda, Rational, Symbol, sqrt

from symprem.checking.judging.rounding import Tolerance, span
from symprem.checking.solutions.background import Background
from symprem.checking.solutions.chains import Chain, Chains, anchor_of, value_of_root
from symprem.checking.solutions.comparing import Setting, hull, number
from symprem.checking.solutions.laws import law_chain
from symprem.checking.solutions.ledger import Carried, Entry, Ledger
from symprem.checking.solutions.meanings import Trust
from symprem.checking.solutions.steps import Step, repairs
from symprem.checking.solutions.terms import Term
from symprem.checking.verdicts import DEFINITION, FALSE, FOLLOWS, TRUE, UNCHECKED
from symprem.core.quantity import Quantity
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.solutions.statements import Statement

ANOTHER_ROOT = Words("this is another root of the equation")


class Follower:
    def __init__(
        self, background: Background, statements: list[Statement], tolerance: Tolerance, decimal: str | None
    ) -> None:
        self.background, self.ledger = background, Ledger(background, decimal, is_strict=not tolerance.lenient)
        self.reader = Chains(self.ledger, tolerance, sum(bool(statement.relations) for statement in statements) > 1)
        self.chains: list[Chain] = []
        self._equations: list[Chain] = []
        """Those whose unknowns the solver has not given a value yet."""
        for statement in statements:
            self.chains.append(chain := self._read(statement))
            if statement.relations and "∼" not in statement.relations:
                with suppress(SympremError):
                    self._enter(chain)

    def _read(self, statement: Statement) -> Chain:
        if "∼" in statement.relations:
            return law_chain(statement, self.reader)
        chain = self.reader.best(statement)
        if re.fullmatch(r"\w_\{?1\}? ?\+.*….*", statement.members[-1].text) and chain.steps[-1].mark == UNCHECKED:
            # S = X_1 + … + X_N only names the terms of a sum.
            chain.steps[-1].mark = DEFINITION
        is_assumed = set(statement.relations) <= set("<>≤≥≠∈") and all(
            not (s.term and s.term.is_open) for s in chain.steps
        )
        for step in chain.steps[1:]:
            if is_assumed and step.mark == UNCHECKED:
                step.mark, step.words = DEFINITION, Words("")
        return chain

    def _enter(self, chain: Chain) -> None:
        for step in chain.steps:
            self.ledger.roots |= step.roots
            for culprit in step.culprits:
                culprit.mark = FALSE
        if not chain.cost:
            choices = chain.reading.choices
            used = {
                key: 0 for key in choices.met if key.isupper() and key not in self.ledger.confirmed
            } | choices.chosen
            self.ledger.confirmed |= {key: place for key, place in used.items() if key.isalpha() or "(" in key}
        entries = [self._entry(chain, segment) for segment in chain.segments]
        entry = entries[0]
        is_said = chain.defines or any(step.mark in (TRUE, FALSE, FOLLOWS) or step.is_doubtful for step in chain.steps)
        if chain.head and entry and is_said and self._settles(chain, entry):
            self._name(chain, entry)
        elif any(step.unknowns for step in chain.steps) and not chain.head:
            self._equations.append(chain)

    def _entry(self, chain: Chain, segment: list[Step]) -> Entry | None:
        """Note the numbers and the quantities of a run of equal formulas, and give its value."""
        if (anchor := anchor_of(segment)) is None:
            return None
        read = list(dropwhile(lambda step: step.term is not anchor, (step for step in segment if step.term)))
        if not read:
            return None
        terms = [step.term for step in read if step.term]
        last = next((term for term in reversed(terms) if not term.is_open), terms[-1])
        is_wrong = any(step.mark in (FALSE, FOLLOWS) or step.is_doubtful for step in segment)
        meaning = value_of_root(chain, anchor.expr) if any(step.unknowns for step in segment) else anchor.expr
        right = meaning if last.is_open or risks_in(meaning) or meaning.free_symbols else self.background.work(meaning)
        origin = value_of_root(chain, anchor.origin)
        mended = () if is_wrong else tuple(self.background.work(term.expr) for term, _ in repairs(anchor))[:1]
        carried = self._carried(anchor, last, right, is_wrong, mended)
        if chain.statement.is_table and not last.literal:
            return None
        if carried and last.literal:
            self.ledger.numbers[carried.typed] = carried
        entry = Entry(
            right,
            last.believed,
            origin if origin.has(Quantity) else None,
            last.is_open,
            None if is_wrong else carried,
            anchor.trust if last.is_open else Trust.FIRM,
            is_wrong or anchor.is_tainted,
        )
        if not (last.is_open or any(step.unknowns for step in segment) or chain.statement.is_table):
            self.ledger.quantities |= {term.expr: entry for term in terms if isinstance(term.expr, Quantity)}
        return entry

    def _carried(
        self, anchor: Term, last: Term, right: Expr, is_wrong: bool, mended: tuple[Expr, ...]
    ) -> Carried | None:
        if last.is_open or not right.is_number or (value := number(right, ())) is None or not last.expr.is_number:
            return None
        culprit = next((c.culprit for c in anchor.template[1].values() if c.culprit), None)
        if last is anchor and last.literal:
            return self.ledger.carried(last.literal, False) or Carried(last.expr, last.expr, last.expr)
        if (typed := number(last.believed, ())) is None:
            return None
        if is_wrong:
            return Carried(
                typed, *(span(last.literal) if last.literal and not last.literal.whole else (typed, typed)), (right,)
            )
        template, slots = anchor.template
        slots = {x: replace(c, low=c.typed, high=c.typed) if c.is_whole else c for x, c in slots.items()}
        reach = Setting(self.background).interval(template, slots, ()) if slots else None
        low, high = hull((value, value), (typed, typed), reach) or (typed, typed)
        return Carried(typed, Rational(low), Rational(high), mended, culprit if mended else None)

    def _settles(self, chain: Chain, entry: Entry) -> bool:
        """Hold a value of an unknown against the equations in it. False if it is only another of their roots."""
        assert chain.head
        x = self.background.conventions.symbol(chain.head.key)
        equations = [old for old in self._equations if any(x in step.unknowns for step in old.steps)]
        if chain.head.kind != "name" or entry.is_open or not equations:
            return True
        first = next(step for step in chain.steps[1:] if step.term)
        if not chain.defines and not entry.is_wrong:
            return True
        is_literal = entry.typed.is_Rational and chain.steps[-1].term and chain.steps[-1].term.literal
        stated = Entry(
            entry.typed,
            entry.typed,
            carried=Carried.rounded(is_literal) if is_literal and not is_literal.whole else None,
        )
        with self._supposing(chain.head.key, stated):
            again = [self.reader.best(old.statement) for old in equations]
        holds = [all(step.mark == TRUE for step in new.steps[1:]) for new in again]
        if chain.defines:
            self._resolve(first, x, equations, again, holds)
            return True
        if not any(holds) or first.mark == TRUE:
            return True
        is_one_error = all(step.mark == FOLLOWS for step in chain.steps[chain.steps.index(first) + 1 :])
        if is_one_error and holds[-1] and not equations[-1].cost:
            for step in chain.steps[1:]:
                step.mark, step.words, step.is_doubtful = TRUE, ANOTHER_ROOT, False
            return False
        if not holds[-1]:
            return True
        failed = [step for old in equations for step in old.steps if step.mark == FALSE or step.is_doubtful]
        later = [s for old, ok in zip(equations, holds, strict=True) for s in old.steps if ok and s in failed[1:]]
        for step in (*later, first):
            step.mark, step.words, step.is_doubtful = FOLLOWS, Words("this follows from an earlier error"), False
        return True

    def _resolve(self, value: Step, x: Symbol, equations: list[Chain], again: list[Chain], holds: list[bool]) -> None:
        """Equations that no value of the problem solves are held against the solver's own solution."""
        open_steps = [
            (step, anew)
            for old, new in zip(equations, again, strict=True)
            for step, anew in zip(old.steps, new.steps, strict=True)
            if step.mark == UNCHECKED and step.unknowns
        ]
        for step, anew in open_steps:
            if anew.mark == TRUE:
                step.mark, step.words, step.is_doubtful, step.is_formula = TRUE, Words(""), False, False
        failing = [
            step for step, anew in open_steps if anew.mark == FALSE and step.unknowns == {x} and not step.is_formula
        ]
        if failing and equations[-1] in self.chains[-4:]:
            after = [step for step, _ in open_steps[[s for s, _ in open_steps].index(failing[-1]) + 1 :]]
            blamed = after[0] if after else value
            blamed.mark, blamed.is_doubtful = UNCHECKED, True
            blamed.words = Words("this does not follow from the equation before it")
        self._equations = [old for old in self._equations if old not in equations]

    @contextmanager
    def _supposing(self, key: str, entry: Entry) -> Iterator[None]:
        before = dict(self.ledger.names)
        self.ledger.names[key] = entry
        try:
            yield
        finally:
            self.ledger.names = before

    def _name(self, chain: Chain, entry: Entry) -> None:
        assert chain.head
        key, kind, parameters = chain.head
        if kind in ("function", "indexed"):
            is_general = kind == "function" and (entry.is_wrong or not entry.is_open)
            if chain.defines or (is_general and not chain.statement.conditions):
                variables = tuple(chain.reading.local[name] for name in parameters)
                table = self.ledger.functions if kind == "function" else self.ledger.indexed
                table[key] = replace(entry, right=Lambda(variables, entry.right), typed=Lambda(variables, entry.typed))
            return
        if kind == "square":
            carried = entry.carried.root if entry.carried and entry.carried.has_root else None
            entry = replace(entry, right=sqrt(entry.right), typed=sqrt(entry.typed), origin=None, carried=carried)
        if chain.defines and kind == "name":
            entry = self._suspected(chain, entry)
        if not entry.right.has(self.background.conventions.symbol(key)):
            self.ledger.names[key] = entry

    def _suspected(self, chain: Chain, entry: Entry) -> Entry:
        """A usual letter with an unusual value is the solver's own, unless it explains a later error."""
        assert chain.head
        usual = [m.value for m in self.background.values.get(chain.head.key, ()) if m.trust and not risks_in(m.value)]
        step = next((step for step in chain.steps[1:] if step.term), None)
        if not (usual and entry.carried and step and not entry.carried.repairs):
            return entry
        values = tuple(value for value in map(self.background.work, usual[:2]) if value.is_number)
        step.words = Words("the right value is {}", values[0]) if values else step.words
        carried = replace(entry.carried, repairs=values, culprit=step)
        if carried.typed in self.ledger.numbers:
            self.ledger.numbers[carried.typed] = carried
        return replace(entry, carried=carried)
