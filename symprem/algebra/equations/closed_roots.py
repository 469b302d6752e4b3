"""Real zeros in closed form."""

from functools import reduce

from sympy import (
    Add,
    Dummy,
    Expr,
    LambertW,
    Mul,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    exp,
    log,
    sqrt,
)

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.cases.signs import is_nonnegative
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.numerics.unknown import UNKNOWN, Unknown


def closed_roots(f: Expr, x: Symbol) -> list[Expr] | Unknown:
    """Every real zero in closed form, leaving out some that the current facts exclude; unknown if there is no form."""
    shift, rest = f.as_independent(x, as_Add=True)
    if rest == 0:
        return UNKNOWN if equal(shift, S.Zero) else []
    scale, inner = rest.as_independent(x, as_Add=False)
    if equal(scale, S.Zero):
        return closed_roots(shift, x)
    if (found := _undo(inner, -shift / scale, x)) is not UNKNOWN:
        return found
    if inner.is_Add and scale != 1:
        return closed_roots(inner + shift / scale, x)
    if f.is_polynomial(x) and Poly(f, x).degree() <= 2:
        return _quadratic_roots(Poly(f, x))
    numerators = [factor for factor in open_factors(factored(f), x) if not factor.as_base_exp()[1].is_negative]
    if len(numerators) != 1 or not numerators[0].is_Add:
        return UNKNOWN if numerators == [inner] and shift == 0 else _all_roots(numerators, x)
    (f,) = numerators
    if f.is_polynomial(x):
        return _polynomial_roots(Poly(f, x))
    for method in (_by_substitution, _by_squaring, _by_logarithms, _by_lambert):
        if (found := method(f, x)) is not UNKNOWN:
            return found
    return UNKNOWN


def _all_roots(parts: list[Expr], x: Symbol) -> list[Expr] | Unknown:
    found = [closed_roots(part, x) for part in parts]
    return UNKNOWN if UNKNOWN in found else [root for part in found if part is not UNKNOWN for root in part]


def _undo(f: Expr, level: Expr, x: Symbol) -> list[Expr] | Unknown:
    if f == x:
        return [level]
    if isinstance(f, log):
        return closed_roots(f.args[0] - exp(level), x)
    if isinstance(f, Phi):
        return closed_roots(f.args[0] - PhiInverse(level), x) if less(S.Zero, level) and less(level, S.One) else []
    if isinstance(f, PhiInverse):
        return closed_roots(f.args[0] - Phi(level), x)
    base, exponent = f.as_base_exp()
    if x not in base.free_symbols and less(S.Zero, base):
        return closed_roots(exponent * log(base) - log(level), x) if less(S.Zero, level) else []
    if f.is_Pow and x not in exponent.free_symbols:
        side = sign(level)
        if side == 0:
            return closed_roots(base, x) if less(S.Zero, exponent) else []
        if exponent.is_even is None and not (exponent.is_Rational or is_nonnegative(base)):
            return UNKNOWN
        if side < 0 and not (exponent.is_odd and not is_nonnegative(base)):
            return []
        size = side * (side * level) ** (1 / exponent)
        return _all_roots([base - size] + [base + size] * bool(exponent.is_even and not is_nonnegative(base)), x)
    if f.is_Mul and all(isinstance(factor, exp) or x not in factor.as_base_exp()[0].free_symbols for factor in f.args):
        return _undo(
            exp(Add(*(power * log(base) for base, power in (part.as_base_exp() for part in f.args)))), level, x
        )
    if f.is_Mul and len(f.args) == 2 and level != 0:
        (top, up), (bottom, down) = (factor.as_base_exp() for factor in f.args)
        if up + down == 0 and not up.is_Integer and is_nonnegative(top) and is_nonnegative(bottom):
            return closed_roots(top - level ** (1 / up) * bottom, x) if less(S.Zero, level) else []
    return UNKNOWN


def _quadratic_roots(polynomial: Poly) -> list[Expr] | Unknown:
    a, b, c = ([S.Zero] * 3 + polynomial.all_coeffs())[-3:]
    if equal(a, S.Zero):
        return [-c / b] if not equal(b, S.Zero) else UNKNOWN if equal(c, S.Zero) else []
    discriminant = tidy(multiplied_out(b**2 - 4 * a * c))
    if less(discriminant, S.Zero):
        return []
    return list(dict.fromkeys(tidy((-b + side * sqrt(discriminant)) / (2 * a)) for side in (-1, 1)))


def _polynomial_roots(polynomial: Poly) -> list[Expr] | Unknown:
    if polynomial.degree() <= 2:
        return _quadratic_roots(polynomial)
    x = polynomial.gen
    if len(polynomial.terms()) == 2 and polynomial.TC() != 0:
        return _undo(x ** polynomial.degree(), -polynomial.TC() / polynomial.LC(), x)
    if not (polynomial.domain.is_ZZ or polynomial.domain.is_QQ):
        return UNKNOWN
    simple = polynomial.sqf_part()
    return [
        Root.of(simple.as_expr() * (1 if simple.eval(b) > 0 else -1), x, a, b) if a != b else a
        for (a, b), _ in simple.intervals(eps=Rational(1, 8))
    ]


