"""No density lies below the least value."""

from typing import Self

from sympy import Expr, S

from symprem.algebra.cases.exploring import less
from symprem.probability.outcomes import bounds
from symprem.probability.sums.method import FindsDensities


class BelowSupport(FindsDensities):
    """For any sum, so that the later methods need only know the density inside the support."""

    rank = 45

    @classmethod
    def of(cls, Y: Expr) -> Self:
        return cls(Y)

    def density_at(self, x: Expr) -> Expr | None:
        return S.Zero if less(x, bounds(self.Y)[0]) else None
