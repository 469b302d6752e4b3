"""Factoring that treats every function value and symbolic power as a plain unknown."""

from functools import lru_cache
from math import comb, prod

from sympy import Add, Dummy, Expr, Mul, Poly, default_sort_key, together
from sympy.polys.polyerrors import BasePolynomialError

_MOST_TERMS = 120
_HIGHEST_POWER = 12


def _is_algebraic(expr: Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _HIGHEST_POWER))


def _opaque(expr: Expr) -> set[Expr]:
    if _is_algebraic(expr):
        return set().union(*(_opaque(part) for part in expr.args))
    return set() if expr.is_Rational else {expr}


def masked(expr: Expr) -> tuple[Expr, dict[Dummy, Expr]]:
    """The expression as a rational function of placeholders, and what each placeholder stands for."""
    parts = sorted(_opaque(expr), key=default_sort_key)
    masks = {part: Dummy(f"m{index:03}", dummy_index=1000 + index) for index, part in enumerate(parts)}

    def hide(node: Expr) -> Expr:
        return node.func(*map(hide, node.args)) if _is_algebraic(node) else masks.get(node, node)

    return hide(expr), {mask: part for part, mask in masks.items()}


def expanded_size(expr: Expr) -> int:
    """A bound on the number of terms after multiplying out."""
    if expr.is_Add:
        return sum(map(expanded_size, expr.args))
    if expr.is_Mul:
        return prod(map(expanded_size, expr.args))
    if _is_algebraic(expr):
        return comb(expanded_size(expr.base) + abs(expr.exp.p) - 1, abs(expr.exp.p))
    return 1


@lru_cache(maxsize=1 << 12)
def factored(expr: Expr) -> Expr:
    """A product of irreducible factors, or the expression itself when it is too large for that."""
    if expanded_size(expr) > _MOST_TERMS:
        return expr
    hidden, meanings = masked(expr)
    if len(meanings) > 12 or not meanings:
        return expr
    factors = []
    for part in Mul.make_args(together(hidden, deep=True)):
        base, exponent = part.as_base_exp()
        if not base.is_Add:
            factors.append(part)
            continue
        if expanded_size(base) > 4 * _MOST_TERMS:
            return expr
        try:
            content, irreducible = Poly(base, *sorted(base.free_symbols, key=default_sort_key)).factor_list()
        except BasePolynomialError:
            return expr
        factors += [content**exponent, *(factor.as_expr() ** (times * exponent) for factor, times in irreducible)]
    return Mul(*(factor.xreplace(meanings) for factor in factors))


def multiplied_out(expr: Expr) -> Expr:
    """A sum of products, with denominators and the insides of functions left alone."""
    if expanded_size(expr) > 4 * _MOST_TERMS:
        return expr
    return Add(*_products(expr))


def _products(expr: Expr) -> list[Expr]:
    if expr.is_Add:
        return [term for part in expr.args for term in _products(part)]
    if expr.is_Mul:
        parts = list(expr.args)
    elif _is_algebraic(expr) and expr.exp > 0 and expr.base.is_Add:
        parts = [expr.base] * expr.exp.p
    else:
        return [expr]
    total = _products(parts[0])
    for part in parts[1:]:
        total = list(Add.make_args(Add(*(a * b for b in _products(part) for a in total))))
    return total
