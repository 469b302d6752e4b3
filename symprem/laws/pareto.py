"""The Pareto law that starts at a minimum."""

from typing import NoReturn

from sympy import Expr, oo, sqrt

from symprem.algebra.cases.exploring import less
from symprem.core.domains import POSITIVE, POWER
from symprem.core.parameters import Parameter
from symprem.errors import InputError
from symprem.laws.by_moments import ByMoments
from symprem.laws.continuous import ContinuousLaw


class Pareto1(ByMoments, ContinuousLaw):
    """The single-parameter Pareto law.

    Survival function (minimum/x)^shape for x above the minimum.

    >>> E(Pareto1(shape=3, minimum=10)).doit()
    15
    """

    title = "Pareto"
    shape = Parameter(POWER)
    minimum = Parameter(POSITIVE)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        root = sqrt(1 + mean**2 / variance)
        return 1 + root, mean * root / (1 + root)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.minimum, oo

    def density(self, x: Expr) -> Expr:
        return self.shape * self.minimum**self.shape * x ** (-self.shape - 1)

    def survival(self, x: Expr) -> Expr:
        return (self.minimum / x) ** self.shape

    def moment(self, k: Expr) -> Expr:
        return self.shape * self.minimum**k / (self.shape - k) if less(k, self.shape) else oo

    def quantile(self, level: Expr) -> Expr:
        return self.minimum * (1 - level) ** (-1 / self.shape)


def Pareto(*args: object, **keywords: object) -> NoReturn:
    """Always an error: books give this name to two different laws.

    >>> Pareto(2, 3)
    Traceback (most recent call last):
    symprem.errors.InputError: Pareto names two different laws; ...
    """
    raise InputError(
        "Pareto names two different laws; write Pareto1(shape=..., minimum=...) for the tail (minimum/x)^shape, "
        "or Lomax(shape=..., scale=...) for the tail (scale/(x + scale))^shape"
    )
