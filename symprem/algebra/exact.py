"""Turning what a caller passes into exact SymPy values, without ever parsing text."""

import re
from collections.abc import Hashable, Iterable
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Integral, Real
from numbers import Rational as RationalNumber
from typing import Any, TypeAlias

from sympy import Basic, Dummy, Expr, Float, Integer, Lambda, Rational, S, Symbol, Tuple, oo

from symprem.errors import DomainError, InputError, LimitError

Value: TypeAlias = Expr | float | Fraction | Decimal
"""A number, a symbol, a risk or any expression of them, as a caller may pass it."""
Numbers: TypeAlias = Iterable[Value]
Event: TypeAlias = Basic
"""A comparison such as X > 3, or a combination of such."""
Entries: TypeAlias = Iterable[Value | Event] | Basic
"""Data: a list, array or column of observations, a table {observation: count}, or a `Sample`."""

_LARGEST_EXPONENT = 1_000_000
_SPARE_NAMES = {"x": "xyzuvs", "y": "yxzuvs", "k": "kjimn", "H": "HPG"}


def exact(value: object, what: str = "a value") -> Basic:
    """The value as a SymPy object. A float is read by its shortest decimal form, so 0.05 is 1/20."""
    if isinstance(value, Basic):
        floats = () if value.is_Rational or value.is_Symbol else value.atoms(Float)
        return value.xreplace({number: _from_float(number) for number in floats}) if floats else value
    if isinstance(value, list | tuple):
        return Tuple(*(exact(item, what) for item in value))
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number or an expression, not {describe(value)}")
    if isinstance(value, Integral):
        return Integer(int(value))
    if not isinstance(value, RationalNumber):
        decimal = value if isinstance(value, Decimal) else _as_decimal(value, what)
        if decimal.is_nan():
            raise InputError(f"{what} is not a number (nan)")
        if decimal.is_infinite():
            return oo if decimal > 0 else -oo
        if abs(decimal.adjusted()) > _LARGEST_EXPONENT:
            raise LimitError(f"{what} has an exponent beyond {_LARGEST_EXPONENT:,}")
        return Rational(*decimal.as_integer_ratio())
    return Rational(value.numerator, value.denominator)


def _as_decimal(value: Real, what: str) -> Decimal:
    try:
        return Decimal(str(value))
    except InvalidOperation:
        raise InputError(f"{what} must be a number or an expression, not {describe(value)}") from None


def _from_float(number: Float) -> Expr:
    return exact(float(number) if number._prec <= 53 else Decimal(str(number)))


def expression(value: object, what: str = "a value") -> Expr:
    """Like `exact`, for a place that takes a real expression and no event, list or function."""
    result = exact(value, what)
    if not isinstance(result, Expr) or isinstance(result, Lambda):
        raise InputError(f"{what} must be a number or an expression, not {describe(result)}")
    if result is S.NaN:
        raise DomainError(f"{what} is not a number (nan)")
    return result


def switch(value: bool, what: str) -> Basic:
    if not (isinstance(value, Hashable) and value in (True, False)):
        raise InputError(f"{what} must be True or False")
    return S(bool(value))


def as_it_is(value: Basic, what: str) -> Basic:
    """The reader of an argument that its constructor has already made exact."""
    return value


def sequence(values: object, what: str) -> list[Any]:
    """A non-empty list from any iterable that is not text."""
    if hasattr(type(values), "columns") and getattr(values, "ndim", 1) > 1:
        raise InputError(f"{what} must be a list or one column, not a whole data frame")
    if isinstance(values, str | bytes | dict) or not isinstance(values, Iterable | Tuple):
        raise InputError(f"{what} must be a list, not {describe(values)}")
    # A pandas column widens 32-bit floats when it is iterated, and its array does not.
    if not (items := list(getattr(values, "array", values))):
        raise InputError(f"{what} must not be empty")
    return items


def function(value: Lambda, what: str) -> Lambda:
    """A function of one real variable."""
    if not isinstance(value, Lambda) or len(value.variables) != 1 or not isinstance(value.expr, Expr):
        raise InputError(f"{what} must be a function of one variable, such as Lambda(x, log(x))")
    return exact(differentiated(value))


def differentiated(formula: Basic) -> Basic:
    """With the derivatives of plain formulas carried out, because a value cannot be put into one as it stands."""
    return formula.replace(lambda node: node.is_Derivative, lambda node: node.expr.diff(*node.variable_count))


def is_condition(value: object) -> bool:
    return isinstance(value, Basic) and bool(value.is_Relational or value.is_Boolean)


def describe(value: object) -> str:
    """What kind of thing a misplaced value is, for an error message."""
    kinds = ((str, "text"), (Lambda, "a function"), (list | tuple | Tuple, "a list"), (dict, "a table"))
    for kind, words in kinds:
        if isinstance(value, kind):
            return words
    if is_condition(value) or isinstance(value, bool):
        return "a condition"
    return str(value)[:60] if isinstance(value, Basic) else getattr(value, "__name__", type(value).__name__)


def plainly(expr: Basic) -> str:
    """The expression for a message, with its bound variables under their own names."""
    return re.sub(r"\b_(?=[^\W\d])", "", str(expr))


def free_name(preferred: str, *context: Basic) -> str:
    """A name for a bound variable that no symbol of the context has."""
    taken = {symbol.name for expr in context for symbol in expr.atoms(Symbol)}
    names = [*_SPARE_NAMES.get(preferred, [preferred]), *(f"{preferred}{j}" for j in range(1, len(taken) + 2))]
    return next(name for name in names if name not in taken)


def fresh(preferred: str, *context: Basic, **assumptions: bool) -> Dummy:
    """A new real variable that prints unlike every symbol of the context."""
    return Dummy(free_name(preferred, *context), real=True, **{key: True for key, on in assumptions.items() if on})


def read_list(values: Numbers, what: str) -> Tuple:
    return Tuple(*(expression(value, what) for value in sequence(values, what)))
