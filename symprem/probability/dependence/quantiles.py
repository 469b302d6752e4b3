"""Quantiles of comonotone risks."""

from contextlib import ExitStack

from sympy import Add, Expr

from symprem.core.risk import fix, risks_in
from symprem.core.rules import Stage, rule
from symprem.probability.dependence.joint import Margin, is_comonotone
from symprem.probability.distribution import Extreme
from symprem.probability.outcomes import direction, stand_in
from symprem.probability.quantiles import VaR
from symprem.probability.risk_measures import TVaR


def rises_with_all(total: Expr) -> bool:
    """Whether it is a continuous, non-decreasing function of several comonotone risks."""
    if not total.has(Margin) or len(risks := risks_in(total)) < 2 or not is_comonotone(risks):
        return False
    places = {risk: stand_in(risk) for risk in risks}
    g = fix(total, {risk: x for risk, (x, _) in places.items()})
    with ExitStack() as stack:
        for x, span in places.values():
            stack.enter_context(span.containing(x))
        return all(direction(g, x) == 1 for x, _ in places.values())


@rule(VaR, "comonotone risks reach their quantiles together", rank=-1)
def comonotone_quantile(quantity: VaR) -> Expr | None:
    total, *rest = quantity.args
    return fix(total, {risk: VaR.build(risk, *rest) for risk in risks_in(total)}) if rises_with_all(total) else None


@rule(TVaR, "additive for comonotone risks", Stage.DEFINITION, rank=-1)
@rule(Extreme, "additive for comonotone risks", rank=-1)
def comonotone_sum(quantity: TVaR | Extreme) -> Expr | None:
    total, *rest = quantity.args
    if not (total.is_Add and rises_with_all(total)):
        return None
    return Add(*(quantity.func(term, *rest) if risks_in(term) else term for term in total.args))
