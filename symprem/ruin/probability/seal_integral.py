"""Seal's formulas for claims with a smooth density, by inverting the transform of the total claims at each time."""

from functools import lru_cache
from itertools import pairwise
from math import ceil, log2

from flint import acb, arb
from sympy import Expr, S

from symprem.algebra.digits.conversions import ball
from symprem.algebra.enclosures.programs import real_function
from symprem.numerics.fourier import Inverter
from symprem.numerics.laplace import Grid
from symprem.numerics.precision import RealFunction, precision, with_error
from symprem.numerics.waves import gauss_rule
from symprem.probability.sums.transforms.composition import Claim
from symprem.probability.sums.transforms.ripples import Ripples
from symprem.probability.sums.transforms.spectra import whole_transform

_MOST_TERMS, _MOST_CELLS, _GUARD = 4000, 200, 16


class PoissonTotals:
    """The compound Poisson laws of one claim, which share its transform."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.ripples = claim, Ripples([claim])
        self.tail = real_function(claim.tails[0], claim.x, {})
        self._transforms: dict[tuple[float, int, int], list[acb]] = {}

    @property
    def positive(self) -> arb:
        return ball(1 - self.claim.atoms.get(S.Zero, S.Zero))

    def _transform(self, grid: Grid, bits: int) -> list[acb]:
        if (key := (float(grid.span), grid.size, bits)) not in self._transforms:
            self._transforms[key] = whole_transform(self.claim, grid, bits + _GUARD)
        return self._transforms[key]

    def integral(self, count: arb, x: arb, times: int, bits: int, size: arb | int = 1) -> arb:
        """For this mean count: the density (0), the distribution function (1) or its integral (2) at x > 0.

        The bits are relative to `size`, which bounds the mass between 0 and x.
        """
        nothing = (-count * self.positive).exp()

        def spectra(grid: Grid, bits: int) -> list[list[acb]]:
            return [[(((z - 1) * count).exp() - nothing) / size for z in self._transform(grid, bits)]]

        inverter = Inverter(spectra, self.ripples.terms_for_peaks, is_smooth=True)
        return size * inverter.at(x, 0, times, bits, _MOST_TERMS) + (nothing * x ** (times - 1) if times else 0)


poisson_totals = lru_cache(maxsize=4)(PoissonTotals)


def ruin_by_inversion(claim: Claim, frequency: Expr, u: Expr, income: Expr, bits: int) -> arb:
    """Time is counted in premium: `frequency` is the mean number of claims per unit of it."""
    with precision(2 * bits + 64):
        return _ruin(poisson_totals(claim), ball(frequency), ball(u), ball(income), bits)


def _ruin(totals: PoissonTotals, frequency: arb, u: arb, income: arb, bits: int) -> arb:
    tolerance = arb(2) ** -bits

    def recovery(left: arb) -> arb:
        """The density of a last visit to 0, with so much premium still to come."""
        spent = income - left
        density = totals.integral(frequency * spent, (u + spent).mid(), 0, bits)
        # Shortly before the horizon, hardly any claim can come and be survived, and few digits are needed.
        count, weight = frequency * left, (left * density).abs_upper()
        least, most = (-count * totals.positive).exp(), (-count * totals.tail(left)).exp()
        if weight * abs(most - least) < tolerance:
            return density * least.union(most)
        size = count.min(1).mid()
        needed = bits + min(0, 16 * ceil(log2(float(weight * size)) / 16 + 0.25))
        return density * totals.integral(count, left.mid(), 2, max(needed, 16), size) / left

    ends = _graded(float(frequency * income))
    terms = totals.ripples.terms_for_peaks(float(u + income), bits)
    if (ripples := ceil(terms / 12 * float(income / (u + income)))) > 1:
        ends = sorted({*ends, *(j / ripples for j in range(ripples))})
    cells = [(income * a, income * b) for a, b in pairwise(ends)]
    below = totals.integral(frequency * income, (u + income).mid(), 1, bits)
    return 1 - below + _integral(recovery, cells, bits)


def _graded(count: float) -> list[float]:
    """Shares of the horizon that shrink towards both of its ends, until each holds a few claims."""
    shares = [4.0**-j / 2 for j in range(max(0, ceil(log2(count / 16) / 2)))]
    return sorted({0.0, 1.0, *shares, *(1 - share for share in shares)})


def _integral(f: RealFunction, cells: list[tuple[arb, arb]], bits: int) -> arb:
    """Cells are cut until two Gauss rules agree. One that starts at 0, where f may be singular, is cut near there."""
    total, rules = arb(0), [gauss_rule(bits / 4), gauss_rule(bits / 4 + 4)]
    for _ in range(_MOST_CELLS):
        low, high = cells.pop()
        rough, fine = (
            (high - low) * sum(w * f(low + (high - low) * x) for x, w in zip(rule.places, rule.weights, strict=True))
            for rule in rules
        )
        if not (rough + fine).is_finite():
            break
        if (gap := abs(rough.mid() - fine.mid())) < arb(2) ** (2 - bits) + rough.rad() + fine.rad():
            total += with_error(fine, 2 * gap)
        else:
            cut = high / 6 if low.is_zero() else (low + high) / 2
            cells += [(low, cut), (cut, high)]
        if not cells:
            return total
    return arb.nan()
