"""The Laplace transform of what a treaty on the largest claims cedes, for claims with a density.

With T the claim's survival function, A(y) = E[exp(-s·(X - y)); X > y] is T(y) - U(y), where U' = -s·A. Gauss's
collocation solves that from the top down, and its nodes also serve to average a power of A over the claim y.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, repeat
from math import ceil, e, log, log2, pi
from operator import add, mul
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx
from sympy import Dummy, Expr, S, factorial, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.enclosures.programs import real_function
from symprem.errors import UndecidedError
from symprem.numerics.collocation import Collocation
from symprem.numerics.fourier import Inverter
from symprem.numerics.laplace import Grid
from symprem.numerics.precision import precision
from symprem.numerics.waves import Rule, gauss_rule
from symprem.probability.sums.transforms.composition import Claim
from symprem.probability.sums.transforms.ripples import Ripples
from symprem.probability.sums.transforms.spectra import of_atoms, whole_transform
from symprem.reinsurance.top_claims import TopClaims

_MOST_TERMS, _TERMS_PER_CLAIM, _MOST_CELLS = 700, 16, 3000
_UNCONFIRMED = "the transform of the largest claims cannot be confirmed"


class Cell(NamedTuple):
    """Its nodes run down from `high`, with T and the weight of the ranked claim at each."""

    high: arb
    width: arb
    rule: Rule
    tails: list[arb]
    weights: list[arb]


class _Sweep:
    def __init__(self, top: TopClaims, grid: Grid, bits: int) -> None:
        self.top, self.claim, self.grid, self.bits = top, top.claim, grid, bits
        self._kinks = [ball(start) for start in top.claim.starts[1:]]
        self.points = [s.mid() for s in grid.points()]
        self.frequency = float(pi * grid.size / grid.span + grid.damping)
        # A perturbed claim is still a claim, so the inversion does not magnify the error of a fit.
        self.tolerance = arb(2) ** -ceil(bits / 1.5)
        self.rules = [gauss_rule(size) for size in (8, 16, max(bits // 5, 16), max(bits // 3, 48))]
        self._solvers: dict[tuple[int, float], Collocation] = {}
        u = Dummy(positive=True)
        fewer = sum(top.pgf(1 - u, j) * u**j / factorial(j) for j in range(top.larger + 1))
        self._beyond = real_function(1 - fewer, u, {})
        self._rate = real_function(top.pgf(1 - u, top.larger + 1) / factorial(top.larger), u, {})

    def transform(self) -> list[acb]:
        claim, top = self.claim, self.top
        end = self._end()
        lost = [1 - z for z in whole_transform(_from(claim, end), self.grid, self.bits)]
        total = [acb(0)] * self.grid.size
        atoms = {row[0]: row for row in top.claim_atoms(oo)}
        for low, high, tail in list(zip(claim.starts, (*claim.starts[1:], end), claim.tails, strict=True))[::-1]:
            if not tail.has(claim.x):
                level, width = ball(tail), ball(high - low)
                lost = [level - (level - U) * (-s * width).exp() for s, U in zip(self.points, lost, strict=True)]
            for cell in self._cells(tail, ball(low).mid(), ball(high).mid()) if tail.has(claim.x) else ():
                lost, parts = self._through(cell, lost)
                total = list(map(add, total, parts))
            if low in atoms:
                total = list(map(add, total, self._tied(*atoms[low], lost)))
        return total

    def _tied(self, place: Expr, up_to: Expr, mass: Expr, lost: list[acb]) -> list[acb]:
        """The part of the transform in which the ranked claim is this atom."""
        weights = acb_poly([ball(weight) for weight in self.top.tie(place, up_to, mass).weights])
        above, shift = ball(1 - up_to), ball(self.top.multiple * place)
        return [(-s * shift).exp() * weights(above - U) for s, U in zip(self.points, lost, strict=True)]

    def _end(self) -> Expr:
        """A point in the last piece, beyond which the ranked claim adds nothing."""
        start, tail = self.claim.starts[-1], real_function(self.claim.tails[-1], self.claim.x, {})
        if not self.claim.tails[-1].has(self.claim.x):
            return start
        first = ceil(log2(float(self.grid.span))) - 8
        for end in (start + S(2) ** j for j in range(first, first + 1000)):
            damped = (-self.grid.damping * self.top.multiple * ball(end)).exp()
            if self._beyond(tail(ball(end)).mid()) * damped < (self.tolerance if damped == 1 else 2**-self.bits):
                return end
        raise UndecidedError(_UNCONFIRMED)

    def _cells(self, formula: Expr, low: arb, high: arb) -> Iterator[Cell]:
        """From the top down. On each, a polynomial fits T, and Gauss's rule finds the mass of the ranked claim."""
        x, power = self.claim.x, self.top.larger
        tail, density = (real_function(f, x, {}) for f in (formula, -formula.diff(x)))
        waiting = [(high, high - low)]
        for _ in range(_MOST_CELLS):
            if not waiting:
                return
            top, width = waiting.pop()
            inside = min(width * self.tolerance**3, width * arb(2) ** -40).max(top * arb(2) ** (8 - ctx.prec))
            with precision(2 * ctx.prec):
                first, last = tail(top - inside).mid(), tail(top - width + inside).mid()
            mass = self._beyond(last) - self._beyond(first)
            unseen = (top - width - self.grid.span).max(0) if self.top.multiple else 0
            allowed = self.tolerance * (self.grid.damping * unseen).exp()
            rules = [rule for rule in self.rules if self._follows_waves(top, width, len(rule.places))]
            # The longest rule pays only against waves.
            for rule in rules[:3]:
                places = [(top - width * place).mid() for place in rule.places]
                tails = [tail(y).mid() for y in places]
                weights = [
                    (w * width * density(y) * self._rate(t)).mid()
                    for y, w, t in zip(places, rule.weights, tails, strict=True)
                ]
                misfit = abs(sum(map(mul, rule.outward, tails[::-1])) - tail(top - width + width * rule.edge))
                found = sum(w * t**power for w, t in zip(weights, tails, strict=True))
                if abs(found - mass) < allowed and misfit * min(1, float(width) * self.frequency) < allowed:
                    yield Cell(top, width, rule, tails, weights)
                    break
            else:
                half = (width / 2).mid()
                waiting += [((top - half).mid(), half), (top, half)]
        raise UndecidedError(_UNCONFIRMED)

    def _follows_waves(self, high: arb, width: arb, size: int) -> bool:
        """Waves start at 0 and below each kink, and are damped with the distance from there."""
        gaps = [float(start - high) for start in self._kinks if start > high - width / 2]
        low, multiple = float(high - width), self.top.multiple
        waves = [(j * max(gap, 0) + low * bool(multiple), j) for gap in gaps for j in range(1, self.top.larger + 1)]
        for distance, times in [(multiple * low, multiple), *waves]:
            bits = self.bits - float(self.grid.damping) * distance / log(2)
            if bits > 0 and float(width) * self.frequency * times > 8 * size / e * 2 ** (-bits / (2 * size)):
                return False
        return True

    def _through(self, cell: Cell, lost: list[acb]) -> tuple[list[acb], list[acb]]:
        """From U at the top of the cell: U at its bottom, and the cell's part of the transform."""
        if (key := (len(cell.tails), float(cell.width))) not in self._solvers:
            self._solvers[key] = Collocation(key[0], [s * cell.width for s in self.points])
        rows, lost = self._solvers[key].step(cell.tails, lost)
        parts = [acb(0)] * len(lost)
        for place, weight, row in zip(cell.rule.places, cell.weights, rows, strict=True):
            shift = self.top.multiple * (cell.high - cell.width * place)
            factor, turn = acb(weight * (-self.grid.damping * shift).exp()), acb(-shift / self.grid.span).exp_pi_i()
            waves = accumulate(repeat(turn), mul, initial=factor) if self.top.multiple else repeat(factor)
            parts = list(map(add, parts, map(mul, waves, map(pow, row, repeat(self.top.larger)))))
        return lost, [part.mid() for part in parts]


