"""Laplace inversion by a Fourier series whose terms fade out smoothly. It converges fast away from any kink.

The error is an estimate: two series that differ in their damping, period, length and nodes must agree.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import ceil, frexp, ldexp, log, pi, sqrt

from flint import acb, acb_poly, arb

from symprem.numerics.laplace import Grid, inverse
from symprem.numerics.precision import precision, with_error

Spectra = Callable[[Grid, int], list[list[acb]]]
"""The transforms of some measures on a grid, to so many bits after the point."""

_LEVELS = (16, 44, 72, 96, 128, 176, 240, 336)
_MOST_FOR_RIPPLES = 2
_OTHER_PERIOD, _OTHER_DAMPING = 17 / 16, 4


def level_for(bits: int) -> int:
    """A few precisions serve all requests."""
    return next((level for level in _LEVELS if level >= bits), _LEVELS[-1])


def span_of(time: arb) -> float:
    fraction, exponent = frexp(float(time))
    return ldexp(1, exponent - (fraction == 0.5))


class _Series:
    """Its terms fade out by the error function, which shuts out kinks anywhere but close by."""

    gain = 1.5
    """What the damping takes from later periods, the inversion gives to every error."""

    @staticmethod
    def terms_for(bits: int) -> float:
        """Enough to shut out the kink at 0 from the middle of the span on."""
        return 4 * log(2) * sqrt((1.5 * bits + 14) * (1.25 * bits + 6)) * _OTHER_PERIOD / (pi / 2)

    def __init__(self, spectra: Spectra, span: float, size: int, bits: int) -> None:
        self.accuracy = ceil(self.gain * bits) + 8
        self.bits = self.accuracy + size.bit_length() + 24
        with precision(self.bits):
            self.grid = Grid((arb(2).log() * (bits + 4) / 2 / span).mid(), arb(span), size)
            self.rows = spectra(self.grid, self.accuracy)
            steepness = 2 * arb(log(2) * self.accuracy).sqrt() / size
            self.weights = [(steepness * (k - size / 2)).erfc() / (2 if k else 4) for k in range(size)]
            self.points = self.grid.points()
        self._polynomials: dict[tuple[int, int], acb_poly] = {}

    def at(self, time: arb, row: int, times: int) -> arb:
        with precision(self.bits):
            if (row, times) not in self._polynomials:
                terms = zip(self.weights, self.rows[row], self.points, strict=True)
                self._polynomials[row, times] = acb_poly([(w * value / s**times).mid() for w, value, s in terms])
            total = self._polynomials[row, times](acb(time / self.grid.span).exp_pi_i().mid()).real.mid()
            return (total * (self.grid.damping * time).exp() / self.grid.span).mid()


class _EulerSeries(_Series):
    """Averaging its last partial sums shuts out only the kink at 0, and needs half the terms."""

    gain = 1.7

    @staticmethod
    def terms_for(bits: int) -> float:
        return 1.45 * bits + 12

    def at(self, time: arb, row: int, times: int) -> arb:
        with precision(self.bits + self.accuracy // 2):
            values = [value.mid() / s**times for value, s in zip(self.rows[row], self.points, strict=True)]
            return inverse(values, self.grid, time, self.accuracy // 2)[0].mid()


@dataclass
class Inverter:
    """It keeps its series, so that other times in the same octave cost little."""

    spectra: Spectra
    least_size: Callable[[float, int], float]
    """For a span and so many bits: the terms that reach any ripple which the first ones would not show."""
    is_smooth: bool
    """Whether the measures have no kink after 0."""
    _series: dict[tuple[float, int, int], _Series] = field(default_factory=dict)

    def at(self, time: arb, row: int, times: int, bits: int, most_terms: int) -> arb:
        """The density of a measure, integrated so many times. Where the terms do not suffice, the ball is wider."""
        span, unit = span_of(time), time ** (times - 1)
        size = 8 * ceil(self._kind.terms_for(bits) / 8)
        while size < self.least_size(span, bits):
            if (size := 2 * size) > _MOST_FOR_RIPPLES * most_terms:
                return arb.nan()
        gaps: list[arb] = []
        while True:
            value = self._of(span, size + size // 4, bits).at(time, row, times)
            gaps.append(abs(value - self._of(span * _OTHER_PERIOD, size, bits + _OTHER_DAMPING).at(time, row, times)))
            if gaps[-1] < (tolerance := (unit + abs(value)) * arb(2) ** -bits):
                return with_error(value, 2 * tolerance)
            if (size := 2 * size) > most_terms:
                # Two series that have not settled may meet by chance, or be further from their sum than each other.
                is_settling = len(gaps) > 2 and max(gaps[-2:]) < gaps[0]
                return with_error(value, 32 * max(gaps[-2:])) if is_settling else arb.nan()

    @property
    def _kind(self) -> type[_Series]:
        return _EulerSeries if self.is_smooth else _Series

    def _of(self, span: float, size: int, bits: int) -> _Series:
        if (span, size, bits) not in self._series:
            self._series[span, size, bits] = self._kind(self.spectra, span, size, bits)
        return self._series[span, size, bits]
