"""Solving as many unknowns of some equations as they settle, one at a time."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import Expr, S, Symbol, oo, together

from symprem.algebra.cases.exploring import equal
from symprem.algebra.equations.roots import roots
from symprem.algebra.tidy import tidy
from symprem.core.rules import Words


class Equation(NamedTuple):
    """gap = 0, and how we know."""

    gap: Expr
    reason: Words


class Solved(NamedTuple):
    values: dict[Symbol, Expr]
    """Each in terms of the unknowns that stay free."""
    steps: tuple[tuple[Symbol, Equation], ...] = ()
    rest: tuple[Equation, ...] = ()
    """The equations that were not used up, with the values put in."""


def _numerator(gap: Expr) -> Expr:
    if gap.is_Add and (root := next((term for term in gap.args if term.is_Pow and term.exp == S.Half), None)):
        # A standard deviation that is given is a variance that is given.
        gap = root.base - (root - gap) ** 2 if (root - gap).is_nonnegative else gap
    return tidy(together(gap).as_numer_denom()[0].expand())


def _values(gap: Expr, x: Symbol, unknowns: list[Symbol]) -> list[Expr] | None:
    if gap.is_polynomial(x) and not (slope := gap.diff(x).expand()).has(*unknowns) and not equal(slope, S.Zero):
        return [tidy(-gap.xreplace({x: 0}) / slope)]
    if gap.free_symbols & set(unknowns) != {x}:
        return None
    if not x.is_nonnegative:
        return roots(gap, x, -oo, oo)
    at_zero = gap.xreplace({x: S.Zero})
    return [S.Zero] * bool(at_zero.is_real and equal(at_zero, S.Zero)) + roots(gap, x, S.Zero, oo)


def solutions(equations: list[Equation], unknowns: list[Symbol], so_far: Solved) -> Iterator[Solved]:
    """Every solution satisfies one of these. An earlier unknown is the first to be solved for."""
    gaps = [(_numerator(equation.gap.xreplace(so_far.values)), equation) for equation in equations]
    gaps = sorted((pair for pair in gaps if pair[0] != 0), key=lambda pair: len(pair[0].free_symbols & set(unknowns)))
    for gap, equation in gaps if all(gap.has(*unknowns) for gap, _ in gaps) else ():
        for x in (x for x in unknowns if gap.has(x)):
            if (found := _values(gap, x, unknowns)) is None:
                continue
            for value in found:
                values = {y: tidy(earlier.xreplace({x: value})) for y, earlier in so_far.values.items()} | {x: value}
                others = [other for _, other in gaps if other is not equation]
                yield from solutions(others, unknowns, Solved(values, (*so_far.steps, (x, equation))))
            return
    yield so_far._replace(rest=tuple(Equation(gap, equation.reason) for gap, equation in gaps))
