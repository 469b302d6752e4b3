"""Exact values of a sum's law that are too long to write out, and evaluate to any precision."""

from functools import cache

from flint import arb, ctx, fmpz
from sympy import Basic, Eq, Expr, Lambda, Poly, S, StrictGreaterThan, Sum

from symprem.algebra.digits.decimals import Settled
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.exact import exact
from symprem.algebra.notation import Notation
from symprem.core.rewriting import value_of
from symprem.core.risk import Binder
from symprem.errors import UndecidedError
from symprem.laws.counting import CountLaw
from symprem.numerics.precision import precision, with_error
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P
from symprem.probability.sums.lattice.structure import lattice_under
from symprem.probability.sums.lattice.tables import BallTable, ball_table, count_masses

_FARTHEST_TAIL = 1 << 16
_TAIL_DEPTH = 8
_FIRST_REACH = 512


DENSITY = -1
"""Stands for the density where a node otherwise takes the order of a partial moment."""


class OfRisk(Notation, Binder, Settled, Expr):
    """Its first argument is a risk without symbols; it is a plain function of the other arguments."""

    is_real = is_commutative = True

    def __new__(cls, *args: object) -> Expr:
        return Expr.__new__(cls, *map(exact, args))

    def exposed(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def _eval_simplify(self, **hints: object) -> Expr:
        return self

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        return None if symbol in self.free_symbols else S.Zero


def shown_mass(N: Expr, n: Expr) -> Expr:
    """P(N = n), as a formula if the count has one."""
    return N.mass(n) if isinstance(N, CountLaw) else P(Eq(N, n))


class OverMasses(Notation):
    """Prints Σ weight(k)·P(S = k-th value), from the arguments S, Lambda(k, weight), first k and last k."""

    def shown(self) -> tuple[Basic, ...]:
        Y, weight, first, last = self.args
        (k,), lattice = weight.variables, lattice_under(Y)
        if first == last:
            return (weight(first) * P(Eq(Y, lattice.value(first), evaluate=False)),)
        return (Sum(weight.expr * P(Eq(Y, lattice.value(k), evaluate=False)), (k, first, last)),)

    latex_form = text_form = "{0}"


def _far_enough(Y: Expr, first: int, last: int) -> tuple[BallTable, int]:
    """A table that reaches the last index, or an earlier index beyond which the mass is negligible."""
    stop = max(first, _FIRST_REACH)
    while 2 * stop < last:
        table = ball_table(Y, stop + 1)
        if (1 - table.totals[stop]).abs_lower() < arb(2) ** -ctx.prec and table.totals[stop] > 0.5:
            return table, stop
        stop *= 8
    return ball_table(Y, last + 1), last


class CertifiedSum(OverMasses, OfRisk):
    """A weighted sum of masses that ball arithmetic evaluates."""

    def evaluator(self) -> Evaluator:
        Y, weight, *ends = self.args
        (k,), height = weight.variables, evaluator(weight.expr)
        polynomial = Poly(weight.expr, k).terms() if weight.expr.is_polynomial(k) else None

        def compute(point: Point) -> arb:
            first, last = (evaluator(end)(point).unique_fmpz() for end in ends)
            if first is None or last is None:
                return arb.nan()
            if last < first:
                return arb(0)
            table, stop = _far_enough(Y, int(first), int(last))
            if polynomial and first == 0:
                total = sum(evaluator(c)(point) * table.moments(power)[stop] for (power,), c in polynomial)
            else:
                masses = ((j, table.masses[j]) for j in range(first, stop + 1))
                total = sum((p * height({**point, k: arb(j)}) for j, p in masses if not p.is_zero()), arb(0))
            if stop == last:
                return total
            return with_error(total, (1 - table.totals[stop]) * height({**point, k: arb(stop).union(last)}))

        return compute

    def _eval_derivative(self, symbol: Basic) -> Expr | None:
        Y, weight, first, last = self.args
        slope = weight.expr.diff(symbol)
        return S.Zero if slope == 0 else CertifiedSum(Y, Lambda(weight.variables, slope), first, last)


class OverCounts(OfRisk):
    """Σ P(N = n)·p(n) for probabilities p(n). The tail of N bounds the remainder."""

    costly = is_nonnegative = True
    latex_form = text_form = "{0}"

    def exposed(self) -> tuple[Basic, ...]:
        return ()

    def shown(self) -> tuple[Basic, ...]:
        N, chance = self.args
        (n,) = chance.variables
        return (Sum(shown_mass(N, n) * chance.expr, (n, *bounds(N))),)

    def evaluator(self) -> Evaluator:
        N, chance = self.args
        given_count = cache(lambda n: evaluator(value_of(chance(n))))

        def compute(point: Point) -> arb:
            total = arb(0)
            for n, (mass, rest) in enumerate(count_masses(N)):
                total += mass * given_count(n)({}) if not mass.is_zero() else 0
                if rest.abs_lower() < arb(2) ** -ctx.prec:
                    break
            return with_error(total, rest)

        return compute


class CertifiedTail(OfRisk):
    """The probability that a lattice risk exceeds its k-th value, for use in a series over k."""

    is_nonnegative = True
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        Y, k = self.args
        lattice = lattice_under(Y)
        return (P(StrictGreaterThan(Y, lattice.value(k), evaluate=False)),)

    def evaluator(self) -> Evaluator:
        Y, index = self.args[0], evaluator(self.args[1])

        def compute(point: Point) -> arb:
            # A straight line between whole numbers lets a root finder see where the tail passes a level.
            x = index(point)
            if not (x.is_finite() and x.rad() < 1e-3):
                return arb.nan()
            k = x.mid().floor().unique_fmpz()
            if k is None:
                return arb.nan()
            if x == k:
                return at(k)
            return with_error(at(k) + (x.mid() - k) * (at(k + 1) - at(k)), x.rad())

        def at(k: fmpz) -> arb:
            bits, reach, before = _TAIL_DEPTH * ctx.prec, 64, arb(1)
            # Tails only fall, so one that is negligible bounds all the later ones, however far out they are.
            while True:
                with precision(bits):
                    tail = 1 - ball_table(Y, reach, bits).totals[min(int(k), reach - 1)] if k >= 0 else arb(1)
                if k < reach:
                    return +tail
                if tail < arb(2) ** (ctx.prec - bits):
                    return tail.union(0)
                hopeless = reach >= _FARTHEST_TAIL // 16 and before * 2**-24 < tail < 1e-3
                before, reach = tail, 2 * reach
                if hopeless or reach > _FARTHEST_TAIL:
                    raise UndecidedError(f"the tail is not negligible within {_FARTHEST_TAIL:,} lattice points")

        return compute