def _from(claim: Claim, start: Expr) -> Claim:
    """(X - start)+, for a start in the last piece."""
    return Claim(claim.x, (S.Zero,), (claim.tails[-1].xreplace({claim.x: claim.x + start}),))


class TopLaw:
    """The ceded total without its atoms."""

    def __init__(self, top: TopClaims) -> None:
        self.top, self.atoms = top, top.atoms(oo)
        self._ripples = Ripples([top.claim])
        self._last_kink = top.claim.starts[-1] * (top.multiple or top.larger)
        self._inverters = [Inverter(self._spectra, self._least_terms, smooth) for smooth in (False, True)]

    def _least_terms(self, span: float, bits: int) -> float:
        """So few claims leave only a few ripples."""
        return min(self._ripples.terms_for_peaks(span, bits), _TERMS_PER_CLAIM * (self.top.larger + 1))

    def exponent_near(self, tail: float) -> int:
        """A first guess at the power of 2 that the total exceeds with this probability."""
        return ceil(log2(self._ripples.exceeded(tail / 16)))

    def _spectra(self, grid: Grid, bits: int) -> list[list[acb]]:
        whole = _Sweep(self.top, grid, bits).transform()
        return [[a - b for a, b in zip(whole, of_atoms(self.atoms, grid), strict=True)]]

    def integral(self, x: Expr, times: int, bits: int) -> arb:
        """The density (0), the distribution function (1) or an integral of that, at a positive number."""
        with precision(2 * bits + 64):
            # From far beyond them, the kinks are as good as at 0.
            return self._inverters[bool(x >= 3 * self._last_kink)].at(ball(x), 0, times, bits, _MOST_TERMS)


top_law = lru_cache(maxsize=8)(TopLaw)
