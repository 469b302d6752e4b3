"""The laws that bound a class of risks in stop-loss order."""

from collections.abc import Iterator

from sympy import And, Expr, Max, Min, S, Symbol, oo, sqrt

from symprem.core.domains import POSITIVE, REAL, Requirement
from symprem.core.parameters import Parameter
from symprem.core.rules import Rewrite
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.finite import FiniteLaw


class StopLossMaximum(FiniteLaw):
    """The largest law with a given mean between `low` and `high`: it has all its mass at the two ends.

    In the stop-loss order; P(X = high) = (mean - low)/(high - low).

    >>> StopLoss(StopLossMaximum(mean=2, low=0, high=10), 5).doit()
    1
    """

    mean = Parameter(REAL)
    low = Parameter(REAL)
    high = Parameter(REAL)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        inside = And(self.low <= self.mean, self.mean <= self.high, self.low < self.high)
        yield Requirement(inside, lambda: "StopLossMaximum: it needs low <= mean <= high and low < high")

    def table(self) -> list[tuple[Expr, Expr]]:
        width = self.high - self.low
        return [(self.low, (self.high - self.mean) / width), (self.high, (self.mean - self.low) / width)]


class StopLossSupremum(ContinuousLaw):
    """The least upper bound of all laws with a given mean and variance. Its own variance is infinite.

    In the stop-loss order; E[(X - d)+] = (√(variance + (d - mean)²) - (d - mean))/2.

    >>> StopLoss(StopLossSupremum(mean=1, variance=9), 5).doit()
    1/2
    """

    title = "the stop-loss bound"
    mean = Parameter(REAL)
    variance = Parameter(POSITIVE)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return -oo, oo

    def _radius(self, x: Expr) -> Expr:
        return sqrt(self.variance + (x - self.mean) ** 2)

    def density(self, x: Expr) -> Expr:
        return self.variance / (2 * self._radius(x) ** 3)

    def cdf(self, x: Expr) -> Expr:
        return (1 + (x - self.mean) / self._radius(x)) / 2

    def quantile(self, level: Expr) -> Expr:
        return self.mean + sqrt(self.variance) * (level - S.Half) / sqrt(level * (1 - level))

    def moment(self, k: Expr) -> Expr | None:
        return self.mean if k == 1 else oo if k.is_even and k.is_positive else None

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite:
        if isinstance(g, Max | Min) and len(g.args) == 2:
            moving, level = sorted(g.args, key=lambda part: x not in part.free_symbols)
            if x not in (cut := level - (moving - x)).free_symbols | level.free_symbols:
                side = 1 if isinstance(g, Max) else -1
                return level + (side * self._radius(cut) + self.mean - cut) / 2
        return super().expect(g, x)
