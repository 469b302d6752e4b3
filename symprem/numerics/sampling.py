"""Estimates of an integral that has no bound, by two rules with no node in common, which must agree."""

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from flint import arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.cells import SPARE_BITS
from symprem.numerics.estimates import note_estimate
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, precision, sharpen, with_error

# Everything here is in the variable u of a Line.
_GRID = [-90, -64, -46, -34, -26, -20, -15, -11, *range(-8, 9, 2), 11, 15, 20, 26, 34, 46, 64, 90]
_FARTHEST = 1 << 22
_LEVELS = 9
_SCAN_BITS = 80
_MOST_PANELS = 400


class Survey(NamedTuple):
    """What a first look at an integrand shows: its highest peak, and the stretch outside which it is negligible."""

    centre: arb
    width: arb
    tolerance: arb
    edges: list[arb]


Rule = Callable[[RealFunction, Survey], arb]
_rule: ContextVar[Rule | None] = ContextVar("rule", default=None)


def is_sampling() -> bool:
    """Whether an estimate is under way, so that an integral inside it need not be proved."""
    return _rule.get() is not None


def estimated_integral(f: RealFunction, line: Line, landmarks: Sequence[arb] = ()) -> arb:
    """The integral over an open interval. Each rule also does the inner integrals, so that those are done twice too.

    `landmarks` are points of the interval near which the integrand is known to have mass.
    """
    note_estimate()

    def g(u: arb) -> arb:
        return f(line.point(u)) * line.slope(u)

    if rule := _rule.get():
        return rule(g, _survey(g, []))
    survey = _using(_trapezoid, lambda: _survey(g, [line.place(x).mid() for x in landmarks]))
    first, second = (_using(rule, lambda rule=rule: rule(g, survey)) for rule in (_trapezoid, _gauss))  # type: ignore[misc]
    if not abs(first - second).abs_lower() < survey.tolerance * 2**16:
        raise UndecidedError("two estimates of an integral disagree")
    return first.union(second)


def require_decay(f: RealFunction, line: Line) -> None:
    """Refuse an integrand that is not seen to fall off toward both ends."""
    with precision(_SCAN_BITS):
        _using(_trapezoid, lambda: _scan(lambda u: f(line.point(u)) * line.slope(u), []))


def _using(rule: Rule, work: Callable):  # type: ignore[no-untyped-def]
    token = _rule.set(rule)
    try:
        return work()
    finally:
        _rule.reset(token)


def _survey(g: RealFunction, landmarks: list[arb]) -> Survey:
    with precision(_SCAN_BITS):
        heights = _scan(g, landmarks)
        if not any(height > 0 for _, height in heights):
            raise UndecidedError("an integrand cannot be told from zero")
        centre, width, peak = _peak(g, *max(heights, key=lambda entry: entry[1]))
    tolerance = (peak * width * arb(2) ** (SPARE_BITS - 8 - ctx.prec)).abs_upper()
    matter = [j for j, (_, height) in enumerate(heights) if height > tolerance or height == max(h for _, h in heights)]
    return Survey(centre, width, tolerance, [u for u, _ in heights[matter[0] : matter[-1] + 1]])


def _height(g: RealFunction, u: arb) -> arb | None:
    try:
        value = sharpen(lambda: g(u), 12, doublings=3)
    except UndecidedError:
        # An inner series or integral may be out of reach at an extreme point that does not matter.
        return None
    return value.abs_lower() if value.is_finite() else None


def _scan(g: RealFunction, landmarks: list[arb]) -> list[tuple[arb, arb]]:
    seen = [(u, _height(g, u)) for u in sorted([*map(arb, _GRID), *filter(arb.is_finite, landmarks)])]
    heights = [(u, height) for u, height in seen if height is not None]
    if len(heights) < 3 or any(height is None and abs(u) < 12 for u, height in seen):
        raise UndecidedError("an integrand cannot be confirmed to be a finite real number")
    for side in (-1, 1):
        heights.reverse()
        while heights[-1][1] > 0 and heights[-1][1] >= heights[-2][1] * 0.999999:
            farther = side * 2 * abs(heights[-1][0])
            height = _height(g, farther) if abs(farther) < _FARTHEST else None
            if height is None:
                raise UndecidedError("an integrand does not decay, so its integral may be infinite")
            heights.append((farther, height))
    return heights


