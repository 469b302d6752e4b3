"""The distribution of what a treaty on the largest claims cedes."""

from flint import arb
from sympy import Add, Eq, Expr, Integral, Poly, Rational, S, Symbol, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator
from symprem.algebra.exact import fresh
from symprem.algebra.laplace.shifted import partial_moment
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import Root
from symprem.core.calculus import as_function
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Words
from symprem.errors import UndecidedError
from symprem.numerics.estimates import bits_to_estimate
from symprem.probability.distribution import sorted_outcomes
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import PDF, P, mean
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.methods.numerical import NUMERICALLY, NumericalRoot
from symprem.probability.sums.transforms.in_balls import Inverse
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.reinsurance.top_claims import TopClaims
from symprem.reinsurance.top_transform import top_law

_ROUGH_BITS = 16


class OfTopClaims(Inverted):
    """A way to the law of a share Y, whose `top` says how it is made."""

    def __init__(self, Y: Expr) -> None:
        super().__init__(Y)
        self.top: TopClaims = Y.top
        self.reason = Words("conditioning on the claim of rank {}", S(self.top.larger + 1))

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        return self.top.atoms(upto)

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        last = checked_pieces(g, x, Span(*bounds(self.Y)))[-1][1]
        if not (last.is_polynomial(x) and Poly(last, x).degree() <= 2):
            raise UndecidedError("for this treaty, a function must end in a polynomial of degree 2 at most")
        return super().mean_of(g, x)

    def _of_atoms(self, power: int, d: Expr) -> Expr:
        return Add(*(mass * place**power for place, mass in self.atoms(d).items() if not less(d, place)))

    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        if level.free_symbols or self.Y.free_symbols:
            raise UndecidedError("the quantile of this treaty has no formula in its symbols")
        low, high = S.Zero, bounds(self.Y)[1]
        for place, mass in sorted_outcomes(self.atoms(oo)):
            if less(reached := self.chance(place), level) or (upper and not less(level, reached)):
                low = place
            elif not less(level, reached - mass):
                return Rewrite(place, Words("the distribution function reaches {} there", level))
            else:
                high = place
                break
        x = fresh("x", self.Y, positive=True)
        return Rewrite(self.root(level, x, low, high), Words("solving {}", Eq(P(x >= self.Y), level, evaluate=False)))

    def chance(self, d: Expr) -> Expr:
        return self.below(0, d)

    def root(self, level: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
        raise NotImplementedError


class ByAtoms(OfTopClaims):
    """For claims that take separate values only."""

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        if finite_law(self.top.risk) is None:
            return super().mean_of(g, x)
        return self.explained(Add(*(mass * at(g, x, place) for place, mass in self.atoms(oo).items())))

    def below(self, power: int, d: Expr) -> Expr:
        return self._of_atoms(power, d)

    def density(self, x: Expr) -> Expr:
        return self.atom(x)

    def smooth_parts(self, span: Span, x: Symbol) -> list[tuple[Span, Expr]]:
        return []

    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        if finite_law(self.top.risk) is None:
            return None
        *outcomes, (last, _) = sorted_outcomes(self.atoms(oo))
        reached = S.Zero
        for place, mass in outcomes:
            reached += mass
            if less(level, reached) if upper else not less(reached, level):
                last = place
                break
        return Rewrite(last, Words("the distribution function reaches {} there", level))


class TopInverse(Inverse):
    costly = estimated = True

    def evaluator(self) -> Evaluator:
        Y, kind, argument = self.args

        def at(x: Expr) -> arb:
            law, bits = top_law(Y.top), bits_to_estimate()
            if kind == DENSITY:
                return law.integral(x, 0, bits)
            atoms = sum(ball(mass * place**kind) for place, mass in law.atoms.items() if not less(x, place))
            return atoms + partial_moment(int(kind), ball(x), lambda j: law.integral(x, j + 1, bits))

        def compute(point: Point) -> arb:
            if argument.is_number and not argument.has(Root):
                return at(argument)
            if not (x := evaluator(argument)(point)).is_finite():
                return x
            return at(as_rational(x)) if x.is_exact() else at(as_rational(x.lower())).union(at(as_rational(x.upper())))

        return compute


class ByTransform(OfTopClaims):
    """For claims with a density and no symbols. Its digits are estimated."""

    def __init__(self, Y: Expr) -> None:
        if Y.free_symbols:
            raise UndecidedError("the distribution of so many of the largest claims has no formula in its symbols")
        super().__init__(Y)
        self.reason += Words(", and ") + NUMERICALLY

    def below(self, power: int, d: Expr) -> Expr:
        return self._of_atoms(power, d) if d == 0 else TopInverse(self.Y, power, d)

    def density(self, x: Expr) -> Expr:
        if x == 0:
            raise UndecidedError("the limit of this treaty's density at 0 is not found")
        return S.Zero if less(x, S.Zero) or less(bounds(self.Y)[1], x) else TopInverse(self.Y, DENSITY, x)

    def chance(self, d: Expr) -> Expr:
        return S.One if d == bounds(self.Y)[1] else self.below(0, d)

    def root(self, level: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
        law = top_law(self.top)

        def reaches(d: Expr) -> bool:
            if not (less(low, d) and less(d, high)):
                return less(low, d)
            gap = law.integral(d, 1, _ROUGH_BITS) + ball(self._of_atoms(0, d) - level)
            return gap > 0 if gap > 0 or gap < 0 else less(level, self.below(0, d))

        end = Rational(2) ** law.exponent_near(float(1 - level))
        while not reaches(end):
            end *= 2
        while reaches(end / 2):
            end /= 2
        # Each octave has its own series, so the search keeps inside one.
        return NumericalRoot.of(self.below(0, x) - level, x, max(low, end / 2), min(high, end))


class ByIntegral(OfTopClaims):
    """For at most one claim above the ranked one, whose mean is a formula in the ranked claim."""

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        top, X = self.top, self.top.risk

        def given(y: Expr, larger: int) -> Expr:
            if not larger:
                return at(g, x, top.multiple * y)
            return mean(g.xreplace({x: top.multiple * y + X - y}) * Indicator(y < X))

        ties = (top.tie(*row) for row in top.claim_atoms(oo))
        total = [w * given(tie.place, j) for tie in ties for j, w in enumerate(tie.weights) if w != 0]
        y = fresh("y", self.Y, g, positive=True)
        return self.explained(Add(*total, self._over_ranked(given(y, top.larger), y)))

    def _over_ranked(self, inner: Expr, y: Symbol) -> Expr:
        claim = self.top.claim
        pieces = zip(claim.starts, (*claim.starts[1:], oo), claim.tails, strict=True)
        return Add(
            *(
                Integral(self.top.weight(tail.xreplace({claim.x: y}), y) * inner, (y, low, high))
                for low, high, tail in pieces
                if tail.has(claim.x)
            )
        )

    def density(self, x: Expr) -> Expr:
        top, X, y = self.top, self.top.risk, fresh("y", self.Y, x, positive=True)

        def given(y: Expr) -> Expr:
            return PDF.build(X, x + y - top.multiple * y) * Indicator(top.multiple * y <= x)

        ties = (top.tie(*row) for row in top.claim_atoms(oo))
        total = [tie.weights[1] * given(tie.place) for tie in ties if tie.weights[1] != 0]
        # The larger claim may be an atom, and the ranked one then supplies the density.
        for place, mass in top.claim.atoms.items():
            ranked = x - place if top.multiple else place - x
            if not less(ranked, S.Zero) and less(ranked, place):
                total.append(mass * top.pgf(P(ranked >= X), 2) * PDF.build(X, ranked))
        return Add(*total, self._over_ranked(given(y), y))

    def below(self, power: int, d: Expr) -> Expr:
        return resolve(P(d >= self.Y))

    def root(self, level: Expr, x: Symbol, low: Expr, high: Expr) -> Expr:
        return Root.of(as_function(P(x >= self.Y), x, Span(low, high)) - level, x, low, high)


class Largest(ByIntegral):
    """The largest claim is at most d if every claim is."""

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        if all(x not in formula.free_symbols for _, formula in checked_pieces(g, x, Span(*bounds(self.Y)))):
            return Rewrite(OfTopClaims.mean_of(self, g, x).expression, Words("every claim must stay below the point"))
        return ByAtoms(self.Y).mean_of(g, x) if self.top.is_discrete else super().mean_of(g, x)

    def atom(self, point: Expr) -> Expr:
        return self.below(0, point) - (self.top.pgf(P(point > self.top.risk)) if less(S.Zero, point) else 0)

    def below(self, power: int, d: Expr) -> Expr:
        return self.top.pgf(P(d >= self.top.risk))

    def above(self, power: int, d: Expr) -> Expr:
        return 1 - self.below(0, d)

    def density(self, x: Expr) -> Expr:
        if self.top.is_discrete:
            return S.Zero if less(x, S.Zero) else self.atom(x)
        return self.top.pgf(P(x >= self.top.risk), 1) * PDF.build(self.top.risk, x)

    def quantile(self, level: Expr, upper: bool) -> None:
        return None


def law_of(Y: Expr) -> OfTopClaims:
    if Y.top.is_discrete and (Y.top.larger or finite_law(Y.top.risk) is not None):
        return ByAtoms(Y)
    return (Largest, ByIntegral, ByTransform)[min(Y.top.larger, 2)](Y)
