"""Factoring that treats every function value and symbolic power as a plain unknown."""

from functools import lru_cache
from math import comb, prod

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul, Rational

from symprem.algebra.ordering import order_key

_MOST_UNKNOWNS = 16
_MOST_TERMS = 480
_HIGHEST_POWER = 12


def _is_algebraic(expr: Expr) -> bool:
    return bool(expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= _HIGHEST_POWER))


def _opaque(expr: Expr) -> set[Expr]:
    if _is_algebraic(expr):
        return set().union(*(_opaque(part) for part in expr.args))
    return set() if expr.is_Rational else {expr}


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
    unknowns = sorted(_opaque(expr), key=order_key)
    if not 0 < len(unknowns) <= _MOST_UNKNOWNS or expanded_size(expr) > _MOST_TERMS or not _is_algebraic(expr):
        return expr
    if any(unknown.is_Number for unknown in unknowns):
        return expr
    ring = fmpq_mpoly_ctx.get(("u", len(unknowns)), "lex")
    generators = dict(zip(unknowns, ring.gens(), strict=True))

    def fraction(node: Expr) -> tuple[fmpq_mpoly, fmpq_mpoly]:
        if not _is_algebraic(node):
            return ring.constant(fmpq(node.p, node.q)) if node.is_Rational else generators[node], ring.constant(1)
        if node.is_Pow:
            top, bottom = fraction(node.base)[:: 1 if node.exp > 0 else -1]
            return top ** abs(node.exp.p), bottom ** abs(node.exp.p)
        top, bottom = fraction(node.args[0])
        for a, b in map(fraction, node.args[1:]):
            top, bottom = top * b + a * bottom if node.is_Add else top * a, bottom * b
            if len(top) + len(bottom) > 4 * _MOST_TERMS or bottom.is_zero():
                raise OverflowError
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        return top, bottom

    def product(polynomial: fmpq_mpoly, side: int) -> list[Expr]:
        content, factors = polynomial.factor()
        sums = ((Add(*(term(*entry) for entry in factor.terms())), times) for factor, times in factors)
        return [Rational(int(content.p), int(content.q)) ** side, *(base ** (side * int(n)) for base, n in sums)]

    def term(powers: tuple[int, ...], coefficient: fmpq) -> Expr:
        raised = (unknown ** int(power) for unknown, power in zip(unknowns, powers, strict=True) if power)
        return Mul(Rational(int(coefficient.p), int(coefficient.q)), *raised)

    try:
        top, bottom = fraction(expr)
    except OverflowError:
        return expr
    return Mul(*product(top, 1), *product(bottom, -1))


def multiplied_out(expr: Expr) -> Expr:
    """A sum of products, with denominators and the insides of functions left alone."""
    if expanded_size(expr) > _MOST_TERMS:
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
