"""Double-exponential quadrature, centred on the integrand's peak."""

from flint import arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, precision, sharpen, with_error

_GRID = [-90, -64, -46, -34, *range(-26, -6, 4), *range(-6, 8, 2), *range(10, 27, 4), 34, 46, 64, 90]
_FARTHEST = 1 << 22
_LEVELS = 11
_DEEP_VALLEY = 2**-30
_SCAN_BITS = 80


def integral(f: RealFunction, line: Line, splits: int = 3) -> arb:
    """The integral over an open interval. The radius includes the change under the last halving of the step."""

    def g(u: arb) -> arb:
        return f(line.point(u)) * line.slope(u)

    with precision(_SCAN_BITS):
        heights = _scan(g)
        valley = _valley(heights) if splits else None
        if valley is None and any(height > 0 for height in heights.values()):
            centre, width, peak = _peak(g, heights)
        elif valley is None:
            raise UndecidedError("an integrand cannot be told from zero")
    if valley is not None:
        cut = line.point(arb(valley)).mid()
        return sum(
            integral(f, part, splits - 1) for part in (Line(line.low, lambda: cut), Line(lambda: cut, line.high))
        )
    tolerance = peak * width * arb(2) ** (16 - ctx.prec)
    matters = [float(u) for u, height in heights.items() if height > tolerance] or [float(centre)]
    return _trapezoid(g, centre, width, tolerance, (min(matters), max(matters)))


def _height(g: RealFunction, u: arb) -> arb | None:
    try:
        value = sharpen(lambda: g(u), 12, doublings=3)
    except UndecidedError:
        # An inner series or integral may be out of reach at an extreme point that does not matter.
        return None
    return value.abs_lower() if value.is_finite() else None


def _scan(g: RealFunction) -> dict[int, arb]:
    heights = {u: height for u in _GRID if (height := _height(g, arb(u))) is not None}
    if len(heights) < 3:
        raise UndecidedError("an integrand is not a finite real number")
    for side in (-1, 1):
        while True:
            inner, outer = sorted(heights, key=lambda u: side * u)[-2:]
            if not (heights[outer] > 0 and heights[outer] >= heights[inner] * 0.999999):
                break
            farther = side * 2 * max(abs(outer), 1)
            height = _height(g, arb(farther)) if abs(farther) < _FARTHEST else None
            if height is None:
                raise UndecidedError("an integrand does not decay, so its integral may be infinite")
            heights[farther] = height
    return dict(sorted(heights.items()))


def _valley(heights: dict[int, arb]) -> int | None:
    """A point between two separate peaks, one of which could hide from a rule centred on the other."""
    points = [u for u, height in heights.items() if height > 0]
    for index, u in enumerate(points[1:-1], 1):
        before, after = (max(heights[v] for v in side) for side in (points[:index], points[index + 1 :]))
        lowest = heights[u] <= min(heights[points[index - 1]], heights[points[index + 1]])
        if lowest and heights[u] < min(before, after) * _DEEP_VALLEY:
            return u
    return None


def _peak(g: RealFunction, heights: dict[int, arb]) -> tuple[arb, arb, arb]:
    top = max(heights, key=lambda u: heights[u])
    centre, peak, step = arb(top), heights[top], arb(max(2, abs(top) // 2))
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


def _trapezoid(g: RealFunction, centre: arb, width: arb, tolerance: arb, matters: tuple[float, float]) -> arb:
    bits = ctx.prec - 16

    def term(t: arb) -> arb:
        return g(centre + width * t.sinh()) * width * t.cosh()

    def sweep(first: arb, step: arb) -> arb:
        total, t, quiet = arb(0), first, 0
        while quiet < 2:
            value = sharpen(lambda t=t: term(t), bits, tolerance, doublings=8)  # type: ignore[misc]
            u = centre + width * t.sinh()
            past = u > matters[1] if step > 0 else u < matters[0]
            if not value.is_finite() and quiet:
                break
            if not value.is_finite() or abs(u) > _FARTHEST:
                raise UndecidedError("an integral does not converge numerically")
            quiet = quiet + 1 if past and value.abs_lower() < tolerance else 0
            total, t = total + value, t + step
        return total

    step = arb(0.25)
    estimate = (sweep(arb(0), step) + sweep(-step, -step)) * step
    for _ in range(_LEVELS):
        finer = (estimate + (sweep(step / 2, step) + sweep(-step / 2, -step)) * step) / 2
        change = abs(finer - estimate)
        if change.abs_lower() < tolerance * 64:
            return with_error(finer, change + tolerance * 64)
        estimate, step = finer, step / 2
    raise UndecidedError("the digits of an integral cannot be confirmed")
