"""Masses as balls, remembered between the evaluations that one problem needs."""

from functools import cached_property, lru_cache
from itertools import accumulate

from flint import arb, ctx
from sympy import Expr

from symprem.errors import LimitError
from symprem.numerics.precision import precision
from symprem.probability.sums.arithmetic import Balls
from symprem.probability.sums.generating import Generating
from symprem.probability.sums.structure import lattice_of

MOST_MASSES = 2_000_000
MOST_BITS_IN_A_TABLE = 1 << 29
_GUARD_BITS = 40


class BallTable:
    """The first masses of a generating function, and their running totals."""

    def __init__(self, series: Generating, length: int, bits: int) -> None:
        if length > MOST_MASSES or length * bits > MOST_BITS_IN_A_TABLE:
            raise LimitError(
                f"the problem needs {length:,} masses of {bits * 3 // 10:,} digits, past the limit of {MOST_MASSES:,} "
                f"masses and {MOST_BITS_IN_A_TABLE * 3 // 10:,} digits in all; use a coarser lattice"
            )
        self.length, self.bits = length, bits
        with precision(bits + _GUARD_BITS):
            found = series.expanded(Balls(length)).coeffs()
        self.masses: list[arb] = found + [arb(0)] * (length - len(found))

    @cached_property
    def totals(self) -> list[arb]:
        with precision(self.bits + _GUARD_BITS):
            return list(accumulate(self.masses))


class _Tables:
    def __init__(self, Y: Expr) -> None:
        lattice = lattice_of(Y)
        assert lattice is not None
        self.series, self.by_bits = lattice.generating(), dict[int, BallTable]()

    def at_least(self, length: int, bits: int) -> BallTable:
        # A few precisions and lengths serve all requests, so that a search does not start again at each step.
        bits = max(192, 1 << (bits - 1).bit_length()) if bits > 192 else 192
        known = self.by_bits.get(bits)
        if known is None or known.length < length:
            ahead = min(2 * known.length, MOST_MASSES, MOST_BITS_IN_A_TABLE // bits) if known else 0
            known = self.by_bits[bits] = BallTable(self.series, max(length, ahead), bits)
        return known


_tables = lru_cache(maxsize=4)(_Tables)


def ball_table(Y: Expr, length: int, bits: int | None = None) -> BallTable:
    """At least so many masses of a lattice risk without symbols, by default at the working precision."""
    return _tables(Y).at_least(length, bits or ctx.prec)
