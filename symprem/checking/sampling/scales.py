"""Where a question varies, read from its risks, for a value whose formula does not show it."""

from functools import lru_cache

from sympy import Basic, Expr, Rational, S, default_sort_key

from symprem.algebra.budget import within_budget
from symprem.checking.sampling.comparison import Point, branch_at, has_value
from symprem.checking.sampling.edges import edges, turns
from symprem.core.quantity import Quantity
from symprem.core.rewriting import value_of
from symprem.core.risk import RandomVariable, fix, risks_in
from symprem.errors import UndecidedError
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import SD, AtPoint, E, Expectation

_BUDGET = 1_000_000


def landmarks(quantity: Basic, point: Point) -> list[Expr]:
    """Expressions that are zero where a typical outcome meets a threshold, as E[X] - d is for P(X > d)."""
    parts = {part for node in quantity.atoms(Quantity, RandomVariable) for part in node.args}
    for node in quantity.atoms(AtPoint):
        parts.add(node.integrand if isinstance(node, Expectation) else node.args[0] > node.args[1])
    found: list[Expr] = []
    for part in sorted((part for part in parts if part.free_symbols and risks_in(part)), key=default_sort_key):
        for upper in (False, True):
            plain = fix(part, {risk: typical(risk, point, upper) for risk in risks_in(part)})
            plain = plain.xreplace({node: _value(node) for node in plain.atoms(Quantity)})
            found += [*edges(plain), *turns(plain)]
    return found


def typical(risk: Expr, point: Point, upper: bool = False) -> Expr:
    """The mean or one deviation above it, which come quickest; in a heavy tail, a quantile."""
    for measure in (E(risk) + SD(risk) if upper else E(risk), VaR(risk, level=Rational(9, 10) if upper else S.Half)):
        if has_value(value := branch_at(_value(measure), point)) and not value.has(S.NaN):
            return value
    raise UndecidedError("the scale of a risk is not found, so it is not known where to compare")


@lru_cache(maxsize=1024)
def _value(quantity: Expr) -> Expr:
    value = within_budget(lambda: value_of(quantity), _BUDGET)
    return S.NaN if value is None else value
