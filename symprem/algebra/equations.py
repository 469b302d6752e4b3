"""Equations and inequalities in one real unknown."""

from functools import reduce

from sympy import (
    Add,
    And,
    Basic,
    Dummy,
    Expr,
    Ge,
    Gt,
    LambertW,
    Lt,
    Mul,
    Not,
    Or,
    Poly,
    Pow,
    Rational,
    S,
    Symbol,
    ceiling,
    exp,
    floor,
    log,
    oo,
    sqrt,
)

from symprem.algebra.cases import equal, less, ordered, sign
from symprem.algebra.digits import as_rational, evaluator, is_costly
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.growth import limit
from symprem.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, assuming, is_nonnegative, signs
from symprem.algebra.special import Phi, PhiInverse
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root, line_between
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.numerics.roots import sign_changes
from symprem.numerics.unknown import UNKNOWN, Unknown


def positive_where(h: Expr, x: Symbol, low: Expr, high: Expr) -> Basic:
    """h > 0 between low and high, as a combination of comparisons of x itself with constants."""
    shift, rest = h.as_independent(x, as_Add=True)
    if rest == 0:
        return S(less(S.Zero, shift))
    scale, inner = rest.as_independent(x, as_Add=False)
    if (direction := sign(scale)) == 0:
        return S(less(S.Zero, shift))
    if (peeled := _compare(inner, -shift / scale, direction, x, low, high)) is not None:
        return peeled
    if (slope := h.diff(x)) != 0 and x not in slope.free_symbols and h.is_polynomial(x):
        return positive_where(slope * x + h.xreplace({x: 0}), x, low, high)
    if len(factors := _open_factors(factored(h), x)) > 1 or (factors[0].is_Pow and factors[0].exp.is_Integer):
        return _product_positive(factored(h), x, low, high)
    return _between_roots(h, x, low, high)


def _compare(f: Expr, level: Expr, direction: int, x: Symbol, low: Expr, high: Expr) -> Basic | None:
    """f > level (or f < level, in direction -1), by undoing the outermost function of f."""

    def beyond(inner: Expr, bound: Expr, turn: int = 1) -> Basic:
        return positive_where(direction * turn * (inner - bound), x, low, high)

    if f == x:
        return (Gt if direction > 0 else Lt)(x, tidy(level), evaluate=False)
    if isinstance(f, log):
        return beyond(f.args[0], exp(level))
    if isinstance(f, PhiInverse):
        return beyond(f.args[0], Phi(level))
    if isinstance(f, floor | ceiling):
        whole = floor(level) + 1 if direction > 0 else ceiling(level) - 1
        if (direction > 0) == isinstance(f, floor):
            return Not(beyond(f.args[0], whole, -1), evaluate=False)
        return beyond(f.args[0], whole - direction)
    if isinstance(f, Phi):
        if not less(S.Zero, level) or not less(level, S.One):
            return S((direction > 0) == less(level, S.One))
        return beyond(f.args[0], PhiInverse(level))
    base, exponent = f.as_base_exp()
    if x not in base.free_symbols and less(S.Zero, base):
        if not less(S.Zero, level):
            return S(direction > 0)
        return beyond(exponent * log(base), log(level))
    if f.is_Pow and x not in exponent.free_symbols and (is_nonnegative(base) or exponent.is_integer is False):
        if less(level, S.Zero) or (equal(level, S.Zero) and signs(base) == POSITIVE):
            return S(direction > 0)
        if turn := sign(exponent):
            return beyond(base, level ** (1 / exponent), turn)
    return None


def _open_factors(product: Expr, x: Symbol) -> list[Expr]:
    return [factor for factor in Mul.make_args(product) if x in factor.free_symbols] or [S.One]


def _product_positive(product: Expr, x: Symbol, low: Expr, high: Expr) -> Basic:
    def sides(factor: Expr) -> tuple[Basic, Basic]:
        if signs(factor) in (POSITIVE, NEGATIVE):
            return S(signs(factor) == POSITIVE), S(signs(factor) == NEGATIVE)
        base, exponent = factor.as_base_exp()
        base = base if exponent.is_Integer else factor
        plus, minus = (positive_where(side * base, x, low, high) for side in (1, -1))
        return (Or(plus, minus), S.false) if exponent.is_even else (plus, minus)

    def times(a: tuple[Basic, Basic], b: tuple[Basic, Basic]) -> tuple[Basic, Basic]:
        return Or(And(a[0], b[0]), And(a[1], b[1])), Or(And(a[0], b[1]), And(a[1], b[0]))

    return reduce(times, map(sides, Mul.make_args(product)))[0]


