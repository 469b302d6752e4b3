"""Inverting a sum's Laplace transform in ball arithmetic, where it has too many terms to write out."""

from typing import Self

from sympy import Expr, S, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import as_rational
from symprem.algebra.laplace.shifted import Terms
from symprem.core.rules import Words
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.transforms.in_balls import ATOM, Inverse, atom_places, lattice_points
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.probability.sums.transforms.summands import NoTerms, leaf_terms, summands


class BallTransform(Inverted):
    """For any number of non-negative atoms and Erlang densities, without symbols."""

    rank, reason = 80, Words("inverting the Laplace transform term by term")

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        try:
            return None if Y.free_symbols else cls(Y)
        except NoTerms:
            return None

    def __init__(self, Y: Expr) -> None:
        self.Y, self._leaves = Y, _leaves(Y)

    def below(self, power: int, d: Expr) -> Expr:
        return Inverse(self.Y, power, d)

    def density(self, x: Expr) -> Expr:
        return Inverse(self.Y, DENSITY, x)

    def _only_atom_is_zero(self) -> bool:
        return all(a == 0 or order for leaf in self._leaves for a, _, order in leaf)

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        if not (self._only_atom_is_zero() or (upto.is_number and upto is not oo)):
            raise UndecidedError("the mean of this function over infinitely many atoms and a density is not found")
        with precision(64):
            reach = S.Zero if self._only_atom_is_zero() else as_rational(ball(upto).abs_upper())
        return {a: Inverse(self.Y, ATOM, a) for a in sorted(atom_places(self.Y, reach))}

    def atom(self, point: Expr) -> Expr:
        return super().atom(point) if point.is_number or self._only_atom_is_zero() else Inverse(self.Y, ATOM, point)


def _leaves(Y: Expr) -> list[Terms]:
    """The terms of each risk that Y is made of; one atom stands for all those of an unbounded lattice risk."""
    found: list[Terms] = []
    for part in summands(Y):
        if not bounds(part)[0].is_nonnegative:
            raise NoTerms
        if lattice_points(part, S.Zero):
            found.append({(lattice_step(part), S.Zero, 0): S.One})
        elif isinstance(part, Compound) and not part.parameter_risks:
            found += _leaves(part.claim)
        else:
            found.append(leaf_terms(part))
    return found
