"""Of the equal forms of a result, the one that a textbook prints."""

from sympy import Basic, Mul, Piecewise, Pow, S, factor_terms, log

from symprem.algebra.factoring import factored
from symprem.algebra.tidy import weight
from symprem.render.style import current_style

_LARGEST = 40


def as_in_a_book(value: Basic) -> Basic:
    if not value.args or isinstance(value, Piecewise) or weight(value) > _LARGEST:
        return value
    value = _with_decimal_logarithms(value)
    return _as_a_complement(_with_factored_divisors(value)) if value.free_symbols else value


def _with_decimal_logarithms(value: Basic) -> Basic:
    """-ln(0.31) and not ln(100/31), where the numbers are decimals."""
    style = current_style()
    numbers = [node.args[0] for node in value.atoms(log) if node.args[0].is_Rational] if style.decimals else []
    turned = [x for x in numbers if x.q > 1 and not style.decimal(x) and style.decimal(1 / x)]
    return value.xreplace({log(x): -log(1 / x) for x in turned})


def _with_factored_divisors(value: Basic) -> Basic:
    """θ/((1 + θ) m) and not θ/(m + m θ)."""
    divisors = [node for node in value.atoms(Pow) if node.exp == -1 and node.base.is_Add]
    products = {node: factor_terms(node.base) for node in divisors}
    return value.xreplace(
        {
            node: Mul(*(1 / factor for factor in product.args))
            for node, product in products.items()
            if product.is_Mul and sum(bool(factor.free_symbols) for factor in product.args) > 1
        }
    )


def _as_a_complement(value: Basic) -> Basic:
    """1 - (5 - s)²/12 and not 5 s/6 - 13/12 - s²/12."""
    if not (value.is_Add and len(value.args) > 2 and len(value.free_symbols) == 1 and value.is_polynomial()):
        return value
    rest = factored(value - 1)
    return S.One + rest if rest.is_Mul and weight(rest) + 1 < weight(value) else value
