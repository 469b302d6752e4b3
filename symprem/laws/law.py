"""What a law can tell the rules. Every formula is optional: None means that a more general route must serve."""

from typing import ClassVar, NamedTuple

from sympy import Expr, S, Symbol, exp, log, rf

from symprem.algebra.special import gamma_of
from symprem.core.risk import RandomVariable
from symprem.core.rules import Rewrite, Words


class Monomial(NamedTuple):
    """The function x^power · exp(rate·x) · base^x, whose mean is a moment or a generating function."""

    power: Expr = S.Zero
    rate: Expr = S.Zero
    base: Expr = S.One

    @property
    def is_plain(self) -> bool:
        return self.rate == 0 and self.base == 1

    @property
    def is_polynomial(self) -> bool:
        return bool(self.power.is_Integer and self.power >= 0)

    @property
    def ratio(self) -> Expr:
        return self.base * exp(self.rate)

    @property
    def exponent(self) -> Expr:
        return self.rate + log(self.base)


class Law(RandomVariable):
    """A risk with a known law."""

    title: ClassVar[str] = "as defined"
    """Completes "X is ..." in a derivation."""

    is_continuous: bool = False
    """True if it has no atoms."""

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

    def extreme(self, side: int) -> Expr | None:
        """The essential supremum (side 1) or infimum (side -1)."""
        return None


def rising(a: Expr, k: Expr) -> Expr:
    """Γ(a + k)/Γ(a)."""
    return rf(a, k) if k.is_Integer and abs(k) <= (200 if a.is_number else 12) else gamma_of(a + k) / gamma_of(a)
