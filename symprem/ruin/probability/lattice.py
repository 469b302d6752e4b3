"""Ruin in discrete time, when claims and premium are multiples of one step."""

from cmath import exp as complex_exp
from dataclasses import dataclass
from math import gcd, tau

from flint import acb, acb_poly, arb
from sympy import Dummy, Eq, Expr, Poly, S, Sum, Tuple, exp, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.equations.complex_roots import Constant, Zero, zeros_within
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.laplace.residues import (
    HIGHEST_DEGREE,
    Fraction,
    factors_of,
    modulus,
    part_of,
    partial_fractions,
    product,
    series_coefficient,
)
from symprem.algebra.notation import Notation
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import resolve
from symprem.core.rules import Line, Rewrite, Table, Words
from symprem.errors import LimitError, UndecidedError
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import common_step, finite_law
from symprem.probability.quantities import P, StopLoss, mean
from symprem.ruin.probability.atoms import MOST_POINTS, generating_function, lattice_masses, rational_pgf, whole_part
from symprem.ruin.surplus.models import Model

_MOST_ROWS = 12
_MOST_ROOTS_SHOWN = 8
_LONGEST_EXACT = 200


class _Psi(Notation, Expr):
    is_commutative = True
    latex_form, text_form = r"\psi\left({0}\right)", "ψ({0})"


