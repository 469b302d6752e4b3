"""The arithmetic of the methods. Each spreads an expected ultimate over the chain ladder's pattern."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from operator import mul

from sympy import Add, Expr, S

from symprem.algebra.cases.exploring import equal
from symprem.errors import UndefinedError
from symprem.reserving.triangle import Triangle

CHAIN_LADDER, BORNHUETTER_FERGUSON, BENKTANDER, CAPE_COD = METHODS = (
    "chain ladder",
    "Bornhuetter-Ferguson",
    "Benktander",
    "Cape Cod",
)


@dataclass(frozen=True)
class Projection:
    """It may ask for the signs of symbols, so one with symbols serves in one case only."""

    triangle: Triangle
    method: str = CHAIN_LADDER
    tail: Expr = S.One
    volumes: Sequence[Expr] = ()
    """The prior ultimate of each row; for Cape Cod, its premium."""

    @cached_property
    def factors(self) -> list[Expr]:
        return [after / before for before, after in map(self.triangle.sums, range(self.triangle.width - 1))]

    @cached_property
    def to_ultimate(self) -> list[Expr]:
        """For each column, the product of the factors that are still to come."""
        return list(accumulate(reversed(self.factors), mul, initial=self.tail))[::-1]

    @cached_property
    def remaining(self) -> list[Expr]:
        """That product for each row, from its latest column."""
        return [self.to_ultimate[len(row) - 1] for row in self.triangle.rows]

    @cached_property
    def used_premiums(self) -> list[Expr]:
        return [premium / F for premium, F in zip(self.volumes, self.remaining, strict=True)]

    @cached_property
    def loss_ratio(self) -> Expr:
        if equal(used := Add(*self.used_premiums), S.Zero):
            raise UndefinedError("the used-up premiums sum to zero, so there is no loss ratio")
        return Add(*self.triangle.latest) / used

    @cached_property
    def expected(self) -> list[Expr]:
        """The ultimate of each row whose share 1 - 1/F is still to come."""
        if self.method == CHAIN_LADDER:
            return list(map(mul, self.triangle.latest, self.remaining))
        if self.method == CAPE_COD:
            return [self.loss_ratio * premium for premium in self.volumes]
        if self.method == BENKTANDER:
            return replace(self, method=BORNHUETTER_FERGUSON).ultimates
        return list(self.volumes)

    @cached_property
    def reserves(self) -> list[Expr]:
        if self.method == CHAIN_LADDER:
            return [latest * (F - 1) for latest, F in zip(self.triangle.latest, self.remaining, strict=True)]
        return [(1 - 1 / F) * expected for expected, F in zip(self.expected, self.remaining, strict=True)]

    @cached_property
    def ultimates(self) -> list[Expr]:
        if self.method == CHAIN_LADDER:
            return self.expected
        return list(map(Add, self.triangle.latest, self.reserves))

    @property
    def reserve(self) -> Expr:
        return Add(*self.reserves)

    @cached_property
    def completed(self) -> list[list[Expr]]:
        """The cumulative claims, known or projected, in every column."""
        rows = []
        for row, expected, F in zip(self.triangle.rows, self.expected, self.remaining, strict=True):
            offset = S.Zero if self.method == CHAIN_LADDER else row[-1] - expected / F
            rows.append(row + [offset + expected / later for later in self.to_ultimate[len(row) :]])
        return rows
