"""Partial fractions, and the inverse transforms that they give, in real form."""

from collections.abc import Callable
from itertools import combinations
from typing import NamedTuple

from sympy import Add, Dummy, Expr, I, Mul, Poly, S, Symbol, acos, binomial, cos, exp, factorial, radsimp, sin, sqrt

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.equations.complex_roots import (
    ARGUMENT,
    IMAGINARY_PART,
    MODULUS,
    REAL_PART,
    Zero,
    component,
    polynomial_zeros,
)
from symprem.algebra.special.large import power
from symprem.algebra.tidy import tidy
from symprem.errors import LimitError, UndecidedError

HIGHEST_DEGREE = 100


class Factor(NamedTuple):
    """A factor of a denominator, how often it occurs, and its roots."""

    polynomial: Expr
    times: int
    roots: list[Expr]


class Fraction(NamedTuple):
    """The term weight/(s - pole)^order. A pole above the real axis stands for its conjugate too."""

    pole: Expr
    order: int
    weight: Expr

    @property
    def is_pair(self) -> bool:
        return _side(self.pole) > 0

    def real_parts(self) -> tuple[Expr, Expr, Expr, Expr]:
        """The real and imaginary parts of the pole, then of the weight."""
        return *_split(self.pole, self.is_pair), *_split(self.weight, self.is_pair)


def _side(root: Expr) -> int:
    """1 above the real axis, -1 below it, and 0 on it."""
    if isinstance(root, Zero):
        return root.side
    return 0 if not root.has(I) else 1 if less(S.Zero, root.coeff(I)) else -1


def _split(value: Expr, is_complex: bool) -> tuple[Expr, Expr]:
    if value.has(Zero):
        return component(value, REAL_PART), component(value, IMAGINARY_PART) if is_complex else S.Zero
    real = value.xreplace({I: S.Zero})
    return _neat(real), _neat(value.xreplace({I: S.One}) - real) if is_complex else S.Zero


def _neat(value: Expr) -> Expr:
    return tidy(radsimp(value).expand() if value.is_number and value.is_algebraic else value)


def real_part(root: Expr) -> Expr:
    return _split(root, False)[0]


def modulus(root: Expr) -> Expr:
    if isinstance(root, Zero):
        return component(root, MODULUS)
    real, imaginary = _split(root, root.has(I))
    return abs(real) if imaginary == 0 else tidy(sqrt(real**2 + imaginary**2))


def as_fraction(f: Expr, s: Symbol) -> tuple[Poly, Poly] | None:
    """Numerator and denominator in lowest terms, if f is a rational function of s."""
    if not f.is_rational_function(s):
        return None
    if any(power.is_Pow and s in power.free_symbols and abs(power.exp) > HIGHEST_DEGREE for power in f.atoms(Expr)):
        raise LimitError(f"a rational transform may have degree {HIGHEST_DEGREE} at most")
    top, bottom = (Poly(part, s) for part in f.as_numer_denom())
    return top.cancel(bottom, include=True)


def factors_of(polynomial: Poly, simple_real: bool = False) -> tuple[Expr, list[Factor]]:
    """A constant and the irreducible factors, of which none but the variable itself may vanish at 0.

    With `simple_real`, the caller vouches for such roots, and for the degree.
    """
    constant, parts = polynomial.factor_list()
    if not simple_real and polynomial.as_expr().free_symbols - {polynomial.gen}:
        pairs = combinations([part for part, _ in parts if not part.is_monomial], 2)
        if any(equal(a.resultant(b), S.Zero) for a, b in pairs):
            raise UndecidedError("two roots coincide in this case; give the symbols values")
    return constant, [_factor(part, times, simple_real) for part, times in parts]


def _factor(part: Poly, times: int, simple_real: bool) -> Factor:
    if part.degree() > 2:
        return Factor(part.as_expr(), times, list(polynomial_zeros(part)))
    if not simple_real and equal(part.LC(), S.Zero):
        raise UndecidedError("an equation loses its degree in this case; give the symbols values")
    if part.degree() == 1:
        return Factor(part.as_expr(), times, [-part.TC() / part.LC()])
    a, b, c = part.all_coeffs()
    centre, square = -b / (2 * a), tidy((b**2 - 4 * a * c).expand())
    if simple_real or less(S.Zero, square):
        offset = tidy(sqrt(square)) / (2 * a)
    elif less(square, S.Zero):
        offset = I * tidy(sqrt(-square) / (2 * a))
    else:
        return Factor((part.gen - centre) * sqrt(a), 2 * times, [centre])
    return Factor(part.as_expr(), times, [centre - offset, centre + offset])


