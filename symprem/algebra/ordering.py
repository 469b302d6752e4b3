"""A fixed order on expressions."""

from functools import lru_cache
from typing import Any

from sympy import Basic


@lru_cache(maxsize=1 << 14)
def order_key(expr: Basic) -> tuple[Any, ...]:
    """Numbers, symbols, risks, then the rest. SymPy's own keys would evaluate every integral and root on the way."""
    if expr.is_Rational:
        return 0, "", expr.p // expr.q, ((0, "", expr.p, ()), (0, "", expr.q, ()))
    if expr.is_Symbol:
        return 1, expr.name, getattr(expr, "dummy_index", 0), ()
    if tag := getattr(expr, "tag", None):
        return 2, "", tag.serial, ()
    if not expr.args:
        return 0, str(expr), 0, ()
    parts = tuple(map(order_key, expr.args))
    if expr.is_Pow and expr.base.is_Symbol:
        return *parts[0][:3], parts[1:]
    return 3, type(expr).__name__, 0, tuple(sorted(parts, reverse=True)) if expr.is_Add or expr.is_Mul else parts