@dataclass(frozen=True)
class LatticeWalk:
    """The claims less their smallest value, the step, and the premium that is left, in steps."""

    claims: Expr
    step: Expr
    fall: int

    @classmethod
    def of(cls, model: Model) -> "LatticeWalk | None":
        X, premium = model.claims, resolve(model.premium)
        step = common_step([value - premium for value in finite_law(X) or [X]])
        if step is None or (lowest := resolve(Extreme(X, -1))) is -oo:
            return None
        fall = tidy((premium - lowest) / step)
        return cls(X - lowest, step, int(fall)) if fall.is_Integer else None

    @property
    def outgo(self) -> Expr:
        return resolve(mean(self.claims)) / self.step

    def fractions(self, most_roots: int = HIGHEST_DEGREE) -> tuple[list[Fraction], Expr] | None:
        """For a rational PGF: the partial fractions of the generating function of ψ, and the step that it is in.

        The largest loss has the PGF D(z)/D(1) times the product of (w - 1)/(w - z), where D is the denominator
        of the claims' PGF, and w runs over the roots of Lundberg's equation outside the unit circle.
        """
        z = Dummy("z", positive=True)
        if self.fall > HIGHEST_DEGREE or (pgf := rational_pgf(self.claims, self.step, z)) is None:
            return None
        period = gcd(self.fall, *(power for side in pgf for (power,) in side.monoms()))
        top, bottom = (Poly({(k // period,): c for (k,), c in side.terms()}, z) for side in pgf)
        equation = (top - bottom * Poly(z ** (self.fall // period), z)).quo(Poly(z - 1, z))
        if equation.degree() > most_roots:
            return None
        factors = factors_of(equation)[1]
        if self.fall > period:
            factors = part_of(factors, lambda root: less(S.One, modulus(root)), z)
        if sum(len(factor.roots) * factor.times for factor in factors) < bottom.degree():
            return None
        scale = product(factors).xreplace({z: S.One}) / bottom.eval(1)
        return partial_fractions(scale * bottom.as_expr() / (z - 1), factors, z), self.step * period

    def recursion(self, n: int) -> list[Expr]:
        """ψ at 0, ..., n steps, when the surplus rises by one step at most."""
        masses = lattice_masses(self.claims, self.step, n)
        tail, excess = S.One, self.outgo
        tails: list[Expr] = []
        values: list[Expr] = []
        for k in range(n + 1):
            tails.append(tail := tail - masses[k])
            excess -= tail
            earlier = sum(tails[j] * values[k - j] for j in range(1, k + 1) if tails[j] != 0)
            values.append(multiplied_out((excess + earlier) / masses[0]))
        return values

    def inner_roots(self) -> list[Zero]:
        """The roots of Lundberg's equation inside the unit circle, one fewer than the premium has steps."""
        if self.fall == 1:
            return []
        if self.claims.free_symbols:
            raise UndecidedError("there is no formula in the model's symbols; give them values")
        if self.fall > 3 * HIGHEST_DEGREE:
            raise LimitError(f"the premium may be {3 * HIGHEST_DEGREE} lattice steps at most")
        z = Dummy("z", positive=True)
        gap = (z**self.fall - generating_function(self.claims, self.step, z)) / (z - 1)
        return zeros_within(gap, z, _starts(self.fall, float(self.outgo)), lambda w: abs(w) < 1)

    def by_inner_roots(self, n: int) -> Expr:
        if self.claims.free_symbols:
            raise UndecidedError("the formula is too long; give the symbols values")
        masses = lattice_masses(self.claims, self.step, n)
        return _LatticeRuin(Tuple(*masses), Tuple(*self.inner_roots()), self.fall - self.outgo)


def _starts(fall: int, outgo: float) -> list[complex]:
    """The roots inside the unit circle that Poisson claims with this mean would have."""
    points = [0j] * (fall - 1)
    for _ in range(50):
        points = [complex_exp((1j * tau * j + outgo * (z - 1)) / fall) for j, z in enumerate(points, 1)]
    return [z * complex_exp(0.001j) for z in points]


class _LatticeRuin(Constant):
    """1 - ψ has the generating function margin·Q(z)/(Q(1)·(G(z) - z^m)), where Q has the m - 1 inner roots."""

    def ball(self) -> arb:
        masses, zeros, margin = self.parts
        Q = acb_poly.from_roots([zero.box() for zero in zeros])
        top = [value.real for value in Q.coeffs()] + [arb(0)] * len(masses)
        bottom = [evaluator(mass)({}) - (k == len(zeros) + 1) for k, mass in enumerate(masses)]
        used = [(j, value) for j, value in enumerate(bottom) if j and not value.is_zero()]
        series: list[arb] = []
        for k in range(len(masses)):
            series.append((top[k] - sum(value * series[k - j] for j, value in used if j <= k)) / bottom[0])
        return 1 - evaluator(margin)({}) * series[-1] / Q(acb(1)).real


def lattice_ruin(walk: LatticeWalk, u: Expr) -> Rewrite:
    points = floor(u / walk.step)
    short = points.is_Integer and points <= (_MOST_ROWS if walk.claims.free_symbols else _LONGEST_EXACT)
    if walk.fall == 1 and short:
        if points <= _MOST_ROWS or all(mass.is_Rational for mass in lattice_masses(walk.claims, walk.step, 3)):
            return _by_recursion(walk, int(points))
    # At one point, a long formula in roots without radicals says no more than its digits.
    direct = points.is_Integer and points <= MOST_POINTS and not walk.claims.free_symbols
    if (found := walk.fractions(_MOST_ROOTS_SHOWN if direct else HIGHEST_DEGREE)) is not None:
        fractions, step = found
        value = series_coefficient(fractions, floor(u / step))
        return Rewrite(value, Words("one term for each root outside the unit circle"), (_root_equation(walk),))
    reason = "compound geometric recursion" if walk.fall == 1 else "recursion from the roots inside the unit circle"
    return Rewrite(walk.by_inner_roots(whole_part(points)), Words(reason))


def _root_equation(walk: LatticeWalk) -> Line:
    z = fresh("z", walk.claims, positive=True)
    equation = Eq(tidy(generating_function(walk.claims, walk.step, z)), z**walk.fall, evaluate=False)
    return Line(equation, Words("Lundberg's equation in {}", Eq(z, exp(walk.step * fresh("r", walk.claims)))))


def _by_recursion(walk: LatticeWalk, n: int) -> Rewrite:
    values = walk.recursion(n)
    W, psi = walk.claims / walk.step, _Psi
    k, j = (fresh(letter, W, integer=True, nonnegative=True) for letter in "kj")
    equation = Eq(psi(k), StopLoss(W, k + 1) + Sum(P(j < W) * psi(k - j), (j, 0, k)), evaluate=False)
    unit = Words("") if walk.step == 1 else Words(", in steps of {}", walk.step)
    law = Line(equation, Words.join("", [Words("the largest loss is compound geometric"), unit]))
    rows = tuple((S(k) * walk.step, tidy(value)) for k, value in enumerate(values))
    table = (Table((Words("capital"), Words("ruin probability")), rows),) * (0 < n <= _MOST_ROWS)
    return Rewrite(values[-1], Words("recursion"), (law, *table))
