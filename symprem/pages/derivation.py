"""A derivation: a quantity's value in every case, the steps of the main case, and its page."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property

from sympy import And, Basic, Expr, Or, S, default_sort_key

from symprem.algebra.cases.exploring import Case, union
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.digits.decimals import attainable, decimal
from symprem.algebra.tidy import weight
from symprem.axioms.posing import as_claim
from symprem.core.origins import Origins, noting
from symprem.core.rewriting import Memory, Step, cases_of, remembering, value_from
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.numerics.estimates import watching
from symprem.pages.numbers import is_finite_number
from symprem.pages.phrasing import Depth, Phrasing, Reader
from symprem.pages.regions import result_of
from symprem.pages.results import result_lines
from symprem.render.blocks import Block
from symprem.render.naming import with_names
from symprem.render.printers import to_text
from symprem.render.writers import writer

DEFAULT_DIGITS = 12


class Derivation:
    """How a quantity reaches its value. `steps` follow the main case, which holds under `conditions`."""

    def __init__(
        self,
        quantity: Basic,
        detail: bool = False,
        reserved: Collection[str] = (),
        *,
        brief: bool = False,
        phrasing: Phrasing | None = None,
    ) -> None:
        if brief and detail:
            raise InputError("a derivation is either brief or in detail, not both")
        self._depth = Depth.BRIEF if brief else Depth.DETAILED if detail else Depth.USUAL
        self._phrasing = (phrasing or Phrasing(reserved=frozenset(reserved))).about(as_claim(quantity))
        self.quantity = self._phrasing.quantity
        self._memory: Memory = {}
        self._origins: Origins = {}
        with watching() as self._evidence, remembering(self._memory), noting(self._origins):
            self._cases = cases_of(self.quantity)
        self._main = max((case for case in self._cases if not case.error), key=self._interest)
        self.value: Basic = value_from(self._cases, self.quantity)
        alike = [case for case in self._cases if self._result(case) == self._result(self._main)]
        region = union([case.conditions for case in alike])
        covering = self._main.conditions if isinstance(region, Or) else And.make_args(region)
        self.conditions: tuple[Basic, ...] = tuple(sorted(set(covering) - {S.true}, key=default_sort_key))
        self._pages: dict[int, list[Block]] = {}

    @cached_property
    def steps(self) -> list[Step]:
        """The whole expression after each step of the rewriting."""
        return _readable(self.quantity, self._main.result or [], self._phrasing.reserved)

    def _result(self, case: Case[list[Step]]) -> Basic:
        return result_of(case, self.quantity)

    def _interest(self, case: Case[list[Step]]) -> tuple[bool, bool, float]:
        general = all(condition.rel_op != "==" for condition in case.conditions)
        return self._result(case) not in INFINITIES, general, weight(self._result(case))

    def approximation(self, digits: int) -> Expr | None:
        """The value as a decimal, if it is a finite number. It has fewer digits where no more can be confirmed."""
        return decimal(self.value, self._attainable(digits)) if is_finite_number(self.value) else None

    def _attainable(self, digits: int) -> int:
        return attainable(self.value, digits) if is_finite_number(self.value) else digits

    def _mark(self, digits: int) -> Words | None:
        if self._attainable(digits) < digits:
            return Words("estimated; no more digits can be confirmed")
        return Words("estimated") if self.is_estimated(digits) else None

    def is_estimated(self, digits: int = DEFAULT_DIGITS) -> bool:
        """Whether the digits of the approximation rest on two methods that agree, and not on a proved bound."""
        with watching() as evidence:
            self.approximation(digits)
        return evidence.estimated or self._evidence.estimated

    def blocks(self, digits: int = DEFAULT_DIGITS, reader: Reader | None = None) -> list[Block]:
        """The page. What the `reader` of a worksheet has been told already is not said again."""
        from symprem.pages.page import page_of

        origins = dict(self._origins)
        with remembering(self._memory), noting(origins):
            ending = self._attainable(digits), self._mark(digits)
            return page_of(self._cases, self._main, self._phrasing, origins, reader or Reader(), self._depth, *ending)

    def results(self, digits: int = DEFAULT_DIGITS) -> list[Block]:
        """The value alone, exactly and as a decimal."""
        return result_lines(self._cases, self._main, self._phrasing, self._attainable(digits), self._mark(digits))

    def _written(self, form: str, digits: int) -> str:
        if digits not in self._pages:
            self._pages[digits] = self.blocks(digits)
        return writer(form).write(self._pages[digits])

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
