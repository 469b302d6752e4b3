"""What is known of the joint law of a list of risks."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from sympy import And, Eq, Expr, Rational, S, Symbol, Tuple

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.exact import Numbers, expression, sequence
from symprem.algebra.tidy import tidy
from symprem.axioms.orders.pair import value
from symprem.core.risk import independent_groups, risks_in
from symprem.errors import InputError, LimitError
from symprem.probability.dependence.copulas import Copula
from symprem.probability.dependence.joint import Margin
from symprem.probability.outcomes import finite_law
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import P

Point = tuple[Expr, ...]
_MOST_RISKS, _MOST_CELLS = 12, 400
_LEVELS = (S.Half, Rational(1, 10), Rational(9, 10), Rational(1, 100), Rational(99, 100))


def vector(risks: Numbers, owner: str) -> Tuple:
    entries = [expression(risk, f"{owner}: each risk") for risk in sequence(risks, f"an argument of {owner}")]
    if len(entries) < 2 or not all(map(risks_in, entries)):
        raise InputError(f"{owner} needs lists of two or more risks, as in [X, Y]")
    if len(entries) > _MOST_RISKS:
        raise LimitError(f"{owner} takes at most {_MOST_RISKS} risks")
    return Tuple(*entries)


def are_independent(risks: Sequence[Expr]) -> bool:
    return len(independent_groups(risks)) == len(risks)


def copula_of(risks: Sequence[Expr]) -> Copula | None:
    """The copula, if they are different margins of one `Joint`."""
    if all(isinstance(risk, Margin) and risk.coupling == risks[0].coupling for risk in risks):
        return risks[0].coupling.copula if len(set(risks)) == len(risks) else None
    return None


def outcomes(Y: Expr) -> list[Expr] | None:
    law = finite_law(Y.law if isinstance(Y, Margin) else Y)
    return None if law is None else ordered(law)


def joint_table(risks: Sequence[Expr]) -> dict[Point, Expr] | None:
    """The points of positive probability, with their masses, if there are few."""
    axes = [outcomes(risk) for risk in risks]
    if None in axes or prod(len(axis or ()) for axis in axes) > _MOST_CELLS:
        return None
    masses = {point: tidy(value(P(at(risks, point)))) for point in product(*(axis or () for axis in axes))}
    return {point: mass for point, mass in masses.items() if less(S.Zero, mass)}


def at(risks: Sequence[Expr], point: Point) -> Expr:
    return And(*map(Eq, risks, point))


def below(risks: Sequence[Expr], point: Sequence[Expr | Symbol]) -> Expr:
    """The joint distribution function."""
    return P(And(*(risk <= x for risk, x in zip(risks, point, strict=True))))


def trial_points(pair: Sequence[Expr]) -> Iterator[Point]:
    """Pairs of quantiles, from the middle outward."""
    for levels in sorted(product(_LEVELS, repeat=2), key=lambda pair: max(map(_LEVELS.index, pair)))[:13]:
        point = [value(VaR(risk, level=level)) for risk, level in zip(pair, levels, strict=True)]
        yield tuple(x if x.is_Rational or x.free_symbols else Rational(str(x.evalf(2))) for x in point)
