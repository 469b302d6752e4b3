"""Sign charts that are proved. No root is found by sampling, so none is missed."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import pairwise
from math import prod

from sympy import (
    Add,
    Dummy,
    Expr,
    Max,
    Min,
    Mul,
    Pow,
    S,
    Symbol,
    cos,
    exp,
    expand_log,
    log,
    oo,
    sin,
)

from symprem.algebra.cases import explore, less, ordered, sign
from symprem.algebra.equations import closed_roots, sign_chart
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.growth import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.signs import (
    ANY,
    NONNEGATIVE,
    NONPOSITIVE,
    ZERO,
    Signs,
    difference,
    is_positive,
    known,
    proved,
    signs,
)
from symprem.algebra.spans import Span, inside
from symprem.algebra.special import Phi, Special
from symprem.algebra.tidy import weight
from symprem.algebra.unevaluated import Root
from symprem.errors import SympremError, UndecidedError
from symprem.numerics.unknown import UNKNOWN

LANDMARKS = (S.Zero, S.Half, S.One)
_MOST_DERIVATIVES = 7
_HEAVIEST = 150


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


def chart(f: Expr, x: Symbol, span: Span, depth: int = _MOST_DERIVATIVES) -> list[tuple[Span, int]]:
    """Consecutive intervals, with the sign of an analytic function on each apart from isolated zeros."""
    with span.containing(x):
        if len(possible := signs(f)) == 1:
            return [(span, min(possible))]
        points = _zeros(f, x, span, depth)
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


def _zeros(f: Expr, x: Symbol, span: Span, depth: int) -> list[Expr]:
    """Points that include every zero and pole of f in the span, unless f vanishes throughout."""
    if x not in f.free_symbols or 0 not in signs(f) and not f.has(Pow):
        return []
    f = factored(f) if f.is_Add else f
    if f.is_Mul:
        return [point for factor in f.args for point in _zeros(factor, x, span, depth)]
    if f.is_Pow:
        return _zeros(f.base, x, span, depth)
    if 0 not in signs(f):
        return []
    if line := _line(f, x):
        return [-line[1] / line[0]] if sign(line[0]) else []
    if f.free_symbols | span.low.free_symbols | span.high.free_symbols == {x}:
        with suppress(UndecidedError):
            return [end for part, _ in sign_chart(f, x, span) for end in (part.low, part.high)]
    if (found := closed_roots(f, x)) is not UNKNOWN:
        return found
    if depth and weight(f) < _HEAVIEST:
        for alike in _same_sign(f, x):
            try:
                return _by_rolle(alike, x, span, depth)
            except UndecidedError:
                continue
    raise UndecidedError("the sign of a function cannot be established")


def _same_sign(f: Expr, x: Symbol) -> Iterator[Expr]:
    """A function with the sign of f whose derivative is likely to be simpler."""
    weights: dict[Expr, Expr] = {}
    for term in Add.make_args(multiplied_out(f)):
        constant, part = _exponentials_joined(term, x).as_independent(x, as_Add=False)
        weights[part] = weights.get(part, S.Zero) + constant
    terms = [constant * part for part, constant in weights.items()]
    gains, losses = ([side * term for term in terms if is_positive(side * term)] for side in (1, -1))
    bare = any(isinstance(factor, log | sin | cos | Special) for term in terms for factor in Mul.make_args(term))
    if len(terms) == 2 and gains and losses and not bare:
        yield logarithm(gains[0]) - logarithm(losses[0])
    elif bare or not (gains or losses) or any(x not in term.free_symbols for term in terms):
        yield f
    else:
        unit = min(gains + losses, key=weight)
        yield Add(*(_exponentials_joined(term / unit, x) for term in terms))


def _exponentials_joined(product: Expr, x: Symbol) -> Expr:
    """A product with its factors such as exp(x) and 2^x made into one."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(product)]
    growing = [(base, power) for base, power in powers if power.has(x) and base.is_number and base.is_positive]
    exponent = Add(*(power * expand_log(log(base), factor=True) for base, power in growing))
    return Mul(*(base**power for base, power in powers if (base, power) not in growing), exp(multiplied_out(exponent)))


def logarithm(product: Expr) -> Expr:
    """The logarithm of a positive product, as a sum wherever its factors are positive."""
    powers = [factor.as_base_exp() for factor in Mul.make_args(product)]
    plain = Mul(*(base**exponent for base, exponent in powers if not is_positive(base)))
    return log(plain) + Add(*(e * (logarithm(b) if b.is_Mul else log(b)) for b, e in powers if is_positive(b)))


def _by_rolle(f: Expr, x: Symbol, span: Span, depth: int) -> list[Expr]:
    """Between two turning points there is at most one zero."""
    slopes = chart(f.diff(x), x, span, depth - 1)
    points = [part.low for part, _ in slopes[1:]]
    for part, way in slopes:
        start, stop = limit(f, x, part.low, 1), limit(f, x, part.high, -1)
        if start is UNKNOWN or stop is UNKNOWN:
            raise UndecidedError("a limit is not found")
        if way and less(way * start, S.Zero) and less(S.Zero, way * stop):
            if f.free_symbols != {x}:
                raise UndecidedError("a root depends on the parameters")
            plain = (
                p
                for p in (*LANDMARKS, S(2))
                if is_positive(difference(p, part.low)) and is_positive(difference(part.high, p))
            )
            exact = next((p for p in plain if signs(f.xreplace({x: p})) == ZERO), None)
            points.append(Root.of(way * f, x, part.low, part.high) if exact is None else exact)
    return points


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
        zeros = _zeros(f := f.xreplace({x: y}), y, span, _MOST_DERIVATIVES)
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
