"""Risks given by a joint density. Each has a density given the ones before it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import lru_cache, partial
from typing import Self

from sympy import (
    Add,
    And,
    Basic,
    Dummy,
    Eq,
    Expr,
    Integral,
    Lambda,
    Lt,
    Piecewise,
    S,
    Symbol,
    Tuple,
    piecewise_exclusive,
    piecewise_fold,
)

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import by_cases, less
from symprem.algebra.cases.signs import assuming, is_nonnegative, is_positive, proved
from symprem.algebra.exact import Value, as_it_is, differentiated, expression, fresh, plainly
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.special.switches import Indicator
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter
from symprem.core.rewriting import resolve, value_of
from symprem.core.risk import RandomVariable, Risks, fix, risks_in
from symprem.core.rules import Stage, rule
from symprem.errors import DomainError, InputError, LimitError, SympremError, UndefinedError
from symprem.laws.density import Density, is_one
from symprem.probability.conditioning import is_plain, require_mean
from symprem.probability.expectation import linearity
from symprem.probability.moments import covariance, from_moments
from symprem.probability.quantities import PDF, Cov, E, Expectation, P, Var, mean

_MOST_RISKS = 4
_USAGE = "write JointDensity(formula, (x, low, high), (y, low, high)); the ends for y may depend on x"


class Coordinate(Density):
    """One risk of a joint density. `joint` maps the variables to the density and their ranges, outermost first."""

    positional = 5
    formula = Parameter(None, read=as_it_is)
    low = Parameter(None)
    high = Parameter(None)
    joint = Parameter(None, read=as_it_is)
    earlier = Parameter(None, read=as_it_is)

    def __new__(cls, *args: object) -> Self:
        return RandomVariable.__new__(cls, *args)

    def requirements(self) -> Iterator[Requirement]:
        fault = _fault(self.joint)
        yield Requirement(S(fault is None), lambda: f"JointDensity: {fault}")
        if not self.earlier:
            yield Requirement(Lt(self.low, self.high), lambda: "JointDensity: each low end must be below its high end")


def _integral(f: Expr, ranges: Sequence[Tuple]) -> Expr:
    return Integral(f, *reversed(ranges)) if ranges else f


def _inside(ranges: Sequence[Tuple]) -> ExitStack:
    stack = ExitStack()
    for x, low, high in ranges:
        stack.enter_context(Span(low, high).containing(x))
    return stack


def _occurs(event: Basic, ranges: Sequence[Tuple]) -> bool:
    """Whether it is shown to hold on a part of the region that has a volume."""
    with suppress(SympremError):
        volume = within_budget(lambda: value_of(_integral(Indicator(event), ranges)), 2_000_000)
        return volume is not None and (volume is S.Infinity or is_positive(volume))
    return False


@lru_cache(maxsize=64)
def _fault(joint: Lambda) -> str | None:
    """Why the formula is not a density. With symbols in it, only a total that is never 1 counts."""
    f, *ranges = joint.expr
    for place, (x, low, high) in enumerate(ranges):
        with _inside(ranges[:place]):
            is_ordered = proved(low <= high)
        if not is_ordered and _occurs(high < low, ranges[:place]):
            return f"the low end of {x.name} ({plainly(low)}) exceeds its high end ({plainly(high)}) in places"
    total = value_of(_integral(f, ranges))
    totals = [value for value, _ in total.args] if total.is_Piecewise else [total]
    if not any(map(is_one, totals)):
        return f"the formula must integrate to 1 over its region, but it integrates to {plainly(totals[0])}"
    with _inside(ranges):
        is_safe = is_nonnegative(f)
    return None if is_safe or not _occurs(f < 0, ranges) else "the formula is negative on part of its region"


def _outermost_first(ranges: list[Tuple]) -> list[Tuple]:
    placed: list[Tuple] = []
    while waiting := [entry for entry in ranges if entry not in placed]:
        free = [entry for entry in waiting if not Tuple(*entry[1:]).has(*(x for x, _, _ in waiting))]
        if not free:
            raise InputError("JointDensity: the ranges depend on each other in a circle; one must have fixed ends")
        placed.append(free[0])
    return placed


def _by_indicators(f: Expr, change: Callable[[Expr], Expr] = lambda value: value) -> Expr:
    """Without Piecewise, which SymPy would pull out of a risk. The values other than 0 may be changed on the way."""
    if not (f := piecewise_fold(f)).is_Piecewise:
        return change(f)
    cases = piecewise_exclusive(f, skip_nan=True).args
    return Add(*(change(value) * Indicator(condition) for value, condition in cases if value != 0))


def JointDensity(formula: Value, *ranges: tuple[Symbol, Value, Value]) -> tuple[RandomVariable, ...]:
    """One risk for each range (x, low, high), with this joint density. A range may depend on the other variables.

    P((X, Y) in A) is the integral of the formula over A. It must integrate to 1.

    >>> X, Y = JointDensity(2, (x, 0, 1), (y, 0, x))
    >>> Cov(X, Y).doit()
    1/36
    """
    if len(ranges) < 2 or not all(isinstance(entry, tuple | list | Tuple) and len(entry) == 3 for entry in ranges):
        raise InputError(_USAGE)
    if len(ranges) > _MOST_RISKS:
        raise LimitError(f"JointDensity takes at most {_MOST_RISKS} ranges")
    if len({x for x, _, _ in ranges if isinstance(x, Symbol)}) < len(ranges):
        raise InputError("JointDensity: the variables in (x, low, high) must be different symbols without values")
    inner = {x: Dummy(x.name, real=True, dummy_index=210 + j) for j, (x, _, _) in enumerate(ranges)}
    f = differentiated(expression(formula, "JointDensity: the formula")).xreplace(inner)
    given = [
        Tuple(x, *(expression(end, "JointDensity: an end") for end in ends)).xreplace(inner) for x, *ends in ranges
    ]
    if Tuple(f, *given).has(RandomVariable):
        raise InputError("JointDensity: the formula and the ends are written in the variables, and must have no risks")
    nested = _outermost_first(given)
    joint = Lambda(tuple(x for x, _, _ in nested), Tuple(_by_indicators(f), *nested))
    if fault := _fault(joint):
        raise DomainError(f"JointDensity: {fault}")
    risks: dict[Symbol, RandomVariable] = {}
    before = S.One
    for place, (x, low, high) in enumerate(nested):
        with _inside(nested[: place + 1]), assuming(*(a < b for _, a, b in nested[:1])):
            density = by_cases(partial(resolve, _integral(f, nested[place + 1 :])))
        parts = Tuple(
            Lambda(x, _by_indicators(density) * _by_indicators(before, lambda value: 1 / value)), low, high
        ).xreplace(risks)
        risks[x], before = Coordinate(*parts, joint, Tuple(*risks.values())), density
    return tuple(risks[x] for x in inner.values())


def coordinates_of(g: Basic) -> Risks:
    """All the risks of a joint density, if the expression is a function of them that involves the last one."""
    risks = risks_in(g)
    if not risks or not isinstance(last := risks[-1], Coordinate):
        return ()
    family = (*last.earlier, last)
    is_whole = len(family) == len(last.joint.variables) and all(isinstance(risk, Coordinate) for risk in family)
    return family if is_whole and set(risks) <= set(family) else ()


@rule(Expectation, "the joint density", Stage.LAW, rank=-2)
def over_the_region(quantity: Expectation) -> Expr | None:
    if not quantity.has(Coordinate) or not is_plain(quantity) or not (risks := coordinates_of(g := quantity.integrand)):
        return None
    if linearity(g) is not None:
        return None
    if not g.has(Piecewise):
        require_mean(g)
    variables = _variables(risks, quantity)
    f, *ranges = risks[0].joint(*variables.values())
    return _integral(fix(g, variables) * f, ranges)


def _variables(risks: Risks, context: Basic) -> dict[RandomVariable, Symbol]:
    variables: dict[RandomVariable, Symbol] = {}
    for risk, x in zip(risks, risks[0].joint.variables, strict=True):
        variables[risk] = fresh(x.name, *context.free_symbols, *variables.values())
    return variables


def _section(g: Expr, risks: Risks, held: RandomVariable, value: Expr, context: Basic) -> Expr:
    """The integral of g times the joint density over the other variables, with one risk held at a value."""
    variables = _variables(risks, context) | {held: value}
    f, *ranges = risks[0].joint(*variables.values())
    _, low, high = ranges.pop(risks.index(held))
    return _integral(fix(g, variables) * f * Indicator(And(low <= value, value <= high)), ranges)


@rule(PDF, "integrating the joint density", Stage.LAW, rank=-2)
def marginal_density(quantity: PDF) -> Expr | None:
    X, x = quantity.args
    if not isinstance(X, Coordinate) or not (risks := coordinates_of(X)):
        return None
    return _section(S.One, risks, X, x, quantity)


@rule(E, "the conditional density", Stage.LAW, rank=-4)
@rule(P, "the conditional density", Stage.LAW, rank=-4)
def given_one(quantity: E | P) -> Expr | None:
    if not isinstance(quantity.given, Eq):
        return None
    X, value = sorted(quantity.given.args, key=lambda side: not isinstance(side, Coordinate))
    if risks_in(value) or X not in (risks := coordinates_of(Tuple(X, quantity.integrand))):
        return None
    if (density := resolve(PDF(X, value))).is_infinite or not less(S.Zero, density):
        raise UndefinedError(f"the condition {quantity.given} lies where the density is {density}")
    return _section(quantity.integrand, risks, X, value, quantity) / PDF(X, value)


@rule(Var, "variance from moments", splits=True, rank=-1)
@rule(Cov, "covariance from moments", splits=True, rank=-1)
def by_joint_moments(quantity: Var | Cov) -> Expr | None:
    if not quantity.has(Coordinate) or not is_plain(quantity) or not coordinates_of(Tuple(*quantity.args)):
        return None
    if isinstance(quantity, Var):
        return from_moments(quantity)
    if any(resolve(mean(side)).is_infinite for side in quantity.args[:2]):
        raise UndefinedError("the covariance is undefined, because a mean is infinite")
    return covariance(quantity)
