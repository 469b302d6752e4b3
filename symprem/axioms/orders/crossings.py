"""Comparing two laws by a proved sign chart of the difference of their survival functions."""

from collections.abc import Iterator
from itertools import pairwise

from sympy import Dummy, Expr, Rel, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import smooth_pieces
from symprem.algebra.piecewise.sign_charts import chart, inside
from symprem.algebra.tidy import tidy
from symprem.axioms.orders.pair import USUAL, Decision, Pair, shown
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Table, Words
from symprem.errors import UndecidedError
from symprem.probability.distribution import survival_pieces

_MOST_ROWS = 12


def _gaps(pair: Pair, t: Expr) -> Iterator[tuple[Span, Expr]]:
    """P(Y > t) - P(X > t), piece by piece."""
    first, second = (
        [(span, tail.xreplace({y: t})) for span, tail in parts] for y, parts in map(survival_pieces, (pair.X, pair.Y))
    )
    low, i, j = -oo, 0, 0
    while low is not oo:
        (a, below), (b, above) = first[i], second[j]
        high = a.high if less(a.high, b.high) else b.high
        yield Span(low, high), above - below
        low, i, j = high, i + (not less(high, a.high)), j + (not less(high, b.high))


def _runs(pair: Pair) -> list[tuple[Span, int]]:
    """The intervals on which the difference is positive or negative. Where it is zero, it joins neither."""
    t, runs = Dummy("t", real=True), list[tuple[Span, int]]()
    for span, gap in _gaps(pair, t):
        if gap.has(t):
            y = Dummy("t", positive=True) if span.low.is_nonnegative else t
            with span.containing(y):
                gap = tidy(gap.xreplace({t: y}))
            found = [part for piece, f in _analytic(gap, y, span) for part in chart(f, y, piece)]
        else:
            found = chart(gap, t, span)
        runs += [part for part in found if part[1]]
    return runs


def _analytic(gap: Expr, t: Expr, span: Span) -> list[tuple[Span, Expr]]:
    parts = smooth_pieces(gap, t, span)
    if (parts[0][0].low, parts[-1][0].high) != (span.low, span.high):
        raise UndecidedError("a survival function is not real throughout")
    return parts


def by_crossings(pair: Pair) -> Decision | None:
    if is_abstract(pair.X) or is_abstract(pair.Y):
        return None
    parts, runs = _runs(pair), list[tuple[Span, int]]()
    for span, side in parts:
        runs.append((Span(runs.pop()[0].low if runs and runs[-1][1] == side else span.low, span.high), side))
    sides, tails = [side for _, side in runs], Pair(USUAL, pair.X, pair.Y).claim(pair.t)
    if -1 not in sides:
        return True, (Words("A sign chart shows that {} for every {}, which implies all three orders.", tails, pair.t),)
    way = pair.order.side
    if not way:
        return pair.witness(inside(next(span for span, side in parts if side < 0)))
    # The difference of the transforms is least where the survival functions cross in one direction, or at an end.
    lows = [a.high for (a, side), _ in pairwise(runs) if side == way]
    for t in [*lows, *([runs[0][0].low if way > 0 else runs[-1][0].high])]:
        if t.is_infinite is not True and (found := pair.witness(t)):
            return _plainer(pair, t) or found
    if (means := pair.ordered_means()) is None:
        return None
    signs = tuple(
        (span.low, span.high, Rel(*tails.args, "<=" if side > 0 else ">=", evaluate=False)) for span, side in runs
    )
    table = (Table((Words("from"), Words("to"), Words("survival functions")), signs),) * (len(runs) <= _MOST_ROWS)
    if not lows:
        return True, (*table, Words("They cross once, so the Karlin-Novikoff criterion needs only the means:"), *means)
    checks = [shown(side) for t in lows[:_MOST_ROWS] for side in pair.claim(t).args]
    reason = Words(f"The difference of the two sides has its minima at {len(lows)} of the crossings, or in the means:")
    return True, (*table, reason, *checks, *means)


def _plainer(pair: Pair, t: Expr) -> Decision | None:
    """A nearby witness with few digits."""
    if t.is_Rational or not t.is_number:
        return None
    near = (inside(Span(t - width, t + width)) for width in (abs(t) / 10, abs(t) / 1000))
    return next(filter(None, map(pair.witness, near)), None)
