"""Sklar's theorem: the probability of an event that compares each risk with constants."""

from sympy import Add, And, Basic, Dummy, Expr, Max, Min, Mul, Not, Or, Poly, Rel, S

from symprem.core.risk import fix, risks_in
from symprem.probability.dependence.copulas import CopulaValue
from symprem.probability.dependence.joint import Margin
from symprem.probability.outcomes import direction, stand_in
from symprem.probability.quantities import P

_MOST_COMPARISONS = 12


def _polynomial(event: Basic, lower: dict[Basic, Dummy]) -> Expr | None:
    """The event's indicator, in terms of the indicators of events that hold for the smaller values of one risk."""
    if isinstance(event, And | Or | Not):
        parts = [_polynomial(part, lower) for part in event.args]
        if None in parts:
            return None
        if isinstance(event, And):
            return Mul(*parts)
        neither = Mul(*(S.One - part for part in parts))
        return 1 - neither if isinstance(event, Or) else neither
    if not (event.is_Relational and risks_in(event)):
        return None
    if event.rel_op in ("==", "!="):
        below, above = (_polynomial(Rel(*event.args, sign, evaluate=False), lower) for sign in "<>")
        return None if below is None or above is None else below + above if event.rel_op == "!=" else 1 - below - above
    for side, every in ((event.lts, Max), (event.gts, Min)):
        if isinstance(side, Max | Min):
            join = And if isinstance(side, every) else Or
            return _polynomial(join(*(event.xreplace({side: arm}) for arm in side.args)), lower)
    if len(risks := risks_in(event)) > 1:
        return None
    x, span = stand_in(risks[0])
    with span.containing(x):
        way = direction(fix(event.lts - event.gts, {risks[0]: x}), x)
    if not way:
        return None
    indicator = lower.setdefault(event if way > 0 else event.negated, Dummy())
    return indicator if way > 0 else 1 - indicator


def by_copula(event: Basic) -> Expr | None:
    lower: dict[Basic, Dummy] = {}
    indicator = _polynomial(event, lower)
    if indicator is None or len(lower) > _MOST_COMPARISONS:
        return None
    terms = []
    for powers, coefficient in Poly(indicator, *lower.values()).terms():
        by_risk: dict[Margin, list[Basic]] = {}
        for part in (part for part, power in zip(lower, powers, strict=True) if power):
            by_risk.setdefault(risks_in(part)[0], []).append(part)
        risks = sorted(by_risk, key=lambda risk: risk.place)
        levels = [P(And(*by_risk[risk])) for risk in risks]
        terms.append(
            coefficient * (CopulaValue.build(risks[0].coupling.copula, *levels) if levels[1:] else Mul(*levels))
        )
    return Add(*terms)
