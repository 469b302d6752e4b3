"""Simple complex zeros of an analytic function."""

from collections.abc import Callable

from flint import acb, arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.numerics.rays import ComplexFunction

_MOST_SWEEPS = 300
_GUARD_BITS = 24


def enclosed_zero(f: ComplexFunction, slope: ComplexFunction, start: acb, right_bits: int) -> acb:
    """A box that holds exactly one zero, by the interval Newton test. It is not finite if the test fails.

    Each step doubles the right bits, so only the last one, which is the test, needs the full precision.
    """
    z = start.mid()
    while right_bits < ctx.prec // 2 + _GUARD_BITS:
        right_bits = min(2 * right_bits - 8, ctx.prec // 2 + _GUARD_BITS)
        with precision(right_bits + _GUARD_BITS):
            move = f(z) / slope(z)
            z = z if move.contains(0) else (z - move).mid()
    value = f(z)
    with precision(right_bits + _GUARD_BITS):
        reach = arb(0, (4 * abs(value / slope(z)) + abs(z) * arb(2) ** -ctx.prec * 256).abs_upper())
        box = z + acb(reach, reach)
        slopes = slope(box)
    inner = z - value / slopes
    return inner if inner.is_finite() and box.contains_interior(inner) else acb(arb.nan())


def separate_zeros(
    f: ComplexFunction, slope: ComplexFunction, starts: list[acb], inside: Callable[[acb], bool]
) -> list[acb]:
    """As many distinct zeros as there are starts, all in a region, by Aberth's simultaneous iteration."""
    points = list(starts)
    for _ in range(_MOST_SWEEPS):
        settled = True
        for j, z in enumerate(points):
            value = f(z).mid()
            repulsion = sum(1 / (z - other) for k, other in enumerate(points) if k != j)
            move = (value / (slope(z) - value * repulsion).mid()).mid()
            if not move.is_finite():
                raise UndecidedError("the complex roots of an equation cannot be separated")
            settled &= bool(abs(move) < abs(z) * arb(2) ** (-ctx.prec // 3))
            steps = ((z - move / 2**halvings).mid() for halvings in range(40))
            points[j] = next((step for step in steps if inside(step)), z)
        if settled:
            break
    boxes = [enclosed_zero(f, slope, z, ctx.prec // 2 + _GUARD_BITS) for z in points]
    if all(box.is_finite() and inside(box) for box in boxes):
        if not any(box.overlaps(other) for j, box in enumerate(boxes) for other in boxes[:j]):
            return boxes
    raise UndecidedError("the complex roots of an equation cannot be separated")
