"""Slips in what was computed."""

from sympy import Expr, Ge, Gt, Le, Lt, Max, Not, Pow, S, sqrt

from symprem.algebra.special.switches import Indicator
from symprem.checking.slips import slip
from symprem.core.risk import risks_in
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import SD, E, ExcessKurtosis, MeanExcess, P, StopLoss, Var
from symprem.probability.risk_measures import CTE, TCE, TVaR
from symprem.probability.sums.compound import Compound


@slip("the variance was used for the standard deviation", SD, Pow)
def variance_for_sd(node: SD | Pow) -> Expr | None:
    if isinstance(node, SD):
        return Var.build(*node.args)
    return node.base if node.exp == S.Half and isinstance(node.base, Var) else None


@slip("the standard deviation was used for the variance", Var)
def sd_for_variance(variance: Var) -> Expr:
    return sqrt(variance)


@slip("the second moment was used for the variance, without subtracting the squared mean", Var)
def second_moment_for_variance(variance: Var) -> Expr:
    return E.build(variance.args[0] ** 2, variance.given)


@slip("the kurtosis was given without subtracting 3", ExcessKurtosis)
def kurtosis_for_excess(excess: ExcessKurtosis) -> Expr:
    return excess + 3


@slip("the level was taken for the tail probability", AtLevel)
def tail_for_level(measure: AtLevel) -> Expr:
    X, level, upper = measure.args
    return measure.build(X, 1 - level, upper)


@slip("CTE, the mean given X > VaR, was used for TVaR; they differ where the law has an atom at VaR", TVaR)
def cte_for_tvar(measure: TVaR) -> Expr:
    return CTE.build(*measure.args)


@slip("TCE, the mean given X ≥ VaR, was used; it differs where the law has an atom at VaR", TVaR, CTE)
def tce_for_others(measure: AtLevel) -> Expr:
    return TCE.build(*measure.args)


@slip("TVaR, the mean of the upper quantiles, was used for the conditional tail mean (CTE or TCE)", CTE, TCE)
def tvar_for_tail_mean(measure: AtLevel) -> Expr:
    return TVaR.build(*measure.args)


@slip("VaR was given instead of the mean of the tail beyond it", TVaR, CTE, TCE)
def quantile_for_tail_mean(measure: AtLevel) -> Expr:
    return VaR.build(*measure.args)


@slip("the payment per loss was used for the payment per payment", MeanExcess, E, Var)
def per_loss(quantity: MeanExcess | E | Var) -> Expr | None:
    if isinstance(quantity, MeanExcess):
        return StopLoss.build(*quantity.args)
    exceeds = isinstance(quantity.given, Gt | Ge | Lt | Le) and not risks_in(quantity.given.lts)
    return quantity.build(quantity.args[0] * Indicator(quantity.given), S.true) if exceeds else None


@slip("the payment per payment was used for the payment per loss", StopLoss, E, Var)
def per_payment(quantity: StopLoss | E | Var) -> Expr | None:
    if isinstance(quantity, StopLoss):
        return MeanExcess.build(*quantity.args)
    payment = quantity.args[0]
    deductible = quantity.given is S.true and any(S.Zero in part.args for part in payment.atoms(Max))
    return quantity.under(payment > 0) if deductible else None


@slip("the probability of the opposite event was given", P)
def opposite_event(chance: P) -> Expr:
    return P.build(Not(chance.args[0]), chance.given)


@slip("a strict inequality was confused with a weak one", P)
def strict_for_weak(chance: P) -> Expr | None:
    other = {Gt: Ge, Ge: Gt, Lt: Le, Le: Lt}.get(type(chance.args[0]))
    return other and P.build(other(*chance.args[0].args), chance.given)


def _count_and_claim(variance: Var) -> tuple[Expr, ...]:
    total = variance.args[0]
    return (total.number, total.claim) if isinstance(total, Compound) and variance.given is S.true else ()


@slip("the compound variance lacks its term Var[N] E[X]²", Var)
def without_count_variance(variance: Var) -> Expr | None:
    return E(parts[0]) * Var(parts[1]) if (parts := _count_and_claim(variance)) else None


@slip("the compound variance lacks its term E[N] Var[X]", Var)
def without_claim_variance(variance: Var) -> Expr | None:
    return Var(parts[0]) * E(parts[1]) ** 2 if (parts := _count_and_claim(variance)) else None


@slip("the mean claim was not squared in the compound variance", Var)
def mean_not_squared(variance: Var) -> Expr | None:
    if not (parts := _count_and_claim(variance)):
        return None
    N, X = parts
    return E(N) * Var(X) + Var(N) * E(X)


@slip("a sum of n independent claims was treated as n times one claim", Compound)
def multiple_for_sum(total: Compound) -> Expr | None:
    return None if risks_in(total.number) else total.number * total.claim
