"""The order in which a textbook writes terms and factors."""

from sympy import Add, Expr, Mul, Pow, Rational, S, binomial, exp, sqrt

from symprem.algebra.digits.evaluators import Evaluable
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Called
from symprem.algebra.tidy import weight
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable


def is_negative(term: Expr) -> bool:
    number = term.as_coeff_Mul()[0]
    return bool(number.p < 0 if number.is_Rational else number.is_extended_negative)


def terms_in_order(expr: Expr) -> list[Expr]:
    """Added terms before subtracted ones, and simple terms before heavy ones."""
    terms = sorted(Add.make_args(expr), key=order_key)
    random = expr.has(RandomVariable) and not expr.has(Quantity)
    return sorted(terms, key=lambda term: (is_negative(term), random and term.is_number, round(_bulk(term))))


def _bulk(term: Expr) -> float:
    if isinstance(term, Called):
        return _bulk(term.args[1]) if isinstance(term.args[1], Quantity) else 1
    if isinstance(term, Quantity):
        return 3 + 0.6 * (type(term).__name__ != "E") + 2 * (len(term.atoms(Quantity)) - 1)
    if isinstance(term, RandomVariable):
        return 1
    if term.is_Mul:
        return sum(_bulk(factor) for factor in term.args if not factor.is_Rational)
    return 0 if term.is_Rational else _bulk(term.base) + 1 if term.is_Pow and term.exp.is_Integer else weight(term)


def _place(factor: Expr) -> float:
    if isinstance(factor, binomial):
        return 1.5
    if isinstance(factor, Evaluable) and factor.prints_as_digits:
        return 0
    base = factor.base if factor.is_Pow and factor.exp.is_Integer else factor
    if isinstance(base, Called):
        return _place(base.args[1]) if isinstance(base.args[1], Quantity) else 4
    if base.is_Symbol:
        return 2.5 if base.is_Dummy else 2
    if base.is_Add:
        return 5 if base.has(Quantity, RandomVariable) else 3
    if isinstance(base, RandomVariable):
        return 4
    if base.is_number and base.is_Pow and base.base.is_Rational and base.exp.is_Rational or base is S.Pi:
        return 1
    return 6 if base.is_Pow or isinstance(base, exp) else 7 if base.is_Function or isinstance(base, Quantity) else 8


def fraction_parts(expr: Expr) -> tuple[Rational, list[Expr], list[Expr]]:
    """A product as its number, the factors above the bar, and those below it."""
    number, above, below = S.One, [], []
    for factor in sorted(Mul.make_args(expr), key=lambda factor: (_place(factor), order_key(factor))):
        if factor.is_Rational:
            number *= factor
        elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
            below.append(factor.base if factor.exp == -1 else factor.func(factor.base, -factor.exp, evaluate=False))
        else:
            above.append(factor)
    if sqrt(2) in above and sqrt(S.Pi) in below and number.q % 2 == 0:
        above.remove(sqrt(2))
        number, below = 2 * number, [*below, sqrt(2)]
    for root in [factor for factor in above if factor.is_Pow and factor.exp == S.Half and factor.base.is_Integer]:
        # SymPy clears a root from the denominator, where a textbook leaves it beside the other roots.
        if number.q % root.base == 0 and any(other.is_Pow and other.exp == S.Half for other in below):
            above.remove(root)
            number, below = root.base * number, [*below, root]
    return number, _one_root(above), _one_root(below)


def _one_root(factors: list[Expr]) -> list[Expr]:
    """√a √b as √(a b)."""
    roots = [factor for factor in factors if factor.is_Pow and factor.exp == S.Half]
    if len(roots) < 2:
        return factors
    radicand = Mul(*(part for root in roots for part in Mul.make_args(root.base)), evaluate=False)
    return [*(factor for factor in factors if factor not in roots), Pow(radicand, S.Half, evaluate=False)]
