"""Observations that are known only in part."""

from typing import Self

from sympy import And, Basic, Expr, Ge, Gt, Integer, Le, Rational, S, oo

from symprem.algebra.calls import Documented
from symprem.algebra.cases.signs import known
from symprem.algebra.exact import Value, expression
from symprem.algebra.notation import Notation
from symprem.core.domains import REAL, WHOLE
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.core.risk import risks_in
from symprem.data.frequencies import as_ratio
from symprem.errors import InputError


class Entry(Notation, Expr, metaclass=Documented):
    """An expression only so that it can be a key of a worksheet's table."""

    is_commutative = True
    is_number = is_extended_real = False

    def as_events(self, X: Expr) -> tuple[Basic, Expr]:
        """What was seen of X, and how often."""
        raise NotImplementedError


def read_count(value: object, owner: str) -> Expr:
    count = expression(value, f"{owner}: a count")
    WHOLE.require(count, "a count", owner).check()
    return count


def read_number(value: object, what: str, finite: bool = True) -> Expr:
    number = expression(value, what)
    if risks_in(number) or number.has(Entry):
        raise InputError(f"{what} must be a number or a symbol, not {str(number)[:60]}")
    number = value_of(number) if number.has(Quantity) else number
    if (finite or number not in (oo, -oo)) and REAL.require(number, "", "").condition is S.false:
        raise InputError(f"{what} must be a finite real number, not {number}")
    return number


class Censored(Entry):
    """`count` observations known only to be x or more, such as claims that reached the policy limit.

    Each adds the factor P(X >= x) to a likelihood.

    >>> Fit(Exponential(mean=m), [2, 4, Censored(6)])[m].doit()
    6
    """

    latex_form, text_form = r"\operatorname{{Censored}}\left({0}, {1}\right)", "Censored({0}, {1})"

    def __new__(cls, x: Value, count: Value = 1) -> Self:
        if type(count) is int and count >= 0 and (ratio := as_ratio(x)):
            # A study has one for each of its many rows.
            return Expr.__new__(cls, Rational(*ratio), Integer(count))
        return Expr.__new__(cls, read_number(x, "Censored: the value"), read_count(count, "Censored"))

    def as_events(self, X: Expr) -> tuple[Basic, Expr]:
        return Ge(X, self.args[0]), self.args[1]


class Grouped(Entry):
    """`count` observations known only to be above `low` and at most `high`.

    Each adds the factor P(low < X <= high) to a likelihood.

    >>> E(Empirical([Grouped(0, 2, 3), Grouped(2, 10, 1)])).doit()
    9/4
    """

    latex_form, text_form = r"\operatorname{{Grouped}}\left({0}, {1}, {2}\right)", "Grouped({0}, {1}, {2})"

    def __new__(cls, low: Value, high: Value, count: Value = 1) -> Self:
        low, high = (read_number(end, "Grouped: an end", finite=False) for end in (low, high))
        if known(low < high) is False:
            raise InputError(f"Grouped: low ({low}) must be below high ({high})")
        return Expr.__new__(cls, low, high, read_count(count, "Grouped"))

    def as_events(self, X: Expr) -> tuple[Basic, Expr]:
        low, high, count = self.args
        return And(Gt(X, low), Le(X, high)), count
