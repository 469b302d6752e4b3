"""Seal's formulas for claims on a lattice, where their integral is a finite sum."""

from collections.abc import Callable
from functools import cache
from itertools import accumulate
from math import factorial, floor
from operator import mul
from typing import Any

from flint import arb, arb_poly, ctx, fmpz_poly
from sympy import Expr, S

from symprem.algebra.digits.conversions import ball
from symprem.errors import LimitError
from symprem.numerics.precision import with_error

Number = Any
"""A ball, or an exact expression."""

MOST_ENTRIES = 1_200_000


class SealSums:
    """Money is counted in steps, and time in steps of premium. Each probability lacks its factor exp(-rate·time).

    Row n of `powers` holds the masses of n claims, and `number` converts an exact expression.
    """

    def __init__(self, powers: list[list[Number]], rate: Number, u: Expr, number: Callable[[Expr], Number]) -> None:
        self.rate, self.u, self.number = rate, u, number
        sums = [list(accumulate(row)) for row in powers]
        self._masses, self._sums = (list(zip(*rows, strict=True)) for rows in (powers, sums))
        self._areas = list(zip(*(accumulate(row, initial=0) for row in sums), strict=True))
        self.at_zero, self.from_zero = cache(self._at_zero), cache(self._from_zero)

    def _by(self, time: Expr, column: tuple[Number, ...]) -> Number:
        """The sum over the number of claims by this time."""
        mean = self.rate * self.number(time)
        return sum(term * mean**n / factorial(n) for n, term in enumerate(column))

    def not_negative(self, time: Expr) -> Number:
        """That the surplus is not negative at this time, whatever it was before."""
        return self._by(time, self._sums[floor(self.u + time)])

    def _at_zero(self, total: int) -> Number:
        """That the claims come to this total at the time when the capital and the premiums do."""
        return self._by(total - self.u, self._masses[total])

    def _from_zero(self, time: Expr) -> Number:
        """That a surplus without capital survives so long: the mean of (1 - claims/premiums)+."""
        if time == 0:
            return self.number(S.One)
        whole = floor(time)
        rest = self._by(time, self._sums[whole]) * self.number(time - whole) if time != whole else 0
        return (self._by(time, self._areas[whole]) + rest) / self.number(time)

    def totals(self, time: Expr) -> range:
        return range(floor(self.u) + 1, floor(self.u + time) + 1)

    def survival(self, time: Expr) -> Number:
        """A path that is ruined but ends above 0 has a last time at 0, and survives from there."""
        recovered = (self.at_zero(j) * self.from_zero(self.u + time - j) for j in self.totals(time))
        return self.not_negative(time) - sum(recovered)


class _InFixedPoint(SealSums):
    """Its masses are whole multiples of `unit`, which add and multiply much faster than balls."""

    def __init__(self, powers: list[list[int]], rate: arb, u: Expr, unit: arb) -> None:
        super().__init__(powers, rate, _plain(u), lambda value: arb(value) if isinstance(value, int) else ball(value))
        most = len(powers) - 1
        self._factors = [factorial(most) // factorial(n) for n in range(most + 1)]
        self._unit = unit / factorial(most)

    def _by(self, time: Expr, column: tuple[int, ...]) -> arb:
        return arb_poly(fmpz_poly(list(map(mul, column, self._factors))))(self.rate * self.number(time)) * self._unit


def _plain(value: Expr) -> Expr | int:
    return int(value) if value.is_Integer else value


def most_claims(mean: arb, points: int) -> int:
    """A Poisson count with this mean hardly ever exceeds it, or else more claims pass the last point."""
    tail, n = (-mean).exp(), 0
    while n < points and not (n > 2 * mean and tail < arb(2) ** -ctx.prec / points):
        n += 1
        tail *= mean / n
    return n


def ruin_in_balls(masses: list[arb], rate: arb, u: Expr, times: list[Expr]) -> list[arb]:
    """`masses` are those of 1, 2, ... steps as far as the last time needs, and `rate` is that of positive claims."""
    size = len(masses) + 1
    most = most_claims(rate * ball(max(times)), size)
    if most * size > MOST_ENTRIES:
        raise LimitError(f"the number of claims times that of lattice points may be {MOST_ENTRIES:,} at most")
    bits = ctx.prec + 2 * size.bit_length()
    scaled = [mass * 2**bits for mass in masses]
    rounded = [max(mass.mid().floor().unique_fmpz(), 0) for mass in scaled]
    claim, powers = fmpz_poly([0, *rounded]), [[1 << bits] + [0] * (size - 1)]
    for _ in range(most):
        product = (fmpz_poly(powers[-1]) * claim).coeffs()[:size]
        powers.append([int(mass) >> bits for mass in product] + [0] * (size - len(product)))
    sums = _InFixedPoint(powers, rate, u, unit := arb(2) ** -bits)
    # Each product adds its roundings to a row, and each of the 2·size probabilities has the error of a row at most.
    error = 4 * size * most * unit * (2 * size + sum(mass.rad() for mass in scaled))
    error += arb(2) ** (2 - ctx.prec) * (most < size)
    return [with_error(1 - (-rate * ball(time)).exp() * sums.survival(_plain(time)), error) for time in times]
