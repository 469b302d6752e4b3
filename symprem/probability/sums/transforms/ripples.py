"""Claims that cluster round multiples of one amount leave ripples in their sum.

A Fourier series that stops short of their frequency settles on wrong digits, so it must be told how far to go.
"""

from bisect import bisect_left
from cmath import rect
from functools import cache, partial
from itertools import pairwise
from math import cos, log, pi

from flint import arb

from symprem.algebra.enclosures.programs import real_function
from symprem.numerics.laplace import peaks
from symprem.numerics.precision import precision
from symprem.probability.sums.transforms.composition import Claim

_TERMS_PER_PERIOD = 12
"""With so many, two harmonics lie where the terms fade out, and two series of different length tell them."""
_PERIODS, _CELLS, _MOST_BREAKS = 3, 32, 40


class _OfClaim:
    def __init__(self, claim: Claim) -> None:
        self.starts = [float(start) for start in claim.starts]
        self._tails = [real_function(tail, claim.x, {}) for tail in claim.tails]
        self.has_density = claim.has_density
        self.peaks, self.is_rippled = cache(self._peaks), cache(self._is_rippled)

    def tail(self, x: arb) -> arb:
        return self._tails[sum(start < x for start in self.starts[1:])](x)

    def _peaks(self, span: float) -> list[float]:
        return [place for place, _ in peaks(self.tail, span)] if self.has_density else []

    def _is_rippled(self, period: float, span: float, bits: int) -> bool:
        """Each claim damps the ripple by its characteristic function there, and many make up the span."""
        places = [period * j / _CELLS for j in range(1, _PERIODS * _CELLS + 1)]
        gaps = [1 - cos(2 * pi * x / period) for x in places]
        falls = [float(a - b) for a, b in pairwise(self.tail(arb(x)) for x in places)]
        # The first bound is close for a narrow peak, and the second for a wide one.
        damping = sum(fall * min(ends) for fall, ends in zip(falls, pairwise(gaps), strict=True))
        waves = (sum(p * rect(1, turn * j / _CELLS) for j, p in enumerate(falls)) for turn in (5, 2 * pi, 7.5))
        damping = max(damping, -log(max(map(abs, waves)) + 1 - 0.88 * sum(falls)))
        ends = [span * 2 ** (-j / 2) for j in range(80)]
        limited_mean = ends[-1] + sum((high - low) * float(self.tail(arb(low))) for high, low in pairwise(ends))
        return damping * span / 2 < bits * log(2) * limited_mean


class Ripples:
    def __init__(self, claims: list[Claim]) -> None:
        self._claims = [_OfClaim(claim) for claim in claims]
        self.terms_for_peaks = cache(partial(self._terms, with_breaks=False))
        self.terms_for_all = cache(partial(self._terms, with_breaks=True))

    def tail(self, x: arb) -> arb:
        """The largest of the claims' own."""
        return max(claim.tail(x).mid() for claim in self._claims)

    def exceeded(self, share: float) -> float:
        """About the largest amount that this share of some claim's payments exceeds."""
        places = [2 ** (j / 2) for j in range(-200, 800)]

        def place(claim: _OfClaim) -> int:
            least = claim.tail(arb(places[0])) * share
            return bisect_left(places, True, hi=len(places) - 1, key=lambda x: not claim.tail(arb(x)) > least)

        with precision(96):
            return places[max(map(place, self._claims))]

    def _terms(self, span: float, bits: int, with_breaks: bool) -> float:
        found = [0.0]
        with precision(96):
            for claim in self._claims:
                breaks = claim.starts[1:_MOST_BREAKS] if with_breaks else []
                periods = (period for period in (*claim.peaks(span), *breaks) if period < span)
                found += [span / period for period in periods if claim.is_rippled(period, span, bits)]
        return _TERMS_PER_PERIOD * max(found)
