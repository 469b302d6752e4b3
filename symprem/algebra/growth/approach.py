"""Approaching an end, and what the form of a function says about its value there."""

from sympy import Add, Expr, Mul, Pow, Symbol, exp, gamma, log, oo

from symprem.algebra.cases.signs import is_nonnegative, is_positive
from symprem.algebra.enclosures.tails import T


def is_smooth_at_zero(g: Expr, h: Symbol) -> bool:
    if g == h or not g.has(h):
        return True
    if not isinstance(g, Add | Mul | Pow | exp | log | gamma) or not all(is_smooth_at_zero(p, h) for p in g.args):
        return False
    whole_power = g.is_Pow and g.exp.is_Integer and g.exp > 0
    return whole_power or isinstance(g, Add | Mul | exp) or is_positive(g.args[0].xreplace({h: 0}))


def is_singular_at_zero(node: Expr) -> bool:
    return isinstance(node, log) or (node.is_Pow and not is_nonnegative(node.exp))


def toward(end: Expr, side: int) -> Expr:
    """A point that approaches an end from above (side 1) or from below (-1)."""
    return -side * T if end.is_infinite else end + side / T


def has_bare_infinity(value: Expr) -> bool:
    arithmetic = value.is_Add or value.is_Mul or value.is_Pow or value.is_Function
    return value in (oo, -oo) or (arithmetic and any(has_bare_infinity(part) for part in value.args))
