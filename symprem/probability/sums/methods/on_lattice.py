"""The masses of a sum on a lattice, by Panjer's recursion or by multiplying generating functions."""

from typing import Self

from sympy import Expr, Symbol

from symprem.core.rules import Rewrite
from symprem.probability.outcomes import finite_law
from symprem.probability.sums.lattice.means import few_outcomes, lattice_mean, lattice_quantile
from symprem.probability.sums.lattice.structure import Lattice, is_sparse, lattice_of
from symprem.probability.sums.method import FindsMeans, FindsQuantiles, ListsOutcomes
from symprem.probability.sums.methods.closed_transform import ClosedTransform


class OnLattice(FindsMeans, FindsQuantiles, ListsOutcomes):
    """For a sum on a lattice that is bounded below. Where few points have mass, a mean waits for `SparseLattice`."""

    rank = 20

    def __init__(self, Y: Expr, lattice: Lattice) -> None:
        super().__init__(Y)
        self.lattice = lattice

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        return cls(Y, lattice) if (lattice := lattice_of(Y)) else None

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite | None:
        return None if is_sparse(self.Y) else lattice_mean(self.Y, self.lattice, g, x)

    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        if (self.Y.free_symbols or level.free_symbols) and finite_law(self.Y):
            return None
        return lattice_quantile(self.Y, self.lattice, level, upper)

    def outcomes(self) -> dict[Expr, Expr] | None:
        return few_outcomes(self.Y, self.lattice)


class SparseLattice(OnLattice):
    """For claims that take few of their lattice's points: their sums are listed, if there are not too many."""

    rank = 40

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        few = ClosedTransform.inverting(self.Y)
        return few.mean_of(g, x) if few else lattice_mean(self.Y, self.lattice, g, x)
