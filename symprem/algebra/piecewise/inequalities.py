"""Where a function of one real variable is positive."""

from functools import reduce

from sympy import (
    And,
    Basic,
    Expr,
    Ge,
    Gt,
    Le,
    Lt,
    Mul,
    Not,
    Or,
    S,
    Symbol,
    ceiling,
    exp,
    floor,
    log,
    oo,
)

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, is_nonnegative, signs
from symprem.algebra.cases.spans import Span
from symprem.algebra.enclosures.ranges import STEPS
from symprem.algebra.equations.closed_roots import open_factors
from symprem.algebra.equations.isolation import positive_integers
from symprem.algebra.equations.roots import sign_at, sign_chart
from symprem.algebra.factoring import factored
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.tidy import tidy


class HasJumps(Exception):
    """The function must first be cut where its floors jump."""


def positive_where(h: Expr, x: Symbol, span: Span) -> Basic:
    """h > 0 on a span where h is real, as a combination of comparisons of x itself with constants."""
    shift, rest = h.as_independent(x, as_Add=True)
    if rest == 0:
        return S(less(S.Zero, shift))
    scale, inner = rest.as_independent(x, as_Add=False)
    if (direction := sign(scale)) == 0:
        return S(less(S.Zero, shift))
    if (peeled := _compare(inner, -shift / scale, direction, x, span)) is not None:
        return peeled
    if (slope := h.diff(x)) != 0 and x not in slope.free_symbols and h.is_polynomial(x):
        return positive_where(slope * x + h.xreplace({x: 0}), x, span)
    if len(factors := open_factors(factored(h), x)) > 1 or (factors[0].is_Pow and factors[0].exp.is_Integer):
        return _product_positive(factored(h), x, span)
    return _between_roots(h, x, span)


def _compare(f: Expr, level: Expr, direction: int, x: Symbol, span: Span) -> Basic | None:
    """f > level (or f < level, in direction -1), by undoing the outermost function of f."""

    def beyond(inner: Expr, bound: Expr, turn: int = 1) -> Basic:
        return positive_where(direction * turn * (inner - bound), x, span)

    if f == x:
        return (Gt if direction > 0 else Lt)(x, tidy(level), evaluate=False)
    if isinstance(f, log):
        return beyond(f.args[0], exp(level))
    if isinstance(f, PhiInverse):
        return beyond(f.args[0], Phi(level))
    if isinstance(f, floor | ceiling):
        whole = floor(level) + 1 if direction > 0 else ceiling(level) - 1
        if (direction > 0) == isinstance(f, floor):
            return Not(beyond(f.args[0], whole, -1), evaluate=False)
        return beyond(f.args[0], whole - direction)
    if isinstance(f, Phi):
        if not less(S.Zero, level) or not less(level, S.One):
            return S((direction > 0) == less(level, S.One))
        return beyond(f.args[0], PhiInverse(level))
    base, exponent = f.as_base_exp()
    if x not in base.free_symbols and less(S.Zero, base):
        if not less(S.Zero, level):
            return S(direction > 0)
        return beyond(exponent * log(base), log(level))
    if f.is_Pow and x not in exponent.free_symbols and (is_nonnegative(base) or exponent.is_integer is False):
        if less(level, S.Zero) or (equal(level, S.Zero) and signs(base) == POSITIVE):
            return S(direction > 0)
        if turn := sign(exponent):
            return beyond(base, level ** (1 / exponent), turn)
    return None


def _product_positive(product: Expr, x: Symbol, span: Span) -> Basic:
    def sides(factor: Expr) -> tuple[Basic, Basic]:
        if signs(factor) in (POSITIVE, NEGATIVE):
            return S(signs(factor) == POSITIVE), S(signs(factor) == NEGATIVE)
        base, exponent = factor.as_base_exp()
        base = base if exponent.is_Integer else factor
        plus, minus = (positive_where(side * base, x, span) for side in (1, -1))
        return (Or(plus, minus), S.false) if exponent.is_even else (plus, minus)

    def times(a: tuple[Basic, Basic], b: tuple[Basic, Basic]) -> tuple[Basic, Basic]:
        return Or(And(a[0], b[0]), And(a[1], b[1])), Or(And(a[0], b[1]), And(a[1], b[0]))

    return reduce(times, map(sides, Mul.make_args(product)))[0]


def _between_roots(h: Expr, x: Symbol, span: Span) -> Basic:
    if h.is_polynomial(x):
        span = Span()
    elif span.integers and h.free_symbols | span.low.free_symbols | span.high.free_symbols == {x}:
        runs = positive_integers(h, x, span)
        return Or(
            *(
                And(Ge(x, run.low, evaluate=False), *[Le(x, run.high, evaluate=False)] * (run.high is not oo))
                for run in runs
            )
        )
    elif any(x in node.free_symbols for node in h.atoms(*STEPS)):
        raise HasJumps
    regions = []
    # The ends of a range of integers are points of their own.
    ends = [end for end in (span.low, span.high) if span.integers and end not in (oo, -oo)]
    for part, side in sign_chart(h, x, Span(span.low, span.high)):
        above, below = Gt(x, part.low, evaluate=False), Not(Ge(x, part.high, evaluate=False), evaluate=False)
        walls = [above] * (part.low != span.low or part.low in ends) + [below] * (
            part.high != span.high or part.high in ends
        )
        regions += [And(*walls)] * (side > 0)
    points = ((Le if end == span.low else Ge)(x, end, evaluate=False) for end in ends if sign_at(h, x, end) > 0)
    return Or(*regions, *points)
