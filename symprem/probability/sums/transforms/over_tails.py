"""Integrals of a function of x and P(S > x), where each octave of x costs an inversion.

So the range is followed outwards only until a cheap stand-in for the tail gives the rest: the claims' own tail far out,
and a constant near 0. The error is estimated from the change with each octave.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from flint import arb
from sympy import Dummy, Expr, Rational, S, Symbol, ceiling, floor, log, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import as_rational
from symprem.algebra.growth.limits import divergence, limit
from symprem.core.rewriting import resolve
from symprem.errors import UndecidedError
from symprem.numerics.fourier import level_for, span_of
from symprem.numerics.precision import RealFunction, precision, with_error
from symprem.numerics.unknown import UNKNOWN
from symprem.numerics.waves import cell_integral
from symprem.probability.quantities import mean
from symprem.probability.sums.convergence import is_proved_finite
from symprem.probability.sums.transforms.composition import counts_in
from symprem.probability.sums.transforms.numerical import MOST_KINKS, NumericalLaw

_MOST_OCTAVES, _FARTHEST = 48, 1 << 16
_SURVEY_BITS, _MOST_BITS = 12, 240


@dataclass
class TailIntegral:
    law: NumericalLaw
    integrand: Callable[[arb, arb], arb]
    low: Expr
    high: Expr
    _levels: dict[float, int] = field(default_factory=dict)

    def value(self, bits: int) -> arb:
        with precision(bits + 64):
            pivot = min(max(Rational(2) ** self.law.exponent_near(0.3), self.low), self.high)
            size = abs(self.integrand(ball(pivot), arb(0.5))) * ball(pivot)
            # A rough value first says how large an error is small.
            for wanted in (_SURVEY_BITS, bits):
                self._tolerance = (size * arb(2) ** -wanted).mid()
                total = self._outwards(pivot, S.Half, self.low) + self._outwards(pivot, S(2), self.high)
                size = total.abs_upper()
            return with_error(total, 4 * self._tolerance)

    def _outwards(self, start: Expr, factor: Expr, end: Expr) -> arb:
        total, estimates = arb(0), list[arb]()
        for _ in range(_MOST_OCTAVES):
            if start == end:
                return total
            stop = min(start * factor, end) if factor > 1 else max(start * factor, end)
            total, start = total + self._between(*sorted((start, stop))), stop
            if end in (0, oo):
                estimates.append(total + self._rest(ball(stop).mid(), 1 if factor > 1 else -1))
                change = sum((abs(a - b) for a, b in pairwise(estimates[-3:])), arb(0))
                if len(estimates) > 2 and change < self._tolerance:
                    return with_error(estimates[-1], 2 * change)
        if not estimates:
            raise UndecidedError("the range of this integral over a sum is too wide")
        return with_error(estimates[-1], 16 * change)

    def _between(self, low: Expr, high: Expr) -> arb:
        step = self.law.kink_step or 0
        kinks = range(floor(low / step) + 1, floor(high / step) + 1) if step and high < MOST_KINKS * step / 4 else ()
        ends = [ball(end).mid() for end in dict.fromkeys([low, *(k * step for k in kinks), high])]
        cells = (cell_integral(self._height, a, b, self._tolerance / 16) for a, b in pairwise(ends))
        return sum(cells, arb(0))

    def _height(self, x: arb) -> arb:
        return self.integrand(x, self._tail(x)).mid()

    def _tail(self, x: arb) -> arb:
        """With as few bits as the integrand needs, starting from those that its octave has needed."""
        span = span_of(x)
        bits = self._levels.get(span) or max(self._levels.get(span / 2, 0), level_for(0))
        while True:
            tail = 1 - self.law.integral(as_rational(x), 1, bits)
            if not tail.is_finite():
                raise UndecidedError("the distribution function of this sum cannot be confirmed")
            low, high = (end.max(arb(0)).min(arb(1)).mid() for end in (tail.lower(), tail.upper()))
            doubt = abs(self.integrand(x, high) - self.integrand(x, low)) * x
            if doubt < self._tolerance / 16:
                self._levels[span] = bits
                return tail.mid().max(arb(0)).min(arb(1)).mid()
            if bits >= _MOST_BITS or tail.rad() > arb(2) ** (16 - bits):
                raise UndecidedError("the distribution function of this sum cannot be confirmed to enough digits")
            bits = level_for(bits + 1)

    def _rest(self, x: arb, way: int) -> arb:
        tail, own = self._tail(x), self.law.claims_tail(x)
        share = (tail / own).mid() if own > 0 else arb(0)

        def stand_in(u: arb) -> arb:
            t = (x * (way * u).exp()).mid()
            return (t * self.integrand(t, (share * self.law.claims_tail(t)).mid() if way > 0 else tail)).mid()

        return _to_infinity(stand_in, self._tolerance / 16)


def _to_infinity(f: RealFunction, tolerance: arb) -> arb:
    total, low, high = arb(0), arb(0), arb(1)
    while high < _FARTHEST:
        total += cell_integral(f, low, high, tolerance)
        if high > 16 and abs(f(high)) * high < tolerance:
            return total
        low, high = high, 2 * high
    raise UndecidedError("an integral over this sum converges too slowly")


def diverges(law: NumericalLaw, g: Expr, s: Symbol) -> bool:
    """Whether ∫ g(P(Y > x)) dx does, where g is the formula near 0. It raises where neither is proved."""
    if g == 0:
        return False
    tails = [(claim.x, claim.tails[-1]) for claim in law.claims if claim.tails[-1] != 0]
    # The sum's tail is at least some share of each claim's.
    share = Dummy(positive=True)
    if any(divergence(g.xreplace({s: share * tail}), x, oo, -1) == 1 for x, tail in tails):
        return True
    # If g is about s^r, any finite moment past 1/r will do. The sum has those that its claims and its counts have.
    if (r := limit(log(g) / log(s), s, S.Zero, 1)) is not UNKNOWN and r.is_extended_positive:
        order = 1 / r + Rational(1, 1000)
        has_claims = all(limit(x**order * tail, x, oo, -1) == 0 for x, tail in tails)
        if has_claims and all(is_proved_finite(resolve(mean(N ** ceiling(order)))) for N in counts_in(law.whole)):
            return False
    raise UndecidedError("the distortion premium of this sum is not found to be finite, or infinite")
