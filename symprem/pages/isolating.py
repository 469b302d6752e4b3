"""The main algebraic steps from an equation to a solution that is known already."""

from functools import reduce

from sympy import Dummy, Expr, Function, Mul, Poly, Pow, Rational, S, Symbol, exp, log, sqrt, together

from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, signs
from symprem.algebra.digits.decimals import sharpened
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.ordering import order_key
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.spelled import Terms, sum_of
from symprem.algebra.tidy import tidy, weight
from symprem.core.rules import Words
from symprem.pages.spelling import spelled

Stage = tuple[Expr, Expr, Words | None]
_MOST_STAGES = 5
_WIDEST = 60


def isolated(left: Expr, right: Expr, x: Symbol, solution: Expr) -> list[Stage]:
    """Equations that follow from left = right at the solution, each with its reason, short of x = solution."""
    if is_costly(left - right):
        return []
    stages: list[Stage] = []
    for _ in range(3 * _MOST_STAGES):
        left, right = (right, left) if not left.has(x) else (left, right)
        is_once = not right.has(x) and sum(part.has(x) for part in left.args) < 2
        found = None if left == x and is_once else (_peeled if is_once else _collected)(left, right, x, solution)
        if found is None:
            break
        if stages and stages[-1][2] == _REARRANGING and found[2] in (_REARRANGING, _RECIPROCALS):
            stages.pop()
        stages.append(found)
        left, right, _ = found
        if left.has(Terms) or [stage[2] for stage in stages].count(found[2]) > 2:
            break
    shown = [stage for stage in stages if stage[0] != x and weight(stage[0]) + weight(stage[1]) < _WIDEST]
    # Dividing by the last coefficient needs no line of its own, nor does what only leads up to it.
    return shown[:-1] if len(shown) > 1 and shown[-1][2] == _REARRANGING else shown[:_MOST_STAGES]


_REARRANGING, _RECIPROCALS = Words("rearranging"), Words("taking reciprocals")


def _peeled(left: Expr, right: Expr, x: Symbol, solution: Expr) -> Stage | None:
    """Undo the outermost operation on the one x."""
    if left.is_Add or left.is_Mul:
        constant, rest = left.as_independent(x, as_Add=left.is_Add)
        if left.is_Mul and 0 in signs(constant):
            return None
        return rest, tidy(right - constant if left.is_Add else right / constant), _REARRANGING
    if isinstance(left, Phi):
        return left.args[0], PhiInverse(right), Words("inverting {}", Symbol("Phi"))
    if isinstance(left, PhiInverse):
        return left.args[0], Phi(right), Words("applying {}", Symbol("Phi"))
    if isinstance(left, log):
        return left.args[0], tidy(exp(right)), Words("taking exponentials")
    base, power = left.as_base_exp()
    if not isinstance(left, Pow | exp) or 0 in signs(right) and not power.is_positive:
        return None
    if power.has(x):
        return (power * log(base), log(right), Words("taking logarithms")) if signs(base) == POSITIVE else None
    side = signs(base.xreplace({x: solution}))
    if power == -1:
        return base, tidy(1 / right), _RECIPROCALS
    if side == POSITIVE or (side == NEGATIVE and power.is_even):
        reason = (
            "squaring"
            if abs(power) == S.Half
            else "taking the square root"
            if abs(power) == 2
            else "raising to the power {}"
        )
        return base, min(side) * right ** (1 / power), Words(reason, *[1 / power] * ("{" in reason))
    return None


def _collected(left: Expr, right: Expr, x: Symbol, solution: Expr) -> Stage | None:
    """With x in several places: a polynomial equation in x, or in the one function of x that occurs."""
    gap, t = left - right, Dummy("t", real=True)
    for side, other in ((left, right), (right, left)):
        has_root = any(f.is_Pow and abs(f.exp) == S.Half and f.base.has(x) and f.base != x for f in Mul.make_args(side))
        if has_root and other.is_rational_function(x) and (side**2).is_rational_function(x):
            return side**2, other**2, Words("squaring")
    top = factored(together(gap)).as_numer_denom()[0]
    factors = [
        factor.as_base_exp()[0] if factor.is_Pow and factor.exp.is_positive else factor for factor in Mul.make_args(top)
    ]
    vanishing = [f for f in factors if f.has(x) and 0 in signs(f) and _may_vanish(f, x, solution)]
    if len(vanishing) != 1:
        return None
    (core,) = vanishing
    is_cleared = gap.as_numer_denom()[1].has(x) and not gap.has(exp)
    reason = Words(
        "clearing the fractions"
        if is_cleared
        else "dividing out what is not 0"
        if any(f.has(x) for f in factors if f != core)
        else "collecting terms"
    )
    kernel, formula = _kernel(multiplied_out(core), x, t)
    if kernel is None or not (formula := together(formula).as_numer_denom()[0]).is_polynomial(t):
        return None
    polynomial = Poly(formula, t).terms_gcd()[1].primitive()[1]
    polynomial = -polynomial if polynomial.LC().could_extract_minus_sign() else polynomial
    terms = [(power, tidy(factor)) for (power,), factor in polynomial.terms()]
    if len(terms) == 2:
        return terms[0][1] * kernel ** terms[0][0], -terms[1][1], reason
    shown = sum_of([spelled(factor * t**power, {t: kernel}) for power, factor in terms])
    quadratic = Words("a quadratic in {}", kernel) if polynomial.degree() == 2 else reason
    return (shown, S.Zero, quadratic) if 2 < len(terms) < 7 else None


def _may_vanish(factor: Expr, x: Symbol, solution: Expr) -> bool:
    """A factor that is not 0 at the solution belongs to another root, which is not admissible."""
    if solution.free_symbols or factor.free_symbols != {x}:
        return 0 in signs(factor.xreplace({x: solution}))
    value = sharpened(factor.xreplace({x: solution}), 4, 128)
    return not value.is_finite() or bool(value.contains(0))


def _kernel(f: Expr, x: Symbol, t: Symbol) -> tuple[Expr | None, Expr]:
    """A function of x in which f is rational, and f with t in its place."""
    if f.is_rational_function(x):
        return x, f.xreplace({x: t})
    growing = sorted((node for node in f.atoms(exp) if node.has(x)), key=order_key)
    slopes = [node.args[0].diff(x) for node in growing]
    if growing and not any(slope.has(x) for slope in slopes) and all((s / slopes[0]).is_Rational for s in slopes):
        unit = slopes[0] * reduce(Rational.gcd, (slope / slopes[0] for slope in slopes))
        plain = f.xreplace(
            {node: node.xreplace({x: S.Zero}) * t ** (s / unit) for node, s in zip(growing, slopes, strict=True)}
        )
        return None if plain.has(x) else exp(unit * x), plain
    if x.is_positive and (plain := f.xreplace({x: (y := Dummy(positive=True)) ** 2})).is_rational_function(y):
        return sqrt(x), plain.xreplace({y: t})
    for node in sorted(f.atoms(Pow, Function), key=order_key):
        if node.has(x) and not (plain := f.xreplace({node: t})).has(x):
            return node, plain
    return None, f
