"""Bracketed roots."""

from collections.abc import Callable

from flint import arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, precision, sharpen

_REACH = [1 << j for j in range(23)]
_MOST_BITS = 1 << 13
_SEARCH_BITS = 80


def rising_root(f: RealFunction, line: Line) -> arb:
    """A ball around the point where f passes from negative to positive. It must do so once only."""

    low, high, lost = _bracket(f, line)
    resolution = arb(2) ** (6 - ctx.prec)
    with precision(ctx.prec + lost):
        return _narrow(lambda x: sharpen(lambda: f(x), 1, doublings=1), low, high, resolution)


def root_between(f: RealFunction, low: arb, high: arb) -> arb:
    """The same for a known bracket, and a function that a higher precision would cost dearly."""
    return _narrow(f, low, high, arb(2) ** (6 - ctx.prec))


def _bracket(f: RealFunction, line: Line) -> tuple[arb, arb, int]:
    """Points on either side of the root, and the bits that the function loses there."""
    lost: dict[float, int] = {}

    def point(u: float) -> arb:
        with precision(_bits(u)):
            return line.point(arb(u)).mid()

    def sign(u: float) -> int:
        end = line.high if u > 0 else line.low
        # Near a finite end, a formula may take the distance to it as a difference.
        for bits in (_SEARCH_BITS, 2 * _SEARCH_BITS, *[2 * _bits(u)] * bool(end and _bits(u) < _MOST_BITS)):
            with precision(bits):
                value, lost[u] = f(point(u)), bits - _SEARCH_BITS
            if value > 0 or value < 0:
                return 1 if value > 0 else -1
        return 0

    start = next((u for u in (0, 0.375, -0.625, 3, -3, 9, -9, -20, 20, -45, 45) if sign(u)), None)
    if start is None:
        raise UndecidedError("the sign of an equation's two sides cannot be confirmed")
    side, near = sign(start), start
    for far in (start - side * reach for reach in _REACH):
        if (found := sign(far)) == -side:
            break
        if not found and abs(far - near) > 2 and (back := _step_back(sign, near, far)) is not None:
            far = back
            break
        if not found and abs(far) > 256:
            raise UndecidedError("the sign of an equation's two sides cannot be confirmed")
        near = far if found else near
    else:
        raise UndecidedError("no solution of an equation is found in its admissible range")
    below, above = sorted((near, far))
    while above - below > 0.5 and (found := sign(middle := (below + above) / 2)):
        below, above = (below, middle) if found > 0 else (middle, above)
    return point(below), point(above), max(lost[below], lost[above])


def _step_back(sign: Callable[[float], int], near: float, far: float) -> float | None:
    """A point past the root, but short of where the function overflows."""
    side = sign(near)
    for _ in range(6):
        if (found := sign(middle := (near + far) / 2)) == -side:
            return middle
        near, far = (middle, far) if found else (near, middle)
    return None


def _bits(u: float) -> int:
    """Enough to tell a point from the end that it is near."""
    return min(_SEARCH_BITS + 64 * int(abs(u) / 40), _MOST_BITS)


def _narrow(at: RealFunction, low: arb, high: arb, fineness: arb) -> arb:
    """Secant steps inside the bracket, with bisection whenever they stall."""
    floor = (high - low) * fineness**3
    recent = [(low, at(low).mid()), (high, at(high).mid())]
    moves = [high - low, high - low]
    for _ in range(8 * ctx.prec):
        resolution = max((max(abs(low), abs(high)) * fineness).mid(), floor.mid())
        if high - low <= 4 * resolution:
            break
        (x0, y0), (x1, y1) = recent
        x = (x1 - y1 * (x1 - x0) / (y1 - y0)).mid()
        if abs(x - x1) < resolution:
            x = (x1 + resolution if x1 == low else x1 - resolution).mid()
        if not (low < x < high and abs(x - x1) * 2 < moves[0]):
            x = ((low + high) / 2).mid()
        y = at(x)
        if not (y > 0 or y < 0):
            return _confirm(at, x, resolution, low, high)
        low, high = (low, x) if y > 0 else (x, high)
        recent, moves = [recent[1], (x, y.mid())], [moves[1], abs(x - x1)]
    return low.union(high)


def _confirm(at: RealFunction, x: arb, gap: arb, low: arb, high: arb) -> arb:
    while low < x - gap and x + gap < high:
        if at((x - gap).mid()) < 0 and at((x + gap).mid()) > 0:
            return (x - gap).union(x + gap)
        gap *= 16
    return low.union(high)
