"""Events as a caller gives them."""

from sympy import And, Basic, Not, Or
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom

from symprem.algebra.exact import Event, describe, exact
from symprem.errors import InputError


def event(value: Event, owner: str) -> Basic:
    """A comparison of risks, or a combination of such."""
    if isinstance(value, bool):
        raise InputError(f"{owner} got a plain {value}: in Python, write Eq(X, 3) for X == 3, and And(...) for a range")
    if isinstance(value, And | Or | Not):
        return value.func(*(event(part, owner) for part in value.args))
    if not isinstance(value, BooleanAtom | Relational):
        raise InputError(f"{owner} needs an event such as X > 3, not {describe(value)}")
    return exact(value)