def _between_roots(h: Expr, x: Symbol, low: Expr, high: Expr) -> Basic:
    if h.is_polynomial(x):
        low, high = -oo, oo
    found = roots(h, x, low, high)
    regions = []
    for a, b in zip([low, *found], [*found, high], strict=True):
        inside = S.Zero if a is -oo and b is oo else b - 1 if a is -oo else a + 1 if b is oo else (a + b) / 2
        if less(S.Zero, multiplied_out(h.xreplace({x: inside}))):
            ends = [Gt(x, a, evaluate=False)] * (a != low) + [Not(Ge(x, b, evaluate=False), evaluate=False)] * (
                b != high
            )
            regions.append(And(*ends))
    return Or(*regions)


def roots(f: Expr, x: Symbol, low: Expr, high: Expr, rising: bool = False) -> list[Expr]:
    """The zeros of a smooth function in (low, high), in increasing order.

    With `rising`, the caller knows that f increases through its only zero there, which then needs no search.
    """
    with assuming(Lt(low, x, evaluate=False), Lt(x, high, evaluate=False)):
        candidates = closed_roots(f, x)
        slope = signs(f.diff(x)) if candidates is UNKNOWN and not rising and not is_costly(f) else POSITIVE | NEGATIVE
    if candidates is not UNKNOWN:
        if rising and len(candidates) == 1:
            return candidates
        return ordered(root for root in candidates if less(low, root) and less(root, high))
    if rising:
        return [Root.of(f, x, low, high)]
    if slope <= NONNEGATIVE or slope <= NONPOSITIVE:
        increasing = f if slope <= NONNEGATIVE else -f
        start, stop = limit(increasing, x, low, 1), limit(increasing, x, high, -1)
        if start is not UNKNOWN and stop is not UNKNOWN:
            return [Root.of(increasing, x, low, high)] if less(start, S.Zero) and less(S.Zero, stop) else []
    return _searched_roots(f, x, low, high)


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
    if f.is_polynomial(x) and Poly(f, x).degree() <= 2:
        return _quadratic_roots(Poly(f, x))
    numerators = [factor for factor in _open_factors(factored(f), x) if not factor.as_base_exp()[1].is_negative]
    if len(numerators) != 1 or not numerators[0].is_Add:
        return UNKNOWN if numerators == [inner] and shift == 0 else _all_roots(numerators, x)
    (f,) = numerators
    if f.is_polynomial(x):
        return _polynomial_roots(Poly(f, x))
    for method in (_by_substitution, _by_logarithms, _by_lambert):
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
        if side < 0 and not exponent.is_odd:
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
        return [] if less(z, -exp(-1)) else [-1 / b - d / c]
    values = {branch: LambertW(z, branch) for branch in ((0, -1) if less(z, S.Zero) else (0,))}
    if a + d == 0:
        # Zero is a root, and so z = w·exp(w) for this w.
        values[-1 if less(-b * d / c, S.NegativeOne) else 0] = -b * d / c
    return [-w / b - d / c for w in values.values()]


def _searched_roots(f: Expr, x: Symbol, low: Expr, high: Expr) -> list[Expr]:
    if (f.free_symbols | low.free_symbols | high.free_symbols) - {x}:
        raise UndecidedError("an equation has no closed form; give its symbols values")
    compute = evaluator(f)
    with precision(64):
        line = line_between(low, high, {})
        brackets = list(sign_changes(lambda value: compute({x: value}), line, 1 if is_costly(f) else 32))
        found = []
        for a, b, direction in brackets:
            root = Root.of(direction * f, x, *_short_ends(as_rational(a), as_rational(b), direction * f, x))
            # A pole or a jump changes the sign too.
            if abs(compute({x: evaluator(root)({})})) * 1000 < abs(compute({x: a})).max(abs(compute({x: b}))):
                found.append(root)
    return found


def _short_ends(a: Rational, b: Rational, f: Expr, x: Symbol) -> tuple[Rational, Rational]:
    """A bracket with few digits inside a given one, where that still holds the root."""
    unit = Rational(10) ** floor(log(b - a, 10).evalf(5) - 1)
    for step in (unit, unit / 1000):
        ends = ceiling(a / step) * step, floor(b / step) * step
        below, above = (evaluator(f)({x: evaluator(end)({})}) for end in ends)
        if below < 0 < above:
            return ends
    return a, b
