"""The mass, distribution function and stop-loss premium of a lattice risk, row by row."""

from collections.abc import Callable, Iterator
from itertools import accumulate
from typing import Any, NamedTuple

from flint import arb
from sympy import S, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.exact import Value
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import value_of
from symprem.numerics.precision import precision
from symprem.probability.distribution import Extreme
from symprem.probability.quantities import E
from symprem.probability.sums.lattice.masses import bits_for, certified, has_digits, masses, table_of
from symprem.probability.sums.lattice.tables import BallTable


class Columns(NamedTuple):
    """The rows (x, P(S = x), P(S <= x), E[(S - x)+]), made as they are read, and the mass beyond the last one."""

    rows: Iterator[tuple[Any, ...]]
    length: int
    beyond: Any


def distribution_table(risk: Value, upto: Value, digits: int | None, cell: Callable[[arb, int], Any]) -> Columns:
    """Exact without digits; otherwise `cell` turns each certified ball into an entry."""
    Y, lattice, length = table_of(risk, upto, digits, "table")
    step, mean = lattice.step, value_of(E(Y))
    if digits is None:
        exact = masses(Y, upto=upto)
        cdf = [*accumulate(exact)]
        stop_loss = accumulate(cdf[:-1], lambda premium, below: premium - step * (1 - below), initial=mean)
        rows = zip(exact.points, exact, cdf, stop_loss, strict=True)
        return Columns(((x, *map(tidy, rest)) for x, *rest in rows), length, exact.beyond)
    bits, top = bits_for(digits), value_of(Extreme(Y)) / step if lattice.top is not oo else oo
    inside = int(min(length, top))

    def settled(table: BallTable) -> tuple[list[arb], ...] | None:
        """From the largest possible value on, tails and premiums are exactly 0, which no ball could show."""
        with precision(table.bits + 40):
            tails, h = [1 - total for total in table.totals[:inside]], ball(step)
            start = arb(1) if mean is oo else ball(mean)
            premiums = [*accumulate(tails[:-1], lambda premium, tail: premium - h * tail, initial=start)][:inside]
        columns = table.masses, table.totals, [] if mean is oo else premiums, tails[-1:] * (inside == length)
        return columns if all(has_digits(column, bits) for column in columns if column) else None

    mass, totals, premiums, beyond = certified(lattice.generating(), length, bits, settled)

    def row(k: int) -> tuple[Any, ...]:
        premium = oo if mean is oo else cell(premiums[k], digits) if k < inside else S.Zero
        return k * step, cell(mass[k], digits), cell(totals[k], digits), premium

    return Columns(map(row, range(length)), length, cell(beyond[0], digits) if beyond else S.Zero)
