"""A derivation: the steps of the main case, and the values in the others."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import count

from sympy import And, Basic, Eq, Expr, Float, Or, S, Symbol, default_sort_key, oo

from symprem.algebra.cases.exploring import Case, case_value, explore, union
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.tidy import weight
from symprem.algebra.unevaluated import Failure, Root
from symprem.core.claim import Claim
from symprem.core.rewriting import Step, cases_of, is_abstract, standing_facts, value_from
from symprem.core.rules import Line, Words
from symprem.core.statements import Distributed
from symprem.numerics.estimates import watching
from symprem.render.blocks import Block, Chain, Row
from symprem.render.naming import all_risks, introductions, with_names
from symprem.render.order import as_decimal
from symprem.render.printers import to_text
from symprem.render.writers import TextWriter, writer

DEFAULT_DIGITS = 12
_MOST_OTHER_CASES = 12


class Derivation:
    """How a quantity reaches its value. `steps` follow the main case, which holds under `conditions`."""

    def __init__(self, quantity: Basic, detail: bool = False, reserved: Collection[str] = ()) -> None:
        self.quantity = with_names(quantity, reserved)
        with watching() as self._evidence:
            self._cases = cases_of(self.quantity)
        self._detail = detail
        self._main = max((case for case in self._cases if not case.error), key=self._interest)
        self.value: Basic = value_from(self._cases, self.quantity)
        alike = [case for case in self._cases if self._result(case) == self._result(self._main)]
        region = union([case.conditions for case in alike])
        self._covered = [self._main] if isinstance(region, Or) else alike
        covering = self._main.conditions if isinstance(region, Or) else And.make_args(region)
        self.conditions: tuple[Basic, ...] = tuple(sorted(set(covering) - {S.true}, key=default_sort_key))
        self.steps: list[Step] = _readable(self.quantity, self._main.result or [], reserved)

    def _result(self, case: Case[list[Step]]) -> Basic:
        return case_value(case.giving(case.result[-1].expression if case.result else self.quantity))

    def _interest(self, case: Case[list[Step]]) -> tuple[bool, bool, float]:
        general = all(condition.rel_op != "==" for condition in case.conditions)
        return self._result(case) not in INFINITIES, general, weight(self._result(case))

    def approximation(self, digits: int) -> Expr | None:
        """The value as a decimal, if it is a finite number."""
        number = isinstance(self.value, Expr) and self.value.is_number and self.value not in INFINITIES
        return decimal(self.value, digits) if number else None

    def is_estimated(self, digits: int = DEFAULT_DIGITS) -> bool:
        """Whether the digits of the approximation rest on two methods that agree, and not on a proved bound."""
        with watching() as evidence:
            self.approximation(digits)
        return evidence.estimated or self._evidence.estimated

    def blocks(
        self, digits: int = DEFAULT_DIGITS, introduced: Collection[Basic] = (), steps: bool = True
    ) -> list[Block]:
        """The page content. Risks that are `introduced` already are not described again."""
        if isinstance(self.quantity, Claim):
            (step,) = self._main.result or []
            laws = [risk for risk in all_risks(self.quantity) if risk not in introduced and not is_abstract(risk)]
            return [*(Line(Distributed(risk)) for risk in laws), Line(self.quantity, step.words), *step.working * steps]
        rows = [Row(step.expression, step.words) for step in self.steps]
        if not steps:
            rows = [Row(row.expression) for row in rows[-1:] if not (is_costly(self.value) and self.value.is_number)]
        number = self.approximation(digits)
        if number is not None and not _is_plain(self.value):
            short = self.value.is_Rational and as_decimal(self.value, always=True)
            rounded = Row(number, Words("estimated") if self.is_estimated(digits) else None, approximate=True)
            rows.append(Row(Float(short, len(short.strip("-0.").replace(".", "")))) if short else rounded)
        if rows and self.conditions:
            condition = Words("for {}", And(*self.conditions))
            reasons = [reason for reason in (rows[-1].reason, condition) if reason and reason != _SIMPLIFYING]
            rows[-1] = replace(rows[-1], reason=Words.join(", ", reasons))
        rows, legend = _naming_roots(rows, self.quantity)
        told = introductions(self.quantity)
        blocks: list[Block] = [block for node, block in told.items() if node not in introduced]
        blocks += self._with_working(rows, told.values()) if steps else [Chain(self.quantity, tuple(rows))] * bool(rows)
        blocks += [Line(self.quantity)] * (not rows) + [*legend, *self._others()]
        return blocks + (list(self._details(digits)) if self._detail and steps else [])

    def _with_working(self, rows: list[Row], told: Iterable[Block]) -> Iterator[Block]:
        """The chain, broken off for each step's side working just before that step."""
        written = TextWriter().write
        seen, start = {written([block]) for block in told}, 0
        for index, step in enumerate(self.steps):
            working = {written([block]): block for block in step.working}
            if new := [block for text, block in working.items() if not any(old.startswith(text) for old in seen)]:
                yield from [Chain(self.quantity, tuple(rows[start:index]))] * (index > start)
                yield from new
                seen, start = seen | set(working), index
        if rows[start:]:
            yield Chain(self.quantity, tuple(rows[start:]))

    def _others(self) -> Iterator[Block]:
        regions: dict[Basic, list[tuple[Basic, ...]]] = {}
        for case in self._cases:
            if case not in self._covered:
                value = self._result(case)
                regions.setdefault(value.func("") if isinstance(value, Failure) else value, []).append(case.conditions)
        for value, conditions in list(regions.items())[:_MOST_OTHER_CASES]:
            region = union(conditions)
            where = Words("otherwise") if len(regions) == 1 and isinstance(region, Or) else Words("for {}", region)
            yield Chain(self.quantity, (Row(value, where),))
        if len(regions) > _MOST_OTHER_CASES:
            yield Words(f"The value has {len(regions) - _MOST_OTHER_CASES} more cases.")

    def _details(self, digits: int) -> Iterator[Block]:
        seen = set()
        with assuming(*standing_facts(self.quantity), *self._main.conditions):
            for node, source in (detail for step in self.steps for detail in step.details):
                found = [case.result for case in explore(source) if case.result is not None]
                if node in seen or len(found) != 1:
                    continue
                seen.add(node)
                inner = Derivation(found[0])
                if inner.steps:
                    rows = [
                        Row(found[0], Words("by definition")),
                        *(Row(step.expression, step.words) for step in inner.steps),
                    ]
                    yield from [Words("In detail:")] * (len(seen) == 1)
                    yield Chain(node, tuple(rows))

    def _written(self, form: str, digits: int) -> str:
        return writer(form).write(self.blocks(digits))

    def latex(self, digits: int = DEFAULT_DIGITS) -> str:
        """A LaTeX fragment; it needs the packages amsmath and amssymb."""
        return self._written("latex", digits)

    def __str__(self) -> str:
        return self._written("text", DEFAULT_DIGITS)

    __repr__ = __str__

    def _repr_markdown_(self) -> str:
        return self._written("markdown", DEFAULT_DIGITS)

    def _repr_latex_(self) -> str:
        return self.latex()


