"""The graph of a quantity against one symbol."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor, isnan, nan

from flint import arb, fmpq
from sympy import Expr, Rational, Symbol

from symprem.algebra.digits.evaluators import evaluator, is_costly
from symprem.core.quantity import Deferred, Quantity
from symprem.core.rewriting import value_of
from symprem.errors import DomainError, LimitError, UndecidedError, UndefinedError
from symprem.numerics.precision import precision
from symprem.render.figures.chart import Label, Series

Graph = Callable[[Fraction], float]
MOST_WHOLE_POINTS = 2000
_DEPTH = 7


def ball(x: Fraction) -> arb:
    return arb(fmpq(x.numerator, x.denominator))


def height(compute: Callable[[], arb]) -> float:
    """The value to the accuracy of a picture; nan where it is infinite or does not exist."""
    for bits in (40, 160, 640):
        with precision(bits):
            try:
                value = compute()
            except (UndefinedError, DomainError, ZeroDivisionError):
                return nan
        if value.is_finite() and (value.rel_accuracy_bits() > 16 or (bits > 40 and value.rad() < 1e-40)):
            return float(value) if abs(value) < 1e300 else nan
        if not value.is_finite() and bits > 40:
            break
    return nan


def number(value: Expr) -> float:
    return height(lambda: evaluator(value)({}))


def as_function(quantity: Expr, x: Symbol) -> tuple[Graph, bool]:
    """The quantity's values, from its formula in x if it has one, and whether each takes long."""
    try:
        formula = None if x.is_integer else value_of(quantity)
    except UndecidedError:
        formula = None
    if formula is not None and formula.has(Quantity) and not formula.has(Deferred):
        raise UndefinedError("a plot needs every risk's law")
    if formula is None or formula.has(Deferred):
        return lambda at: _substituted(quantity, x, at), True
    compute = evaluator(formula)
    return lambda at: height(lambda: compute({x: ball(at)})), is_costly(formula)


def _substituted(quantity: Expr, x: Symbol, at: Fraction) -> float:
    try:
        return number(value_of(quantity.subs(x, Rational(at.numerator, at.denominator))))
    except (UndefinedError, DomainError):
        return nan


def grid(low: Fraction, high: Fraction, parts: int, logarithmic: bool = False) -> list[Fraction]:
    if not logarithmic:
        return [low + (high - low) * j / parts for j in range(parts + 1)]
    return [low, *(Fraction(f"{low * (high / low) ** (j / parts):.8g}") for j in range(1, parts)), high]


def whole_points(f: Graph, low: Fraction, high: Fraction, label: Label | None, colour: int) -> Series:
    if high - low > MOST_WHOLE_POINTS:
        raise LimitError(f"a plot against a whole number takes {MOST_WHOLE_POINTS:,} values at most")
    return Series("dots", [(k, f(Fraction(k))) for k in range(ceil(low), floor(high) + 1)], label, colour)


def traced(
    f: Graph, low: Fraction, high: Fraction, slow: bool, label: Label | None, colour: int, logarithmic: bool = False
) -> Series:
    """Even steps, halved where the graph bends. It is broken at jumps, and where it has no finite value."""
    coarse = [(x, f(x)) for x in grid(low, high, 40 if slow else 160, logarithmic)]
    gaps = [j for j, (_, y) in enumerate(coarse) if isnan(y)]
    body = max((abs(y) for _, y in coarse[1:-1] if not isnan(y)), default=0)
    gaps += [j for j in (0, len(coarse) - 1) if body and abs(coarse[j][1]) > 8 * body]
    calm = [y for j, (_, y) in enumerate(coarse) if all(abs(j - gap) > len(coarse) // 40 for gap in gaps)]
    calm = calm or [y for _, y in coarse if not isnan(y)] or [0]
    spread, budget = (max(calm) - min(calm)) or 1, 200 if slow else 4000

    def inside(a: Fraction, u: float, b: Fraction, v: float, depth: int) -> Iterator[tuple[Fraction, float]]:
        nonlocal budget
        straight = depth == 0 and abs(v - u) < spread / (30 if slow else 200)
        if (isnan(u) and isnan(v)) or straight or budget <= 0:
            return
        budget -= 1
        y = f(middle := (a + b) / 2)
        if abs(y - (u + v) / 2) < spread / 1000 and abs(v - u) < spread / 12:
            yield middle, y
        elif depth < _DEPTH:
            yield from inside(a, u, middle, y, depth + 1)
            yield middle, y
            yield from inside(middle, y, b, v, depth + 1)
        elif max(abs(y - u), abs(v - y)) > 0.97 * abs(v - u):
            yield middle, nan

    points = coarse[:1]
    for (a, u), (b, v) in pairwise(coarse):
        points += [*inside(a, u, b, v, 0), (b, v)]
    return Series("line", [(float(x), y) for x, y in points], label, colour, (min(calm), max(calm)))
