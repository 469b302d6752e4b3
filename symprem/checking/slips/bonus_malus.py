"""Slips in bonus-malus systems."""

from sympy import Add, Eq, Expr, Tuple, oo

from symprem.bonus_malus.level import Level
from symprem.bonus_malus.quantities import Efficiency, MeanPremium, PremiumSlope, Relativity, Stationary
from symprem.bonus_malus.scale import Scale
from symprem.checking.slips import slip
from symprem.core.rewriting import value_of
from symprem.laws.finite import Discrete
from symprem.probability.quantities import E, P


@slip("the parameter was drawn afresh each year, though it stays with the policyholder", Scale)
def averaged_matrix(scale: Scale) -> Scale | None:
    if not scale.shared:
        return None
    masses = [value_of(P(Eq(scale.claims, k))) for k in range(len(scale.rules[0]) - 1)]
    return scale.changed(claims=Discrete(dict(enumerate([*masses, 1 - Add(*masses)]))))


@slip("a year with several claims was treated like a year with one", Scale)
def at_most_one_claim(scale: Scale) -> Scale | None:
    return scale.changed(rows=Tuple(*(row[:2] for row in scale.rows))) if len(scale.rules[0]) > 2 else None


@slip("one move too few was made: after n years, the matrix has been applied n times", Level)
def a_year_too_few(level: Level) -> Expr | None:
    is_possible = level.years.is_Integer and level.years > 0
    return level.func(level.tag, level.scale, level.years - 1) if is_possible else None


@slip("the stationary law was used for the law after a number of years", Level)
def stationary_too_soon(level: Level) -> Expr | None:
    return None if level.years is oo else level.func(level.tag, level.scale, oo)


@slip("the premiums were averaged without the stationary probabilities as weights", MeanPremium)
def simple_mean(premium: MeanPremium) -> Expr:
    return Add(*premium.scale.premiums) / len(premium.scale.premiums)


@slip("the derivative of the mean premium was given for its elasticity", Efficiency)
def derivative_for_elasticity(efficiency: Efficiency) -> Expr:
    return PremiumSlope.build(efficiency.scale) / E(efficiency.scale.claims)


@slip("the mean of the parameter at the level was not divided by its mean in the portfolio", Relativity)
def not_relative(relativity: Relativity) -> Expr:
    return relativity * E(relativity.proneness)


@slip("E[Θ π(Θ)] was not divided by the probability of the level", Relativity)
def not_conditional(relativity: Relativity) -> Expr:
    return relativity * Stationary.build(*relativity.args)
