"""Narrowing an equation with floors in it down to the few cells that can hold a solution."""

from contextlib import suppress

from sympy import Expr, Symbol, oo

from symprem.algebra.digits import as_rational, evaluator
from symprem.algebra.enclosures.tails import T, eventual_sign
from symprem.algebra.equations import sign_at
from symprem.algebra.pieces import cells
from symprem.algebra.spans import Span
from symprem.algebra.unevaluated import Root
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown, or_undecided


def candidate_cells(f: Expr, x: Symbol, span: Span, way: int | Unknown) -> list[tuple[Span, Expr]]:
    """Intervals with the formula of f on each. Every zero is in one of them or at its end.

    `way` is 1 for a function that never falls, and -1 for one that never rises.
    """
    if (f.free_symbols | span.low.free_symbols | span.high.free_symbols) != {x}:
        raise UndecidedError("an equation with jumps has no formula in its symbols")
    if way is not UNKNOWN:
        with precision(64), suppress(UndecidedError):
            ball = evaluator(Root.of(way * f, x, *span.ends))({})
            ends = [as_rational(end) for end in (ball.lower(), ball.upper())]
            if [sign_at(f, x, end) for end in ends] == [-way, way]:
                return list(cells(f, x, Span(*ends)))
    if span.high is oo:
        if way is not UNKNOWN and span.low is not -oo and sign_at(f, x, near := span.low + 1) == way:
            return list(cells(f, x, Span(span.low, near)))
        start, _ = or_undecided(eventual_sign(f.xreplace({x: T})), "an equation has jumps without end")
        if (span := span.cut(as_rational(start), True)[0]) is None:  # type: ignore[assignment]
            return []
    return list(cells(f, x, span))
