"""Bracketed roots."""

from collections.abc import Iterator

from flint import arb, ctx

from symprem.errors import SympremError, UndecidedError, UndefinedError
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, sharpen

_REACH = [1 << j for j in range(13)]


def rising_root(f: RealFunction, line: Line) -> arb:
    """A ball around the point where f passes from negative to positive. It must do so once only."""

    def at(x: arb) -> arb:
        return sharpen(lambda: f(x), 1, doublings=1)

    below, above = _bracket(at, line)
    return _narrow(at, line.point(below).mid(), line.point(above).mid())


def _bracket(at: RealFunction, line: Line) -> tuple[arb, arb]:
    def sign(u: float) -> int:
        value = at(line.point(arb(u)).mid())
        return 1 if value > 0 else -1 if value < 0 else 0

    start = next((u for u in (0, 0.375, -0.625, 3, -3, 9, -9) if sign(u)), None)
    if start is None:
        raise UndecidedError("the sign of an equation's two sides cannot be confirmed")
    side = sign(start)
    near = start
    for reach in _REACH:
        far = start - side * reach
        found = sign(far)
        if found == -side:
            break
        near = far if found else near
    else:
        raise (UndefinedError if found else UndecidedError)("an equation has no solution in its admissible range")
    below, above = sorted((near, far))
    while above - below > 0.5 and (found := sign(middle := (below + above) / 2)):
        below, above = (below, middle) if found > 0 else (middle, above)
    return arb(below), arb(above)


def _narrow(at: RealFunction, low: arb, high: arb) -> arb:
    """Secant steps inside the bracket, with bisection whenever they stall."""
    floor = (high - low) * arb(2) ** (-3 * ctx.prec)
    recent = [(low, at(low).mid()), (high, at(high).mid())]
    moves = [high - low, high - low]
    for _ in range(8 * ctx.prec):
        resolution = max((max(abs(low), abs(high)) * arb(2) ** (6 - ctx.prec)).mid(), floor.mid())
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


def sign_changes(f: RealFunction, line: Line, per_unit: int) -> Iterator[tuple[arb, arb, int]]:
    """Brackets (low, high, sign at high) found on a grid that spans 35 orders of magnitude."""
    outer = [10, 11, 12, 13, 14, 16, 18, 20, 23, 26, 30, 35, 40]
    grid = [*(-u for u in reversed(outer)), *(j / per_unit for j in range(-9 * per_unit, 9 * per_unit + 1)), *outer]
    last: tuple[arb, int] | None = None
    unclear = 0
    for u in grid:
        x = line.point(arb(u)).mid()
        try:
            value = sharpen(lambda x=x: f(x), 1, doublings=1)  # type: ignore[misc]
        except SympremError:
            unclear += 1
            continue
        if sign := 1 if value > 0 else -1 if value < 0 else 0:
            if last and last[1] != sign:
                yield last[0], x, sign
            last = x, sign
        else:
            unclear += not value.is_finite()
    if last is None or 4 * unclear > len(grid):
        raise UndecidedError("the sign of a function cannot be followed over its range")
