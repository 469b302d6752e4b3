"""The density of a Poisson sum of exponential claims."""

from typing import Self

from sympy import Expr, S, besseli, exp, sqrt

from symprem.algebra.cases.exploring import equal
from symprem.core.rules import Rewrite, Words
from symprem.laws.counts import Poisson
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.method import FindsDensities
from symprem.probability.sums.named_mixtures import as_gamma
from symprem.probability.sums.panjer_class import simplest


class BesselSeries(FindsDensities):
    """For a Poisson count and exponential claims."""

    rank = 50

    def __init__(self, Y: Expr, count: Expr, scale: Expr) -> None:
        super().__init__(Y)
        self.count, self.scale = count, scale

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        if not (isinstance(Y, Compound) and isinstance(N := simplest(Y.number), Poisson)):
            return None
        return cls(Y, N.mean, claim[1]) if (claim := as_gamma(Y.claim)) and claim[0] == 1 else None

    def density_at(self, x: Expr) -> Rewrite:
        rate = self.count / self.scale
        series = rate if equal(x, S.Zero) else sqrt(rate / x) * besseli(1, 2 * sqrt(rate * x))
        reason = Words("Poisson weights on gamma densities: a Bessel series")
        return Rewrite(exp(-self.count - x / self.scale) * series, reason)