def _peak(g: RealFunction, centre: arb, peak: arb) -> tuple[arb, arb, arb]:
    step = arb(max(2, int(abs(float(centre))) // 2))
    for _ in range(200):
        sides = [(_height(g, u) or arb(0), u) for u in ((centre - step).mid(), (centre + step).mid())]
        best, place = max(sides, key=lambda side: side[0])
        if best > peak:
            centre, peak = place, best
        elif min(height for height, _ in sides) * 4 > peak and step <= 1:
            return centre, step, peak
        else:
            step /= 2
    raise UndecidedError("an integrand has a singularity or a jump inside its range")


def _value(g: RealFunction, u: arb, tolerance: arb) -> arb:
    value = g(u)
    return value if value.rad() < tolerance else sharpen(lambda: g(u), ctx.prec - SPARE_BITS, tolerance, doublings=6)


def _trapezoid(g: RealFunction, survey: Survey) -> arb:
    """The double-exponential rule, centred on the peak. Its error is taken as the change under the last halving."""
    centre, width, tolerance, edges = survey

    def term(t: arb) -> arb:
        return g(centre + width * t.sinh()) * width * t.cosh()

    def sweep(first: arb, step: arb) -> arb:
        total, t, quiet = arb(0), first, 0
        while quiet < 2:
            value, u = _value(term, t, tolerance), centre + width * t.sinh()
            if not value.is_finite() and quiet:
                break
            if not value.is_finite() or abs(u) > _FARTHEST:
                raise UndecidedError("an integral does not converge numerically")
            past = u > edges[-1] if step > 0 else u < edges[0]
            quiet = quiet + 1 if past and value.abs_lower() < tolerance else 0
            total, t = total + value, t + step
        return total

    step = arb(0.25)
    estimate = (sweep(arb(0), step) + sweep(-step, -step)) * step
    for _ in range(_LEVELS):
        finer = (estimate + (sweep(step / 2, step) + sweep(-step / 2, -step)) * step) / 2
        change = abs(finer - estimate)
        if change.abs_lower() < tolerance * 16:
            return with_error(finer, change + tolerance * 16)
        estimate, step = finer, step / 2
    raise UndecidedError("the digits of an integral cannot be confirmed")


def _gauss(g: RealFunction, survey: Survey) -> arb:
    """Gauss-Legendre panels that widen away from the peak, each halved until two degrees agree on it."""
    centre, width, tolerance, edges = survey
    most, panels = ctx.prec // 4, 0

    def rule(low: arb, high: arb, degree: int) -> arb:
        middle, half = (low + high) / 2, (high - low) / 2
        nodes = _legendre(degree, ctx.prec)
        return half * sum(weight * _value(g, (middle + half * x).mid(), tolerance) for x, weight in nodes)

    def panel(low: arb, high: arb) -> arb:
        nonlocal panels
        if (panels := panels + 1) > _MOST_PANELS:
            raise UndecidedError("the digits of an integral cannot be confirmed")
        estimates = (rule(low, high, degree) for degree in (3, most // 3, most * 2 // 3, most))
        for rough, fine in pairwise(estimates):
            if (change := abs(fine - rough)).abs_lower() < tolerance * 4 and fine.is_finite():
                return with_error(fine, change)
        return panel(low, (low + high) / 2) + panel((low + high) / 2, high)

    def outward(side: int) -> Iterator[arb]:
        near, step = centre, 2 * width
        while abs(near) < _FARTHEST:
            far, step = near + side * step, 2 * step
            yield panel(*sorted((near, far)))
            if side * (far - edges[-1 if side > 0 else 0]) > 0 and (_height(g, far) or 0) * step < tolerance:
                return
            near = far
        raise UndecidedError("an integral does not converge numerically")

    return with_error(sum(outward(1)) + sum(outward(-1)), tolerance * 4)


@lru_cache(maxsize=64)
def _legendre(degree: int, bits: int) -> list[tuple[arb, arb]]:
    return [arb.legendre_p_root(degree, j, weight=True) for j in range(degree)]
