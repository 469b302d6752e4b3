"""The normal law and two relatives."""

from sympy import Add, Expr, S, besselk, binomial, exp, factorial2, log, oo, pi, sqrt

from symprem.algebra.cases.exploring import less
from symprem.algebra.monomials import Monomial
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.core.domains import POSITIVE, REAL
from symprem.core.parameters import Parameter, Spelling
from symprem.laws.by_moments import ByMoments
from symprem.laws.continuous import ContinuousLaw


class Normal(ByMoments, ContinuousLaw):
    """The normal law, by its standard deviation or its variance.

    Distribution function Φ((x - mean)/sd).

    >>> P(Normal(mean=10, variance=4) <= 12).doit()
    Phi(1)
    """

    title, means = "normal", REAL
    mean = Parameter(REAL)
    sd = Parameter(POSITIVE, variance=Spelling(POSITIVE, sqrt))

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean, sqrt(variance)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return -oo, oo

    def density(self, x: Expr) -> Expr:
        return exp(-((x - self.mean) ** 2) / (2 * self.sd**2)) / (self.sd * sqrt(2 * pi))

    def cdf(self, x: Expr) -> Expr:
        return Phi((x - self.mean) / self.sd)

    def survival(self, x: Expr) -> Expr:
        return Phi((self.mean - x) / self.sd)

    def mgf(self, t: Expr) -> Expr:
        return exp(self.mean * t + self.sd**2 * t**2 / 2)

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return self.transform(Monomial(k))
        central = {j: factorial2(j - 1) * self.sd**j for j in range(0, k + 1, 2)}
        return Add(*(binomial(k, j) * self.mean ** (k - j) * moment for j, moment in central.items()))

    def cumulant(self, k: int) -> Expr:
        return self.sd**2 if k == 2 else S.Zero

    def quantile(self, level: Expr) -> Expr:
        return self.mean + self.sd * PhiInverse(level)


class LogNormal(ByMoments, ContinuousLaw):
    """The lognormal law.

    exp(Y), where Y is normal with mean mu and standard deviation sigma.

    >>> E(LogNormal(mu=1, sigma=2)).doit()
    exp(3)
    """

    title = "lognormal"
    mu = Parameter(REAL)
    sigma = Parameter(POSITIVE)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        square = log(1 + variance / mean**2)
        return log(mean) - square / 2, sqrt(square)

    def density(self, x: Expr) -> Expr:
        return exp(-((log(x) - self.mu) ** 2) / (2 * self.sigma**2)) / (x * self.sigma * sqrt(2 * pi))

    def cdf(self, x: Expr) -> Expr:
        return Phi((log(x) - self.mu) / self.sigma)

    def survival(self, x: Expr) -> Expr:
        return Phi((self.mu - log(x)) / self.sigma)

    def moment(self, k: Expr) -> Expr:
        return exp(k * self.mu + k**2 * self.sigma**2 / 2)

    def cumulant(self, k: int) -> Expr | None:
        return (exp(self.sigma**2) - 1) * exp(2 * self.mu + self.sigma**2) if k == 2 else None

    def quantile(self, level: Expr) -> Expr:
        return exp(self.mu + self.sigma * PhiInverse(level))


class InverseGaussian(ByMoments, ContinuousLaw):
    """The inverse Gaussian law, with variance mean³/shape.

    Density √(shape/(2π x³)) exp(-shape (x - mean)²/(2 mean² x)).

    >>> Var(InverseGaussian(mean=2, shape=4)).doit()
    2
    """

    title = "inverse Gaussian"
    mean = Parameter(POSITIVE)
    shape = Parameter(POSITIVE)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean, mean**3 / variance

    def density(self, x: Expr) -> Expr:
        spread = exp(-self.shape * (x - self.mean) ** 2 / (2 * self.mean**2 * x))
        return sqrt(self.shape / (2 * pi)) * x ** (-3 * S.Half) * spread

    def _terms(self, x: Expr) -> tuple[Expr, Expr]:
        root = sqrt(self.shape / x)
        return root * (x / self.mean - 1), exp(2 * self.shape / self.mean) * Phi(-root * (x / self.mean + 1))

    def cdf(self, x: Expr) -> Expr:
        z, reflected = self._terms(x)
        return Phi(z) + reflected

    def survival(self, x: Expr) -> Expr:
        z, reflected = self._terms(x)
        return Phi(-z) - reflected

    def limited_mean(self, d: Expr) -> Expr:
        z, reflected = self._terms(d)
        return d + (self.mean - d) * Phi(z) - (self.mean + d) * reflected

    @property
    def mgf_bound(self) -> Expr:
        return self.shape / (2 * self.mean**2)

    def mgf(self, t: Expr) -> Expr:
        return exp(self.shape / self.mean * (1 - sqrt(1 - t / self.mgf_bound)))

    def transform(self, monomial: Monomial) -> Expr | None:
        # Unlike its derivatives, the generating function is still finite at the end of its domain.
        if monomial.power == 0 and less(S.Zero, monomial.base):
            return oo if less(self.mgf_bound, monomial.exponent) else self.mgf(monomial.exponent)
        return super().transform(monomial)

    def moment(self, k: Expr) -> Expr | None:
        if k.is_Integer:
            return self.transform(Monomial(k)) if k > 0 else self.moment(1 - k) / self.mean ** (1 - 2 * k)
        ratio = self.shape / self.mean
        return sqrt(2 * ratio / pi) * exp(ratio) * self.mean**k * besselk(k - S.Half, ratio)

    def cumulant(self, k: int) -> Expr:
        return factorial2(2 * k - 3) * self.mean ** (2 * k - 1) / self.shape ** (k - 1)
