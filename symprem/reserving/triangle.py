"""A run-off triangle, and the shapes that it may have."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

from sympy import Add, Expr, Ne, S

from symprem.algebra.exact import Value, expression, sequence, switch
from symprem.core.domains import REAL, Requirement
from symprem.core.risk import risks_in
from symprem.errors import InputError, LimitError, SympremWarning

MOST_PERIODS = 120
Rows = Iterable[Iterable[Value | None]]
"""One list for each origin period, oldest first. None or nan may fill the cells that are not yet known."""


@dataclass(frozen=True)
class Triangle:
    """Row i is an origin period and column k a development period. Without names, both are counted from 0."""

    given: Sequence[Sequence[Expr]]
    incremental: bool = False
    origins: Sequence[str] = ()
    ages: Sequence[str] = ()

    @cached_property
    def rows(self) -> list[list[Expr]]:
        """The cumulative claims."""
        return [list(accumulate(row) if self.incremental else row) for row in self.given]

    @property
    def width(self) -> int:
        return len(self.given[0])

    @property
    def latest(self) -> list[Expr]:
        return [row[-1] for row in self.rows]

    def links(self, k: int) -> list[tuple[Expr, Expr]]:
        """The claims in columns k and k + 1, of the rows that have both."""
        return [(row[k], row[k + 1]) for row in self.rows if len(row) > k + 1]

    def sums(self, k: int) -> tuple[Expr, Expr]:
        before, after = zip(*self.links(k), strict=True)
        return Add(*before), Add(*after)

    def place(self, i: int | None = None, k: int | None = None) -> str:
        """A row, a column or a cell, for a message."""
        if not self.origins:
            return ", ".join(f"{word} {j}" for word, j in (("row", i), ("column", k)) if j is not None) + " (from 0)"
        parts = (("origin", self.origins, i), ("development", self.ages, k))
        return ", ".join(f"{word} '{names[j][:40]}'" for word, names, j in parts if j is not None)

    def requirements(self) -> Iterator[Requirement]:
        for i, row in enumerate(self.given):
            for k in (k for k, cell in enumerate(row) if not cell.is_Rational):
                yield REAL.require(row[k], self.place(i, k), "the triangle")
        for k in range(self.width - 1):
            yield from (self._not_zero(total, k, side) for side, total in enumerate(self.sums(k)))

    def _not_zero(self, total: Expr, k: int, side: int) -> Requirement:
        rows, way = (" over the rows that go on", "from") if side == 0 else ("", "to")
        where = self.place(k=k + side)
        return Requirement(
            Ne(total, 0), lambda: f"the cumulative claims in {where} sum to zero{rows}, so no factor leads {way} it"
        )


def read_triangle(rows: Rows, incremental: bool, origins: Sequence[str] = (), ages: Sequence[str] = ()) -> Triangle:
    """Each row ends one cell before the one above it, but for the oldest, which may all be complete."""
    named = Triangle((), bool(switch(incremental, "incremental")), origins, ages)
    # A data frame would be iterated by its column names.
    table = sequence(rows.to_numpy() if hasattr(rows, "to_numpy") else rows, "the triangle")
    lists = [sequence(row, f"the triangle's {named.place(i)}") for i, row in enumerate(table)]
    if max(len(lists), *map(len, lists)) > MOST_PERIODS:
        raise LimitError(f"a triangle may have {MOST_PERIODS} rows and as many columns at most")
    cells = [_known_cells(row, i, named) for i, row in enumerate(lists)]
    triangle = replace(named, given=_without_padding(cells, named))
    _check_shape(triangle)
    for requirement in triangle.requirements():
        requirement.check()
    _warn_of_increments(triangle)
    return triangle


def _is_blank(cell: object) -> bool:
    return cell is None or str(cell) in ("nan", "<NA>") if not isinstance(cell, Expr | int) else False


def _known_cells(row: list[object], i: int, named: Triangle) -> list[Expr]:
    end = max((k + 1 for k, cell in enumerate(row) if not _is_blank(cell)), default=1)
    cells = []
    for k, cell in enumerate(row[:end]):
        if _is_blank(cell):
            hint = "; write 0 if nothing was paid" * (named.incremental or k == 0)
            raise InputError(f"the triangle has no value in {named.place(i, k)}{hint}")
        cells.append(amount(cell, f"the triangle's {named.place(i, k)}"))
    return cells


def amount(value: object, what: str) -> Expr:
    if not (found := expression(value, what)).is_Atom and risks_in(found):
        raise InputError(f"{what} must be a number or a formula, not a risk")
    return found


def _without_padding(rows: list[list[Expr]], named: Triangle) -> list[list[Expr]]:
    """A rectangle with nothing but zeros below a diagonal is a triangle whose future was filled in."""
    if len(rows) < 2 or len(set(map(len, rows))) > 1:
        return rows
    width = len(rows[0])
    for shortest in range(max(1, width - len(rows) + 1), width):
        ends = range(shortest + len(rows) - 1, shortest - 1, -1)
        future = [cell for row, end in zip(rows, ends, strict=True) for cell in row[end:]]
        # One increment of 0 in the corner is nothing unusual.
        if set(future) == {S.Zero} and len(future) > named.incremental:
            _warn("the cells below the latest diagonal are all 0, so they were taken as not yet known")
            return [row[:end] for row, end in zip(rows, ends, strict=True)]
    return rows


def _check_shape(triangle: Triangle) -> None:
    sizes = list(map(len, triangle.given))
    if sizes == sorted(sizes) and sizes[0] < sizes[-1]:
        raise InputError(
            f"the triangle is upside down: {triangle.place(0)} has {_values(sizes[0])}, and the last row has "
            f"{sizes[-1]}; put the oldest origin period first"
        )
    for i, (above, size) in enumerate(pairwise(sizes), 1):
        if size != above - 1 and not size == above == sizes[0]:
            raise InputError(
                f"the triangle is ragged: {triangle.place(i)} has {_values(size)} and the row above it has {above}; "
                "each row must have one fewer than the row above, unless both are complete"
            )
    if triangle.width < 2:
        raise InputError("a triangle needs two development periods or more")


def _values(count: int) -> str:
    return f"{count} value{'s' * (count != 1)}"


def _warn_of_increments(triangle: Triangle) -> None:
    links = [link for k in range(triangle.width - 1) for link in triangle.links(k)]
    falls = sum(bool(a.is_Rational and b.is_Rational and 4 * b < 3 * a) for a, b in links)
    if not triangle.incremental and 2 * falls > len(links):
        option = "--incremental" if triangle.origins else "incremental=True"
        _warn(f"the claims mostly fall along the rows, but were taken as cumulative; if they are not, give {option}")


def _warn(message: str) -> None:
    warnings.warn(message, SympremWarning, stacklevel=5)
