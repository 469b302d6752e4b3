"""The Gumbel law of maxima."""

from sympy import Add, Expr, S, binomial, exp, factorial, gamma, log, oo, pi, sqrt

from symprem.algebra.special.zeta import ZetaSeries
from symprem.core.domains import POSITIVE, REAL
from symprem.core.parameters import Parameter
from symprem.laws.by_moments import ByMoments
from symprem.laws.continuous import ContinuousLaw


class Gumbel(ByMoments, ContinuousLaw):
    """The Gumbel law of maxima.

    Distribution function exp(-exp(-(x - location)/scale)).

    >>> Var(Gumbel(location=0, scale=6)).doit()
    6*pi**2
    """

    title, means = "Gumbel", REAL
    location = Parameter(REAL)
    scale = Parameter(POSITIVE)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        scale = sqrt(6 * variance) / pi
        return mean - S.EulerGamma * scale, scale

    @property
    def support(self) -> tuple[Expr, Expr]:
        return -oo, oo

    def density(self, x: Expr) -> Expr:
        return exp((self.location - x) / self.scale) * self.cdf(x) / self.scale

    def cdf(self, x: Expr) -> Expr:
        return exp(-exp((self.location - x) / self.scale))

    @property
    def mgf_bound(self) -> Expr:
        return 1 / self.scale

    def mgf(self, t: Expr) -> Expr:
        return exp(self.location * t) * gamma(1 - self.scale * t)

    def cumulant(self, k: int) -> Expr:
        if k == 1:
            return self.location + S.EulerGamma * self.scale
        return factorial(k - 1) * ZetaSeries(k, 1) * self.scale**k

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and 0 < k <= 12):
            return None
        moments = [S.One]
        for n in range(k):
            moments.append(Add(*(binomial(n, j) * self.cumulant(j + 1) * moments[n - j] for j in range(n + 1))))
        return moments[-1]

    def quantile(self, level: Expr) -> Expr:
        return self.location - self.scale * log(-log(level))