_SIMPLIFYING = Words("simplifying")


def _naming_roots(rows: list[Row], quantity: Basic) -> tuple[list[Row], list[Block]]:
    """The rows with a letter for each root of an equation, and lines that say what the letters stand for."""
    free = quantity.free_symbols
    found = [
        root for row in rows for root in sorted(row.expression.atoms(Root), key=weight) if root.free_symbols <= free
    ]
    taken = {symbol.name for symbol in quantity.atoms(Symbol)}
    names = (Symbol(name, real=True) for j in count() if (name := f"x_{j}") not in taken)
    letters: dict[Basic, Basic] = {}
    legend: list[Block] = []
    for root in dict.fromkeys(found):
        _, equation, low, high = root.shown()
        letter = next(names)
        equation = Eq(
            *(side.xreplace(letters | {root.args[0].variables[0]: letter}) for side in equation.args), evaluate=False
        )
        where = Words("") if low in (0, -oo) and high is oo else Words(", between {} and {}", low, high)
        legend.append(Line(equation, Words.join("", [Words("this defines {}", letter), where])))
        letters[root] = letter
    return [replace(row, expression=row.expression.xreplace(letters)) for row in rows], legend


def _is_plain(value: Basic) -> bool:
    """Whether the exact value already prints as a whole number or a decimal."""
    return bool(value.is_Rational and 100 % value.q == 0 and abs(value.p) < 10**15) or (
        value.is_Rational and bool(as_decimal(value))
    )


def _readable(start: Basic, steps: list[Step], reserved: Collection[str]) -> list[Step]:
    """The steps without those that change nothing on the page; their reasons move to the next line."""
    kept: list[Step] = []
    shown, carried = to_text(start, elide=True), None
    for step in steps:
        if carried:
            reasons = list(dict.fromkeys(words for words in (carried.words, step.words) if words.template))
            step = Step(
                step.expression,
                Words.join("; ", reasons),
                carried.working + step.working,
                carried.details + step.details,
            )
        # A risk that a rule has put in place of another of the same law keeps that one's name.
        step = replace(step, expression=with_names(step.expression, reserved, distinct=False))
        text = to_text(step.expression, elide=True)
        carried = step if text == shown else None
        if not carried:
            kept.append(step if step.words.template else replace(step, words=_SIMPLIFYING))
        shown = text
    if carried and kept:
        kept[-1] = replace(kept[-1], expression=carried.expression, working=kept[-1].working + carried.working)
    return kept or ([carried] if carried and carried.words.template else [])
