"""A fixed order on expressions."""

from functools import lru_cache
from typing import Any

from sympy import Atom, Basic

from symprem.algebra.spelled import Called


class Identity(Atom):
    """The first argument of a node that is told from its equals, and sorted, by when it was made."""

    __slots__ = ("serial",)
    serial: int


@lru_cache(maxsize=1 << 14)
def order_key(expr: Basic) -> tuple[Any, ...]:
    """Numbers, symbols, risks, then the rest. SymPy's own keys would evaluate every integral and root on the way."""
    if isinstance(expr, Called):
        return order_key(expr.args[1])
    if expr.is_Rational:
        return 0, "", expr.p // expr.q, ((0, "", expr.p, ()), (0, "", expr.q, ()))
    if expr.is_Symbol:
        return 1, expr.name, expr.dummy_index if expr.is_Dummy else 0, ()
    if expr.args and isinstance(expr.args[0], Identity):
        return 2, "", expr.args[0].serial, ()
    if not expr.args:
        return 0, str(expr), 0, ()
    parts = tuple(map(order_key, expr.args))
    if expr.is_Pow and expr.base.is_Symbol:
        return *parts[0][:3], parts[1:]
    return 3, type(expr).__name__, 0, tuple(sorted(parts, reverse=True)) if expr.is_Add or expr.is_Mul else parts
