"""Laws with finitely many values, given as a table."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm

from flint import fmpz
from sympy import Add, Dict, Dummy, Eq, Expr, Max, Min, Rational, S, Symbol, Tuple, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.signs import proved
from symprem.algebra.exact import Value, describe, expression
from symprem.algebra.factoring import factored, multiplied_out
from symprem.core.domains import PROBABILITY, REAL, Requirement
from symprem.core.parameters import Parameter
from symprem.core.quantity import Quantity
from symprem.core.risk import risks_in
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.laws.law import Law


def _sum_to_one(weights: Tuple | list[Expr]) -> bool:
    """Over one denominator, so that a long table needs no gcd of long numbers."""
    common, total = fmpz(1), fmpz(0)
    for weight in weights:
        if rest := common % weight.q:
            factor = weight.q // rest.gcd(weight.q)
            common, total = common * factor, total * factor
        total += weight.p * (common // weight.q)
    return bool(total == common)


def probability_requirements(weights: Tuple | list[Expr], owner: str) -> Iterator[Requirement]:
    """Each weight is a probability, and together they sum to 1."""
    for weight in dict.fromkeys(weights):
        if not (weight.is_Rational and 0 <= weight.p <= weight.q):
            yield PROBABILITY.require(weight, "a probability", owner)
    if all(weight.is_Rational for weight in weights) and _sum_to_one(weights):
        return
    total = Add(*weights)

    def complaint() -> str:
        return f"{owner}: the probabilities must sum to 1, but their sum is {total}"

    # A random total is checked when its risks are conditioned on, and a Dummy then stands in for each of them.
    if risks_in(total) or total.atoms(Dummy):
        yield Requirement(Eq(total, 1) if risks_in(total) else S.true, complaint)
        return
    excess = total - 1 if total.is_Rational else factored(multiplied_out(total - 1))
    sound = excess == 0 or total.has(Quantity) or (excess.is_number and proved(Eq(excess, 0, evaluate=False)))
    yield Requirement(S(bool(sound)), complaint)


class FiniteLaw(Law):
    """A subclass gives `table`, its (value, probability) pairs."""

    def table(self) -> list[tuple[Expr, Expr]]:
        raise NotImplementedError

    def because(self) -> Words:
        return Words("the law of {}", self)

    @cached_property
    def _outcomes(self) -> dict[Expr, Expr]:
        merged: dict[Expr, Expr] = {}
        for value, probability in self.table():
            merged[value] = merged.get(value, S.Zero) + probability
        return {value: probability for value, probability in merged.items() if probability != 0}

    def outcomes(self) -> dict[Expr, Expr]:
        return self._outcomes

    @cached_property
    def support(self) -> tuple[Expr, Expr]:
        values = list(self._outcomes)
        if all(value.is_Rational for value in values):
            return tuple(pick(values, key=lambda value: Fraction(value.p, value.q)) for pick in (min, max))
        if len(values) < 8 and not any(value.has(Law) for value in values):
            return Min(*values), Max(*values)
        return S.Zero if all(value.is_nonnegative for value in values) else -oo, oo

    def _eval_is_integer(self) -> bool | None:
        return all(value.is_integer for value in self._outcomes) or None

    @cached_property
    def lattice_step(self) -> Expr | None:
        if not all(value.is_Rational for value in self._outcomes):
            return super().lattice_step
        return Rational(gcd(*(v.p for v in self._outcomes)), lcm(*(v.q for v in self._outcomes))) or S.One

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return Add(*(probability * at(g, x, value) for value, probability in self._outcomes.items()))


def _read_table(table: Mapping[Value, Value], what: str) -> Tuple:
    if not isinstance(table, Mapping | Dict) or not table:
        raise InputError(f"{what} must be a table {{value: probability, ...}}, not {describe(table)}")
    return Tuple(*(Tuple(expression(value, what), expression(mass, what)) for value, mass in table.items()))


class Discrete(FiniteLaw):
    """The law given by {value: probability}.

    The probabilities must sum to 1.

    >>> E(Discrete({0: 0.7, 10: 0.3})).doit()
    3
    """

    positional = 1
    masses = Parameter(None, read=_read_table)

    def table(self) -> list[tuple[Expr, Expr]]:
        return list(self.masses)

    def requirements(self) -> Iterator[Requirement]:
        yield from (REAL.require(value, "a value", "Discrete") for value, _ in self.masses if not value.is_Rational)
        yield from probability_requirements([probability for _, probability in self.masses], "Discrete")

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, dict(self.table()))]
