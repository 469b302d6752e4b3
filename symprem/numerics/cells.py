"""Finding where an integral or a sum has its mass, by bounds that no narrow peak can slip through."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from flint import arb, ctx

from symprem.errors import UndefinedError
from symprem.numerics.intervals import INFINITY, Interval, NoEnclosure, NotReal

# A ball is first asked for with this many bits to spare, which a quadrature need not deliver.
SPARE_BITS = 34
_MOST_SPLITS = 600
_OVERSHOOT, _STEEPEST = 2**8, 2**40


class Cell(NamedTuple):
    low: arb
    high: arb


class Carving:
    """Cells, split until each is either negligible or has a bound near the largest value seen.

    `share(cell)` encloses what a cell contributes, `sample(cell)` guesses that from one point, and
    `split(cell, sharp)` gives its two halves, or None for a cell that is fine enough.
    """

    def __init__(
        self,
        share: Callable[[Cell], Interval],
        sample: Callable[[Cell], arb],
        split: Callable[[Cell, bool], tuple[Cell, Cell] | None],
    ) -> None:
        self._share, self._sample, self._split = share, sample, split
        self._waiting: list[tuple[arb, int, Cell, Interval]] = []
        self._settled: list[tuple[Cell, Interval]] = []
        self._serials, self._splits = count(), 0
        self._accuracy = arb(2) ** (SPARE_BITS - 8 - ctx.prec)
        self.scale = arb(0)

    @property
    def tolerance(self) -> arb:
        return (self.scale * self._accuracy).abs_upper()

    def add(self, cell: Cell) -> None:
        try:
            share = self._share(cell)
        except NotReal:
            raise UndefinedError("the value is undefined: a function in it is not real for some outcomes") from None
        except NoEnclosure:
            share = Interval(-INFINITY, INFINITY)
        heappush(self._waiting, (-share.size, next(self._serials), cell, share))

    def refine(self) -> None:
        while self._waiting and self._waiting[0][3].size > self.tolerance:
            _, _, cell, share = heappop(self._waiting)
            if (sample := self._sample(cell)).is_finite():
                self.scale = max(self.scale, sample.abs_lower())
            sharp = bool(share.size < self.scale * _OVERSHOOT and share.size < abs(sample) * _STEEPEST)
            if self._splits < _MOST_SPLITS and (halves := self._split(cell, sharp)):
                self._splits += 1
                for half in halves:
                    self.add(half)
            else:
                self._settled.append((cell, share))

    def result(self) -> tuple[list[Cell], arb]:
        """The cells that matter, in order, and an enclosure of what all the others contribute."""
        cells = [*self._settled, *((cell, share) for _, _, cell, share in self._waiting)]
        tolerance = self.tolerance
        rest = sum((share.ball() for _, share in cells if share.size <= tolerance), arb(0))
        return sorted(cell for cell, share in cells if not share.size <= tolerance), rest


def joined(cells: list[Cell], gap: int = 0) -> list[Cell]:
    """The runs of cells that follow each other."""
    runs: list[Cell] = []
    for cell in cells:
        runs.append(Cell(runs.pop().low, cell.high) if runs and runs[-1].high + gap == cell.low else cell)
    return runs
