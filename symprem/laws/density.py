"""A law given by the formula of its density."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Self

from sympy import Basic, Dummy, Expr, Lambda, Lt, Rational, S, Symbol, Tuple, default_sort_key

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.cases.exploring import explore
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.exact import Value, as_it_is, differentiated, expression
from symprem.algebra.piecewise.pieces import Span, pieces, where
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, own_arguments
from symprem.core.rules import Words
from symprem.errors import InputError, SympremError
from symprem.laws.continuous import ContinuousLaw


class Density(ContinuousLaw):
    """The law with density `formula` in x on (low, high), written Density(formula, (x, low, high)).

    It must integrate to 1.

    >>> E(Density(2 * x, (x, 0, 1))).doit()
    2/3
    """

    positional = 3
    formula = Parameter(None, read=as_it_is)
    low = Parameter(None)
    high = Parameter(None)

    @own_arguments("write {}(formula, (x, low, high))")
    def __new__(cls, formula: Value, limits: tuple[Symbol, Value, Value], *, name: str | None = None) -> Self:
        if not isinstance(limits, tuple | list | Tuple) or len(limits) != 3:
            raise InputError(f"write {cls.__name__}(formula, (x, low, high))")
        formula, (x, low, high) = differentiated(expression(formula, "Density: the formula")), limits
        if not isinstance(x, Symbol):
            raise InputError("Density: the variable in (x, low, high) must be a symbol without a value")
        inner = Dummy(x.name, real=True, dummy_index=200)
        return super().__new__(cls, Lambda(inner, formula.xreplace({x: inner})), low, high, name=name)

    def requirements(self) -> Iterator[Requirement]:
        yield Requirement(
            Lt(self.low, self.high), lambda: f"Density: low ({self.low}) must be below high ({self.high})"
        )
        fault = _fault(self.formula, self.low, self.high)
        yield Requirement(S(fault is None), lambda: f"Density: {fault}")

    def because(self) -> Words:
        return Words("density of {}", self)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.low, self.high

    def density(self, x: Expr) -> Expr:
        return self.formula(x)

    def extreme(self, side: int) -> Expr:
        (x,) = self.formula.variables
        parts = [span for span, formula in pieces(self.formula.expr, x, Span(self.low, self.high)) if formula != 0]
        return parts[-1].high if side > 0 else parts[0].low

    def shown_parameters(self) -> list[tuple[str | None, Basic]]:
        return [(None, self.formula.expr), (None, Tuple(*self.formula.variables, self.low, self.high))]


@lru_cache(maxsize=256)
def _fault(formula: Lambda, low: Expr, high: Expr) -> str | None:
    """Why the formula is not a density. With symbols in it, only a total that is never 1 counts."""
    whole = Tuple(formula, low, high)
    if whole.has(Quantity):
        return None
    stand_ins = {risk: Dummy(positive=True) for risk in whole.atoms(RandomVariable)}
    formula, low, high = whole.xreplace(stand_ins)
    (x,), f = formula.variables, formula.expr
    with assuming(Lt(low, high)):
        cases = explore(lambda: tidy(integrate(f, x, low, high)))
    totals = [case.result for case in cases if not case.error]
    if not any(map(is_one, totals)):
        return f"the formula must integrate to 1 (its probabilities must sum to 1), but it integrates to {totals[0]}"
    if not (whole.free_symbols or stand_ins) and _is_negative_somewhere(f, x, Span(low, high)):
        return "the formula is negative on part of its range"
    return None


def is_one(total: Expr) -> bool:
    if total == 1 or total in INFINITIES:
        return total == 1
    symbols = sorted(total.free_symbols, key=default_sort_key)
    for start in (Rational(37, 11), Rational(3, 11)):
        point = {symbol: start + Rational(j, 7 if start > 1 else 29) for j, symbol in enumerate(symbols)}
        try:
            return bool(abs(enclose(total.subs(point), 100) - 1) < 1e-25)
        except SympremError:
            continue
    return True


def _is_negative_somewhere(f: Expr, x: Symbol, span: Span) -> bool:
    try:
        return bool(where(f < 0, x, span))
    except SympremError:
        return False
