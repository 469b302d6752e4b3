"""Observations that are known only in part, and the law of grouped ones."""

from collections.abc import Iterator
from typing import Any

from sympy import Add, And, Basic, Dummy, Expr, Ge, Gt, Integral, Le, Max, Min, S, Symbol, Tuple, oo

from symprem.algebra.cases import less
from symprem.algebra.exact import expression
from symprem.algebra.notation import Notation
from symprem.algebra.signs import known
from symprem.core.domains import POSITIVE, REAL, WHOLE, Requirement
from symprem.core.parameters import Parameter
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.laws.law import Law


class Entry(Notation, Expr):
    """An expression only so that it can be a key of a worksheet's table."""

    is_commutative = True
    is_number = is_extended_real = False


def read_count(value: Any, owner: str) -> Expr:
    count = expression(value, f"{owner}: a count")
    WHOLE.require(count, "a count", owner).check()
    return count


def read_number(value: Any, what: str, finite: bool = True) -> Expr:
    number = expression(value, what)
    if risks_in(number) or number.has(Entry):
        raise InputError(f"{what} must be a number or a symbol, not {str(number)[:60]}")
    number = value_of(number) if number.has(Quantity) else number
    if (finite or number not in (oo, -oo)) and REAL.require(number, "", "").condition is S.false:
        raise InputError(f"{what} must be a finite real number, not {number}")
    return number


class Censored(Entry):
    """`count` observations known only to be x or more, such as claims that reached the policy limit."""

    latex_form, text_form = r"\operatorname{{Censored}}\left({0}, {1}\right)", "Censored({0}, {1})"

    def __new__(cls, x: Any, count: Any = 1) -> Any:
        return Expr.__new__(cls, read_number(x, "Censored: the value"), read_count(count, "Censored"))

    def as_events(self, X: Expr) -> tuple[Basic, Expr]:
        """What was seen of X, and how often."""
        return Ge(X, self.args[0]), self.args[1]


class Grouped(Entry):
    """`count` observations known only to be above `low` and at most `high`."""

    latex_form, text_form = r"\operatorname{{Grouped}}\left({0}, {1}, {2}\right)", "Grouped({0}, {1}, {2})"

    def __new__(cls, low: Any, high: Any, count: Any = 1) -> Any:
        low, high = (read_number(end, "Grouped: an end", finite=False) for end in (low, high))
        if known(low < high) is False:
            raise InputError(f"Grouped: low ({low}) must be below high ({high})")
        return Expr.__new__(cls, low, high, read_count(count, "Grouped"))

    def as_events(self, X: Expr) -> tuple[Basic, Expr]:
        low, high, count = self.args
        return And(Gt(X, low), Le(X, high)), count


class Ogive(Law):
    """Each group's share of the observations, spread evenly over the group."""

    is_continuous, positional = True, 1
    groups = Parameter(None, read=lambda value, what: value)

    @classmethod
    def of(cls, entries: Tuple, name: str | None) -> "Ogive":
        if entries.has(Censored):
            raise InputError("Empirical takes no censored entries, because they do not say where their mass lies")
        if not all(isinstance(entry, Grouped) for entry in entries):
            raise InputError("Empirical needs either numbers only or Grouped entries only")
        if not (groups := [group for group in entries if group.args[2] != 0]):
            raise InputError("Empirical: the groups have no observations")
        if any(end.is_infinite for group in groups for end in group.args):
            raise InputError("Empirical needs groups with finite ends, to spread their observations evenly")
        return cls(Tuple(*groups), name=name)

    def requirements(self) -> Iterator[Requirement]:
        yield POSITIVE.require(self.size, "the number of observations", "Empirical")
        for low, high, count in (group.args for group in self.groups):
            yield POSITIVE.require(high - low, "the width of a group", "Empirical")
            yield WHOLE.require(count, "a count", "Empirical")

    def because(self) -> Words:
        return Words("{} is uniform within each group", self)

    @property
    def size(self) -> Expr:
        return Add(*(group.args[2] for group in self.groups))

    @property
    def support(self) -> tuple[Expr, Expr]:
        return Min(*(group.args[0] for group in self.groups)), Max(*(group.args[1] for group in self.groups))

    def expect(self, g: Expr, x: Symbol) -> Expr:
        y = Dummy(x.name, real=True)
        groups = (group.args for group in self.groups if less(S.Zero, group.args[2]))
        return Add(*(n / (b - a) / self.size * Integral(g.xreplace({x: y}), (y, a, b)) for a, b, n in groups))

    def shown_parameters(self) -> list[tuple[str | None, Any]]:
        return [(None, list(self.groups))]
