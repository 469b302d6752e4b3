"""Cases on the edge of a formula, where putting the numbers in would give 0/0, or a risk has the factor 0."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from sympy import Basic, Dummy, Eq, Expr, Mul, Ne, S, Symbol

from symprem.algebra.cases.exploring import Case, essential
from symprem.algebra.cases.signs import ZERO, assuming, signs
from symprem.algebra.equations.restrictions import restrictions
from symprem.algebra.factoring import factored
from symprem.algebra.ordering import order_key
from symprem.algebra.tidy import tidy
from symprem.core.risk import risks_in, split_constant
from symprem.errors import SympremError

T = TypeVar("T")
Values = dict[Symbol, Expr]
_MOST_EDGES = 4


def with_boundaries(
    problem: Basic, cases: list[Case[T]], formula: Callable[[T], Basic], afresh: Callable[[Values], list[Case[T]]]
) -> list[Case[T]]:
    """The cases, with each such edge worked out afresh, with the symbol's value put into the problem first."""
    found: list[Case[T]] = []
    factors = [split_constant(node, Mul)[0] for node in sorted(problem.atoms(Mul), key=order_key) if risks_in(node)]
    for case in cases:
        if case.error or case.result is None:
            values = _fixed(case.conditions)
            found += (values and _anew(case.conditions, values, afresh)) or [case]
            continue
        general = formula(case.result)
        with assuming(*case.conditions):
            edges = _edges([*_singular(general), *factors])
        for x, value in edges:
            on_edge = _anew((*case.conditions, Eq(x, value, evaluate=False)), {x: value}, afresh)
            if any(edge.result is not None and _differs(general, x, value, formula(edge.result)) for edge in on_edge):
                found += on_edge
                with assuming(*case.conditions):
                    if signs(x - value) == ZERO:
                        break
                case = replace(case, conditions=essential((*case.conditions, Ne(x, value, evaluate=False))))
        else:
            found.append(case)
    return found


def _differs(general: Basic, x: Symbol, value: Expr, special: Basic) -> bool:
    try:
        return bool(tidy(general.xreplace({x: value}) - special) != 0 and general != special)
    except (SympremError, TypeError, ValueError):
        # SymPy refuses to compare or order what is not a number.
        return True


def _fixed(conditions: tuple[Basic, ...]) -> Values:
    return {c.lhs: c.rhs for c in conditions if c.rel_op == "==" and c.lhs.is_Symbol and c.rhs.is_Rational}


def _anew(conditions: tuple[Basic, ...], values: Values, afresh: Callable[[Values], list[Case[T]]]) -> list[Case[T]]:
    """Nothing, unless the problem has a value there."""
    # A condition that becomes 0/0 says nothing there, and the new cases bring their own.
    conditions = tuple(condition for condition in conditions if _has_sense(condition, values))
    try:
        with assuming(*(condition.xreplace(values) for condition in conditions)):
            inner = afresh(values)
    except (SympremError, TypeError):
        # SymPy refuses to compare what has become 0/0.
        return []
    return [replace(case, conditions=essential((*conditions, *case.conditions)), answers=None) for case in inner]


def _has_sense(condition: Basic, values: Values) -> bool:
    try:
        return not any(side.xreplace(values).has(S.NaN, S.ComplexInfinity) for side in condition.args)
    except (SympremError, TypeError, ValueError):
        return False


def _singular(formula: Basic) -> list[Expr]:
    """What the formula divides by, or takes the logarithm of."""
    symbols = sorted(formula.free_symbols, key=order_key) if isinstance(formula, Expr) else []
    found = (restriction for x in symbols for restriction in restrictions(formula, x))
    return [base for node, base, _, bars_zero in found if bars_zero or (node.is_Pow and -1 in signs(node.exp))]


def _edges(zeros: list[Expr]) -> list[tuple[Symbol, Expr]]:
    """Values of one symbol at which one of the expressions is 0, where the case allows that."""
    found: dict[Expr, tuple[Symbol, Expr]] = {}
    for zero in dict.fromkeys(zeros):
        if not zero.free_symbols or risks_in(zero) or 0 not in signs(zero):
            continue
        for factor in (part.as_base_exp()[0] for part in Mul.make_args(factored(zero).as_numer_denom()[0])):
            for x in sorted(factor.free_symbols, key=order_key):
                if factor.is_polynomial(x) and not (slope := factor.diff(x)).has(x) and 0 not in signs(slope):
                    value = -factor.xreplace({x: 0}) / slope
                    if 0 in signs(x - value) and not isinstance(x, Dummy):
                        found[x - value] = x, value
                    break
    return list(found.values())[:_MOST_EDGES]
