"""The exact values that numerical inversion evaluates on demand."""

from flint import arb, ctx
from sympy import Basic, Expr, Integral, StrictGreaterThan

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator
from symprem.algebra.enclosures.programs import real_function
from symprem.algebra.laplace.shifted import partial_moment
from symprem.algebra.unevaluated import Root
from symprem.numerics.precision import precision
from symprem.numerics.roots import root_between
from symprem.probability.quantities import LimitedMean, P
from symprem.probability.sums.lattice.certified import DENSITY, OfRisk
from symprem.probability.sums.transforms.in_balls import ATOM, Inverse
from symprem.probability.sums.transforms.numerical import numerical_law
from symprem.probability.sums.transforms.over_tails import TailIntegral

_ROUGH_BITS, _MOST_BITS_OF_AN_INTEGRAL = 44, 90
_SPARE_BITS = 28
"""Of those that a caller works with beyond what it needs."""


LIMITED = ATOM - 1
"""Stands for E[min(Y, x)] where the node otherwise takes the order of a partial moment."""


class NumericalInverse(Inverse):
    costly = True

    def shown(self) -> tuple[Basic, ...]:
        Y, kind, x = self.args
        return (LimitedMean.build(Y, x),) if kind == LIMITED else super().shown()

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        Y, kind, x = self.args
        return (1 - NumericalInverse(Y, 0, x)) * x.diff(symbol) if kind == LIMITED else super()._eval_derivative(symbol)

    @property
    def estimated(self) -> bool:
        return self.args[1] != ATOM

    def evaluator(self) -> Evaluator:
        Y, kind, argument = self.args

        def at(x: Expr) -> arb:
            law, bits = numerical_law(Y), ctx.prec - _SPARE_BITS
            if kind == ATOM:
                return law.atom(x)
            if kind == LIMITED:
                return ball(x) - law.integral(x, 2, bits)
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


class OverTail(OfRisk):
    """The integral of a function of x and P(Y > x). Its arguments are Y, that function and the two ends."""

    costly = estimated = True
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        Y, h, low, high = self.args
        x = h.variables[0]
        return (Integral(h(x, P(StrictGreaterThan(Y, x, evaluate=False))), (x, low, high)),)

    def evaluator(self) -> Evaluator:
        Y, h, low, high = self.args
        (x, s), height = h.variables, evaluator(h.expr)

        def compute(point: Point) -> arb:
            integral = TailIntegral(numerical_law(Y), lambda at, tail: height({x: at, s: tail}), low, high)
            return integral.value(min(ctx.prec - _SPARE_BITS - 8, _MOST_BITS_OF_AN_INTEGRAL))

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
