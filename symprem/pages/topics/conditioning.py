"""Conditioning: on classes, on the value of a parameter, and on an event."""

from sympy import And, Expr, Piecewise, S, Tuple

from symprem.algebra.cases.signs import is_positive
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Factors, Minus, Over, Terms, sum_of
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract, resolve, standing_facts
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Line, Words
from symprem.core.statements import Distributed, Follows
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.calculus import inside
from symprem.pages.topics.means import MOST_TERMS, kept, weighted
from symprem.probability.classes import classes, in_class
from symprem.probability.conditioning import (
    common_causes,
    given_event,
    given_risks,
    is_plain,
    same_law,
    screens,
    total_density,
)
from symprem.probability.expectation import total_expectation
from symprem.probability.outcomes import stand_in
from symprem.probability.quantities import PDF, Conditional, E, Expectation, P, Var, mean
from symprem.probability.scenarios import Lookup
from symprem.probability.sums.compound import Compound

_MOST_SCENARIOS = 60


def _by_class(values: list[tuple[Expr, Expr]]) -> Expr | None:
    """Σ probability·value, unless it would fill the page."""
    if not any(value.has(Quantity) for value, _ in values):
        return weighted(values) if len(values) <= _MOST_SCENARIOS else None
    terms = [Factors(kept(p), kept(value)) for value, p in values if value != 0 and p != 0]
    return sum_of(terms) if len(terms) <= MOST_TERMS else None


@opening(Expectation, total_expectation)
def over_the_classes(quantity: Expectation, at: Situation) -> Opened | None:
    g = quantity.integrand
    if is_abstract(g) or (states := classes(causes := common_causes(g))) is None:
        return None
    route = _by_class([(mean(fix(g, state)), p) for state, p in states])
    reason = Words("the joint law") if all(risk.is_hidden for risk in causes) else None
    return None if route is None else Opened(route=route, reason=reason)


@opening(PDF, total_density)
def mixed_density(quantity: PDF, at: Situation) -> Opened | None:
    X, x = quantity.args
    states = classes(common_causes(X))
    route = states and _by_class([(PDF.build(fix(X, state), x), p) for state, p in states])
    return Opened(route=route) if route else None


@opening(E)
@opening(Var)
def from_each_class(quantity: E | Var, at: Situation) -> Opened | None:
    """Where a conditional quantity has no one formula in the class, it is worked out in each."""
    inner = quantity.args[0]
    if not (
        is_plain(quantity)
        and isinstance(inner, Conditional)
        and inner.given_risks
        and screens(inner.given_risks, Tuple(*inner.args[:-1]))
    ):
        return None
    if (
        not resolve(inner).has(Piecewise, Lookup)
        or (states := classes(inner.given_risks)) is None
        or len(states) > MOST_TERMS
    ):
        return None
    values = [(in_class(inner, state), p) for state, p in states]
    if isinstance(quantity, E):
        return Opened(route=_by_class(values), reason=Words("over the classes"))
    squares = sum_of([Factors(kept(p), kept(value) ** 2) for value, p in values])
    return Opened(
        route=Terms(squares, Minus(sum_of([Factors(kept(p), kept(v)) for v, p in values]) ** 2)),
        reason=Words("over the classes"),
    )


@opening(Conditional, given_risks)
def for_one_outcome(quantity: Conditional, at: Situation) -> Opened | None:
    subject = Tuple(*quantity.args[:-1])
    if at.value.has(Piecewise) or not screens(quantity.given_risks, subject) or not at.value.is_commutative:
        return None
    places = {risk: stand_in(risk) for risk in quantity.given_risks}
    fixed = quantity.build(*fix(subject, {risk: x for risk, (x, _) in places.items()}), S.true)
    if not risks_in(*fixed.args):
        return Opened(reason=Words("this is known"))
    facts = (*(fact for x, span in places.values() for fact in inside(x, span)), *standing_facts(fixed))
    if not fixed.has(*(x for x, _ in places.values())) or not all(
        risk.ancestors for risk in risks_in(subject) if risk not in places
    ):
        return None
    written = {x: risk for risk, (x, _) in places.items()} | {fixed: quantity}
    return Opened(route=fixed, reason=Words(""), written=written, facts=facts)


@opening(Conditional, given_event)
def as_a_ratio(quantity: E | P, at: Situation) -> Opened | None:
    given, chance = quantity.given, P.build(quantity.given, S.true)
    if isinstance(at.result, Conditional) or is_abstract(chance) or not is_positive(resolve(chance)):
        return None
    is_event = isinstance(quantity, P)
    joint = Indicator(And(quantity.args[0], given)) if is_event else quantity.integrand * Indicator(given)
    return Opened(route=Over(mean(joint), chance))


@opening(Quantity, same_law)
def stating_the_law(quantity: Quantity, at: Situation) -> Opened | None:
    """A risk that has given way to another of the same law is said to have that law."""
    before, after = (set(risks_in(*node.args)) for node in (quantity, at.result))
    old, new = before - after, after - before
    is_stated = any(isinstance(item, Line) and isinstance(item.statement, Follows | Distributed) for item in at.working)
    if len(old) != 1 or len(new) != 1 or at.move is None:
        return None
    (risk,), (law,) = old, new
    if is_stated:
        return Opened(reason=Words("")) if risk.label == law.label else None
    if isinstance(law, Compound) and isinstance(risk.parents[0] if risk.parents else None, Compound):
        return Opened(reason=Words(""))
    if risk.components or law.components or quantity.xreplace({risk: law}) != at.result:
        return Opened(reason=Words("")) if risk.components else None
    return Opened(reason=Words(""), working=(*at.working, Line(Follows(risk, law), at.move.reason)))
