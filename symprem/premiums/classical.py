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
    """E[X]."""

    title = "net premium principle"

    def formula(self, X: Expr) -> Expr:
        return E(X)


class ExpectedValuePrinciple(PremiumPrinciple):
    """(1 + theta) E[X]."""

    title = "expected value principle"
    theta = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return (1 + self.theta) * E(X)


class VariancePrinciple(PremiumPrinciple):
    """E[X] + alpha Var[X]."""

    title = "variance principle"
    alpha = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.alpha * Var(X)


class StandardDeviationPrinciple(PremiumPrinciple):
    """E[X] + beta SD[X]."""

    title = "standard deviation principle"
    beta = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.beta * sqrt(Var(X))


class ExponentialPrinciple(PremiumPrinciple):
    """ln E[exp(alpha X)] / alpha."""

    title = "exponential principle"
    alpha = PrincipleParameter(POSITIVE)

    def formula(self, X: Expr) -> Expr:
        return log(E(exp(self.alpha * X))) / self.alpha


class EsscherPrinciple(PremiumPrinciple):
    """E[X exp(hX)] / E[exp(hX)]."""

    title = "Esscher principle"
    h = PrincipleParameter(NONNEGATIVE)

    def formula(self, X: Expr) -> Expr:
        return E(X * exp(self.h * X)) / E(exp(self.h * X))


class QuantilePrinciple(PremiumPrinciple):
    """The lower quantile at a confidence level."""

    title, positional = "quantile principle", 0
    level = PrincipleParameter(LEVEL)

    def formula(self, X: Expr) -> Expr:
        return VaR(X, level=self.level)


class TVaRPrinciple(PremiumPrinciple):
    """The mean of the quantiles above a confidence level."""

    title, positional = "tail value at risk principle", 0
    level = PrincipleParameter(LEVEL)

    def formula(self, X: Expr) -> Expr:
        return TVaR(X, level=self.level)


class MaximalLossPrinciple(PremiumPrinciple):
    """The essential supremum."""

    title = "maximal loss principle"

    def formula(self, X: Expr) -> Expr:
        return Extreme(X)


class DutchPrinciple(PremiumPrinciple):
    """E[X] + theta E[(X - alpha E[X])+]."""

    title, positional = "Dutch principle", 0
    theta = PrincipleParameter(PROBABILITY)
    alpha = PrincipleParameter(AT_LEAST_ONE)

    def formula(self, X: Expr) -> Expr:
        return E(X) + self.theta * E(Max(X - self.alpha * E(X), 0))
