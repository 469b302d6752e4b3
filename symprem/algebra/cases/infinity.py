"""Arithmetic with infinite values, where the sign of a symbolic factor matters."""

from collections.abc import Iterator
from contextlib import contextmanager

from sympy import Add, Basic, Expr, Mul, S, oo

from symprem.algebra.cases.exploring import give_up_on_symbols, sign
from symprem.algebra.digits.evaluators import Evaluable
from symprem.errors import UndefinedError

INFINITIES = (oo, -oo)


class Indeterminate(UndefinedError):
    """A form such as ∞ - ∞. Another route to the same quantity may still succeed."""


@contextmanager
def comparing() -> Iterator[None]:
    """Around a substitution into comparisons, minima or maxima, which SymPy refuses if a side is no real number."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if not any(words in str(error) for words in ("Invalid comparison", "NaN comparison", "not comparable")):
            raise
        raise Indeterminate("the value is undefined: it compares something that is not a real number") from None


def settle(expr: Basic) -> Basic:
    """Reduce an expression with infinite parts to a finite one or to ±∞."""
    if not isinstance(expr, Expr) or not expr.has(oo, -oo, S.NaN, S.ComplexInfinity):
        return expr
    if expr is S.NaN:
        raise Indeterminate("the value is undefined: it has the form ∞ - ∞, ∞/∞, 0·∞ or 0/0")
    if expr is S.ComplexInfinity:
        raise UndefinedError("the value is undefined: it divides by zero or takes the logarithm of zero")
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or expr.is_Piecewise:
        return expr
    parts = [settle(part) for part in expr.args]
    infinite = [part for part in parts if part in INFINITIES]
    if infinite and any(node.is_deferred for part in parts for node in part.atoms(Evaluable)):
        give_up_on_symbols("a part has no formula, and may be infinite like another")
    if infinite and expr.is_Add:
        return settle(Add(*infinite))
    if infinite and expr.is_Mul:
        return settle(Mul(*(sign(part) for part in parts)) * oo)
    if infinite and expr.is_Pow:
        base, exponent = parts
        direction = sign(exponent) * (1 if base is oo else sign(base - 1) if exponent in INFINITIES else 0)
        if direction or base is oo:
            return {1: oo, 0: S.One, -1: S.Zero}[direction]
    rebuilt = expr.func(*parts)
    return settle(rebuilt) if rebuilt in (S.NaN, S.ComplexInfinity) else rebuilt