def _by_substitution(f: Expr, x: Symbol) -> list[Expr] | Unknown:
    """An equation that is algebraic in one function of x, such as exp(x) or sqrt(x + 1)."""
    y = Dummy("y", positive=True)
    exponentials = [node for node in f.atoms(exp) if x in node.free_symbols]
    slopes = [node.args[0].diff(x) for node in exponentials]
    if exponentials and all(x not in slope.free_symbols and (slope / slopes[0]).is_Rational for slope in slopes):
        unit = slopes[0] * reduce(Rational.gcd, (slope / slopes[0] for slope in slopes))
        inner, plain = (
            exp(unit * x),
            f.xreplace({e: e.subs(x, 0) * y ** (s / unit) for e, s in zip(exponentials, slopes, strict=True)}),
        )
    else:
        radicands = {node.base for node in f.atoms(Pow) if x in node.base.free_symbols and not node.exp.is_Integer}
        base = radicands.pop() if len(radicands) == 1 else None
        if base is None or x in base.diff(x).free_symbols:
            return UNKNOWN
        inner, plain = sqrt(base), f.xreplace({base: y**2}).xreplace({x: (y**2 - base.xreplace({x: 0})) / base.diff(x)})
    if x in plain.free_symbols or not plain.is_rational_function(y) or max(map(abs, _degrees(plain, y))) > 12:
        return UNKNOWN
    values = closed_roots(plain, y)
    return (
        UNKNOWN if values is UNKNOWN or is_costly(Add(*values)) else _all_roots([inner - value for value in values], x)
    )


def _by_squaring(f: Expr, x: Symbol) -> list[Expr] | Unknown:
    """An equation a + b·sqrt(q) = 0 in polynomials, if its square is at most quadratic."""
    radicals = [node for node in f.atoms(Pow) if x in node.free_symbols and not node.exp.is_Integer]
    y = Dummy()
    if (
        len(radicals) != 1
        or radicals[0].exp != S.Half
        or not (plain := f.xreplace({radicals[0]: y})).is_polynomial(x, y)
    ):
        return UNKNOWN
    a, b = plain.xreplace({y: 0}), plain.diff(y)
    square = multiplied_out(a**2 - b**2 * radicals[0].base)
    if y in b.free_symbols or not square.is_polynomial(x) or Poly(square, x).degree() > 2:
        return UNKNOWN
    values = closed_roots(square, x)
    return UNKNOWN if values is UNKNOWN else [v for v in values if not less(S.Zero, tidy((a * b).xreplace({x: v})))]


def _degrees(f: Expr, y: Symbol) -> list[int]:
    return [1, *(int(node.exp) for node in f.atoms(Pow) if y in node.free_symbols and node.exp.is_Integer)]


def _by_logarithms(f: Expr, x: Symbol) -> list[Expr] | Unknown:
    """A sum of logarithms with small rational weights."""
    shift, rest = f.as_independent(x, as_Add=True)
    terms = [term.as_independent(x, as_Add=False) for term in Add.make_args(rest)]
    ratios = [weight / terms[0][0] for weight, _ in terms]
    if not all(isinstance(part, log) for _, part in terms) or not all(ratio.is_Rational for ratio in ratios):
        return UNKNOWN
    unit = reduce(Rational.gcd, ratios)
    if sum(abs(ratio / unit) for ratio in ratios) > 2:
        return UNKNOWN
    product = Mul(*(part.args[0] ** (ratio / unit) for ratio, (_, part) in zip(ratios, terms, strict=True)))
    values = closed_roots(product - tidy(exp(multiplied_out(-shift / (unit * terms[0][0])))), x)
    if values is UNKNOWN:
        return UNKNOWN
    return [value for value in values if all(less(S.Zero, part.args[0].xreplace({x: value})) for _, part in terms)]


def _by_lambert(f: Expr, x: Symbol) -> list[Expr] | Unknown:
    """An equation a exp(b x) + c x + d = 0, or (a x + c) exp(b x) + d = 0."""
    exponentials = [node for node in f.atoms(exp) if x in node.free_symbols]
    if len(exponentials) != 1 or x in exponentials[0].args[0].diff(x).free_symbols:
        return UNKNOWN
    y = Dummy()
    plain = f.xreplace({exponentials[0]: y})
    if plain.is_polynomial(x, y) and x in plain.diff(y).free_symbols and x not in (d := plain.subs(y, 0)).free_symbols:
        if y in plain.diff(y).free_symbols:
            return UNKNOWN
        exponentials = [1 / exponentials[0]]
        plain = plain.diff(y) + d * y
    a, b, c = plain.diff(y) * exponentials[0].subs(x, 0), exponentials[0].args[0].diff(x), plain.diff(x)
    if Mul(a, b, c).has(x, y) or not plain.is_polynomial(x, y) or c == 0:
        return UNKNOWN
    d = plain.xreplace({x: 0, y: 0})
    z = tidy(a * b / c * exp(-b * d / c))
    if not less(-exp(-1), z):
        return [] if less(z, -exp(-1)) else [1 / b - d / c]
    values = {branch: LambertW(z, branch) for branch in ((0, -1) if less(z, S.Zero) else (0,))}
    if a + d == 0:
        # Zero is a root, and so z = w·exp(w) for this w.
        values[-1 if less(-b * d / c, S.NegativeOne) else 0] = -b * d / c
    return [-w / b - d / c for w in values.values()]


def open_factors(product: Expr, x: Symbol) -> list[Expr]:
    return [factor for factor in Mul.make_args(product) if x in factor.free_symbols] or [S.One]
