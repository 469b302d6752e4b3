"""The likelihood of a sample of which only some statistics are known."""

from collections.abc import Collection
from typing import NamedTuple

from sympy import Add, Expr, S, Symbol

from symprem.algebra.cases.exploring import holds
from symprem.algebra.exact import plainly
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.data.observations import Insufficient
from symprem.data.summaries import NOT_GIVEN, Sample
from symprem.data.sums import separated
from symprem.errors import InputError
from symprem.fitting.estimation.chances import Impossible, Model, logarithm

_REMEDY = 'list the data, or use method="moments"'


class Summed(NamedTuple):
    known: Expr
    left_out: Expr
    """The terms of ln f(x) that have no unknown, and whose sum the summary does not give."""
    statistics: dict[Expr, Expr]
    """The functions of x that were summed, with their sums."""


def summed_log_density(X: Expr, sample: Sample, unknowns: Collection[Symbol]) -> Summed:
    model = Model(X, sample)
    if not model.plain:
        raise InputError(f"Fit: a Sample needs a law with one formula for its density; {_REMEDY}")
    x, (low, high) = model.variable("x"), X.support
    if sample.size != 1 and (low.has(*unknowns) or (high.has(*unknowns) and sample.args[3] == NOT_GIVEN)):
        end = "smallest" if low.has(*unknowns) else "largest"
        raise InputError(f"Fit: the likelihood needs the {end} observation, which the Sample does not give; {_REMEDY}")
    for need in sample.within(low, high, model.discrete):
        need.check()
        if not holds(need.condition):
            raise Impossible.of("of this summary")
    span = Span(low, high)
    if len(pieces := [(span, X.mass(x))] if model.discrete else checked_pieces(X.density(x), x, span)) > 1:
        raise InputError(f"Fit: a Sample needs a law with one formula for its density; {_REMEDY}")
    with span.containing(x):
        body = logarithm(pieces[0][1])
    known, left_out, statistics = [], S.Zero, {}
    for outside, inside in separated(body, x):
        try:
            statistics[inside] = sample.total(inside, x)
            known.append(outside * statistics[inside])
        except Insufficient:
            if (outside * inside).has(*unknowns):
                needed = f"the sum of {plainly(inside)} over the observations {x.name}"
                raise InputError(
                    f"Fit: the likelihood needs {needed}, which the Sample does not give; {_REMEDY}"
                ) from None
            left_out += outside * inside
    return Summed(Add(*known), left_out, statistics)
