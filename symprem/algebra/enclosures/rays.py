"""Integrals and sums of expressions: proved where bounds are found, and otherwise estimated."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import pairwise
from typing import NamedTuple

from flint import arb
from sympy import Dummy, Expr, Mul, Rational, S, Symbol, oo

from symprem.algebra.digits.evaluators import Point, evaluator, is_costly_in
from symprem.algebra.enclosures.analytic import analytic_function
from symprem.algebra.enclosures.programs import real_function, unbounded
from symprem.algebra.enclosures.ranges import plain_range
from symprem.algebra.enclosures.tails import T, beyond
from symprem.algebra.special.normal import Phi
from symprem.errors import SympremError
from symprem.numerics.intervals import NoEnclosure
from symprem.numerics.line import Line
from symprem.numerics.precision import Lazy, precision
from symprem.numerics.quadrature import carved, integral
from symprem.numerics.rays import Ray
from symprem.numerics.sampling import estimated_integral, is_sampling, require_decay
from symprem.numerics.series import FEW_TERMS, added, estimated_series, series

# Where a range is cut in two. Nothing special is likely to happen there.
_JOINT = Rational(59, 83)
_MOST_HUMPS = 12


class Half(NamedTuple):
    """Part of a range, as `point` for T from 1 on. It runs toward the upper end (way 1) or the lower one (-1)."""

    point: Expr
    way: int


def halves(low: Expr, high: Expr) -> tuple[Half, Half]:
    """Near a finite end, 1/T measures the distance to it, so that no digits are lost there."""
    if low is -oo and high is oo:
        return Half(_JOINT + 1 - T, -1), Half(_JOINT - 1 + T, 1)
    if low is -oo:
        return Half(high - _JOINT * T, -1), Half(high - _JOINT / T, 1)
    if high is oo:
        return Half(low + _JOINT / T, -1), Half(low + _JOINT * T, 1)
    return Half(low + (high - low) * _JOINT / T, -1), Half(high - (high - low) * (1 - _JOINT) / T, 1)


def line_between(low: Expr, high: Expr, point: Point) -> Line:
    def end(value: Expr) -> Lazy | None:
        compute = evaluator(value)
        return None if value.is_infinite else lambda: compute(point)

    return Line(end(low), end(high))


def _ray(f: Expr, t: Dummy, point: Point, whole_numbers: bool) -> Ray:
    try:
        analytic = analytic_function(f, t, point)
    except NoEnclosure:
        analytic = unbounded
    tail = partial(beyond, f, t, point, whole_numbers=whole_numbers)
    return Ray(real_function(f, t, point), plain_range(f, t, point), analytic, tail)


@dataclass
class _Stretched:
    """An integrand as two functions of T. Once a proof has failed, it is not tried again for other parameters."""

    parts: list[tuple[Half, Expr]]
    provable: bool = True


@lru_cache(maxsize=256)
def _stretched(f: Expr, x: Symbol, low: Expr, high: Expr) -> _Stretched:
    return _Stretched([(h, f.xreplace({x: h.point}) * h.way * h.point.diff(T)) for h in halves(low, high)])


@lru_cache(maxsize=256)
def _plain_factors(f: Expr, x: Symbol) -> Expr:
    """The factors that need no inner integral, series or root."""
    return Mul(*(part for part in Mul.make_args(f) if not is_costly_in(part, x)))


@lru_cache(maxsize=256)
def _without_complements(f: Expr) -> Expr:
    """With Φ(-z) for 1 - Φ(z), which would lose all its digits far out."""
    return f.xreplace({1 - node: Phi(-node.args[0], evaluate=False) for node in f.atoms(Phi)})


def integral_of(f: Expr, x: Symbol, low: Expr, high: Expr, point: Point) -> arb:
    line = line_between(low, high, point)
    if low == high or (line.low and line.high and line.low() == line.high()):
        return arb(0)
    f = _without_complements(f)
    plain = _plain_factors(f, x)
    if is_sampling():
        return estimated_integral(real_function(f, x, point), line, _inner_landmarks(plain, x, low, high, line))
    if plain == f and (stretched := _stretched(f, x, low, high)).provable:
        try:
            return integral([_ray(g, T, point, False) for _, g in stretched.parts])
        except NoEnclosure:
            stretched.provable = False
    return estimated_integral(real_function(f, x, point), line, _landmarks(plain, x, low, high, point))


def confirm_decay(f: Expr, x: Symbol, low: Expr, high: Expr) -> None:
    """For an integral whose convergence is not proved: its integrand must at least be seen to fall off."""
    require_decay(real_function(f, x, {}), line_between(low, high, {}))


def _inner_landmarks(f: Expr, x: Symbol, low: Expr, high: Expr, line: Line) -> list[arb]:
    """An inner integral is done many times, so only the humps that stay in place are looked for."""
    fixed = Mul(*(part for part in Mul.make_args(f) if part.free_symbols == {x}))
    least = low if low.is_number else S.Zero if line.low and line.low() >= 0 else -oo
    tops = _fixed_landmarks(fixed, x, least, high if high.is_number else oo)
    return [top for top in tops if not (line.low and top <= line.low() or line.high and top >= line.high())]


@lru_cache(maxsize=256)
def _fixed_landmarks(f: Expr, x: Symbol, low: Expr, high: Expr) -> list[arb]:
    try:
        return _landmarks(f, x, low, high, {})
    except (NoEnclosure, SympremError):
        # The range is wider than the integral's own, so the factor may have no value on part of it.
        return []


def _landmarks(f: Expr, x: Symbol, low: Expr, high: Expr, point: Point) -> list[arb]:
    """The tops of the humps of a factor, as its bounds reveal them."""
    samples = []
    with precision(64):
        for half, g in _stretched(f, x, low, high).parts if f != S.One else ():
            ray = _ray(g, T, point, False)
            places = [((cell.low + cell.high) / 2).exp() for cell in carved(ray).result()[0]][:: half.way]
            samples += [(half, t, abs(ray.value(t) * t).mid()) for t in places]
    heights = [arb(0), *(height for _, _, height in samples), arb(0)]
    tops = [j for j in range(len(samples)) if heights[j] < heights[j + 1] > heights[j + 2]][:_MOST_HUMPS]
    # A shallow dip between two tops is only a ripple of one hump.
    apart = [b for a, b in pairwise(tops) if min(heights[a + 1 : b + 1]) * 64 < min(heights[a + 1], heights[b + 1])]
    chosen = (samples[j] for j in tops[:1] + apart)
    return [evaluator(half.point)({**point, T: t.mid()}).mid() for half, t, _ in chosen]


def sum_of(f: Expr, k: Symbol, first: int, last: int | None, point: Point) -> arb:
    term = real_function(f, k, point)
    if last is not None and last - first < FEW_TERMS:
        return added(term, first, last)
    if _plain_factors(f, k) == f and not is_sampling():
        with suppress(NoEnclosure):
            return series(_ray(f, k, point, True), first, last)
    return estimated_series(term, first, last)
