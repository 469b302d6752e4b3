"""An expression as a short sum of orders of growth, whose coefficients are bounded for all t from some point on."""

from contextlib import suppress
from functools import lru_cache, reduce

from flint import arb
from sympy import Abs, Basic, Derivative, Dummy, Expr, Max, Min, Piecewise, S, Symbol, exp, factorial, log

from symprem.algebra.digits.evaluators import Point
from symprem.algebra.enclosures.asymptotics import Share, elementary
from symprem.algebra.enclosures.ranges import SWITCHES, is_differentiable, plain_range
from symprem.algebra.enclosures.scales import (
    CONSTANT,
    IDENTITY,
    LOG_LOG,
    UNITY,
    Coefficient,
    Horizon,
    Scale,
    Terms,
    collected,
    descending,
    leader,
    product,
    quotient,
    raised,
    trend,
)
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.switches import Indicator
from symprem.numerics.intervals import NOUGHT, ONE, Interval, NoEnclosure

_Z = Dummy("z", real=True)


class Envelope(Horizon):
    """It keeps `order` leading terms of each part, and one more for the rest. Failing, it raises NoEnclosure."""

    def __init__(self, t: Symbol, start: arb, order: int, point: Point) -> None:
        super().__init__(start)
        self._t, self._order, self._point = t, order, point
        self._known: dict[Basic, Terms] = {t: {IDENTITY: UNITY}}

    def terms(self, expr: Expr) -> Terms:
        if expr not in self._known:
            self._known[expr] = self._expanded(expr)
        return self._known[expr]

    def is_constant(self, expr: Expr) -> bool:
        return self._t not in expr.free_symbols

    def sign(self, expr: Expr) -> int:
        return self.sign_of_terms(self.terms(expr))

    def grows(self, expr: Expr) -> bool:
        return any(trend(scale) > 0 for scale in self.terms(expr))

    def fades(self, expr: Expr) -> bool:
        return not self.is_constant(expr) and all(trend(scale) < 0 for scale in self.terms(expr))

    def _expanded(self, node: Expr) -> Terms:
        if self.is_constant(node):
            return collected([(CONSTANT, self._constant(node))])
        if isinstance(node, Share):
            return {CONSTANT: Coefficient(Interval(NOUGHT, ONE))}
        if node.is_Add:
            return self._sum(*map(self.terms, node.args))
        if node.is_Mul:
            return reduce(self._product, map(self.terms, node.args))
        if isinstance(node, exp):
            return self._exp(self.terms(node.args[0]))
        if isinstance(node, log):
            return self._log(self.terms(node.args[0]))
        if node.is_Pow or isinstance(node, LargePower):
            return self._power(node)
        if isinstance(node, SWITCHES):
            return self.terms(self._switched(node))
        if not node.is_Function:
            raise NoEnclosure
        if (formula := elementary(node, self)) is not None:
            return self.terms(formula)
        moving = [argument for argument in node.args if not self.is_constant(argument)]
        if len(moving) > 1:
            raise NoEnclosure
        function = node.func(*(_Z if argument in moving else argument for argument in node.args))
        return self._applied(function, self.terms(moving[0]))

    def _constant(self, value: Expr) -> Coefficient:
        return Coefficient.of(value, self._point)

    def _shortened(self, terms: Terms) -> Terms:
        if len(terms) <= self._order + 1:
            return terms
        ranked = descending(terms)
        unit = ranked[self._order][0]
        return dict(ranked[: self._order]) | {unit: Coefficient(self.relative(dict(ranked[self._order :]), unit))}

    def _sum(self, *parts: Terms) -> Terms:
        return self._shortened(collected([term for part in parts for term in part.items()]))

    def _product(self, a: Terms, b: Terms) -> Terms:
        return self._shortened(collected([(product(r, s), c * d) for r, c in a.items() for s, d in b.items()]))

    def _applied(self, function: Expr, argument: Terms) -> Terms:
        """A function of _Z: by Taylor's theorem where the argument settles, and otherwise by its range."""
        values, centre = self.of_terms(argument), argument.get(CONSTANT, self._constant(S.Zero))
        small = {scale: value for scale, value in argument.items() if scale}
        if centre.exact is not None and all(trend(scale) < 0 for scale in small) and is_differentiable(function, _Z):
            with suppress(NoEnclosure):
                *heights, last = _taylor(function, centre.exact, self._order)
                rest = plain_range(last, _Z, self._point)(values.hull(centre.range))
                if rest.is_finite:
                    total: Terms = {CONSTANT: Coefficient(rest)}
                    for height in reversed(heights):
                        total = self._sum(self._product(total, small), self.terms(height))
                    return total
        bounds = plain_range(function, _Z, self._point)(values)
        if bounds.low == bounds.high and bounds.low.is_integer():
            return self.terms(S(int(bounds.low.unique_fmpz())))
        return {CONSTANT: Coefficient(bounds)}

    def _exp(self, argument: Terms) -> Terms:
        large = {scale: value for scale, value in argument.items() if trend(scale) > 0}
        rest = {scale: value for scale, value in argument.items() if scale not in large}
        return self._product({frozenset(large.items()): UNITY}, self._applied(exp(_Z), rest))

    def _factored(self, terms: Terms) -> tuple[Scale, Terms]:
        """The leading scale, and the terms over it."""
        if not terms:
            raise NoEnclosure
        top = leader(list(terms))
        return top, collected([(quotient(scale, top), value) for scale, value in terms.items()])

    def _log(self, argument: Terms) -> Terms:
        top, rest = self._factored(argument)
        # As a term, ln ln t is a power of ln t from 0 to 1/e.
        slowest = frozenset({(LOG_LOG, Coefficient(Interval(NOUGHT, arb(0.375))))})
        logarithm = {slowest if scale == LOG_LOG else scale: value for scale, value in top}
        return self._sum(logarithm, self._applied(log(_Z), rest))

    def _power(self, node: Expr) -> Terms:
        base, exponent = node.args
        if not self.is_constant(exponent):
            if exponent.is_integer and self.sign(base) < 0:
                return self.terms((-base) ** exponent * (2 * Share(node) - 1))
            return self._exp(self._product(self.terms(exponent), self.terms(log(base, evaluate=False))))
        if exponent in (2, 3) and len(self.terms(base)) > 1:
            return reduce(self._product, [self.terms(base)] * int(exponent))
        top, rest = self._factored(self.terms(base))
        return self._product({raised(top, self._constant(exponent)): UNITY}, self._applied(_Z**exponent, rest))

    def _switched(self, node: Expr) -> Expr:
        """The formula that holds on the whole tail, or one that covers all that may."""
        first, *rest = node.args
        share = Share(node)
        if isinstance(node, Max | Min):
            other = node.func(*rest)
            side = self.sign(first - other) * (1 if isinstance(node, Max) else -1)
            return first if side > 0 else other if side < 0 else first * share + other * (1 - share)
        if isinstance(node, Piecewise):
            truth, other = Indicator(first.cond), Piecewise(*rest) if rest else S.NaN
            chosen = self.terms(truth)
            return (
                other
                if not chosen
                else first.expr
                if chosen == {CONSTANT: UNITY}
                else first.expr * truth + other * (1 - truth)
            )
        if not isinstance(node, Indicator):
            return (first if isinstance(node, Abs) else S.One) * (self.sign(first) or 2 * share - 1)
        if first.is_Relational:
            with suppress(NoEnclosure):
                if side := self.sign(first.lhs - first.rhs):
                    return Indicator(first.func(side, 0))
        return share


@lru_cache(maxsize=2048)
def _taylor(function: Expr, centre: Expr, order: int) -> list[Expr]:
    """The first coefficients at the centre, and then the next one as a function."""
    slopes = [function.diff(_Z, j) / factorial(j) for j in range(order + 1)]
    if slopes[-1].has(Derivative):
        raise NoEnclosure
    heights = [slope.xreplace({_Z: centre}) for slope in slopes[:-1]]
    if any(height.has(S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity, S.ImaginaryUnit) for height in heights):
        raise NoEnclosure
    return [*heights, slopes[-1]]
