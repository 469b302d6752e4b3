"""The cases of a value, as a reader wants them: equal values together, in order, and only the possible ones."""

from dataclasses import dataclass
from functools import cmp_to_key

from sympy import And, Basic, Lt, Or, Rel, S, Symbol, Tuple

from symprem.algebra.cases.exploring import Case, case_value, union
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming, is_nonnegative, is_positive, known
from symprem.algebra.ordering import order_key
from symprem.algebra.unevaluated import Failure
from symprem.core.rewriting import Step
from symprem.pages.forms import as_in_a_book
from symprem.render.blocks import Brace


@dataclass
class Region:
    """The cases that have one value."""

    value: Basic
    cases: list[Case[list[Step]]]

    @property
    def condition(self) -> Basic:
        return union([case.conditions for case in self.cases])

    @property
    def is_finite(self) -> bool:
        return self.value not in INFINITIES and not isinstance(self.value, Failure)

    @property
    def is_formula(self) -> bool:
        """Whether it has a formula of its own, on more than an edge."""
        is_wide = any(all(condition.rel_op != "==" for condition in case.conditions) for case in self.cases)
        return self.is_finite and bool(self.value.free_symbols) and is_wide


def result_of(case: Case[list[Step]], quantity: Basic) -> Basic:
    return case_value(case.giving(case.result[-1].expression if case.result else quantity))


def regions(cases: list[Case[list[Step]]], quantity: Basic) -> list[Region]:
    """In increasing order of the symbol that most conditions bound."""
    found: dict[Basic, Region] = {}
    for case in (case for case in cases if len(cases) == 1 or _is_possible(case.conditions)):
        value = result_of(case, quantity)
        value = value.func("") if isinstance(value, Failure) else value
        found.setdefault(value, Region(value, [])).cases.append(case)
    conditions = [condition for case in cases for condition in case.conditions]
    symbols = sorted({side for condition in conditions for side in condition.args if side.is_Symbol}, key=order_key)
    x = max(symbols, key=lambda x: sum(2 * (x in c.args) + (x == c.lhs) for c in conditions), default=None)

    def comparison(a: Region, b: Region) -> int:
        return _is_below(b, a, x) - _is_below(a, b, x)

    ordered = sorted(found.values(), key=cmp_to_key(comparison)) if x else list(found.values())
    return sorted(ordered, key=lambda region: isinstance(region.condition, Or))


def _is_possible(conditions: tuple[Basic, ...]) -> bool:
    for condition in conditions:
        with assuming(*(other for other in conditions if other != condition)):
            if known(condition) is False:
                return False
    return True


def _ends(region: Region, x: Symbol, upper: bool) -> list[Basic]:
    found = []
    for condition in region.cases[0].conditions:
        if x in condition.args and condition.rel_op != "!=":
            is_upper = condition.rel_op != "==" and condition.lts == x
            found += [side for side in condition.args if side != x] * (condition.rel_op == "==" or is_upper == upper)
    return found


def _is_below(a: Region, b: Region, x: Symbol) -> bool:
    with assuming(*(condition for condition in b.cases[0].conditions)):
        return any(is_nonnegative(x - end) for end in _ends(a, x, upper=True))


def readable(condition: Basic) -> Basic:
    """With the lower end of a positive symbol, where the condition gives only the upper one."""
    if isinstance(condition, Rel) and condition.rel_op[0] in "<>" and condition.lts.is_Symbol:
        x = condition.lts
        if x.is_positive and is_positive(condition.gts) and condition.gts.is_number:
            return And(Lt(0, x, evaluate=False), condition, evaluate=False)
    return condition


def brace(found: list[Region], are_all: bool = True) -> Brace:
    """A last condition that takes several alternatives reads better as "otherwise"."""
    conditions = [readable(region.condition) for region in found]
    conditions[-1] = S.true if are_all and isinstance(conditions[-1], Or) else conditions[-1]
    return Brace(*(Tuple(as_in_a_book(region.value), where) for region, where in zip(found, conditions, strict=True)))
