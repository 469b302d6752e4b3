"""Masses as balls, remembered between the evaluations that one problem needs."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import accumulate, count

from flint import arb, ctx
from sympy import Expr

from symprem.core.risk import risks_in
from symprem.errors import LimitError
from symprem.numerics.precision import precision
from symprem.probability.outcomes import lattice_step
from symprem.probability.sums.lattice.arithmetic import Balls, Memory
from symprem.probability.sums.lattice.generating import Generating
from symprem.probability.sums.lattice.structure import lattice_under

MOST_MASSES = 2_000_000
MOST_BITS_IN_A_TABLE = 1 << 29
ROUGH_BITS = 39
"""With the guard bits of a table, about one machine word."""


class BallTable:
    """The first masses of a generating function, and their running totals."""

    def __init__(self, series: Generating, length: int, bits: int, memory: Memory | None = None) -> None:
        if length > MOST_MASSES or length * bits > MOST_BITS_IN_A_TABLE:
            raise LimitError(
                f"the problem needs {length:,} masses of {bits * 3 // 10:,} digits, past the limit of {MOST_MASSES:,} "
                f"masses and {MOST_BITS_IN_A_TABLE * 3 // 10:,} digits in all; use a coarser lattice"
            )
        # Rounding errors add up along the table.
        self.length, self.bits = length, bits + (length - 1).bit_length() + 9
        self._moments: dict[int, list[arb]] = {}
        with precision(self.bits):
            found = series.expanded(Balls(length, memory)).coeffs()
        self.masses: list[arb] = found + [arb(0)] * (length - len(found))

    def moments(self, power: int) -> list[arb]:
        """The running totals of k^power times the k-th mass."""
        if power not in self._moments:
            with precision(self.bits):
                terms = (mass * k**power for k, mass in enumerate(self.masses)) if power else self.masses
                self._moments[power] = list(accumulate(terms))
        return self._moments[power]

    @property
    def totals(self) -> list[arb]:
        return self.moments(0)


class _Tables:
    def __init__(self, Y: Expr) -> None:
        lattice = lattice_under(Y)
        self.series, self.by_bits = lattice.generating(), dict[int, BallTable]()
        self.memories = defaultdict[int, Memory](Memory)

    def at_least(self, length: int, bits: int) -> BallTable:
        # A few precisions and lengths serve all requests, so that a search does not start again at each step.
        bits = 1 << (bits - 1).bit_length() if bits > 192 else 192 if bits > ROUGH_BITS else ROUGH_BITS
        known = self.by_bits.get(bits)
        if known is None or known.length < length:
            # A request that creeps is served well ahead.
            if known and 8 * length < 9 * known.length:
                length = max(length, min(2 * known.length, MOST_MASSES, MOST_BITS_IN_A_TABLE // bits))
            known = self.by_bits[bits] = BallTable(self.series, length, bits, self.memories[bits])
        return known


_tables = lru_cache(maxsize=4)(_Tables)


def ball_table(Y: Expr, length: int, bits: int | None = None) -> BallTable:
    """At least so many masses of a lattice risk without symbols, by default at the working precision."""
    return _tables(Y).at_least(length, bits or ctx.prec)


def count_masses(N: Expr) -> Iterator[tuple[arb, arb]]:
    """P(N = n) and P(N > n) for n = 0, 1, ..."""
    step = int(lattice_step(N) or 1)
    for n in count():
        if risks_in(N):
            table = ball_table(N, n // step + 1)
            yield table.masses[n // step] * int(n % step == 0), 1 - table.totals[n // step]
        else:
            yield arb(int(n == N)), arb(int(n < int(N)))
