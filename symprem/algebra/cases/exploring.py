"""Reasoning by cases.

Code asks `holds(t < rate)` and carries on with a plain yes or no. When the answer depends on the symbols, the
enclosing `explore` runs that code again under each answer. So a formula is only ever used where it is valid, and
the cases together make a `Piecewise`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cmp_to_key
from math import inf
from typing import Generic, NoReturn, TypeVar

from sympy import (
    Abs,
    Add,
    And,
    Basic,
    Expr,
    LambertW,
    Max,
    Min,
    Mul,
    Not,
    Or,
    Piecewise,
    Rel,
    S,
    Symbol,
    exp,
    factor_terms,
    log,
)

from symprem.algebra.cases.signs import (
    ANY,
    NEGATIVE,
    POSITIVE,
    RELATIONS,
    ZERO,
    Signs,
    assuming,
    difference,
    flipped,
    known,
    proved,
    signs,
)
from symprem.algebra.digits.evaluators import Evaluable
from symprem.algebra.factoring import factored
from symprem.algebra.ordering import order_key
from symprem.algebra.special.function import AsReal
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.errors import DomainError, SympremError, UndecidedError, UndefinedError
from symprem.numerics.unknown import UNKNOWN

MOST_CASES = 300
# What comparing two symbolic expressions costs, as a share of one run.
_QUESTION = 0.5
_OPERATORS = {possible: operator for operator, possible in RELATIONS.items()}

T = TypeVar("T")


class _Fork(BaseException):
    """Not an `Exception`, so that nothing but `explore` catches it."""

    def __init__(self, condition: Basic) -> None:
        self.condition = condition


class TooManyCases(BaseException):
    """The runs that `case_budget` allows are used up, or a case would depend on a value that has no formula."""


_runs_left: ContextVar[list[float] | None] = ContextVar("runs_left", default=None)


@contextmanager
def case_budget(runs: int | None) -> Iterator[None]:
    """Limit the total number of runs, those of nested explorations too."""
    token = _runs_left.set(None if runs is None else [runs])
    try:
        yield
    finally:
        _runs_left.reset(token)


def _spend(runs: float) -> None:
    if budget := _runs_left.get():
        budget[0] -= runs
        if budget[0] < 0:
            raise TooManyCases


def holds(condition: Basic | bool) -> bool:
    """Whether a condition holds in the current case."""
    if condition in (True, False):
        return bool(condition)
    assert isinstance(condition, Basic)
    if isinstance(condition, And | Or):
        settled = known(condition)
        join = all if isinstance(condition, And) else any
        return join(holds(part) for part in condition.args) if settled is UNKNOWN else settled
    if isinstance(condition, Not):
        return not holds(condition.args[0])
    if not condition.is_Relational:
        return holds(condition.to_nnf())
    return _has_sign(difference(condition.lhs, condition.rhs), RELATIONS[condition.rel_op])


def less(a: Expr, b: Expr) -> bool:
    """Whether a < b in the current case."""
    return _has_sign(difference(S(a), S(b)), NEGATIVE)


def equal(a: Expr, b: Expr) -> bool:
    return _has_sign(difference(S(a), S(b)), ZERO)


def sign(expr: Expr) -> int:
    return 1 if _has_sign(expr, POSITIVE) else -1 if _has_sign(expr, NEGATIVE) else 0


def ordered(values: Iterable[Expr]) -> list[Expr]:
    """The distinct values in increasing order."""
    distinct = list(dict.fromkeys(values))
    if all(value.is_Rational for value in distinct):
        return sorted(distinct, key=lambda value: Fraction(value.p, value.q))
    rising = sorted(distinct, key=cmp_to_key(lambda a, b: sign(difference(a, b))))
    return [value for index, value in enumerate(rising) if index == 0 or less(rising[index - 1], value)]


def in_this_case(expr: Basic) -> Basic:
    """The expression with each Piecewise, outside of integrals and the like, replaced by the branch that holds."""
    if expr.is_Piecewise:
        return in_this_case(next((value for value, condition in expr.args if holds(in_this_case(condition))), S.NaN))
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function or expr.is_Relational) or not expr.has(
        Piecewise
    ):
        return expr
    return expr.func(*map(in_this_case, expr.args))


def _has_sign(expr: Expr, wanted: Signs) -> bool:
    _spend(_QUESTION * (expr.is_Add and bool(expr.free_symbols)))
    possible = signs(expr)
    if possible <= wanted or not possible & wanted:
        return possible <= wanted
    if expr.is_number:
        raise UndecidedError(f"the sign of {str(expr)[:80]} cannot be confirmed")
    if extremes := [node for node in expr.atoms(Max, Min) if node.free_symbols <= expr.free_symbols]:
        node = min(extremes, key=lambda node: (node.count_ops(), order_key(node)))
        first, second, *rest = node.args
        winner = second if less(first, second) == isinstance(node, Max) else first
        return _has_sign(expr.xreplace({node: node.func(winner, *rest)}), wanted)
    if (plainer := _cancelled_inside(expr)) != expr:
        return _has_sign(plainer, wanted)
    core, orientation = _core(expr)
    if (isinstance(core, Abs) or core.is_Pow and core.exp.is_positive) and len(possible) == 2 and 0 in possible:
        # Only whether it vanishes is open, and it does so with its base.
        return _has_sign(core.args[0], ZERO) == (0 in wanted)
    wanted = wanted if orientation > 0 else flipped(wanted)
    if core != expr:
        possible = signs(core)
        if possible <= wanted or not possible & wanted:
            return possible <= wanted
    raise _Fork(_readable(core, wanted))


def _cancelled_inside(expr: Expr) -> Expr:
    """A scale may cancel within a function, as in exp((m + 2m)/m), and then opens no case."""
    calls = (node for node in expr.atoms(exp, log, Phi) if node.free_symbols and node.args[0].has(Add))
    return expr.xreplace({node: node.func(inner) for node in calls if (inner := factor_terms(node.args[0])).is_number})


def _core(expr: Expr) -> tuple[Expr, int]:
    """A simpler expression that has the same sign, or the opposite one."""
    product = factored(expr) if expr.is_Add else expr
    open_factors, orientation = [], 1
    for factor in Mul.make_args(product):
        if signs(factor) in (POSITIVE, NEGATIVE):
            orientation *= min(signs(factor))
        else:
            open_factors.append(factor.base if factor.is_Pow and factor.exp.is_odd else factor)
    core = Mul(*open_factors)
    if isinstance(core, log | PhiInverse):
        inner, turn = _core(core.args[0] - (1 if isinstance(core, log) else S.Half))
        return inner, orientation * turn
    return core, orientation


def _readable(expr: Expr, wanted: Signs) -> Basic:
    """`expr` has a wanted sign, written with no minus sign and the symbols on the left."""
    right = -Add(*(term for term in Add.make_args(expr) if term.could_extract_minus_sign()))
    left = expr + right
    if left.is_number or (not right.is_number and 1 in wanted and -1 not in wanted):
        left, right, wanted = right, left, flipped(wanted)
    if right.is_number:
        shift, left = left.as_independent(*left.free_symbols, as_Add=True)
        scale, left = left.as_coeff_Mul()
        right, wanted = (right - shift) / scale, wanted if scale > 0 else flipped(wanted)
    return Rel(left, right, _OPERATORS[wanted], evaluate=False)


def _opposite(condition: Basic) -> Basic:
    return Rel(condition.lhs, condition.rhs, _OPERATORS[ANY - RELATIONS[condition.rel_op]], evaluate=False)


@dataclass(frozen=True)
class Case(Generic[T]):
    """What a computation gave under some conditions: a result or an error."""

    conditions: tuple[Basic, ...]
    result: T | None
    error: SympremError | None = None
    answers: tuple[Basic, ...] | None = field(default=None, compare=False)
    """The conditions as they were asked, under which the computation can be run again."""

    def giving(self, result: Basic) -> "Case[Basic]":
        return Case(self.conditions, result, self.error)


def give_up_on_symbols(reason: str) -> NoReturn:
    """The whole value waits for its symbols where that is possible."""
    _spend(inf)
    raise UndecidedError(reason)


def explore(
    compute: Callable[[], T], bound: Collection[Symbol] | None = None, keep_errors: bool = False
) -> list[Case[T]]:
    """Run a computation in every case. With `bound`, only conditions on those symbols are split here."""
    cases: list[Case[T]] = []
    pending: list[tuple[Basic, ...]] = [()]
    while pending:
        conditions = pending.pop()
        if conditions:
            # A long condition is slow to reason about, and likely to describe a case that never occurs.
            _spend(max(1, conditions[-1].count_ops() // 2))
        try:
            with assuming(*conditions):
                result = compute()
        except _Fork as fork:
            if bound is not None and fork.condition.free_symbols.isdisjoint(bound):
                raise
            if _runs_left.get() and any(node.is_deferred for node in fork.condition.atoms(Evaluable)):
                raise TooManyCases from None
            if fork.condition in conditions or len(cases) + len(pending) > MOST_CASES or len(conditions) > 60:
                give_up_on_symbols("the result splits into too many cases; give some symbols values")
            branches = ((*conditions, _opposite(fork.condition)), (*conditions, fork.condition))
            pending += [branch for branch in branches if all(_region(branch).values())]
        except (UndefinedError, UndecidedError, DomainError) as error:
            if not conditions:
                raise
            cases.append(Case(essential(conditions), None, error))
        else:
            cases.append(Case(essential(conditions), result, None, conditions))
    return cases if keep_errors else with_a_result(cases)


@contextmanager
def without_cases() -> Iterator[None]:
    """For work that is only wanted if the current case settles it."""
    try:
        yield
    except _Fork as fork:
        raise UndecidedError(f"this depends on whether {fork.condition}") from None


def with_a_result(cases: list[Case[T]]) -> list[Case[T]]:
    """The cases, unless all of them fail. They are then undefined only if each one is."""
    if all(case.error for case in cases):
        errors = [case.error for case in cases if case.error]
        raise next((error for error in errors if isinstance(error, UndecidedError)), errors[0])
    return cases


def essential(conditions: tuple[Basic, ...]) -> tuple[Basic, ...]:
    """The conditions without those that the others imply."""
    kept = list(conditions)
    for condition in conditions if len(conditions) > 1 else ():
        others = [other for other in kept if other != condition]
        with assuming(*others):
            if proved(condition):
                kept = others
    with assuming(*kept):
        region = _region(kept)
        # Only an equation is worth stating more sharply than it was asked.
        equations = {sides: ZERO for sides, allowed in region.items() if allowed & signs(sides[0] - sides[1]) == ZERO}
    return _conditions(region | equations)


# For each pair of sides, the signs that their difference may have.
_Region = dict[tuple[Expr, Expr], Signs]


def _region(conditions: Iterable[Basic], like: Collection[tuple[Expr, Expr]] = ()) -> _Region:
    region: _Region = {}
    for condition in conditions:
        sides, allowed = condition.args, RELATIONS[condition.rel_op]
        if sides[::-1] in region or sides[::-1] in like:
            sides, allowed = sides[::-1], flipped(allowed)
        region[sides] = region.get(sides, ANY) & allowed
    return region


def _conditions(region: _Region) -> tuple[Basic, ...]:
    return tuple(
        Rel(*sides, _OPERATORS[allowed], evaluate=False) for sides, allowed in region.items() if allowed != ANY
    )


def union(alternatives: list[tuple[Basic, ...]]) -> Basic:
    """The condition that one of several cases holds, with neighbouring cases joined."""
    regions: list[_Region] = []
    for conditions in alternatives:
        region = _region(conditions, [sides for other in regions for sides in other])
        while other := next((other for other in regions if len(_differences(region, other)) <= 1), None):
            regions.remove(other)
            region |= {sides: region.get(sides, ANY) | other.get(sides, ANY) for sides in _differences(region, other)}
        regions.append(region)
    return Or(*(And(*map(_comparable, _conditions(region))) for region in regions))


def _comparable(condition: Basic) -> Basic:
    lower = {node: AsReal(node) for node in condition.atoms(LambertW) if node.is_extended_real is False}
    return condition.func(*(side.xreplace(lower) for side in condition.args), evaluate=False) if lower else condition


def _differences(a: _Region, b: _Region) -> list[tuple[Expr, Expr]]:
    return [sides for sides in a | b if a.get(sides, ANY) != b.get(sides, ANY)]


def case_value(case: Case[Expr]) -> Expr:
    if case.error is None:
        return case.result
    return (Undecided if isinstance(case.error, UndecidedError) else Undefined)(case.error)


def piecewise(cases: list[Case[Expr]]) -> Expr:
    """The cases as one expression. Finite values come first, and the last value needs no condition."""
    regions: dict[Expr, list[tuple[Basic, ...]]] = {}
    for case in sorted(cases, key=lambda case: 2 if case.error else case.result in (S.Infinity, -S.Infinity)):
        regions.setdefault(case_value(case), []).append(case.conditions)
    *first, last = regions
    return Piecewise(*((value, union(regions[value])) for value in first), (last, True)) if first else last


def by_cases(compute: Callable[[], Expr], bound: Collection[Symbol] | None = None) -> Expr:
    """The result of a computation in every case, as one expression."""
    return piecewise(explore(compute, bound))
