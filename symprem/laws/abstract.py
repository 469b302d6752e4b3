"""A risk of which at most the mean and the variance are known."""

from sympy import Expr, S, Tuple, oo

from symprem.core.domains import NONNEGATIVE, REAL
from symprem.core.parameters import Parameter, Spelling
from symprem.core.rules import Words
from symprem.laws.law import Law

_UNKNOWN = Tuple()


class Risk(Law):
    """Any risk. Quantities of it reduce to general formulas.

    Its `mean` and its `variance` or `sd` may be given.

    >>> E(Risk(mean=2, variance=3) ** 2).doit()
    7
    """

    abstract = True
    mean = Parameter(REAL, default=_UNKNOWN)
    variance = Parameter(NONNEGATIVE, default=_UNKNOWN, sd=Spelling(NONNEGATIVE, lambda sd: sd**2))

    def because(self) -> Words:
        return Words("the given moments of {}", self)

    def moment(self, k: Expr) -> Expr | None:
        if self.mean == _UNKNOWN or k not in (1, 2):
            return None
        return self.mean if k == 1 else None if self.variance == _UNKNOWN else self.variance + self.mean**2

    def cumulant(self, k: int) -> Expr | None:
        return self.variance if k == 2 and self.variance != _UNKNOWN else None


class AnyLoss(Risk):
    """Any risk that is never negative."""

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo
