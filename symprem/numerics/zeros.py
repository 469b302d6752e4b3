"""Simple complex zeros of an analytic function."""

from collections.abc import Callable

from flint import acb, arb, ctx

from symprem.errors import UndecidedError

ComplexFunction = Callable[[acb], acb]

_MOST_SWEEPS = 300


def enclosed_zero(f: ComplexFunction, slope: ComplexFunction, start: acb) -> acb:
    """A box that holds exactly one zero, by the interval Newton test. It is not finite if the test fails."""
    z = start.mid()
    for _ in range(ctx.prec.bit_length() + 4):
        move = f(z) / slope(z)
        if move.contains(0) or not move.is_finite():
            break
        z = (z - move).mid()
    reach = arb(0, (4 * abs(f(z) / slope(z)) + abs(z) * arb(2) ** (8 - ctx.prec)).abs_upper())
    box = z + acb(reach, reach)
    inner = z - f(z) / slope(box)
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
            settled &= bool(abs(move) < abs(z) * arb(2) ** (-ctx.prec // 2))
            steps = ((z - move / 2**halvings).mid() for halvings in range(40))
            points[j] = next((step for step in steps if inside(step)), z)
        if settled:
            break
    boxes = [enclosed_zero(f, slope, z) for z in points]
    if all(box.is_finite() and inside(box) for box in boxes):
        if not any(box.overlaps(other) for j, box in enumerate(boxes) for other in boxes[:j]):
            return boxes
    raise UndecidedError("the complex roots of an equation cannot be separated")
