"""Intervals given by their two ends. Unlike balls, they stay sharp over many orders of magnitude."""

from collections.abc import Callable

from flint import arb, ctx

from symprem.numerics.precision import RealFunction

INFINITY, MINUS_INFINITY, NOUGHT, ONE = arb.pos_inf(), arb.neg_inf(), arb(0), arb(1)


class NoEnclosure(Exception):
    """A function cannot be bounded here: it may leave its domain, or no bound of it is known."""


class NotReal(NoEnclosure):
    """A function is outside its real domain on a whole interval."""


class Interval:
    """Real numbers from `low` to `high`. The ends are exact, or infinite for no bound."""

    __slots__ = ("high", "low")

    def __init__(self, low: arb, high: arb) -> None:
        self.low = low.lower() if low.is_finite() else MINUS_INFINITY
        self.high = high.upper() if high.is_finite() else INFINITY

    @classmethod
    def of(cls, ball: arb) -> "Interval":
        if not ball.is_finite():
            raise NoEnclosure
        return cls(ball, ball)

    def ball(self) -> arb:
        return self.low.union(self.high) if self.is_finite else arb.nan()

    @property
    def is_finite(self) -> bool:
        return bool(self.low.is_finite() and self.high.is_finite())

    @property
    def sign(self) -> int:
        """1 or -1 if every member has that sign, else 0."""
        return 1 if self.low > 0 else -1 if self.high < 0 else 0

    @property
    def size(self) -> arb:
        """The largest absolute value."""
        return max(self.high, (-self).high)

    def hull(self, other: "Interval") -> "Interval":
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.low, other.low), min(self.high, other.high))

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __abs__(self) -> "Interval":
        return self if self.low >= 0 else -self if self.high <= 0 else Interval(NOUGHT, self.size)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return Interval(self.low - other.high, self.high - other.low)

    def __mul__(self, other: "Interval") -> "Interval":
        a, b, c, d = self.low, self.high, other.low, other.high
        if a >= 0:
            return Interval(_times(a if c >= 0 else b, c), _times(b if d >= 0 else a, d))
        if b <= 0:
            return Interval(_times(a if d >= 0 else b, d), _times(b if c >= 0 else a, c))
        if c >= 0 or d <= 0:
            return other * self
        return Interval(_times(a, d), _times(a, c)).hull(Interval(_times(b, c), _times(b, d)))

    def reciprocal(self) -> "Interval":
        if self.low >= 0 and self.high > 0:
            return Interval(1 / self.high, 1 / self.low)
        if self.high <= 0 and self.low < 0:
            return -(-self).reciprocal()
        raise NoEnclosure

    def rising(self, f: RealFunction, least: arb = MINUS_INFINITY, most: arb = INFINITY) -> "Interval":
        """The image under a function that never falls, and stays from `least` to `most`."""
        low = f(self.low) if self.low.is_finite() else least
        high = f(self.high) if self.high.is_finite() else most
        return Interval(low, high) & Interval(least, most)

    def falling(self, f: RealFunction, least: arb = MINUS_INFINITY, most: arb = INFINITY) -> "Interval":
        return (-self).rising(lambda x: f(x.neg(exact=True)), least, most)

    def within(self, low: arb, high: arb = INFINITY) -> "Interval":
        """Itself, as the argument of a function that is real from `low` to `high` only."""
        if self.high < low or self.low > high:
            raise NotReal
        if self.low < low or self.high > high:
            raise NoEnclosure
        return self

    def exp(self) -> "Interval":
        # Far out, the exponential has no digits, but a weaker bound still holds.
        huge = arb((1, 2 * ctx.prec - 8))
        low = min(self.low, huge).exp() if self.low > -huge else NOUGHT
        return Interval(low if low > 0 else NOUGHT, max(self.high, -huge).exp())

    def log(self) -> "Interval":
        return self.within(NOUGHT).rising(arb.log)

    def whole_power(self, n: int) -> "Interval":
        if n < 0:
            return self.whole_power(-n).reciprocal() if n % 2 == 0 else self.reciprocal().whole_power(-n)
        return self.rising(lambda x: x**n) if n % 2 else abs(self).rising(lambda x: x**n, NOUGHT)

    def __pow__(self, exponent: "Interval") -> "Interval":
        if exponent.low == exponent.high and exponent.low.is_integer():
            return self.whole_power(int(exponent.low.unique_fmpz()))
        if self.low < 0 and exponent.ball().contains_integer():
            raise NoEnclosure
        return (self.log() * exponent).exp()


def _times(a: arb, b: arb) -> arb:
    """An infinite end is never reached, so zero times it is zero."""
    return NOUGHT if a.is_zero() or b.is_zero() else a * b


IntervalFunction = Callable[[Interval], Interval]
