"""Series of incomplete gamma functions weighted by the masses of a count, with a proved bound on the remainder."""

from collections.abc import Iterator

from flint import arb, ctx
from sympy import Basic, Expr, S, Sum, Symbol, exp, gamma, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.exact import free_name
from symprem.algebra.special.incomplete import LowerGamma, UpperGamma
from symprem.numerics.precision import precision, with_error
from symprem.probability.outcomes import lattice_step
from symprem.probability.sums.lattice.certified import DENSITY, OfRisk, shown_mass
from symprem.probability.sums.lattice.tables import ball_table

_LONGEST_STRIDE = 32


class GammaSeries(OfRisk):
    """Σ P(K = n-th value)·h(x) over the positive shapes shift + step·n of a standard gamma risk G.

    h is the density of G, or E[G^kind; G <= x], or, where the whole moment is given, E[G^kind; G > x].
    """

    costly = is_nonnegative = True
    latex_form = text_form = "{0}"

    def __new__(cls, K: Expr, shift: Expr, step: Expr, kind: int, whole: Expr, x: Expr) -> Expr:
        return S.Zero if x == 0 and kind >= 0 and whole == 0 else super().__new__(cls, K, shift, step, kind, whole, x)

    def shown(self) -> tuple[Basic, ...]:
        K, shift, step, kind, whole, x = self.args
        n = Symbol(free_name("n", self), integer=True, positive=True)
        a = shift + step * n
        h = x ** (a - 1) * exp(-x) if kind == DENSITY else (UpperGamma if whole else LowerGamma)(a + kind, x)
        return (Sum(shown_mass(K, lattice_step(K) * n) * h / gamma(a), (n, int(shift == 0), oo)),)

    def _eval_derivative(self, symbol: Basic) -> Expr:
        K, shift, step, kind, whole, x = self.args
        if kind == DENSITY:
            return super()._eval_derivative(symbol)
        return (-1 if whole else 1) * x**kind * GammaSeries(K, shift, step, DENSITY, S.Zero, x) * x.diff(symbol)

    def evaluator(self) -> Evaluator:
        K, shift, step, kind, whole, argument = self.args

        def compute(point: Point) -> arb:
            x, bits = evaluator(argument)(point), ctx.prec
            if not x >= 0:
                return arb.nan()
            # What is left of the count's mass is a difference, and must be far sharper than a small result.
            with precision(3 * bits):
                terms = _terms(K, shift, step, max(int(kind), 0), x)
                total = _summed(terms, int(kind), ball(whole) if whole else None, x, arb(2) ** -bits)
            return +total

        return compute


def _gammas(first: Expr, step: Expr, x: arb) -> Iterator[tuple[arb, arb, arb]]:
    """(a, density at x, tail at x) for the shapes a = first, first + step, ...; a unit of shape costs one product."""
    p, q = (step.p, step.q) if step.is_Rational and step.p <= _LONGEST_STRIDE and x > 0 else (0, 0)
    found: list[tuple[arb, arb, arb]] = []
    start, stride = ball(first), ball(step)
    while True:
        if not 0 < q <= len(found):
            a = start + len(found) * stride
            density, tail = x ** (a - 1) * (-x).exp() * a.rgamma(), x.gamma_upper(a, regularized=1)
        else:
            a, density, tail = found[-q]
            for _ in range(p):
                density *= x / a
                a, tail = a + 1, tail + density
        found.append((a, density, tail))
        yield found[-1]


def _terms(K: Expr, shift: Expr, step: Expr, power: int, x: arb) -> Iterator[tuple[arb, ...]]:
    """For each positive shape: its mass, the mass of the later ones, and `_gammas` at that shape plus the power."""
    first, table = int(shift == 0), ball_table(K, 64)
    masses, totals = table.masses, table.totals
    for n, found in enumerate(_gammas(shift + first * step + power, step, x), first):
        if n >= len(masses):
            table = ball_table(K, 2 * n)
            masses, totals = table.masses, table.totals
        yield masses[n], 1 - totals[n], *found


def _summed(terms: Iterator[tuple[arb, ...]], kind: int, whole: arb | None, x: arb, tolerance: arb) -> arb:
    """Each later shape has less mass below x, so the masses that are left bound the remainder."""
    total, seen, power, floor = arb(0), arb(0), max(kind, 0), arb(2) ** (24 - ctx.prec)
    for n, (mass, rest, a, density, tail) in enumerate(terms):
        weight = mass * (a - power).rising(power) if power else mass
        total += weight * (density if kind == DENSITY else 1 - tail if whole is None else tail)
        seen += weight
        if n % 8 or a < 2 + power:
            continue
        left = arb(0) if whole is None else whole - seen if power else rest
        if kind == DENSITY:
            error = rest * (density if a - 1 > x else 1)
        elif whole is not None:
            error = left * (1 - tail)
        else:
            ratio = x / (a - power + 1)
            error = rest * (density * x * a ** (power - 1) / (1 - ratio) if ratio < 1 else x**power)
        if not total.is_finite() or error.abs_lower() <= tolerance * total.abs_upper() or rest.abs_lower() < floor:
            break
    return with_error(total + left, error)
