"""The total mass that all convolution powers of a measure put on [0, t].

The measure is a sum of delayed parts, each analytic after its delay. The result has a kink wherever t is a sum of
delays, and no Laplace inversion converges quickly there. So the transform is expanded in the delays, and each
term, which is smooth, is inverted at its own time.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil, frexp

from flint import acb, arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.laplace import Grid, inverse, transform, working_bits
from symprem.numerics.precision import Lazy, RealFunction, precision, with_error

MOST_BITS = 1500
_REFINEMENTS = 3

# For each sum of delays, in increasing order: its size, and the pairs (part, earlier sum) that add up to it.
Delays = list[tuple[Lazy, list[tuple[int, int]]]]


@dataclass(frozen=True)
class Part:
    """An atom at the delay and a density after it. `exact` is the density's transform, where that is known."""

    atom: Lazy
    density: RealFunction
    exact: Callable[[acb], acb] | None


@dataclass
class Convolutions:
    """Part 0 has no delay. `scale` is the size of a typical step."""

    parts: list[Part]
    scale: Lazy
    _transforms: dict[tuple[int, ...], list[acb]] = field(default_factory=dict)

    def mass(self, t: arb, delays: Delays, gain: Lazy) -> arb:
        """The result for the measure times a gain. The transforms are kept, so other gains and times cost little."""
        wanted = 16 * ceil(ctx.prec / 16) - 16
        growth = self._growth(gain()) if len(self.parts) > 1 else arb(0)
        # Atoms can make a term of the expansion about three times as large as the one before.
        wanted += 2 * len(delays) * any(part.atom() != 0 for part in self.parts[1:])
        times = [t - delay() for delay, _ in delays]
        total = self._at_once(times, delays, gain())
        for level in sorted({_level(time) for time in times if time > 0}):
            chosen = {j: time for j, time in enumerate(times) if time > 0 and _level(time) == level}
            total += self._inverted(chosen, delays, level, growth, wanted, gain)
        return with_error(total, (1 + abs(total)) * arb(2) ** (6 - wanted))

    def _at_once(self, times: list[arb], delays: Delays, gain: arb) -> arb:
        """The terms whose delay is t itself, which only atoms can reach."""
        if not any(time.contains(0) for time in times):
            return arb(0)
        masses = _expanded([gain * part.atom() for part in self.parts], delays)
        return sum((mass for mass, time in zip(masses, times, strict=True) if time.contains(0)), arb(0))

    def _growth(self, gain: arb) -> arb:
        """A rate that no term's growth exceeds: damped by it, the densities have less than half the mass left."""
        with precision(64):
            rate, room = 1 / self.scale(), (1 - gain * self.parts[0].atom()) / (2 * gain)
            for _ in range(60):
                points = [arb(j / 8).exp() / rate for j in range(-240, 40)]
                sizes = (abs(part.density(x)) * x * (-rate * x).exp() / 8 for part in self.parts for x in points)
                if not (mass := sum(sizes, arb(0))).is_finite():
                    break
                if mass < room:
                    return rate.mid()
                rate *= 1.5
        raise UndecidedError("the digits cannot be confirmed, because a piece of the law ends in a singularity")

    def _inverted(self, times: dict[int, arb], delays: Delays, level: int, growth: arb, wanted: int, gain: Lazy) -> arb:
        span = arb(2) ** level
        # Times one period later must be negligible, although the terms grow until then.
        with precision(64):
            lost = ceil(float(1.5 * growth * span + wanted * 0.35 + 2))
        bits = wanted + ceil(lost / 0.69)
        if bits > MOST_BITS:
            raise UndecidedError("the digits cannot be confirmed at a bearable cost")
        for refinement in range(_REFINEMENTS):
            grid = Grid(lost / span, span, (bits + bits // 5) << refinement)
            with precision(working_bits(bits, grid)):
                factor = gain()
                columns = zip(*(self._transform(j, grid, level, bits) for j in range(len(self.parts))), strict=True)
                rows = [_expanded([factor * value for value in column], delays[: max(times) + 1]) for column in columns]
                points = grid.points()
                found = [
                    inverse([row[j] / s for row, s in zip(rows, points, strict=True)], grid, time)
                    for j, time in times.items()
                ]
                value, change = (sum(side, arb(0)) for side in zip(*found, strict=True))
            if change.abs_lower() < (1 + abs(value)) * arb(2) ** (8 - wanted):
                break
        return with_error(value, change)

    def _transform(self, j: int, grid: Grid, level: int, bits: int) -> list[acb]:
        key, part = (j, level, bits, grid.size, int((grid.damping * grid.span).unique_fmpz())), self.parts[j]
        if key not in self._transforms:
            # At high frequencies an inversion is less accurate than the transform that it starts from.
            values = (
                map(part.exact, grid.points())
                if part.exact
                else transform(part.density, grid, self.scale(), bits + grid.size // 8)
            )
            self._transforms[key] = [part.atom() + value for value in values]
        return self._transforms[key]


def _level(time: arb) -> int:
    """The power of two that is the span for this time."""
    fraction, exponent = frexp(float(time))
    return exponent - (fraction == 0.5)


def _expanded(parts: list[acb], delays: Delays) -> list[acb]:
    """The coefficient of each delay in 1/(1 - sum of the delayed parts)."""
    first = 1 / (1 - parts[0])
    terms = [first]
    for _, sources in delays[1:]:
        terms.append(first * sum(parts[part] * terms[earlier] for part, earlier in sources))
    return terms
