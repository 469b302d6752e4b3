"""Where along one symbol a formula changes its case, and where it does its varying."""

from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, islice, pairwise
from math import floor as whole_part

from flint import arb
from sympy import Abs, Basic, Expr, Function, Max, Min, Pow, Rational, S, Symbol, ceiling, default_sort_key, floor, log
from sympy.core.relational import Relational

from symprem.algebra.digits.evaluators import Evaluable, as_rational, is_costly
from symprem.algebra.special.incomplete import IncompleteBeta
from symprem.algebra.special.large import LargePower
from symprem.checking.sampling.comparison import Point, ball, is_tame, moved
from symprem.core.risk import RandomVariable

_NEAR_RUNGS = [lead * Fraction(10) ** power for power in range(-12, 13) for lead in (1, 3)]
_RUNGS = sorted({*_NEAR_RUNGS, *(Fraction(10) ** power for power in range(-100, 101, 10))})
_MOST_HALVINGS, _MOST_ROOTS = 200, 4
_HUGE = 1e101
# Lopsided, so that no symmetry makes two different formulas agree at both.
_MODERATE = (Rational(3, 5), Rational(-7, 5))


@lru_cache(maxsize=4096)
def edges(expr: Basic) -> tuple[Expr, ...]:
    """Expressions that are zero where a formula may change."""
    found = [part.lhs - part.rhs for part in expr.atoms(Relational)] + [part.args[0] for part in expr.atoms(Abs)]
    found += [a - b for part in expr.atoms(Min, Max) for a, b in combinations(part.args[:6], 2)]
    found += [part.args[0] - step for part in expr.atoms(floor, ceiling) for step in (1, 2, 5)]
    return _usable(found, expr)


@lru_cache(maxsize=4096)
def turns(expr: Basic) -> tuple[Expr, ...]:
    """Expressions that are zero where a function in the formula is far from both its limits.

    Elsewhere a term such as Φ((d - 300000)/2000) is too flat, or too small, to show in any number of digits.
    """
    calls = [node for node in expr.atoms(Function) if all(isinstance(part, Expr) for part in node.args)]
    powers = [
        node.args for node in expr.atoms(Pow, LargePower) if not (node.args[1].is_Rational and abs(node.args[1]) < 20)
    ]
    sizes = [node.args[-1] for node in calls] + [exponent * log(base, evaluate=False) for base, exponent in powers]
    found = [size - target for size in sizes for target in _MODERATE]
    # The incomplete gamma and beta functions rise near the means of their laws.
    found += [node.args[0] - node.args[1] for node in calls if len(node.args) == 2]
    found += [x * (a + b) - a for x, a, b in (node.args for node in expr.atoms(IncompleteBeta))]
    return _usable(found, expr)


def _usable(found: Iterable[Expr], expr: Basic) -> tuple[Expr, ...]:
    free = {edge for edge in found if edge.free_symbols and edge.free_symbols <= expr.free_symbols}
    return tuple(sorted((e for e in free if not e.has(S.Infinity, -S.Infinity, RandomVariable)), key=default_sort_key))


def roots(edge: Expr, symbol: Symbol, point: Point) -> tuple[Expr, ...]:
    """Values of one symbol that put the point on the edge: exactly if it is linear, and otherwise very nearly."""
    others = tuple(entry for entry in point if entry[0] in edge.free_symbols)
    return _roots(edge, symbol, moved(others, symbol, S.Zero)) if symbol in edge.free_symbols else ()


@lru_cache(maxsize=4096)
def _roots(edge: Expr, symbol: Symbol, point: Point) -> tuple[Expr, ...]:
    if (root := _solved(edge, symbol)) is None:
        return () if is_costly(edge) else _bisected(edge, symbol, point)
    if not abs(ball(root, point, 64)) < _HUGE:
        return ()
    if not root.atoms(Evaluable) and is_tame(root, point):
        return (root.xreplace(dict(point)),)
    return (about(fraction(root, point), Fraction(1, 10**15)),)


@lru_cache(maxsize=4096)
def _solved(edge: Expr, symbol: Symbol) -> Expr | None:
    top = edge.as_numer_denom()[0]
    if top.is_polynomial(symbol) and not (slope := top.diff(symbol)).has(symbol) and slope != 0:
        return -top.xreplace({symbol: S.Zero}) / slope
    return None


def _bisected(edge: Expr, symbol: Symbol, point: Point) -> tuple[Expr, ...]:
    def at(x: Fraction) -> arb:
        return ball(edge, moved(point, symbol, Rational(x.numerator, x.denominator)), 256)

    def sign(x: Fraction) -> int | None:
        return (value > 0) - (value < 0) if (value := at(x)).is_finite() else None

    def crossing(low: Fraction, high: Fraction) -> Rational:
        start = sign(low)
        for _ in range(_MOST_HALVINGS):
            if high - low < abs(low) / 10**12 and not abs(at(high) - at(low)) > 1e-6:
                break
            middle = (low + high) / 2
            low, high = (middle, high) if sign(middle) == start else (low, middle)
        return simplest(low, high)

    rungs = _RUNGS if symbol.is_nonnegative else [*(-x for x in reversed(_RUNGS)), *_RUNGS]
    return tuple(islice((crossing(a, b) for a, b in pairwise(rungs) if sign(a) != sign(b)), _MOST_ROOTS))


def fraction(value: Expr, point: Point = ()) -> Fraction:
    """A real number of moderate size, exactly if it is rational."""
    if not value.is_Rational:
        size = ball(value, point, 64 if is_costly(value) else 128)
        value = as_rational(size) if 1 / _HUGE < abs(size) < _HUGE else S.Zero
    return Fraction(value.p, value.q)


def simplest(low: Fraction, high: Fraction) -> Rational:
    """The fraction with the least denominator in a closed interval."""
    whole = whole_part(low)
    if whole == low or whole + 1 <= high:
        return S(whole + (whole != low))
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def about(value: Fraction, share: Fraction) -> Rational:
    return simplest(value - abs(value) * share, value + abs(value) * share)
