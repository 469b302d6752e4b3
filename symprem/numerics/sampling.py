"""Estimates of an integral that has no bound, by two rules with no node in common, which must agree."""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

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
_NOTHING = arb(2) ** -100_000


class Survey(NamedTuple):
    """What a first look at an integrand shows: its highest peak, and the stretch outside which it is negligible."""

    centre: arb
    width: arb
    tolerance: arb
    edges: list[arb]
    scale: arb

    def is_settled(self, change: arb) -> bool:
        """Each refinement about doubles the right digits. It is the other rule that confirms them."""
        return bool(change.is_finite() and change.abs_lower() ** 1.75 < self.tolerance * self.scale**0.75)


T = TypeVar("T")
Rule = Callable[[RealFunction, Survey], arb]
_rule: ContextVar[Rule | None] = ContextVar("rule", default=None)


def is_sampling() -> bool:
    """Whether an estimate is under way, so that an integral inside it need not be proved."""
    return _rule.get() is not None


def estimated_integral(f: RealFunction, line: Line, landmarks: Sequence[arb] = ()) -> arb:
    """The integral over an open interval. Each rule also does the inner integrals, so that those are done twice too.

    `landmarks` are the tops of humps that the integrand is known to have.
    """
    note_estimate()

    def g(u: arb) -> arb:
        return f(line.point(u)) * line.slope(u)

    if len(landmarks) > 1:
        # Each rule is centred on one hump.
        first, second, *_ = landmarks = sorted(landmarks)
        cut = ((first + second) / 2).mid()
        below, above = Line(line.low, lambda: cut), Line(lambda: cut, line.high)
        return estimated_integral(f, below, [first]) + estimated_integral(f, above, landmarks[1:])
    places = [line.place(x).mid() for x in landmarks]
    if rule := _rule.get():
        return rule(g, _survey(g, places))
    survey = _using(_trapezoid, lambda: _survey(g, places))
    first, second = (_using(rule, lambda rule=rule: rule(g, survey)) for rule in (_trapezoid, _gauss))  # type: ignore[misc]
    # A small gap only costs digits, and the caller then asks again at a higher precision.
    if not abs(first - second).abs_lower() < survey.scale * 2**-24:
        raise UndecidedError("two estimates of an integral disagree")
    return first.union(second)


def require_decay(f: RealFunction, line: Line) -> None:
    """Refuse an integrand that is not seen to fall off toward both ends."""
    with precision(_SCAN_BITS):
        _using(_trapezoid, lambda: _scan(lambda u: f(line.point(u)) * line.slope(u), []))


def _using(rule: Rule, work: Callable[[], T]) -> T:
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
    least = min(tolerance, max(height for _, height in heights))
    matter = [j for j, (_, height) in enumerate(heights) if height >= least]
    return Survey(centre, width, tolerance, [u for u, _ in heights[matter[0] : matter[-1] + 1]], peak * width)


def _height(g: RealFunction, u: arb) -> arb | None:
    try:
        value = sharpen(lambda: g(u), 12, _NOTHING, doublings=3)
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
    bits = ctx.prec - SPARE_BITS - 12
    if value.rad() < tolerance or value.rel_accuracy_bits() >= bits:
        return value
    return sharpen(lambda: g(u), bits, tolerance, doublings=6)


def _trapezoid(g: RealFunction, survey: Survey) -> arb:
    """The double-exponential rule, centred on the peak."""
    centre, width, tolerance, edges, _ = survey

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
        if survey.is_settled(finer - estimate):
            return with_error(finer, tolerance)
        estimate, step = finer, step / 2
    raise UndecidedError("the digits of an integral cannot be confirmed")


def _gauss(g: RealFunction, survey: Survey) -> arb:
    """Gauss-Legendre rules of rising degree, under another change of variable and between ends of their own."""
    centre, width, tolerance, edges, _ = survey
    middle, spread = centre - width / 3, width * 1.5

    def end(side: int) -> arb:
        t = arb(side) / 2
        while abs(u := (middle + spread * t.sinh()).mid()) < _FARTHEST:
            if side * (u - edges[-1 if side > 0 else 0]) > 0 and (_height(g, u) or 0) * t.cosh() * spread < tolerance:
                return t
            t += side / 8
        raise UndecidedError("an integral does not converge numerically")

    low, high = end(-1), end(1)

    def rule(degree: int) -> arb:
        places = (((low + high + (high - low) * x) / 2, weight) for x, weight in _legendre(degree, ctx.prec))
        terms = (weight * _value(g, middle + spread * t.sinh(), tolerance) * t.cosh() for t, weight in places)
        return sum(terms, arb(0)) * spread * (high - low) / 2

    for rough, fine in pairwise(rule(ctx.prec * 5 // 8 << doubling) for doubling in range(_LEVELS - 3)):
        if survey.is_settled(fine - rough):
            return with_error(fine, tolerance)
    raise UndecidedError("the digits of an integral cannot be confirmed")


@lru_cache(maxsize=64)
def _legendre(degree: int, bits: int) -> list[tuple[arb, arb]]:
    return [arb.legendre_p_root(degree, j, weight=True) for j in range(degree)]