def part_of(factors: list[Factor], wanted: Callable[[Expr], bool], s: Symbol) -> list[Factor]:
    """The factors that have the wanted roots, split into linear ones where they have others too."""
    chosen = []
    for factor in factors:
        roots = list(filter(wanted, factor.roots))
        chosen += [factor] if roots == factor.roots else [Factor(s - root, factor.times, [root]) for root in roots]
    return chosen


def product(factors: list[Factor]) -> Expr:
    return Mul(*(factor.polynomial**factor.times for factor in factors))


def partial_fractions(top: Expr, factors: list[Factor], s: Symbol) -> list[Fraction]:
    """The terms of top / (product of the factors) at their roots, where `top` must be analytic."""
    z, found = Dummy("z"), []
    for factor in factors:
        f, times = factor.polynomial, factor.times
        others = product([other for other in factors if other is not factor])
        # f(s)/(s - z) near a root z, as far as the derivatives below need it.
        slopes = (Poly(f, s).diff((s, k + 1)).as_expr(z) / factorial(k + 1) for k in range(times))
        cofactor = Add(*(slope * (s - z) ** k for k, slope in enumerate(slopes)))
        regular = top / others / cofactor**times
        for k in range(times):
            regular = regular.diff(s) / k if k else regular
            weight = _reduced(regular.xreplace({s: z}), f.xreplace({s: z}), z, factor.roots)
            found += [Fraction(p, times - k, weight.xreplace({z: p})) for p in factor.roots if _side(p) >= 0]
    return found


def _reduced(weight: Expr, f: Expr, z: Symbol, roots: list[Expr]) -> Expr:
    """At the roots of a quadratic, any rational function is a linear one."""
    if len(roots) != 2 or weight.has(Zero) or (len(f.free_symbols) > 3 and not roots[0].has(I)):
        return weight
    a, b, _ = (quadratic := Poly(f, z)).all_coeffs()
    top, bottom = (Poly(part, z).rem(quadratic).as_expr() for part in weight.as_numer_denom())
    conjugate = bottom.xreplace({z: -b / a - z})
    top, bottom = (Poly(part * conjugate, z).rem(quadratic) for part in (top, bottom))
    return Add(*(tidy(top.nth(k) / bottom.nth(0)) * z**k for k in (0, 1)))


def _wave(term: Fraction, weight: Expr, phase: Expr) -> Expr:
    """A weight times exp(i·phase), plus the conjugate if the pole has one."""
    a, b = _split(2 * weight if term.is_pair else weight, term.is_pair)
    return a * cos(phase) - b * sin(phase) if term.is_pair else a


def inverse_laplace(fractions: list[Fraction], t: Expr) -> Expr:
    """The function whose Laplace transform is the sum of the terms."""
    total = []
    for term in fractions:
        # A root that prints as its digits takes in the numerical factor beside it.
        number, rest = t.as_coeff_Mul() if isinstance(term.pole, Zero) and t != 0 else (S.One, t)
        growth, frequency = _split(term.pole * number, term.is_pair)
        size = _wave(term, term.weight / factorial(term.order - 1), frequency * rest)
        total.append(Mul(size, t ** (term.order - 1), exp(growth * rest)))
    return Add(*total)


def series_coefficient(fractions: list[Fraction], n: Expr) -> Expr:
    """The coefficient of z^n in the sum of the terms."""
    total = []
    for term in fractions:
        count, times = (-1) ** term.order * binomial(n + term.order - 1, term.order - 1), n + term.order
        if not term.is_pair:
            ratio, angle = _split(1 / term.pole, False)[0], S.Zero
        elif isinstance(term.pole, Zero):
            ratio, angle = component(1 / term.pole, MODULUS), component(term.pole, ARGUMENT)
        else:
            ratio, angle = 1 / modulus(term.pole), acos(real_part(term.pole) / modulus(term.pole))
        total.append(count * _wave(term, term.weight, -angle * times) * power(ratio, times))
    return Add(*total)
