"""The Laplace transform of a claim on a grid, from its survival function."""

from functools import lru_cache
from math import log, pi

from flint import acb, arb
from sympy import Expr, S, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.enclosures.programs import real_function
from symprem.numerics.laplace import Grid, wave_sums
from symprem.numerics.waves import Node, wave_nodes
from symprem.probability.sums.transforms.composition import Claim


def whole_transform(claim: Claim, grid: Grid, bits: int) -> list[acb]:
    """It is 1 - s·(the transform of the survival function), in which a constant piece leaves only its two ends."""
    steps: dict[Expr, Expr] = {S.Zero: S.One}
    nodes: list[Node] = []
    for low, high, tail in zip(claim.starts, (*claim.starts[1:], oo), claim.tails, strict=True):
        if tail.has(claim.x):
            nodes += _nodes(tail, claim, ball(low), None if high is oo else ball(high), grid, bits)
        else:
            steps[low], steps[high] = steps.get(low, S.Zero) - tail, tail
    steps.pop(oo, None)
    return [a - s * b for s, a, b in zip(grid.points(), of_atoms(steps, grid), wave_sums(nodes, grid), strict=True)]


def of_atoms(masses: dict[Expr, Expr], grid: Grid) -> list[acb]:
    places = ((ball(place), ball(mass)) for place, mass in masses.items() if mass != 0)
    return wave_sums([(x, mass * (-grid.damping * x).exp()) for x, mass in places], grid)


@lru_cache(maxsize=128)
def delayed_transforms(claim: Claim, reach: Expr, grid: Grid, bits: int) -> dict[Expr, list[acb]]:
    """For each start up to the reach, the factor of exp(-s·start). Each formula is continued past its own piece."""
    found = {}
    for start, before, after in zip(claim.starts, (S.Zero, *claim.tails), claim.tails, strict=False):
        if start > reach:
            break
        constant, rest = (after - before).as_independent(claim.x, as_Add=True)
        level, shifted = ball(int(start == 0) - constant), rest.xreplace({claim.x: claim.x + start})
        sums = wave_sums(_nodes(shifted, claim, arb(0), None, grid, bits) if rest != 0 else [], grid)
        found[start] = [level - s * value for s, value in zip(grid.points(), sums, strict=True)]
    return found


def _nodes(tail: Expr, claim: Claim, low: arb, high: arb | None, grid: Grid, bits: int) -> list[Node]:
    f, frequency = real_function(tail, claim.x, {}), float(pi * grid.size / grid.span + grid.damping)
    tolerance = arb(2) ** -(bits + 4) / frequency
    far = (log(2) * (bits + 4 + grid.size.bit_length()) / grid.damping).mid()
    # A formula that is continued may grow.
    for _ in range(8):
        if high is not None or not abs(f(far)) * (-grid.damping * far).exp() > tolerance * grid.damping:
            break
        far = (far * 1.5).mid()
    end = far if high is None else far.min(high)
    return wave_nodes(f, low.mid(), end.mid(), grid.damping, frequency, tolerance) if low < end else []
