"""Exact values of a sum's law that are too long to write out, and evaluate to any precision."""

from typing import Any

from flint import arb, ctx
from sympy import Basic, Eq, Expr, Lambda, S, StrictGreaterThan, Sum

from symprem.algebra.digits import Evaluator, Numeric, Point, evaluator
from symprem.algebra.exact import exact
from symprem.algebra.notation import Notation
from symprem.core.risk import Binder
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.probability.quantities import P
from symprem.probability.sums.structure import lattice_of
from symprem.probability.sums.tables import ball_table

_FARTHEST_TAIL = 1 << 16
_TAIL_DEPTH = 8


class OfRisk(Notation, Binder, Numeric, Expr):
    """Its first argument is a risk without symbols; it is a plain function of the other arguments."""

    is_real = is_commutative = True

    def __new__(cls, *args: Any) -> Expr:
        return Expr.__new__(cls, *map(exact, args))

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def exposed(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def doit(self, **hints: Any) -> Expr:
        return self

    def _eval_simplify(self, **hints: Any) -> Expr:
        return self

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        return None if symbol in self.free_symbols else S.Zero


class OverMasses(Notation):
    """Prints Σ weight(k)·P(S = k-th value), from the arguments S, Lambda(k, weight), first k and last k."""

    args: tuple[Any, ...]

    def shown(self) -> tuple[Any, ...]:
        Y, weight, first, last = self.args
        (k,), lattice = weight.variables, lattice_of(Y)
        assert lattice is not None
        if first == last:
            return (weight(first) * P(Eq(Y, lattice.value(first), evaluate=False)),)
        return (Sum(weight.expr * P(Eq(Y, lattice.value(k), evaluate=False)), (k, first, last)),)

    latex_form = text_form = "{0}"


class CertifiedSum(OverMasses, OfRisk):
    """A weighted sum of masses that ball arithmetic evaluates."""

    def evaluator(self) -> Evaluator:
        Y, weight, *ends = self.args
        (k,), height = weight.variables, evaluator(weight.expr)
        slope = weight.expr.diff(k)

        def compute(point: Point) -> arb:
            first, last = (evaluator(end)(point).unique_fmpz() for end in ends)
            if first is None or last is None:
                return arb.nan()
            first, last = int(first), int(last)
            if last < first:
                return arb(0)
            table = ball_table(Y, last + 1)
            if slope == 0 and first == 0:
                return height(point) * table.totals[last]
            terms = ((j, table.masses[j]) for j in range(first, last + 1))
            return sum((mass * height({**point, k: arb(j)}) for j, mass in terms if not mass.is_zero()), arb(0))

        return compute

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        Y, weight, first, last = self.args
        slope = weight.expr.diff(symbol)
        return S.Zero if slope == 0 else CertifiedSum(Y, Lambda(weight.variables, slope), first, last)


class CertifiedTail(OfRisk):
    """The probability that a lattice risk exceeds its k-th value, for use in a series over k."""

    is_nonnegative = True
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Any, ...]:
        Y, k = self.args
        lattice = lattice_of(Y)
        assert lattice is not None
        return (P(StrictGreaterThan(Y, lattice.value(k), evaluate=False)),)

    def _eval_derivative(self, symbol: Basic) -> Expr:
        return S.Zero

    def evaluator(self) -> Evaluator:
        Y, index = self.args[0], evaluator(self.args[1])

        def compute(point: Point) -> arb:
            if (k := index(point).unique_fmpz()) is None:
                return arb.nan()
            bits, reach = _TAIL_DEPTH * ctx.prec, 64
            # Tails only fall, so one that is negligible bounds all the later ones, however far out they are.
            while True:
                with precision(bits):
                    tail = 1 - ball_table(Y, reach, bits).totals[min(int(k), reach - 1)] if k >= 0 else arb(1)
                if k < reach:
                    return +tail
                if tail < arb(2) ** (ctx.prec - bits):
                    return tail.union(0)
                if (reach := 2 * reach) > _FARTHEST_TAIL:
                    raise UndecidedError(f"the tail is not negligible within {_FARTHEST_TAIL:,} lattice points")

        return compute
