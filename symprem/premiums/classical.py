"""Principles with an explicit formula in moments or quantiles."""

from sympy import Expr, Ge, Max, exp, log, sqrt

from symprem.core.domains import NONNEGATIVE, POSITIVE, PROBABILITY, Domain
from symprem.premiums.principle import PremiumPrinciple, PrincipleParameter
from symprem.probability.distribution import Extreme
from symprem.probability.quantiles import LEVEL, VaR
from symprem.probability.quantities import E, Var
from symprem.probability.risk_measures import TVaR

AT_LEAST_ONE = Domain("at least 1", lambda value: Ge(value, 1))


class NetPrinciple(PremiumPrinciple):
    """The mean, without a loading.

    E[X].

    >>> NetPrinciple()(Uniform(0, 10)).doit()
    5
    """

    title = "net premium principle"

    def formula(self, X: Expr) -> Expr:
        return E(X)


class ExpectedValuePrinciple(PremiumPrinciple):
    """The mean with a proportional loading.

    (1 + theta) E[X].

    >>> ExpectedValuePrinciple(0.2)(Exponential(mean=10)).doit()
    12
    """

    title = "expected value principle"
    theta = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return (1 + self.theta) * E(X)


class VariancePrinciple(PremiumPrinciple):
    """The mean, loaded by a multiple of the variance.

    E[X] + alpha Var[X].

    >>> VariancePrinciple(0.1)(Exponential(mean=10)).doit()
    20
    """

    title = "variance principle"
    alpha = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.alpha * Var(X)


class StandardDeviationPrinciple(PremiumPrinciple):
    """The mean, loaded by a multiple of the standard deviation.

    E[X] + beta SD[X].

    >>> StandardDeviationPrinciple(0.5)(Poisson(4)).doit()
    5
    """

    title = "standard deviation principle"
    beta = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.beta * sqrt(Var(X))


class ExponentialPrinciple(PremiumPrinciple):
    """The zero-utility premium under a constant risk aversion alpha.

    ln E[exp(alpha X)] / alpha.

    >>> ExponentialPrinciple(a)(Normal(mean=m, variance=2)).doit()
    a + m
    """

    title = "exponential principle"
    alpha = PrincipleParameter(POSITIVE)

    def formula(self, X: Expr) -> Expr:
        return log(E(exp(self.alpha * X))) / self.alpha


class EsscherPrinciple(PremiumPrinciple):
    """The mean under the Esscher transform.

    E[X exp(hX)] / E[exp(hX)].

    >>> EsscherPrinciple(h)(Poisson(m)).doit()
    m*exp(h)
    """

    title = "Esscher principle"
    h = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X * exp(self.h * X)) / E(exp(self.h * X))


class QuantilePrinciple(PremiumPrinciple):
    """The lower quantile at a confidence level.

    inf{x : F(x) >= level}.

    >>> QuantilePrinciple(level=0.9)(Uniform(0, 10)).doit()
    9
    """

    title, positional = "quantile principle", 0
    level = PrincipleParameter(LEVEL)

    def formula(self, X: Expr) -> Expr:
        return VaR(X, level=self.level)


class TVaRPrinciple(PremiumPrinciple):
    """The mean of the quantiles above a confidence level.

    VaR + E[(X - VaR)+]/(1 - level).

    >>> TVaRPrinciple(level=0.8)(Uniform(0, 10)).doit()
    9
    """

    title, positional = "tail value at risk principle", 0
    level = PrincipleParameter(LEVEL)

    def formula(self, X: Expr) -> Expr:
        return TVaR(X, level=self.level)


class MaximalLossPrinciple(PremiumPrinciple):
    """The largest loss that can occur.

    The essential supremum, inf{x : P(X > x) = 0}.

    >>> MaximalLossPrinciple()(Binomial(5, 0.1)).doit()
    5
    """

    title = "maximal loss principle"

    def formula(self, X: Expr) -> Expr:
        return Extreme(X)


class DutchPrinciple(PremiumPrinciple):
    """The mean, and a share of the expected excess over a multiple of the mean.

    E[X] + theta E[(X - alpha E[X])+].

    >>> DutchPrinciple(theta=1, alpha=1)(Uniform(0, 2)).doit()
    5/4
    """

    title, positional = "Dutch principle", 0
    theta = PrincipleParameter(PROBABILITY)
    alpha = PrincipleParameter(AT_LEAST_ONE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.theta * E(Max(X - self.alpha * E(X), 0))
