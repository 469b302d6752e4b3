"""Functions that switch between formulas: the indicator, and the least or greatest of some values."""

from sympy import (
    Basic,
    Expr,
    Integer,
    Piecewise,
    Rational,
    false,
    oo,
    true,
)

from symprem.algebra.calls import Documented
from symprem.algebra.exact import Event, describe
from symprem.algebra.notation import Notation
from symprem.errors import InputError


def extremum(kind: type, *values: Expr) -> Expr:
    """Min or Max, without SymPy's slow attempt to order symbolic arguments."""
    plain = all(value.is_number for value in values) or any(value.has(oo, -oo) for value in values)
    return kind(*values, evaluate=plain)


class Indicator(Notation, Expr, metaclass=Documented):
    """The indicator of an event.

    1 where a condition holds and 0 elsewhere.

    >>> X = Uniform(0, 2)
    >>> E(X * Indicator(X > 1)).doit()
    3/4
    """

    is_integer = is_nonnegative = is_commutative = True
    latex_form, text_form = r"\mathbf{{1}}\left\{{{0}\right\}}", "Indicator({0})"

    def __new__(cls, condition: Event) -> Expr:
        if not isinstance(condition, Basic | bool) or getattr(condition, "is_Number", False):
            raise InputError(f"Indicator needs a condition, such as X > 1, not {describe(condition)}")
        if condition in (true, false):
            return Integer(bool(condition))
        return Expr.__new__(cls, condition)

    def in_sympy(self) -> Expr:
        return Piecewise((1, self.args[0]), (0, True))

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return self if exponent.is_positive else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        return Rational(0)
