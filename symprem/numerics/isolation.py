"""Every sign change of a function, by bisection on enclosures. A stretch is dropped only if it provably has none."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import arb

from symprem.errors import UndecidedError
from symprem.numerics.intervals import Interval, IntervalFunction, NoEnclosure
from symprem.numerics.precision import precision
from symprem.numerics.rays import bits_at

_MOST_CELLS = 5000
_MOST_ROOTS = 200
_FINEST = 2.0**-70


class Bracket(NamedTuple):
    """A closed interval, with the signs at its ends.

    If it is `simple`, the function is strictly monotone on it and has one zero. Otherwise it is a tiny interval on
    which the function and its slope both come too near to zero to tell.
    """

    low: arb
    high: arb
    before: int
    after: int
    simple: bool


def _sign(f: IntervalFunction, low: arb, high: arb) -> tuple[int, bool]:
    """The one sign over an interval, or 0; and whether the function is bounded there."""
    try:
        values = f(Interval(low, high))
    except NoEnclosure:
        return 0, False
    return values.sign, values.is_finite


def brackets(f: IntervalFunction, slope: IntervalFunction, first: arb, last: arb) -> list[Bracket]:
    """In order, intervals that hold every zero from `first` to `last`, which are positive and no zeros."""

    def sign_at(t: arb) -> int:
        for factor in (1, 4):
            with precision(factor * bits_at(t)):
                if side := _sign(f, t, t)[0]:
                    return side
        return 0

    found: list[Bracket] = []
    pending = [Bracket(first, last, sign_at(first), sign_at(last), False)]
    for _ in range(_MOST_CELLS):
        if not pending:
            return found
        low, high, before, after, _ = cell = pending.pop()
        if not (before and after) or len(found) > _MOST_ROOTS:
            break
        with precision(bits_at(high)):
            if before == after and _sign(f, low, high)[0]:
                continue
            if all(_sign(slope, low, high)):
                found += [cell._replace(simple=True)] * (before != after)
                continue
            if high - low < low * _FINEST:
                found.append(cell)
                continue
            middle, side = next(((t, side) for t in _middles(low, high) if (side := sign_at(t))), (low, 0))
        pending += [Bracket(middle, high, side, after, False), Bracket(low, middle, before, side, False)]
    raise UndecidedError("the solutions of an equation cannot all be located")


def _middles(low: arb, high: arb) -> Iterator[arb]:
    """The middle may be a zero itself, so there are others to try."""
    for share in (0.5, 0.4375, 0.625):
        yield (low * (high / low) ** share if high > 4 * low else low + (high - low) * share).mid()


def positive_runs(f: IntervalFunction, is_positive: Callable[[int], bool], first: int, last: int) -> list[range]:
    """The runs of integers from `first` to `last` at which f is positive. Single points are tested exactly."""
    runs: list[range] = []
    pending = [range(first, last + 1)] * (first <= last)
    for _ in range(_MOST_CELLS):
        if not pending:
            return runs
        run = pending.pop()
        with precision(bits_at(arb(max(-run.start, run.stop)))):
            try:
                values = f(Interval(arb(run.start), arb(run.stop - 1)))
                side = 1 if values.low > 0 else -1 if values.high <= 0 else 0
            except NoEnclosure:
                side = 0
        if not side and run.stop - run.start > 1:
            middle = (run.start + run.stop) // 2
            pending += [range(middle, run.stop), range(run.start, middle)]
        elif side > 0 or (not side and is_positive(run.start)):
            runs.append(range(runs.pop().start, run.stop) if runs and runs[-1].stop == run.start else run)
            if len(runs) > _MOST_ROOTS:
                break
    raise UndecidedError("the whole numbers that meet a condition cannot all be located")
