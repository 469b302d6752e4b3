"""Declared parameters of a risk, and how a call's arguments are matched to them."""

import inspect
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple

from sympy import Basic, Expr, Integer
from sympy.logic.boolalg import BooleanAtom

from symprem.algebra.digits.exponents import as_exponent
from symprem.algebra.exact import expression
from symprem.core.domains import POWER, REAL, Domain
from symprem.errors import InputError


class Role(Enum):
    """What it means when an argument of a risk contains other risks."""

    SHARED = auto()  # a random parameter: the same variable in every copy of the risk
    SOURCE = auto()  # like a claim count: the risk depends on it, and a copy of the risk copies it too
    COPY = auto()  # like a summand: only its law matters, given its own random parameters
    CLOSED = auto()  # only its law matters, random parameters and all


class Spelling(NamedTuple):
    """Another keyword for a parameter, such as `scale` for `rate`."""

    domain: Domain
    convert: Callable[[Expr], Expr]


class Parameter:
    """One argument of a risk. The risk stores it as it was spelled and hands it out converted."""

    name: str

    def __init__(
        self,
        domain: Domain | None = REAL,
        *,
        role: Role = Role.SHARED,
        read: Callable[[Any, str], Basic] = expression,
        default: Basic | None = None,
        **spellings: Spelling,
    ) -> None:
        self.domain, self.role, self.read, self.default, self.spellings = domain, role, read, default, spellings

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, risk: Basic, owner: type | None = None) -> Any:
        if risk is None:
            return self
        place = risk.declared.index(self)
        spelled, value = risk.tag.spelling[place], risk.args[place + 1]
        if risk.implied:
            return self.given(risk.implied[place])
        value = self.given(value)
        return value if spelled == self.name else self.spellings[spelled].convert(value)

    def given(self, stored: Basic) -> Basic:
        """The value that formulas get."""
        return as_exponent(stored) if self.domain is POWER else stored

    @property
    def shown_default(self) -> object:
        if self.default is None and not self.spellings:
            return inspect.Parameter.empty
        if isinstance(self.default, BooleanAtom):
            return bool(self.default)
        return int(self.default) if isinstance(self.default, Integer) else None

    @property
    def keywords(self) -> list[str]:
        return [self.name, *self.spellings]


def arguments(declared: tuple[Parameter, ...], positional: int) -> list[inspect.Parameter]:
    """What `bind` accepts, as a signature. Where there are several spellings, each may be left out."""
    return [
        inspect.Parameter(
            keyword,
            inspect.Parameter.POSITIONAL_OR_KEYWORD if place < positional else inspect.Parameter.KEYWORD_ONLY,
            default=parameter.shown_default,
        )
        for place, parameter in enumerate(declared)
        for keyword in parameter.keywords
    ]


def _usage(owner: str, declared: tuple[Parameter, ...], positional: int) -> str:
    forms = [
        parameter.name if place < positional else " or ".join(f"{keyword}=..." for keyword in parameter.keywords)
        for place, parameter in enumerate(declared)
    ]
    return f"{owner}({', '.join(forms)})"


def bind(
    owner: str, declared: tuple[Parameter, ...], positional: int, args: tuple[object, ...], keywords: dict[str, object]
) -> dict[str, Basic]:
    """{keyword as spelled: exact value}, in the declared order."""

    def refuse(trouble: str) -> InputError:
        return InputError(f"{owner} {trouble}; write {_usage(owner, declared, positional)}")

    if len(args) > len(declared):
        raise refuse("has too many arguments")
    if len(args) > positional:
        raise refuse("needs its parameters by name, because books order and define them differently")
    if unknown := [key for key in keywords if all(key not in parameter.keywords for parameter in declared)]:
        raise refuse(f"has no parameter '{unknown[0]}'")
    values = {}
    for place, parameter in enumerate(declared):
        given = [(parameter.name, args[place])] if place < len(args) else []
        given += [(key, keywords[key]) for key in parameter.keywords if keywords.get(key) is not None]
        if len(given) > 1:
            raise refuse(f"got both {given[0][0]} and {given[1][0]}")
        if given:
            values[given[0][0]] = parameter.read(given[0][1], f"{owner}: {given[0][0]}")
        elif parameter.default is not None:
            values[parameter.name] = parameter.default
        else:
            raise refuse(f"needs {' or '.join(parameter.keywords)}")
    return values
