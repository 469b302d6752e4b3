"""Where a parameter may lie."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Self

from sympy import And, Basic, Expr, Ge, Gt, Le, Lt, S

from symprem.algebra.calls import Documented
from symprem.algebra.cases.signs import known
from symprem.algebra.nodes import OwnNode
from symprem.errors import DomainError


class Requirement(NamedTuple):
    """A condition on parameters. While it involves symbols it is assumed; once it is false, it is an error."""

    condition: Basic
    complaint: Callable[[], str]

    def check(self) -> None:
        for part in And.make_args(self.condition):
            numeric = part.is_Relational and part.lhs.is_number and part.rhs.is_number
            if part is S.false or (numeric and known(part) is False):
                raise DomainError(self.complaint())


class Constrained(OwnNode, metaclass=Documented):
    """A node whose arguments must meet requirements."""

    def requirements(self) -> Iterator[Requirement]:
        return iter(())

    def checked(self) -> Self:
        for requirement in self.requirements():
            requirement.check()
        return self


class Domain(NamedTuple):
    words: str
    contains: Callable[[Expr], Basic]

    def require(self, value: Expr, name: str, owner: str) -> Requirement:
        real = value.is_extended_real is not False and value not in (S.NaN, S.Infinity, S.NegativeInfinity)
        condition = self.contains(value) if real else S.false
        return Requirement(condition, lambda: f"{owner}: {name} must be {self.words}, not {str(value)[:60]}")


def _positive(value: Expr) -> Basic:
    """A known sign is read far faster than SymPy compares."""
    return S.true if value.is_Atom and value.is_positive else Gt(value, 0)


def _nonnegative(value: Expr) -> Basic:
    return S.true if value.is_Atom and value.is_nonnegative else Ge(value, 0)


def _probability(value: Expr) -> Basic:
    return S(0 <= value.p <= value.q) if value.is_Rational else And(Ge(value, 0), Le(value, 1))


def _whole(value: Expr) -> Basic:
    fractional = value.is_integer is False or (value.is_number and not value.is_Integer)
    return S.false if fractional else _nonnegative(value)


REAL = Domain("a finite real number", lambda value: S.true)
POSITIVE = Domain("positive", _positive)
# A parameter that formulas raise numbers to.
POWER = Domain("positive", _positive)
NONNEGATIVE = Domain("non-negative", _nonnegative)
WHOLE = Domain("a whole number, 0 or more", _whole)
NATURAL = Domain("a whole number, 1 or more", lambda value: And(_whole(value), Ge(value, 1)))
PROBABILITY = Domain("from 0 to 1", _probability)
OPEN_UNIT = Domain("strictly between 0 and 1", lambda value: And(Gt(value, 0), Lt(value, 1)))
POSITIVE_PROBABILITY = Domain("above 0 and at most 1", lambda value: And(Gt(value, 0), Le(value, 1)))
