"""Seal's formulas for claims with a density, as Richardson's limit of ever finer lattices.

Each lattice holds the capital and the claim's kinks, so that its error is a series in the square of its step.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import prod

from flint import arb, ctx
from sympy import Expr, ceiling, floor

from symprem.algebra.digits.conversions import ball
from symprem.algebra.enclosures.programs import real_function
from symprem.numerics.precision import precision, with_error
from symprem.numerics.waves import fitting_cells, gauss_rule
from symprem.probability.sums.transforms.composition import Claim
from symprem.ruin.probability.seal_sums import most_claims, ruin_in_balls

_MOST_ENTRIES, _STENCIL = 500_000, 12
_SLOW = 64
"""Where a lattice cuts the change by less than this, the error has other terms."""


def extrapolated_ruin(
    claim: Claim, step: Expr, frequency: Expr, u: Expr, income: Expr, bits: int, or_nothing: bool
) -> arb:
    """`frequency` is the mean number of claims per unit of premium, and `income` is the premium up to the horizon.

    The ball is wide where the lattices grow too long. With `or_nothing`, slow progress ends the work at once.
    """
    row: list[arb] = []
    changes: list[arb] = []
    error = arb("inf")
    with precision(bits + 24):
        for value in _on_finer_lattices(claim, step, frequency, u, income):
            before, row = row, [value]
            for order, coarser in enumerate(before, 1):
                row.append(row[-1] + (row[-1] - coarser) / (4**order - 1))
            changes += [abs(row[-1] - before[-1]).upper()] if before else []
            if len(changes) < 3:
                continue
            # A change can be small by chance, so the ones before it have a say.
            trend = changes[-2] * (changes[-2] / changes[-3]).min(1)
            error = 4 * changes[-1].max(trend / _SLOW)
            if error < 2**-bits or (or_nothing and len(changes) > 3 and changes[-1] * _SLOW**2 > changes[-3]):
                break
        return with_error(row[-1], error) if error < 2**-12 else arb.nan()


def _on_finer_lattices(claim: Claim, step: Expr, frequency: Expr, u: Expr, income: Expr) -> Iterator[arb]:
    """A horizon between two lattice times is interpolated from those that no kink separates from it."""
    h, tails = step, _MeanTails(claim)
    first, last = step * floor(income / step), step * ceiling(income / step)
    while u + income < 8 * h:
        h /= 2
    while True:
        time = income / h
        count = min(_STENCIL, (last - first) / h)
        low = max(first / h, min(ceiling(time) - count // 2, last / h - count))
        times = [time] if time.is_Integer else [low + j for j in range(count + 1)]
        size = int(u / h + times[-1])
        if size * max(most_claims(ball(frequency * h * times[-1]), size), 32) > _MOST_ENTRIES:
            return
        # These masses keep the claim's limited means at the lattice points.
        means = tails.over_cells(h, size + 1)
        masses = [(a - b) / means[0] for a, b in pairwise(means)]
        values = ruin_in_balls(masses, ball(frequency * h) * means[0], u / h, times)
        weights = (prod(ball(time - other) / int(t - other) for other in times if other != t) for t in times)
        yield sum(weight * value.mid() for weight, value in zip(weights, values, strict=True))
        h /= 2


class _MeanTails:
    """The survival function's means over cells that are halved each time. A short rule serves where halves add up."""

    def __init__(self, claim: Claim) -> None:
        self._starts, self._tails = claim.starts, [real_function(tail, claim.x, {}) for tail in claim.tails]
        self._coarser: list[arb] = []

    def over_cells(self, h: Expr, count: int) -> list[arb]:
        width, tolerance = ball(h), arb(2) ** (16 - ctx.prec)
        firsts, rule = [int(ceiling(start / h)) for start in self._starts], gauss_rule(ctx.prec / 12)

        def mean(j: int, carefully: bool) -> arb:
            f, low = self._tails[sum(first <= j for first in firsts) - 1], width * j
            if not carefully:
                nodes = zip(rule.places, rule.weights, strict=True)
                return sum((w * f(low + width * x) for x, w in nodes), arb(0)).mid()
            cells = fitting_cells(lambda x: f(x).mid(), low, low + width, width * tolerance, arb(0))
            parts = (part * w * v for _, part, _, own, row in cells for w, v in zip(own.weights, row, strict=True))
            return (sum(parts, arb(0)) / width).mid()

        means: list[arb] = []
        for j in range(0, count, 2):
            halves = [mean(j + side, False) for side in (0, 1)]
            if not (j < 2 * len(self._coarser) and abs(sum(halves) / 2 - self._coarser[j // 2]) < 4 * tolerance):
                halves = [mean(j + side, True) for side in (0, 1)]
            means += halves
        self._coarser = means
        return means[:count]
