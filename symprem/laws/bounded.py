"""Continuous laws on a bounded interval."""

from collections.abc import Iterator

from sympy import Basic, Expr, Lt, S, bernoulli, exp, oo, sqrt

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.monomials import Monomial
from symprem.algebra.special.incomplete import IncompleteBeta, complete_beta
from symprem.core.domains import OPEN_UNIT, POWER, REAL, Requirement
from symprem.core.parameters import Parameter
from symprem.laws.by_moments import ByMoments
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.law import rising


class Uniform(ByMoments, ContinuousLaw):
    """The uniform law.

    Density 1/(high - low) from low to high.

    >>> Var(Uniform(0, 6)).doit()
    3
    """

    title, positional, means = "uniform", 2, REAL
    low = Parameter(REAL)
    high = Parameter(REAL)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean - sqrt(3 * variance), mean + sqrt(3 * variance)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield Requirement(
            Lt(self.low, self.high), lambda: f"Uniform: low ({self.low}) must be below high ({self.high})"
        )

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.low, self.high

    def density(self, x: Expr) -> Expr:
        return 1 / (self.high - self.low)

    def cdf(self, x: Expr) -> Expr:
        return (x - self.low) / (self.high - self.low)

    def survival(self, x: Expr) -> Expr:
        return (self.high - x) / (self.high - self.low)

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return None
        return sum(self.low**j * self.high ** (k - j) for j in range(k + 1)) / (k + 1)

    def cumulant(self, k: int) -> Expr:
        return bernoulli(k) * (self.high - self.low) ** k / k

    def mgf(self, t: Expr) -> Expr:
        return (exp(self.high * t) - exp(self.low * t)) / ((self.high - self.low) * t)

    def transform(self, monomial: Monomial) -> Expr | None:
        if less(S.Zero, monomial.base) and equal(monomial.exponent, S.Zero):
            return S.One if monomial.power == 0 else self.moment(monomial.power)
        return super().transform(monomial)

    def quantile(self, level: Expr) -> Expr:
        return self.low + level * (self.high - self.low)


class Beta(ByMoments, ContinuousLaw):
    """The beta law.

    Density proportional to x^(a-1) (1-x)^(b-1) on (0, 1).

    >>> E(Beta(2, 3)).doit()
    2/5
    """

    title, positional, means = "beta", 2, OPEN_UNIT
    a = Parameter(POWER)
    b = Parameter(POWER)

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        return Lt(variance, mean * (1 - mean)), "the variance must be below mean·(1 - mean)"

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        total = mean * (1 - mean) / variance - 1
        return mean * total, (1 - mean) * total

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, S.One

    def density(self, x: Expr) -> Expr:
        return x ** (self.a - 1) * (1 - x) ** (self.b - 1) / complete_beta(self.a, self.b)

    def cdf(self, x: Expr) -> Expr:
        return IncompleteBeta(x, self.a, self.b) / complete_beta(self.a, self.b)

    def survival(self, x: Expr) -> Expr:
        return IncompleteBeta(1 - x, self.b, self.a) / complete_beta(self.a, self.b)

    def moment(self, k: Expr) -> Expr:
        return rising(self.a, k) / rising(self.a + self.b, k) if less(-self.a, k) else oo
