"""Narrowing an equation with floors in it down to the few cells that can hold a solution."""

from collections.abc import Iterator
from contextlib import suppress

from sympy import Expr, Symbol, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.evaluators import as_rational, evaluator
from symprem.algebra.enclosures.tails import sign_beyond
from symprem.algebra.equations.roots import sign_at
from symprem.algebra.piecewise.pieces import cells
from symprem.algebra.unevaluated import Root
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown

_FEW_CELLS = 8


def _around_crossing(f: Expr, x: Symbol, span: Span) -> Span | None:
    """A tiny interval over which a function that never falls passes zero, if one is found."""
    with precision(64), suppress(UndecidedError):
        ball = evaluator(Root.of(f, x, *span.ends))({})
        ends = [as_rational(end) for end in (ball.lower(), ball.upper())]
        if [sign_at(f, x, end) for end in ends] == [-1, 1] and less(span.low, ends[0]) and less(ends[1], span.high):
            return Span(*ends)
    return None


def cells_up_to(level: Expr, f: Expr, x: Symbol, span: Span) -> Iterator[tuple[Span, Expr]]:
    """The cells of a function that never rises, perhaps without many of those on which it stays above the level."""
    for place, (cell, formula) in enumerate(cells(f, x, span)):
        yield cell, formula
        if place == _FEW_CELLS and (around := _around_crossing(level - f, x, Span(cell.high, span.high))):
            yield from cells(f, x, around)
            return


def candidate_cells(f: Expr, x: Symbol, span: Span, way: int | Unknown = UNKNOWN) -> Iterator[tuple[Span, Expr]]:
    """Intervals with the formula of f on each, perhaps without end. Every zero is in one of them or at its end.

    `way` is 1 for a function that never falls, and -1 for one that never rises.
    """
    if (f.free_symbols | span.low.free_symbols | span.high.free_symbols) != {x}:
        raise UndecidedError("an equation with jumps has no formula in its symbols")
    if way is not UNKNOWN and (around := _around_crossing(way * f, x, span)):
        span = around
    for place, (cell, formula) in enumerate(cells(f, x, span)):
        yield cell, formula
        if place & (place + 1) == 0 and cell.high is not oo and _keeps_its_sign(f, x, Span(cell.high, span.high), way):
            return


def _keeps_its_sign(f: Expr, x: Symbol, span: Span, way: int | Unknown) -> bool:
    if way is not UNKNOWN and sign_at(f, x, span.low) == way:
        return True
    return bool(span.high is oo and span.low.is_positive and sign_beyond(f, x, span.low))
