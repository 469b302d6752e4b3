"""Laws that put other probabilities on the values of another risk."""

from sympy import Expr

from symprem.laws.law import Law, is_continuous
from symprem.probability.outcomes import bounds, lattice_step


class OnSameValues(Law):
    @property
    def underlying(self) -> Expr:
        """The risk whose values it takes."""
        raise NotImplementedError

    @property
    def support(self) -> tuple[Expr, Expr]:
        return bounds(self.underlying)

    @property
    def is_continuous(self) -> bool:
        return is_continuous(self.underlying)

    def _eval_is_integer(self) -> bool | None:
        return self.underlying.is_integer or None

    @property
    def lattice_step(self) -> Expr | None:
        return lattice_step(self.underlying)
