"""What a law can tell the rules. Every formula is optional: None means that a more general route must serve."""

from typing import ClassVar

from sympy import Basic, Expr, S, Symbol, rf

from symprem.algebra.monomials import Monomial
from symprem.algebra.special.large import gamma_of
from symprem.core.risk import RandomVariable
from symprem.core.rules import Rewrite, Words


class Law(RandomVariable):
    """A risk with a known law."""

    title: ClassVar[str] = "as defined"
    """Completes "X is ..." in a derivation."""

    is_fitted_as_given: ClassVar[bool] = False
    """True if it must not give way to an equivalent law while its parameters are the unknowns of a quantity."""

    @property
    def is_continuous(self) -> bool:
        """True if it has no atoms."""
        return False

    def because(self) -> Words:
        return Words(f"{{}} is {self.title}", self)

    @property
    def lattice_step(self) -> Expr | None:
        """A step of which every outcome is a whole multiple."""
        return S.One if self.is_integer else None

    def equivalent(self) -> Rewrite | None:
        """A simpler expression with the same law, and the reason."""
        return None

    def outcomes(self) -> dict[Expr, Expr] | None:
        """{value: probability}, if there are only a few values."""
        return None

    def moment(self, k: Expr) -> Expr | Rewrite | None:
        """E[X^k]."""
        return None

    def cumulant(self, k: int) -> Expr | Rewrite | None:
        """The cumulant of order k >= 2; the second is the variance."""
        return None

    def transform(self, monomial: Monomial) -> Expr | Rewrite | None:
        """The mean of a monomial that has an exponential part."""
        return None

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        """E[g(X)] for any g, in terms of integrals, sums or quantities of other risks."""
        return None

    def pdf(self, x: Expr) -> Expr | Rewrite | None:
        """The density or mass at any real point."""
        return None

    def quantile(self, level: Expr) -> Expr | None:
        """The quantile, for a law whose lower and upper quantiles coincide."""
        return None

    def crossing(self, level: Expr, upper: bool) -> tuple[Expr, Expr, Expr] | None:
        """The quantile q of a long table with P(X < q) and P(X <= q), found without listing the outcomes."""
        return None

    def extreme(self, side: int) -> Expr | None:
        """The essential supremum (side 1) or infimum (side -1)."""
        return None


def is_continuous(Y: Basic) -> bool:
    """True if Y is a risk whose law is known to have no atoms."""
    return isinstance(Y, Law) and Y.is_continuous


def rising(a: Expr, k: Expr) -> Expr:
    """Γ(a + k)/Γ(a)."""
    return rf(a, k) if k.is_Integer and abs(k) <= (200 if a.is_number else 12) else gamma_of(a + k) / gamma_of(a)
