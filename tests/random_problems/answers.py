"""What symprem says, as a number or one of the oracle's words."""

from sympy import Float, S

from random_problems.certainty import NO_SOLUTION, SEVERAL, UNDEFINED
from symprem import DomainError, UndefinedError
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.unevaluated import raise_failure


class Wrong(Exception):
    """symprem contradicts the oracle or itself."""


def is_internal(message):
    return "algebra failed" in message or "internal error" in message


def answer(compute, digits=15):
    """The digits of `compute()`, or the word for why it has none."""
    try:
        value = compute()
        raise_failure(value)
        if value.has(S.NaN, S.ComplexInfinity) or value.free_symbols:
            return f"not a number ({value})"
        return decimal(value, digits)
    except (UndefinedError, DomainError) as error:
        message = str(error)
        if is_internal(message):
            raise
        if "the equation has" in message and "solution" in message:
            return SEVERAL if "several" in message else NO_SOLUTION
        return UNDEFINED


def agree(a, b, tolerance):
    if isinstance(a, str) or isinstance(b, str):
        # Every refusal is an UndefinedError; only "none" against "several" is a contradiction.
        return a == b or {a, b} in ({UNDEFINED, NO_SOLUTION}, {UNDEFINED, SEVERAL})
    a, b = Float(a, 50), Float(b, 50)
    return a == b if a.is_infinite or b.is_infinite else bool(abs(a - b) <= tolerance * max(abs(a), abs(b)))
