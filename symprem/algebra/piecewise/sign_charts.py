"""Sign charts that are proved. No root is found by sampling, so none is missed."""

from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from math import prod

from sympy import (
    Dummy,
    Expr,
    Max,
    Min,
    Pow,
    S,
    Symbol,
    exp,
    log,
    oo,
)

from symprem.algebra.cases.exploring import explore, less, ordered, sign
from symprem.algebra.cases.signs import (
    ANY,
    NONNEGATIVE,
    NONPOSITIVE,
    Signs,
    known,
    proved,
    signs,
)
from symprem.algebra.cases.spans import Span, inside
from symprem.algebra.equations.roots import regular_parts, smooth_roots
from symprem.algebra.factoring import factored
from symprem.algebra.ordering import order_key
from symprem.algebra.special.normal import Phi
from symprem.errors import SympremError, UndecidedError

LANDMARKS = (S.Zero, S.Half, S.One)


def always(test: Callable[[], object]) -> bool:
    """Whether a test passes in every case of the symbols."""
    try:
        return all(case.result for case in explore(test))
    except SympremError:
        return False


def winning_arms(expr: Expr) -> Expr:
    """The expression with each Max and Min replaced by its value in the current case."""

    def winner(node: Max | Min) -> Expr:
        way = 1 if isinstance(node, Max) else -1
        return reduce(lambda a, b: b if less(way * a, way * b) else a, node.args)

    return expr.replace(lambda node: isinstance(node, Max | Min), winner)


def chart(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, int]]:
    """Consecutive intervals, with the sign of an analytic function on each apart from isolated zeros."""
    with span.containing(x):
        if len(possible := signs(f)) == 1:
            return [(span, min(possible))]
        points = _zeros(f, x, span)
    points = ordered(point for point in points if less(span.low, point) and less(point, span.high))
    merged: list[tuple[Span, int]] = []
    for low, high in pairwise([span.low, *points, span.high]):
        side = _side(factored(f) if f.free_symbols != {x} else f, x, Span(low, high))
        merged.append((Span(merged.pop()[0].low if merged and merged[-1][1] == side else low, high), side))
    return merged


def _line(f: Expr, x: Symbol) -> tuple[Expr, Expr] | None:
    """The slope and the intercept of a linear function."""
    return (slope, f.xreplace({x: S.Zero})) if f.is_polynomial(x) and not (slope := f.diff(x)).has(x) else None


def _side(f: Expr, x: Symbol, span: Span) -> int:
    """The sign on a span without zeros. Factor by factor, it leads to the plainest conditions on other symbols."""
    if f.is_Mul:
        return prod(_side(factor, x, span) for factor in f.args)
    if f.is_Pow and f.exp.is_Integer:
        return _side(f.base, x, span) ** abs(int(f.exp))
    if line := _line(f, x):
        slope, intercept = line
        if not (way := sign(slope)):
            return sign(intercept)
        return -way if less(span.low, -intercept / slope) else way
    return sign(f.xreplace({x: inside(span)}))


def _zeros(f: Expr, x: Symbol, span: Span) -> list[Expr]:
    """Points that include every zero and pole of f in the span, unless f vanishes throughout."""
    if x not in f.free_symbols or 0 not in signs(f) and not f.has(Pow):
        return []
    f = factored(f) if f.is_Add else f
    if f.is_Mul:
        return [point for factor in f.args for point in _zeros(factor, x, span)]
    if f.is_Pow:
        return _zeros(f.base, x, span)
    if line := _line(f, x):
        return [-line[1] / line[0]] if 0 in signs(f) and sign(line[0]) else []
    parts = regular_parts(f, x, span)
    return [point for part in parts for point in (*part.ends, *smooth_roots(f, x, part, in_symbols=True))]


def signs_on(f: Expr, x: Symbol, span: Span) -> Signs:
    """The signs that an analytic function may have on intervals of the span, in the current case."""
    with span.containing(x):
        possible = signs(f)
    if len(possible) == 1 or (f.free_symbols != {x} and (possible <= NONNEGATIVE or possible <= NONPOSITIVE)):
        return possible
    try:
        return Signs(side for _, side in chart(f, x, span))
    except UndecidedError:
        return possible


def surely(expr: Expr, wanted: Signs) -> bool:
    """Whether the expression has a wanted sign for all values of its symbols. It never splits into cases."""
    if signs(expr) <= wanted:
        return True
    symbols = sorted(expr.free_symbols, key=order_key)
    spans = {symbol: _range_of(symbol) for symbol in symbols}
    if not symbols or len(symbols) > 6:
        return False
    for symbol, span in spans.items():
        for end in (span.low, span.high):
            if end.is_finite and known(symbol > end if end == span.low else symbol < end) is not True:
                at_end = expr.xreplace({symbol: end})
                if at_end.has(S.NaN, S.ComplexInfinity) or not surely(at_end, wanted):
                    return False
    # Over positive variables, the signs of a polynomial's coefficients often tell.
    opened = factored(expr.xreplace({symbol: _positive_chart(symbol, span) for symbol, span in spans.items()}))
    if signs(opened) <= wanted:
        return True
    return len(symbols) == 1 and always(lambda: _everywhere(expr, symbols[0], spans[symbols[0]]) <= wanted)


def _everywhere(f: Expr, x: Symbol, span: Span) -> Signs:
    nodes = _functions(f)
    # Derivatives of x^x and its like only grow.
    if not all(isinstance(n, log | exp | Phi) or (n.is_Pow and not (n.base.has(x) and n.exp.has(x))) for n in nodes):
        return ANY
    # The chart is made for a new symbol, of which no more is known than its span.
    y = Dummy(real=True)
    with span.containing(y):
        zeros = _zeros(f := f.xreplace({x: y}), y, span)
    inner = [p for p in zeros if less(span.low, p) and less(p, span.high) and 0 in signs(x - p)]
    touches = any((value := f.xreplace({y: p})).has(S.NaN, S.ComplexInfinity) or 0 in signs(value) for p in inner)
    reached = (side for part, side in chart(f, y, span) if not (proved(x <= part.low) or proved(x >= part.high)))
    return Signs(reached) | Signs({0} if touches else ())


def _functions(f: Expr) -> list[Expr]:
    return [node for node in f.atoms(Expr) if not (node.is_Atom or node.is_Add or node.is_Mul or node.is_number)]


def _range_of(symbol: Symbol) -> Span:
    low = max((mark for mark in LANDMARKS if proved(symbol >= mark)), default=-oo)
    return Span(low, min((mark for mark in LANDMARKS if mark > low and proved(symbol <= mark)), default=oo))


def _positive_chart(symbol: Symbol, span: Span) -> Expr:
    u = Dummy(positive=True)
    if span.low is -oo:
        return symbol if span.high is oo else span.high - u
    return span.low + u if span.high is oo else (span.low + span.high * u) / (1 + u)
