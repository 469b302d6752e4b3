"""Risks whose survival function is a function of another's: distorted risks and order statistics."""

from collections.abc import Iterator

from sympy import Add, Dummy, Expr, Lambda, Le, Mul, Piecewise, S, Sum, Symbol, binomial, ceiling, factorial, floor

from symprem.algebra.calculus.summation import at
from symprem.algebra.exact import fresh, function
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.incomplete import regularised_beta
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.domains import NATURAL, Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import UndecidedError
from symprem.laws.bounded import Beta, Uniform
from symprem.laws.gamma import Exponential
from symprem.laws.law import is_continuous
from symprem.probability.distortions import distortion_requirements
from symprem.probability.distribution import is_smooth, one_sided, survival_pieces
from symprem.probability.outcomes import direction, finite_law
from symprem.probability.quantities import P
from symprem.probability.same_values import OnSameValues
from symprem.probability.tails import ByTail, Stretch, atoms_of, threshold

_S = Dummy("s", positive=True, dummy_index=300)
_MOST_WRITTEN_OUT = 12


class TailFunction(OnSameValues, ByTail):
    """P(Y > x) is g(P(X > x)), wherever that is continuous."""

    risk: Expr
    g: Lambda

    @property
    def keeps_continuity(self) -> bool:
        """True if g has no jump."""
        return True

    @property
    def is_continuous(self) -> bool:
        return is_continuous(self.risk) and self.keeps_continuity

    @property
    def underlying(self) -> Expr:
        return self.risk

    def distorted(self, chance: Expr) -> Expr:
        if chance in (0, 1):
            return chance
        return at(self.g.expr, self.g.variables[0], chance) if chance.is_number else self.g(chance)

    def stretches(self, x: Symbol) -> list[Stretch]:
        y, parts = survival_pieces(self.risk)
        stretches = []
        for whole, tail in parts:
            if not is_smooth(tail, y):
                raise UndecidedError("the survival function to be distorted has no formula without jumps")
            if tail not in (0, 1) or not any(end.is_infinite for end in whole.ends):
                tail = tail.xreplace({y: x})
                stretches += [
                    self._stretch(span, f, tail, x) for span, f in checked_pieces(self.distorted(tail), x, whole)
                ]
        if any(point.is_infinite for point in atoms_of(stretches)):
            raise UndecidedError("the distortion jumps at an end, which leaves some probability at infinity")
        return stretches

    def _stretch(self, span: Span, f: Expr, tail: Expr, x: Symbol) -> Stretch:
        ends = list(zip(span.ends, (1, -1), strict=True))
        if self.keeps_continuity:
            inner = (S(int(side > 0)) if end.is_infinite else one_sided(tail, x, end, side) for end, side in ends)
            start, stop = (self.distorted(tidy(chance)) for chance in inner)
        else:
            start, stop = (one_sided(f, x, end, side) for end, side in ends)
        with span.containing(x):
            return Stretch(span, f := tidy(f), tidy(-f.diff(x)), start, stop)

    def outcomes(self) -> dict[Expr, Expr] | None:
        if self.parameter_risks or is_abstract(self) or (table := finite_law(self.risk)) is None:
            return None
        return table if len(table) == 1 else atoms_of(self.stretches(self.variable()))

    def pdf(self, x: Expr) -> Expr | None:
        return None if is_abstract(self) or self.lattice_step is not None else super().pdf(x)

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        X = self.risk
        if not risks_in(X):
            return at(g, x, X)
        if (found := threshold(g, x)) and (self.keeps_continuity or self.lattice_step is not None):
            point, is_above, inclusive = found
            tail = self.g(P(point <= X if inclusive else point < X))
            if self.g(S.Zero) == 0 and self.g(S.One) == 1:
                return tail if is_above else 1 - tail
        if is_abstract(self):
            return None
        if self.lattice_step is not None and self.support[0].is_finite and finite_law(X) is None:
            return self._on_lattice(g, x, self.lattice_step)
        return super().expect(g, x)

    def _on_lattice(self, g: Expr, x: Symbol, step: Expr) -> Expr:
        low, high = self.support
        k = fresh("k", g, self, integer=True, nonnegative=bool(low.is_nonnegative))
        first, last, f = ceiling(low / step), floor(high / step), g.xreplace({x: k * step})

        def beyond(j: Expr) -> Expr:
            return S.One if j == first - 1 else S.Zero if j == last else self.g(P(j * step < self.risk))

        if direction(g, x):
            rise = (f.xreplace({k: k + 1}) - f).expand(deep=False)
            return at(f, k, first) + Sum(rise * beyond(k), (k, first, last - 1))
        return Add(
            *(
                Sum(part * (beyond(k - 1) - beyond(k)), (k, *span.ends))
                if part.has(k)
                else part * (beyond(span.low - 1) - beyond(span.high))
                for span, part in checked_pieces(f, k, Span(first, last, integers=True))
            )
        )


