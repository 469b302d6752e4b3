"""Reasoning by cases.

Code asks `holds(t < rate)` and carries on with a plain yes or no. When the answer depends on the symbols, the
enclosing `explore` runs that code again under each answer. So a formula is only ever used where it is valid, and
the cases together make a `Piecewise`.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from functools import cmp_to_key
from typing import Generic, TypeVar

from sympy import Add, And, Basic, Expr, Mul, Not, Or, Piecewise, Rel, S, Symbol, log

from symprem.algebra.factoring import factored
from symprem.algebra.signs import (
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
    signs,
)
from symprem.algebra.special import PhiInverse
from symprem.algebra.unevaluated import Undecided, Undefined
from symprem.errors import DomainError, SympremError, UndecidedError, UndefinedError

MOST_CASES = 300
_OPERATORS = {possible: operator for operator, possible in RELATIONS.items()}

T = TypeVar("T")


class _Fork(BaseException):
    """Not an `Exception`, so that nothing but `explore` catches it."""

    def __init__(self, condition: Basic) -> None:
        self.condition = condition


def holds(condition: Basic | bool) -> bool:
    """Whether a condition holds in the current case."""
    if condition in (True, False):
        return bool(condition)
    assert isinstance(condition, Basic)
    if isinstance(condition, And | Or):
        settled = known(condition)
        join = all if isinstance(condition, And) else any
        return join(holds(part) for part in condition.args) if settled is None else settled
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
        return sorted(distinct, key=lambda value: (value.p // value.q, value))
    rising = sorted(distinct, key=cmp_to_key(lambda a, b: sign(difference(a, b))))
    return [value for index, value in enumerate(rising) if index == 0 or less(rising[index - 1], value)]


def _has_sign(expr: Expr, wanted: Signs) -> bool:
    possible = signs(expr)
    if possible <= wanted or not possible & wanted:
        return possible <= wanted
    if expr.is_number:
        raise UndecidedError(f"the sign of {str(expr)[:80]} cannot be confirmed")
    core, orientation = _core(expr)
    wanted = wanted if orientation > 0 else flipped(wanted)
    if core != expr:
        possible = signs(core)
        if possible <= wanted or not possible & wanted:
            return possible <= wanted
    raise _Fork(_readable(core, wanted))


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


def explore(compute: Callable[[], T], bound: Collection[Symbol] | None = None) -> list[Case[T]]:
    """Run a computation in every case. With `bound`, only conditions on those symbols are split here."""
    cases: list[Case[T]] = []
    pending: list[tuple[Basic, ...]] = [()]
    while pending:
        conditions = pending.pop()
        try:
            with assuming(*conditions):
                result = compute()
        except _Fork as fork:
            if bound is not None and fork.condition.free_symbols.isdisjoint(bound):
                raise
            if fork.condition in conditions or len(cases) + len(pending) > MOST_CASES or len(conditions) > 60:
                raise UndecidedError("the result splits into too many cases; give some symbols values") from None
            pending += [(*conditions, _opposite(fork.condition)), (*conditions, fork.condition)]
        except (UndefinedError, UndecidedError, DomainError) as error:
            if not conditions:
                raise
            cases.append(Case(_essential(conditions), None, error))
        else:
            cases.append(Case(_essential(conditions), result))
    if all(case.error for case in cases):
        raise cases[0].error or AssertionError
    return cases


def _essential(conditions: tuple[Basic, ...]) -> tuple[Basic, ...]:
    """The conditions without those that the others imply."""
    kept = list(conditions)
    for condition in conditions if len(conditions) > 1 else ():
        others = [other for other in kept if other != condition]
        with assuming(*others):
            if known(condition):
                kept = others
    for condition in list(kept):
        with assuming(*kept):
            if condition.rel_op in ("<=", ">=") and signs(condition.lhs - condition.rhs) == ZERO:
                sides = {condition.lhs, condition.rhs}
                kept = [other for other in kept if {other.lhs, other.rhs} != sides]
                kept.append(Rel(condition.lhs, condition.rhs, "==", evaluate=False))
    return tuple(kept)


def case_value(case: Case[Expr]) -> Expr:
    if case.error is None:
        return case.result
    return (Undecided if isinstance(case.error, UndecidedError) else Undefined)(case.error)


def piecewise(cases: list[Case[Expr]]) -> Expr:
    """The cases as one expression. Finite values come first, and the last value needs no condition."""
    regions: dict[Expr, list[Basic]] = {}
    for case in sorted(cases, key=lambda case: 2 if case.error else case.result in (S.Infinity, -S.Infinity)):
        regions.setdefault(case_value(case), []).append(And(*case.conditions))
    *first, last = regions
    return Piecewise(*((value, Or(*regions[value])) for value in first), (last, True), evaluate=False) if first else last


def by_cases(compute: Callable[[], Expr], bound: Collection[Symbol] | None = None) -> Expr:
    """The result of a computation in every case, as one expression."""
    return piecewise(explore(compute, bound))
