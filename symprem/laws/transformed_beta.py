"""The transformed beta family: scale · (B/(1-B))^(1/gamma) for a beta variable B with parameters tau and alpha."""

from sympy import And, Basic, Expr, Gt, S, factor_terms, oo, sqrt

from symprem.algebra.cases.exploring import less
from symprem.algebra.special.incomplete import IncompleteBeta, complete_beta
from symprem.core.domains import POSITIVE, POWER
from symprem.core.parameters import Parameter
from symprem.laws.by_moments import ByMoments, ShapeAndScale
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.law import rising


class BetaOdds(ContinuousLaw):
    scale: Expr

    def form(self) -> tuple[Expr, Expr, Expr]:
        """(alpha, gamma, tau)."""
        raise NotImplementedError

    def density(self, x: Expr) -> Expr:
        alpha, gamma, tau = self.form()
        norm = alpha * tau if 1 in (alpha, tau) else 1 / complete_beta(alpha, tau)
        if gamma == 1 and not self.scale.is_number:
            return norm * self.scale**alpha * x ** (tau - 1) * (x + self.scale) ** (-alpha - tau)
        odds = (x / self.scale) ** gamma
        return norm * gamma * x ** (gamma * tau - 1) * self.scale ** (-gamma * tau) * (1 + odds) ** (-alpha - tau)

    def _shares(self, x: Expr) -> tuple[Expr, Expr]:
        """The values of B and 1 - B that correspond to x."""
        gamma = self.form()[1]
        if gamma == 1 and not (self.scale.is_number and x.free_symbols):
            return x / (x + self.scale), self.scale / (x + self.scale)
        return 1 / (1 + (self.scale / x) ** gamma), 1 / (1 + (x / self.scale) ** gamma)

    def cdf(self, x: Expr) -> Expr:
        alpha, _, tau = self.form()
        if tau == 1:
            return 1 - self.survival(x)
        below = self._shares(x)[0]
        return below**tau if alpha == 1 else IncompleteBeta(below, tau, alpha) / complete_beta(alpha, tau)

    def survival(self, x: Expr) -> Expr:
        alpha, _, tau = self.form()
        above = self._shares(x)[1]
        if tau == 1:
            return above**alpha
        return 1 - self.cdf(x) if alpha == 1 else IncompleteBeta(above, alpha, tau) / complete_beta(alpha, tau)

    def finite_moment(self, k: Expr) -> Expr:
        alpha, gamma, tau = self.form()
        return self.scale**k * rising(tau, k / gamma) * rising(alpha, -k / gamma)

    def moment(self, k: Expr) -> Expr:
        alpha, gamma, tau = self.form()
        return self.finite_moment(k) if less(-tau * gamma, k) and less(k, alpha * gamma) else oo

    def quantile(self, level: Expr) -> Expr | None:
        alpha, gamma, tau = self.form()
        if tau == 1:
            return self.scale * ((1 - level) ** (-1 / alpha) - 1) ** (1 / gamma)
        return self.scale * (level ** (-1 / tau) - 1) ** (-1 / gamma) if alpha == 1 else None


class TransformedBeta(BetaOdds):
    """The transformed beta law.

    Density proportional to x^(gamma·tau-1) (1 + (x/scale)^gamma)^(-alpha-tau).

    >>> E(TransformedBeta(alpha=3, gamma=1, tau=2, scale=5)).doit()
    5
    """

    title = "transformed beta"
    alpha = Parameter(POWER)
    gamma = Parameter(POWER)
    tau = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.alpha, self.gamma, self.tau


class Burr(BetaOdds):
    """The Burr law.

    Survival function (1 + (x/scale)^gamma)^(-alpha).

    >>> P(Burr(alpha=2, gamma=3, scale=1) > 1).doit()
    1/4
    """

    title = "Burr"
    alpha = Parameter(POWER)
    gamma = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.alpha, self.gamma, S.One


class InverseBurr(BetaOdds):
    """The inverse Burr law.

    Distribution function (1 + (scale/x)^gamma)^(-tau).

    >>> P(InverseBurr(tau=2, gamma=3, scale=1) <= 1).doit()
    1/4
    """

    title = "inverse Burr"
    tau = Parameter(POWER)
    gamma = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, self.gamma, self.tau


class GeneralizedPareto(BetaOdds):
    """The generalised Pareto law of Loss Models.

    Density proportional to x^(tau-1) (x + scale)^(-alpha-tau); not the law of extreme value theory.

    >>> E(GeneralizedPareto(alpha=3, tau=2, scale=5)).doit()
    5
    """

    title = "generalised Pareto"
    alpha = Parameter(POWER)
    tau = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.alpha, S.One, self.tau


class _OneShape(BetaOdds):
    shape = Parameter(POWER)
    scale = Parameter(POSITIVE)


class Lomax(_OneShape, ByMoments):
    """The two-parameter Pareto law of Loss Models.

    Survival function (scale/(x + scale))^shape.

    >>> E(Lomax(shape=3, scale=2000)).doit()
    1000
    """

    title = "Lomax"

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.shape, S.One, S.One

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        return And(Gt(variance, mean**2), Gt(variance / mean**2, 1)), "the standard deviation must exceed the mean"

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        gap = factor_terms(variance - mean**2)
        return 2 * variance / gap, mean * factor_terms(variance + mean**2) / gap


class InversePareto(_OneShape, ByMoments):
    """The inverse Pareto law.

    Distribution function (x/(x + scale))^shape.

    >>> P(InversePareto(shape=2, scale=1) <= 3).doit()
    9/16
    """

    title = "inverse Pareto"

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, S.One, self.shape

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        return S.false, "its mean is always infinite"


class LogLogistic(_OneShape, ShapeAndScale):
    """The log-logistic law.

    Survival function 1/(1 + (x/scale)^shape).

    >>> VaR(LogLogistic(shape=2, scale=5), level=0.9).doit()
    15
    """

    title = "log-logistic"

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, self.shape, S.One


class Paralogistic(_OneShape, ShapeAndScale):
    """The paralogistic law.

    Survival function (1 + (x/scale)^shape)^(-shape).

    >>> P(Paralogistic(shape=2, scale=1) > 2).doit()
    1/25
    """

    title, least_shape = "paralogistic", sqrt(2)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.shape, self.shape, S.One


class InverseParalogistic(_OneShape, ShapeAndScale):
    """The inverse paralogistic law.

    Distribution function (1 + (scale/x)^shape)^(-shape).

    >>> P(InverseParalogistic(shape=2, scale=1) <= 1).doit()
    1/4
    """

    title = "inverse paralogistic"

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, self.shape, self.shape
