"""The total mass that all convolution powers of a measure put on [0, t].

The measure is a sum of delayed parts, each analytic after its delay. The result has a kink wherever t is a sum of
delays, and no Laplace inversion converges quickly there. So the transform is expanded in the delays, and each
term, which is smooth, is inverted at its own time. Far out, the kinks are too faint to need that.

The error is an estimate: two inversions that share no point of the transform must agree.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import ceil, frexp, ldexp, log, pi, sqrt

from flint import acb, arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.laplace import Grid, inverse, peaks, transform
from symprem.numerics.precision import Lazy, RealFunction, precision, with_error

MOST_BITS = 1500
_MOST_TERMS, _MOST_QUADRATURES = 20_000, 2500
_REFINEMENTS = 2

# For each sum of delays, in increasing order: the time since it, and the pairs (part, earlier sum) that add up to it.
Delays = list[tuple[arb, list[tuple[int, int]]]]
# From a point and the parts' transforms there, the transforms of the terms to invert.
Terms = Callable[[acb, list[acb]], list[acb]]


@dataclass(frozen=True)
class Part:
    """An atom at the delay and a density after it. `exact` is the density's transform, where that is known.

    `tail` is what the part adds to the law's survival function.
    """

    delay: Lazy
    atom: Lazy
    density: RealFunction
    tail: RealFunction
    exact: Callable[[acb], acb] | None


@dataclass
class Convolutions:
    """The parts come in the order of their delays, from 0. `scale` is the mean of a law.

    The measure is that law, or with `of_tail` it has the law's survival function as its density.
    """

    parts: list[Part]
    scale: Lazy
    of_tail: bool
    _transforms: dict[tuple[float, ...], list[acb]] = field(default_factory=dict)
    _peaks: dict[tuple[float, int], list[tuple[float, float]]] = field(default_factory=dict)

    def mass(self, t: arb, sums: Callable[[], Delays], gain: Lazy) -> arb:
        """The result for the measure times a gain. The transforms are kept, so other gains and times cost little."""
        if t.is_zero():
            return 1 / (1 - gain() * self.parts[0].atom())
        wanted = 16 * ceil(ctx.prec / 16) - 16
        jumps = any(not part.atom().is_zero() for part in self.parts[1:])
        # Each further delay makes a kink smoother by one derivative.
        if len(self.parts) > 1 and not jumps and t > self.parts[-1].delay() * (8 + wanted / 10):
            total = self._inverted({0: t}, self._whole(gain), _span(t, 16), arb(0), wanted + 16, len(self.parts))
        else:
            total = self._by_delays(sums(), gain, wanted, jumps)
        return with_error(total, (1 + abs(total)) * arb(2) ** (6 - wanted))

    def _whole(self, gain: Lazy) -> Terms:
        def terms(s: acb, values: list[acb]) -> list[acb]:
            delayed = (value * (-s * part.delay()).exp() for part, value in zip(self.parts, values, strict=True))
            return [1 / (1 - gain() * sum(delayed))]

        return terms

    def _by_delays(self, delays: Delays, gain: Lazy, wanted: int, jumps: bool) -> arb:
        times = [time for time, _ in delays]
        # Whether a kink or a jump comes before t is for a sharper ball to say.
        if not all(time > 0 or time.is_zero() for time in times):
            return arb.nan()
        growth = self._growth(gain()) if len(self.parts) > 1 else arb(0)
        # With atoms, each term of the expansion may be several times as large as the one before.
        wanted += 4 * len(delays) * jumps
        masses = _expanded([gain() * part.atom() for part in self.parts], delays)
        total = sum((mass for mass, time in zip(masses, times, strict=True) if time.is_zero()), arb(0))
        for span in sorted({_span(time, 1) for time in times if time > 0}):
            chosen = {j: time for j, time in enumerate(times) if time > 0 and _span(time, 1) == span}

            def terms(s: acb, values: list[acb], count: int = max(chosen) + 1) -> list[acb]:
                return _expanded([gain() * value for value in values], delays[:count])

            total += self._inverted(chosen, terms, span, growth, wanted, 1)
        return total

    def _growth(self, gain: arb) -> arb:
        """A rate that no term's growth exceeds: damped by it, the densities leave the total mass below 1."""
        with precision(64):
            rate, room = 1 / self.scale(), 0.8 * (1 / gain - self.parts[0].atom())
            for _ in range(120):
                points = [arb(j / 8).exp() / rate for j in range(-240, 40)]
                sizes = (abs(part.density(x)) * x * (-rate * x).exp() / 8 for part in self.parts for x in points)
                if not (mass := sum(sizes, arb(0))).is_finite():
                    break
                if mass < room:
                    return rate.mid()
                rate *= 1.25
        raise UndecidedError(
            "the digits cannot be confirmed, because a piece of the law ends in a singularity; see RuinBounds"
        )

    def _tail(self, count: int, x: arb) -> arb:
        started = ((part, x - part.delay()) for part in self.parts[:count])
        values = (part.tail(time.mid()) for part, time in started if time.mid() > 0)
        return sum(values, arb(0))

    def _fastest_ripple(self, time: float, span: float, wanted: int, count: int) -> float:
        """The highest frequency that may still matter at this time, under the first few parts.

        Narrow peaks leave ripples far out. A series that stops short of them would settle on wrong digits, with any
        damping and period. After a few steps they are single bumps, which any series notices.
        """
        if (span, count) not in self._peaks:
            with precision(96):
                self._peaks[span, count] = peaks(partial(self._tail, count), span / 8)
        if not (found := self._peaks[span, count]):
            return 0
        farthest = max(place for place, _ in found)
        # In a ruin problem, the gaps between claims take four fifths of a ripple away at each step.
        depth = max(wanted * log(2) - self.of_tail * log(5) * time / farthest, 0)
        # n steps of deviation σ damp the frequency ω by exp(-nσ²ω²/2).
        fastest = ((1.25 * sqrt(2 * depth * place / time) / width, place) for place, width in found)
        return max((frequency for frequency, place in fastest if frequency * place > 2 * pi), default=0)

    def _inverted(self, times: dict[int, arb], terms: Terms, span: float, growth: arb, wanted: int, whole: int) -> arb:
        """`whole` is the number of parts that the terms have not been expanded in."""
        ripple = self._fastest_ripple(min(map(float, times.values())), span, wanted, whole)
        # Times one period later must be negligible, although the terms grow until then.
        lost = ceil(1.5 * float(growth) * span + wanted * 0.35 + 3)
        bits = wanted + ceil(lost / 0.69)
        size = max(bits + bits // 5, 64 * ceil(ripple * span / pi / 64))
        if bits > MOST_BITS or size > (_MOST_TERMS if all(part.exact for part in self.parts) else _MOST_QUADRATURES):
            raise UndecidedError("the digits cannot be confirmed at a bearable cost")

        def series(span: float, size: int) -> tuple[arb, arb]:
            grid = Grid(arb(lost) / span, arb(span), size)
            columns = (self._transform(j, grid, lost, bits) for j in range(len(self.parts)))
            rows = [(s, terms(s, values)) for s, *values in zip(grid.points(), *columns, strict=True)]
            found = [inverse([row[j] / s for s, row in rows], grid, time, bits // 2) for j, time in times.items()]
            value, change = (sum(side, arb(0)) for side in zip(*found, strict=True))
            return value, change

        with precision(bits + bits // 2 + 64):
            value, change = series(span, size)
            for _ in range(_REFINEMENTS):
                if change.abs_lower() < (1 + abs(value)) * arb(2) ** (8 - wanted):
                    break
                value, change = series(span, size := 2 * size)
            # The first series had a third of its terms to spare. The second has another damping and period.
            other, _ = series(span * 31 / 32, 3 * size // 4)
            gap = abs(value.mid() - other.mid()) + change
            # A series that has not settled may be further from its sum than from its earlier value.
            gap *= 1 if gap.abs_lower() < (1 + abs(value)) * arb(2) ** (10 - wanted) else 256
        return with_error(value, gap)

    def _transform(self, j: int, grid: Grid, lost: int, bits: int) -> list[acb]:
        key, part = (j, float(grid.span), grid.size, lost, bits), self.parts[j]
        if key not in self._transforms:
            if part.exact:
                values = [part.atom() + part.exact(s) for s in grid.points()]
            else:
                # The summation magnifies the errors of the high frequencies.
                values = transform(part.tail, grid, self.scale(), bits + bits // 6)
                if not self.of_tail:
                    values = [int(j == 0) - s * value for s, value in zip(grid.points(), values, strict=True)]
            self._transforms[key] = values
        return self._transforms[key]


def _span(time: arb, per_octave: int) -> float:
    """The time, rounded up to one of a few values in each octave, so that nearby times share their transforms."""
    fraction, exponent = frexp(float(time))
    return ldexp(ceil(2 * per_octave * fraction) / (2 * per_octave), exponent)


def _expanded(parts: list[acb], delays: Delays) -> list[acb]:
    """The coefficient of each delay in 1/(1 - sum of the delayed parts)."""
    first = 1 / (1 - parts[0])
    terms = [first]
    for _, sources in delays[1:]:
        terms.append(first * sum(parts[part] * terms[earlier] for part, earlier in sources))
    return terms
