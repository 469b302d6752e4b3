"""Inverting a sum's Laplace transform numerically, which needs nothing of the claims but their survival functions."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Self

from sympy import (
    Add,
    Dummy,
    Eq,
    Expr,
    Lambda,
    Rational,
    S,
    Symbol,
    Tuple,
    expand_mul,
    floor,
    oo,
)

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.core.risk import independent_groups, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import UndecidedError
from symprem.probability.distribution import one_sided
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.lattice.means import has_closed_mean
from symprem.probability.sums.laws import Convolution, IndependentSum
from symprem.probability.sums.letters import unused_letter
from symprem.probability.sums.method import FindsQuantiles, applying
from symprem.probability.sums.transforms.in_balls import ATOM
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.probability.sums.transforms.nodes import LIMITED, NumericalInverse, NumericalRoot, OverTail
from symprem.probability.sums.transforms.numerical import numerical_law
from symprem.probability.sums.transforms.over_tails import diverges

NUMERICALLY = Words("inverting the Laplace transform numerically")


class NumericalTransform(Inverted):
    """For any non-negative claims without symbols. Its digits are estimated, so it comes last."""

    rank, reason, is_estimated = 130, NUMERICALLY, True

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        return None if cls.obstacle(Y) else cls(Y)

    @classmethod
    def obstacle(cls, Y: Expr) -> str | None:
        if Y.free_symbols:
            return "it has no formula in its symbols"
        try:
            has_density = any(claim.has_density for claim in numerical_law(Y).claims)
        except UndecidedError as error:
            return str(error)
        return None if has_density else "its claims take too many values to be listed"

    def below(self, power: int, d: Expr) -> Expr:
        if power == 1:
            return NumericalInverse(self.Y, LIMITED, d) - d + d * self.below(0, d)
        return NumericalInverse(self.Y, power, d)

    def explained(self, value: Expr) -> Rewrite:
        """Multiplied out, the distribution function cancels from a stop-loss premium."""
        return super().explained(Add(*(expand_mul(term, deep=False) for term in Add.make_args(value))))

    def density(self, x: Expr) -> Expr:
        return NumericalInverse(self.Y, DENSITY, x)

    def atom(self, point: Expr) -> Expr:
        law = numerical_law(self.Y)
        if not any(claim.atoms for claim in law.claims) and bounds(self.Y)[0].is_positive:
            return S.Zero
        if not law.atom_step and (less(S.Zero, point) or less(point, S.Zero)):
            return S.Zero
        return NumericalInverse(self.Y, ATOM, point)

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        if not (step := numerical_law(self.Y).atom_step):
            return {S.Zero: self.atom(S.Zero)}
        if not upto.is_number or upto is oo:
            raise UndecidedError("the mean of this function over infinitely many atoms and a density is not found")
        return {k * step: self.atom(k * step) for k in range(floor(upto / step) + 1)}

    def _by_integrals(self, formula: Expr, y: Symbol, span: Span, first: bool) -> Expr:
        """By parts, since the survival function is tamer than the density, and has the atoms in it."""
        if Tuple(formula, span.low, span.high).free_symbols - {y}:
            raise UndecidedError("this mean has no formula in its symbols")
        s, is_closed = Dummy("s", positive=True), has_closed_mean(formula, y)
        total = OverTail(self.Y, Lambda((y, s), formula.diff(y) * s), span.low, span.high)
        for end, side, has_atom in ((span.low, 1, first and is_closed), (span.high, -1, not is_closed)):
            if end is not oo:
                if not (height := one_sided(formula, y, end, side)).is_finite:
                    raise UndecidedError("the mean of a function of a sum that is unbounded at a point is not found")
                total += side * height * (1 - self.below(0, end) + self.atom(end) * int(has_atom))
        return total

    def distorted(self, g: Lambda) -> Expr:
        """The integral of g(P(Y > x)) over the positive x."""
        if g.free_symbols:
            raise UndecidedError("this distortion premium has no formula in its symbols")
        x, s, (low, high) = fresh("x", self.Y, positive=True), Dummy("s", positive=True), bounds(self.Y)
        if high is oo and diverges(numerical_law(self.Y), checked_pieces(g(s), s, Span(S.Zero, S.One))[0][1], s):
            return oo
        return low + OverTail(self.Y, Lambda((x, s), g(s)), low, high)

    def quantile(self, level: Expr, upper: bool) -> Rewrite:
        if level.free_symbols:
            raise UndecidedError("the quantile of this sum has no formula in its symbols")

        def reaches(x: Expr) -> bool:
            if less(x, least) or not less(x, most):
                return not less(x, most)
            at = self.below(0, x)
            return less(level, at) if upper else not less(at, level)

        (least, most), law = bounds(self.Y), numerical_law(self.Y)
        at_atom = Words("the distribution function reaches {} there", level)
        if reaches(least):
            return Rewrite(least, at_atom)
        high = Rational(2) ** _first_exponent(lambda j: reaches(Rational(2) ** j), law.exponent_near(float(1 - level)))
        low = high / 2
        if step := law.atom_step:
            places = range(floor(low / step) + 1, floor(high / step) + 1)
            first = bisect_left(places, True, key=lambda k: reaches(k * step))
            low = places[first - 1] * step if first else low
            if places[first:] and not less(level, self.below(0, high := places[first] * step) - self.atom(high)):
                return Rewrite(high, at_atom)
        y = fresh("x", self.Y, positive=True)
        root = NumericalRoot.of(self.below(0, y) - level, y, max(low, least), min(high, most))
        return Rewrite(root, Words("solving {}", Eq(P(y >= self.Y), level, evaluate=False)))


def _first_exponent(holds: Callable[[int], bool], guess: int) -> int:
    """The least whole number for which a rising condition holds, with few tries near the guess."""
    way, stride = -1 if holds(guess) else 1, 1
    while holds(guess + way * stride) != (way > 0):
        guess, stride = guess + way * stride, 2 * stride
        if stride > 512:
            raise UndecidedError("the quantile is out of the range of numerical inversion")
    low, high = sorted((guess, guess + way * stride))
    return low + 1 + bisect_left(range(low + 1, high), True, key=holds)


def is_for_inversion(Y: Convolution) -> bool:
    """Whether taking its terms one at a time would nest integrals, and inversion applies."""
    with_density = [term for term in Y.terms if finite_law(term) is None]
    return (len(with_density) > 2 or Y.total.has(Compound)) and NumericalTransform.of(Y) is not None


def only_numerically(X: Expr) -> NumericalTransform | None:
    """The method for a sum, or for independent terms, unless one with proved digits finds its law."""
    if not isinstance(X, IndependentSum):
        if len(independent_groups(Add.make_args(X))) < 2 or any(risk.parameter_risks for risk in risks_in(X)):
            return None
        X = Convolution(X, name=unused_letter(IndependentSum.letters, X))
    first = next(applying(FindsQuantiles, X), None)
    return first if isinstance(first, NumericalTransform) else None
