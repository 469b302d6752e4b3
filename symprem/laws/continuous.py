"""A law with a density. What it does not know, it gets from the density."""

from sympy import Add, Dummy, Expr, Integral, Max, Min, S, Symbol, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.growth.limits import limit
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.function import Special
from symprem.core.rules import Rewrite, Words
from symprem.laws.law import Law
from symprem.numerics.unknown import or_undecided


class ContinuousLaw(Law):
    """A subclass gives `density` and, where it can, `cdf` or `survival`, each for points inside the support."""

    is_continuous = True

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo

    def density(self, x: Expr) -> Expr:
        raise NotImplementedError

    def cdf(self, x: Expr) -> Expr | None:
        return None

    def survival(self, x: Expr) -> Expr | None:
        below = self.cdf(x)
        return None if below is None else 1 - below

    def limited_mean(self, d: Expr) -> Expr | None:
        """E[min(X, d)], for a law whose density does not lead to it."""
        return None

    def mgf(self, t: Expr) -> Expr | None:
        """The formula of E[exp(tX)] for t below `mgf_bound`."""
        return None

    @property
    def mgf_bound(self) -> Expr:
        return oo

    def extreme(self, side: int) -> Expr | None:
        return self.support[side > 0]

    def transform(self, monomial: Monomial) -> Expr | None:
        s = Dummy("s", real=True)
        if not monomial.is_polynomial or not less(S.Zero, monomial.base) or (formula := self.mgf(s)) is None:
            return None
        if not less(monomial.exponent, self.mgf_bound):
            return oo
        return (formula.diff(s, monomial.power) if monomial.power else formula).xreplace({s: monomial.exponent})

    def pdf(self, x: Expr) -> Expr | None:
        low, high = self.support
        if less(x, low) or less(high, x):
            return S.Zero
        if x in (low, high):
            y = Dummy(real=True)
            return or_undecided(
                limit(self.density(y), y, x, 1 if x == low else -1), "the limit of the density is not found"
            )
        return self.density(x)

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite:
        if (by_tail := self._by_tail(g, x)) is not None:
            return Rewrite(by_tail, Words("survival function of {}", self))
        parts = [part for part in checked_pieces(g, x, Span(*self.support)) if part[1] != 0]
        total = Add(*(self._share(formula, x, span) for span, formula in parts))
        return Rewrite(total, Words("density of {}", self)) if total.has(Integral) else total

    def _share(self, formula: Expr, x: Symbol, span: Span) -> Expr:
        if x not in formula.free_symbols and (probability := self._probability(span)) is not None:
            return formula * probability
        return Integral(formula * self.density(x), (x, span.low, span.high))

    def _probability(self, span: Span) -> Expr | None:
        low, high = self.support
        if span.low == low and span.high != high and (below := self.cdf(span.high)) is not None:
            return below
        start = S.One if span.low == low else self.survival(span.low)
        stop = S.Zero if span.high == high else self.survival(span.high)
        return None if start is None or stop is None else start - stop

    def _by_tail(self, g: Expr, x: Symbol) -> Expr | None:
        """Limited and stop-loss means as integrals of the survival function, where that is the simpler integrand."""
        low, high = self.support
        if not isinstance(g, Max | Min) or len(g.args) != 2 or low is -oo:
            return None
        moving, level = sorted(g.args, key=lambda part: x not in part.free_symbols)
        cut = level - (moving - x)
        if x in cut.free_symbols or x in level.free_symbols or not (less(low, cut) and less(cut, high)):
            return None
        if (limited := self.limited_mean(cut)) is not None:
            return level + self.moment(S.One) - limited if isinstance(g, Max) else moving - x + limited
        tail = self.survival(x)
        if tail is None or tail.has(Special) or tail.is_Add:
            return None
        if isinstance(g, Max):
            return level + Integral(tail, (x, cut, high))
        return moving - x + low + Integral(tail, (x, low, cut))