class Distorted(TailFunction):
    """A new risk whose survival function is g(P(X > x)).

    The function g must not decrease, and needs g(0) = 0 and g(1) = 1.

    >>> E(Distorted(Exponential(mean=m), Lambda(s, sqrt(s)))).doit()
    2*m
    """

    positional = 2
    risk = Parameter(None, role=Role.CLOSED)
    g = Parameter(None, read=function)

    def requirements(self) -> Iterator[Requirement]:
        return distortion_requirements(self.g, "Distorted")

    @property
    def keeps_continuity(self) -> bool:
        return not self.g.has(Piecewise, Indicator, floor, ceiling)


class OrderStatistic(TailFunction):
    """The k-th smallest of n independent copies of X, counted from 1. It is a new risk, independent of any other.

    It exceeds x if fewer than k of the copies are at most x.

    >>> E(OrderStatistic(Uniform(0, 1), 4, 3)).doit()
    3/5
    """

    positional = 3
    risk = Parameter(None, role=Role.COPY)
    n = Parameter(NATURAL)
    k = Parameter(NATURAL)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield Requirement(Le(self.k, self.n), lambda: f"OrderStatistic: k ({self.k}) must be at most n ({self.n})")

    def because(self) -> Words:
        return Words("{} is an order statistic", self)

    @property
    def g(self) -> Lambda:
        n, k = self.n, self.k
        if k == n:
            return Lambda(_S, 1 - (1 - _S) ** n)
        if k.is_Integer and k <= _MOST_WRITTEN_OUT and (k == 1 or n.is_Integer and n <= _MOST_WRITTEN_OUT):
            return Lambda(_S, Add(*(Mul(binomial(n, j), (1 - _S) ** j, _S ** (n - j)) for j in range(k))))
        return Lambda(_S, regularised_beta(_S, n - k + 1, k))

    def cumulant(self, k: int) -> Rewrite | None:
        if not isinstance(self.risk, Exponential):
            return None
        j = fresh("j", self, integer=True, positive=True)
        total = factorial(k - 1) / self.risk.rate**k * Sum(j**-k, (j, self.n - self.k + 1, self.n))
        gaps = (
            "While {} copies are left, the gap to the next one is exponential with rate {}. The gaps are independent."
        )
        return Rewrite(total, Words("adding up the gaps"), (Words(gaps, j, j * self.risk.rate),))

    def moment(self, k: Expr) -> Rewrite | None:
        return self.cumulant(1) if k == 1 else None

    def equivalent(self) -> Rewrite | None:
        X, n, k = self.risk, self.n, self.k
        if self.parameter_risks:
            return None
        if isinstance(X, Uniform):
            same = X.low + (X.high - X.low) * Beta(k, n - k + 1)
            return Rewrite(same, Words("an order statistic of uniform risks is beta"))
        if isinstance(X, Exponential) and k == 1:
            return Rewrite(Exponential(rate=n * X.rate), Words("the rates of exponential risks add up in a minimum"))
        return None
