"""A law on the whole numbers. What it does not know, it gets from its masses."""

from sympy import Add, Dummy, Eq, Expr, Mul, S, Sum, Symbol, cancel, floor, oo

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.calculus.summation import at, is_short
from symprem.algebra.cases.exploring import holds, less
from symprem.algebra.exact import fresh
from symprem.algebra.monomials import Monomial, as_monomial
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import Law


class CountLaw(Law):
    """A subclass gives `mass` and `pgf`, and where it can, `cdf` and `survival`, each for integers in the support."""

    is_integer = True
    letters = "NMKJ"

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, oo

    def mass(self, k: Expr) -> Expr:
        raise NotImplementedError

    def pgf(self, z: Expr) -> Expr:
        """The formula of E[z^N] for |z| below 1/`decay`."""
        raise NotImplementedError

    @property
    def decay(self) -> Expr:
        """The limit of the ratio of consecutive masses."""
        return S.Zero

    def cdf(self, k: Expr) -> Expr | None:
        return None

    def survival(self, k: Expr) -> Expr | None:
        return None

    def size_biased(self) -> "CountLaw | None":
        """The law of M with P(M = k - 1) proportional to k·P(N = k), if it is in the same family."""
        return None

    def thinned(self, keep: Expr) -> Law | None:
        """The law of the number kept, if it is in the same family."""
        return None

    def moment(self, k: Expr) -> Expr | None:
        return self.transform(Monomial(k))

    def transform(self, monomial: Monomial) -> Expr | None:
        if not monomial.is_polynomial:
            return None
        ratio = monomial.ratio
        if ratio != 1 and self.decay != 0:
            if not less(ratio * self.decay, S.One):
                return oo
            if not less(S.NegativeOne, ratio * self.decay):
                raise UndefinedError("the generating function's series does not converge absolutely at this point")
        z = Dummy("z", real=True)
        formula = self.pgf(z)
        for _ in range(monomial.power):
            formula = z * formula.diff(z)
        return formula.xreplace({z: ratio})

    def outcomes(self) -> dict[Expr, Expr] | None:
        if not is_short(*self.support):
            return None
        low, high = self.support
        return {S(k): mass for k in range(low, high + 1) if (mass := self.mass(S(k))) != 0}

    def pdf(self, x: Expr) -> Expr:
        low, high = self.support
        inside = not less(x, low) and not less(high, x) and (x.is_integer or holds(Eq(x, floor(x))))
        return self.mass(x) if inside else S.Zero

    def expect(self, g: Expr, x: Symbol) -> Expr:
        if isinstance(g, Indicator) and isinstance(event := g.args[0], Eq) and x in event.args:
            if x not in (point := Add(*event.args) - x).free_symbols:
                return self.pdf(point)
        if (outcomes := self.outcomes()) is not None:
            return Add(*(mass * at(g, x, k) for k, mass in outcomes.items()))
        k = fresh("k", g, self, integer=True, nonnegative=True)
        try:
            parts = checked_pieces(g.xreplace({x: k}), k, Span(*self.support, integers=True))
        except UndecidedError:
            if g.free_symbols != {x}:
                raise
            return Sum(g.xreplace({x: k}) * self.mass(k), (k, *self.support))
        return Add(*(self._share(formula, k, span) for span, formula in parts if formula != 0))

    def _share(self, formula: Expr, k: Symbol, span: Span) -> Expr:
        """The sum of formula · mass over a span."""
        low, high = self.support
        mass = self.mass(k)
        if is_short(S.Zero, span.high - span.low, mass) and (span.low.is_Integer or span.low == span.high):
            return self._written_out(formula, k, span.low, span.high)
        if span.high == high and is_short(low, span.low - 1, mass) and (whole := self._whole(formula, k)) is not None:
            return whole - self._written_out(formula, k, low, span.low - 1)
        closed = self._by_cdf(formula, k, span) if formula.is_polynomial(k) and self.cdf(k) is not None else None
        return Sum(formula * mass, (k, span.low, span.high)) if closed is None else closed

    def _by_cdf(self, polynomial: Expr, k: Symbol, span: Span) -> Expr | None:
        """Take one power of k at a time, by E[N g(N)] = E[N] E[g(M + 1)] for the size-biased M."""
        low, high = self.support
        constant = polynomial.xreplace({k: 0})
        from_start, to_end = not less(low, span.low), span.high == high
        if from_start:
            chance = S.One if to_end else self.cdf(span.high)
        else:
            chance = self.survival(span.low - 1) - (S.Zero if to_end else self.survival(span.high))  # type: ignore[operator]
        if k not in polynomial.free_symbols or not less(S.Zero, span.high):
            return constant * chance
        if (biased := self.size_biased()) is None:
            return None
        rest = cancel((polynomial - constant) / k).xreplace({k: k + 1})
        inner = biased._by_cdf(rest, k, Span(low if from_start else span.low - 1, span.high - 1, integers=True))
        return None if inner is None else constant * chance + self.moment(S.One) * inner

    def _written_out(self, formula: Expr, k: Symbol, first: Expr, last: Expr) -> Expr:
        points = [first + j for j in range(last - first + 1)]
        return Add(*(Mul(at(formula, k, point), self.mass(point)) for point in points))

    def _whole(self, formula: Expr, k: Symbol) -> Expr | None:
        """The mean of a formula over the whole support, if it is a finite sum of monomials."""
        total = []
        for part, coefficient in terms(
            formula.expand(func=True, mul=False, multinomial=False, power_exp=False), k
        ).items():
            found = as_monomial(part, k)
            value = None if found is None else self.transform(found[1])
            if found is None or value is None or value is oo:
                return None
            total.append(coefficient * found[0] * value)
        return Add(*total)
