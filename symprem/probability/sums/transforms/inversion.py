"""Means and quantiles of a sum with a density, given its partial moments."""

from typing import Self

from sympy import Add, Dummy, Eq, Expr, Integral, Poly, S, Symbol, Tuple, oo
from sympy.core.relational import Relational

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.cases.signs import is_nonnegative
from symprem.algebra.exact import fresh
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span, checked_pieces, pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import Root
from symprem.core.rules import Rewrite, Words, Working
from symprem.errors import UndecidedError
from symprem.probability.outcomes import bounds, direction
from symprem.probability.quantities import P, mean
from symprem.probability.sums.convergence import clash_of_infinities, require_finite_mean
from symprem.probability.sums.lattice.means import has_closed_mean, whole_mean
from symprem.probability.sums.method import FindsDensities, FindsMeans, FindsQuantiles, methods


def changes(g: Expr, x: Symbol, span: Span) -> list[Expr]:
    """The points inside the span where g changes its formula, even if only at that one point."""
    sides = (Indicator(test.lhs >= test.rhs) for test in sorted(g.atoms(Relational), key=order_key))
    return [part.low for part, _ in pieces(Tuple(g, *sides), x, span)[1:]]


def is_cut_linearly(g: Expr, x: Symbol) -> bool:
    """False if a comparison might touch equality at a point without changing sides, which `changes` cannot see."""
    return all(direction(test.lhs - test.rhs, x) is not None for test in g.atoms(Relational))


class Inverted(FindsMeans, FindsDensities, FindsQuantiles):
    """A method that finds the whole law of a sum that is bounded below. It gives the partial moments."""

    reason: Words
    working: Working = ()
    is_estimated = False

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        low = bounds(Y)[0]
        is_bounded_below = (is_nonnegative(low) or low.is_number) and low is not -oo
        return cls.inverting(Y) if is_bounded_below and not Y.parameter_risks else None

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        """None if the parts of Y are not of the kind that the method takes."""
        raise NotImplementedError

    def below(self, power: int, d: Expr) -> Expr:
        """E[Y^power; Y <= d]."""
        raise NotImplementedError

    def above(self, power: int, d: Expr) -> Expr:
        """E[Y^power; Y > d]."""
        return mean(self.Y**power) - self.below(power, d)

    def density(self, x: Expr) -> Expr:
        raise NotImplementedError

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        """At least the atoms up to a point."""
        raise NotImplementedError

    def smooth_parts(self, span: Span, x: Symbol) -> list[tuple[Span, Expr]]:
        """The density on a span, cut where its formula changes."""
        return [(span, self.density(x))]

    def explained(self, value: Expr) -> Rewrite:
        return Rewrite(value, self.reason, self.working)

    def density_at(self, x: Expr) -> Rewrite:
        return self.explained(self.density(x))

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        """E[g(Y)]. Each piece of g includes its right end, and atoms where g jumps then get their own values."""
        low, high = bounds(self.Y)
        y = Dummy(x.name, real=True, **({"positive": True} if low.is_nonnegative else {}))
        parts = checked_pieces(g.xreplace({x: y}), y, Span(low, high))
        total = [self._share(formula, y, span, span.low == low, span.high == high) for span, formula in parts]
        for point in self._special_points(g.xreplace({x: y}), y, Span(low, high)):
            if (mass := self.atom(point)) != 0:
                span, formula = next(part for part in parts if not less(part[0].high, point))
                counted = has_closed_mean(formula, y) or (less(span.low, point) and less(point, span.high))
                total.append(mass * (at(g, x, point) - (at(formula, y, point) if counted else 0)))
        return self.explained(Add(*total))

    def _special_points(self, g: Expr, y: Symbol, span: Span) -> list[Expr]:
        """Where g may differ from the formula of its piece."""
        points = [end for end in (span.low, *changes(g, y, span), span.high) if end is not oo]
        if not is_cut_linearly(g, y):
            points += self.atoms(oo)
        return ordered(points)

    def atom(self, point: Expr) -> Expr:
        return Add(*(p for place, p in self.atoms(point).items() if not (less(place, point) or less(point, place))))

    def require_convergence(self, formula: Expr, x: Symbol) -> None:
        require_finite_mean(self.Y, formula, x)

    def _share(self, formula: Expr, y: Symbol, span: Span, first: bool, last: bool) -> Expr:
        """E[formula(Y)] over a span with its right end, and with its left end too if it is the first."""
        if formula == 0:
            return S.Zero
        if span.high is oo and has_closed_mean(formula, y) and (infinite := clash_of_infinities(self.Y, formula, y)):
            return infinite
        if last and has_closed_mean(formula, y) and (first or not formula.is_polynomial(y)):
            rest = Span(bounds(self.Y)[0], span.low)
            return whole_mean(formula, y, self.Y) - (0 if first else self._share(formula, y, rest, True, False))
        if formula.is_polynomial(y):

            def between(power: int) -> Expr:
                if last:
                    return self.above(power, span.low)
                return self.below(power, span.high) - (0 if first else self.below(power, span.low))

            return Add(*(c * between(power) for (power,), c in Poly(formula, y).terms()))
        if span.high is oo:
            self.require_convergence(formula, y)
        return self._by_integrals(formula, y, span, first)

    def _by_integrals(self, formula: Expr, y: Symbol, span: Span, first: bool) -> Expr:
        atoms = self.atoms(span.high).items()
        inside = [(a, p) for a, p in atoms if less(span.low, a) and less(a, span.high)]
        ends = [span.low] * first + [span.high] * (span.high is not oo)
        inside += [(end, mass) for end in ends if has_closed_mean(formula, y) and (mass := self.atom(end)) != 0]
        integrals = (Integral(formula * f, (y, part.low, part.high)) for part, f in self.smooth_parts(span, y))
        return Add(*(p * at(formula, y, a) for a, p in inside), *integrals)

    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        """For a law whose distribution function rises throughout, jumps included."""
        if level.free_symbols or self.Y.free_symbols:
            raise UndecidedError("the quantile of this sum has no formula in its symbols")
        low, high = bounds(self.Y)
        reach = low + 1
        while less(reach, high) and not less(level, self.below(0, reach)):
            reach = low + 2 * (reach - low)
        for place, mass in sorted(self.atoms(reach).items()):
            if less(self.below(0, place), level) or (upper and not less(level, self.below(0, place))):
                low = place
            elif not less(level, self.below(0, place) - mass):
                return Rewrite(place, Words("the distribution function reaches {} there", level), self.working)
            else:
                high = place
                break
        y = fresh("x", self.Y, positive=bool(low.is_nonnegative))
        root = Root.of(self.below(0, y) - level, y, low, high)
        return Rewrite(root, Words("solving {}", Eq(P(y >= self.Y), level, evaluate=False)), self.working)


def is_invertible(Y: Expr) -> bool:
    """With proved digits."""
    return any(kind.of(Y) for kind in methods() if issubclass(kind, Inverted) and not kind.is_estimated)
