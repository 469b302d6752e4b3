"""Claims with a rational MGF, after any waits or in discrete time.

If the MGF has the denominator D of degree n, Lundberg's equation has n roots R with a positive real part. By the
Wiener-Hopf factorisation, the largest loss has the MGF D(r)/D(0) times the product of R/(R - r).
"""

from cmath import rect

from sympy import Dummy, Eq, Expr, Poly, S, Symbol

from symprem.algebra.cases.exploring import less
from symprem.algebra.equations.complex_roots import zeros_within
from symprem.algebra.exact import fresh
from symprem.algebra.factoring import factored
from symprem.algebra.laplace.residues import (
    Factor,
    Fraction,
    as_fraction,
    factors_of,
    part_of,
    partial_fractions,
    product,
    real_part,
)
from symprem.core.rewriting import resolve
from symprem.core.rules import Line, Words, Working
from symprem.errors import UndecidedError
from symprem.ruin.surplus.models import Model
from symprem.ruin.surplus.tails import laplace_transform


def ruin_fractions(model: Model, top: Poly, bottom: Poly, s: Symbol) -> list[Fraction]:
    """The partial fractions of the Laplace transform of ψ, for claims whose own transform is top/bottom."""
    r = Dummy(positive=True)
    discount = laplace_transform(resolve(model.premium) * model.waits, r)
    factors = _left_factors(model, top, bottom, discount.xreplace({r: -s}), s)
    if sum(len(factor.roots) * factor.times for factor in factors) != bottom.degree():
        raise UndecidedError("the roots of Lundberg's equation cannot be told apart")
    scale = product(factors).xreplace({s: S.Zero}) / bottom.TC()
    return partial_fractions(-scale * bottom.as_expr() / s, factors, s)


def _left_factors(model: Model, top: Poly, bottom: Poly, discount: Expr, s: Symbol) -> list[Factor]:
    if (waits := as_fraction(discount, s)) is not None:
        equation = (top * waits[0] - bottom * waits[1]).terms_gcd()[1]
        return part_of(factors_of(equation)[1], lambda root: less(real_part(root), S.Zero), s)
    gap = (top.as_expr() * discount - bottom.as_expr()) / s
    zeros = zeros_within(gap, s, _starts(model, bottom), lambda z: z.real < 0)
    return [Factor(s - zero, 1, [zero]) for zero in zeros]


def _starts(model: Model, bottom: Poly) -> list[complex]:
    """A ring in the left half-plane, on the scale of the claims' own poles."""
    if model.free_symbols:
        raise UndecidedError("the roots of Lundberg's equation have no formula; give the symbols values")
    n = bottom.degree()
    centre = float(bottom.nth(n - 1) / bottom.LC()) / n
    return [-centre + rect(0.9 * centre, 6.283 * j / n + 0.1) for j in range(n)]


def factorisation(model: Model, bottom: Poly) -> Working:
    """The equation and the product formula, in words."""
    r, R = (fresh(letter, model, positive=True) for letter in "rR")
    text = (
        f"It has {bottom.degree()} roots {{}} with a positive real part. The MGF of the largest loss is {{}} "
        "times the product of all {}, which gives the Laplace transform of the ruin probability these poles."
    )
    return (
        Line(Eq(*model.lundberg_equation(r), evaluate=False), Words("Lundberg's equation")),
        Words(text, R, factored(bottom.as_expr(-r) / bottom.TC()), R / (R - r)),
    )
