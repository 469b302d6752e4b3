"""Inverting a sum's Laplace transform numerically, which needs nothing of the claims but their survival functions."""

from bisect import bisect_left
from collections.abc import Callable
from typing import Self

from flint import arb, ctx
from sympy import Eq, Expr, Rational, S, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator
from symprem.algebra.enclosures.programs import real_function
from symprem.algebra.exact import fresh
from symprem.algebra.laplace.shifted import partial_moment
from symprem.algebra.unevaluated import Root
from symprem.core.rules import Rewrite, Words
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.numerics.roots import root_between
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.transforms.in_balls import ATOM, Inverse
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.probability.sums.transforms.numerical import numerical_law

NUMERICALLY = Words("inverting the Laplace transform numerically")
_ROUGH_BITS = 44
_SPARE_BITS = 28
"""Of those that a caller works with beyond what it needs."""


class NumericalInverse(Inverse):
    costly = True

    @property
    def estimated(self) -> bool:
        return self.args[1] != ATOM

    def evaluator(self) -> Evaluator:
        Y, kind, argument = self.args

        def at(x: Expr) -> arb:
            law, bits = numerical_law(Y), ctx.prec - _SPARE_BITS
            if kind == ATOM:
                return law.atom(x)
            if kind == DENSITY:
                return law.integral(x, 0, bits)
            return partial_moment(int(kind), ball(x), lambda j: law.integral(x, j + 1, bits))

        def compute(point: Point) -> arb:
            if argument.is_number and not argument.has(Root):
                return at(argument)
            if not (x := evaluator(argument)(point)).is_finite():
                return x
            if kind == ATOM and not x.is_exact():
                low, high = (numerical_law(Y).atoms_up_to(as_rational(end)) for end in (x.lower(), x.upper()))
                return sum(high[len(low) :], arb(0)).union(0)
            return at(as_rational(x)) if x.is_exact() else at(as_rational(x.lower())).union(at(as_rational(x.upper())))

        return compute


class NumericalRoot(Root):
    def evaluator(self) -> Evaluator:
        function, low, high = self.args
        (x,), body = function.args

        def compute(point: Point) -> arb:
            ends = ball(low).mid(), ball(high).mid()
            for bits in (_ROUGH_BITS, ctx.prec):
                with precision(bits):
                    found = root_between(real_function(body, x, point), *ends)
                ends = found.lower(), found.upper()
            return found

        return compute


class NumericalTransform(Inverted):
    """For any non-negative claims without symbols. Its digits are estimated, so it comes last."""

    rank, reason, is_estimated = 130, NUMERICALLY, True

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        try:
            return cls(Y) if not Y.free_symbols and any(c.has_density for c in numerical_law(Y).claims) else None
        except UndecidedError:
            return None

    def below(self, power: int, d: Expr) -> Expr:
        return NumericalInverse(self.Y, power, d)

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
