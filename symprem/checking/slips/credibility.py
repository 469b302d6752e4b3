"""Slips in Bayesian and credibility premiums."""

from sympy import Expr, Tuple

from symprem.checking.slips import slip
from symprem.core.rewriting import value_of
from symprem.core.risk import fix
from symprem.credibility.bayesian.losses import Linex, Quadratic, is_balanced
from symprem.credibility.bayesian.posterior import Posterior, Predictive
from symprem.credibility.bayesian.premium import BayesPremium, PosteriorMean
from symprem.credibility.buhlmann.premium import BuhlmannPremium, CredibilityFactor
from symprem.credibility.buhlmann.structure import EPV, VHM, BuhlmannK
from symprem.credibility.empirical.hierarchical import NestedEstimate
from symprem.credibility.empirical.regression import TrendEstimate
from symprem.credibility.limited_fluctuation import FullCredibility, PartialCredibility
from symprem.credibility.model import hypothetical_mean, parameters
from symprem.credibility.severity import ClaimClass, ClaimParameter
from symprem.probability.quantities import E, Var

Structure = CredibilityFactor | BuhlmannK | EPV | VHM


def _with(node: Structure, within: Expr, between: Expr) -> Expr | None:
    """The quantity as it would be with other values for EPV and VHM."""
    if isinstance(node, CredibilityFactor):
        n = node.args[1]
        return None if node.args[2:] else n * between / (n * between + within)
    return within / between if isinstance(node, BuhlmannK) else within if isinstance(node, EPV) else between


@slip("EPV and VHM were swapped", CredibilityFactor, BuhlmannK, EPV, VHM)
def swapped_variances(node: Structure) -> Expr | None:
    X = node.args[0]
    return _with(node, VHM.build(X), EPV.build(X))


@slip("Z and 1 - Z were swapped: Z is the weight of the risk's own experience", CredibilityFactor, PartialCredibility)
def complement_of_factor(Z: Expr) -> Expr:
    return 1 - Z


@slip("the total variance was used for EPV", CredibilityFactor, BuhlmannK, EPV)
def total_for_process_variance(node: Structure) -> Expr | None:
    X = node.args[0]
    return _with(node, Var(X), VHM.build(X))


@slip("the squared collective mean was not subtracted in VHM", CredibilityFactor, BuhlmannK, VHM)
def second_moment_for_vhm(node: Structure) -> Expr | None:
    X = node.args[0]
    return _with(node, EPV.build(X), VHM.build(X) + E(X) ** 2)


@slip("the credibility factor of one observation was used for several", CredibilityFactor)
def one_observation(Z: CredibilityFactor) -> Expr:
    return Z.build(Z.args[0], 1, *Z.args[2:])


@slip("the Bühlmann premium, which is only the best linear one, was used for the Bayes premium", BayesPremium)
def buhlmann_for_bayes(premium: BayesPremium) -> Expr | None:
    X, data, loss = premium.args
    return BuhlmannPremium(X, data) if isinstance(loss, Quadratic) else None


@slip("the Bayes premium was used for the Bühlmann premium", BuhlmannPremium)
def bayes_for_buhlmann(premium: BuhlmannPremium) -> Expr:
    return BayesPremium(*premium.args)


@slip("the prior was used instead of the posterior, so the data were ignored", PosteriorMean, Posterior, Predictive)
def prior_for_posterior(node: PosteriorMean | Posterior | Predictive) -> Expr:
    return E(node.args[2]) if isinstance(node, PosteriorMean) else node.subject


@slip("the posterior mean of the parameter was put into μ(Θ), instead of averaging μ(Θ)", BayesPremium)
def plugged_in(premium: BayesPremium) -> Expr | None:
    X, data, loss = premium.args
    if not isinstance(loss, Quadratic):
        return None
    return fix(value_of(hypothetical_mean(X)), {risk: PosteriorMean.build(X, data, risk) for risk in parameters(X)})


@slip("quadratic loss was used instead of the given loss", BayesPremium)
def quadratic_for_other(premium: BayesPremium) -> Expr:
    return BayesPremium(*premium.args[:2])


@slip("the sign of c in the LINEX loss was reversed", Linex)
def reversed_linex(loss: Linex) -> Linex:
    return Linex(-loss.args[0], is_balanced(loss))


@slip("the balanced LINEX premium and the plain one were confused", Linex)
def other_linex(loss: Linex) -> Linex:
    return Linex(loss.args[0], not is_balanced(loss))


@slip("the one-sided normal quantile was used for the two-sided one", FullCredibility)
def one_sided_quantile(standard: FullCredibility) -> Expr:
    X, within, probability = standard.args
    return standard.build(X, within, 2 * probability - 1)


@slip("the square root of partial credibility was left out", PartialCredibility)
def without_square_root(Z: PartialCredibility) -> Expr:
    return Z**2


@slip("the classes were weighted by their shares of the risks, and not of the claims", ClaimClass, ClaimParameter)
def without_frequencies(law: ClaimClass | ClaimParameter) -> Expr:
    if isinstance(law, ClaimParameter):
        return law.prior
    return ClaimClass(Tuple(*(Tuple(p, 1) for p, _ in law.rows)))


@slip("the complement of credibility went to the collective mean, and not to the sector's premium", NestedEstimate)
def sector_passed_over(node: NestedEstimate) -> Expr | None:
    steps = node.steps()
    if not list(steps)[-1].startswith("P_"):
        return None
    mean, factor = (part.value for part in node.args[-3:-1])
    return factor * mean + (1 - factor) * steps["μ"].value


@slip("the complement of credibility went to the sector's own mean, and not to its premium", NestedEstimate)
def sector_mean_for_premium(node: NestedEstimate) -> Expr | None:
    if sum(name.startswith("P_") for name in node.steps()) < 2:
        return None
    sector, _, _, mean, factor, _ = (part.value for part in node.args[-6:])
    return factor * mean + (1 - factor) * sector


def _on_another_line(node: TrendEstimate, own: bool, from_centre: bool) -> Expr | None:
    if not list(steps := node.steps())[-1].startswith("P_"):
        return None
    own_level, _, level, own_slope, _, slope, _ = (part.value for part in node.args[-7:])
    time = node.args[-1].reason.values[0] - steps["t̄"].value * int(from_centre)
    return own_level + own_slope * time if own else level + slope * time


@slip("the group's own least-squares line was used, without credibility", TrendEstimate)
def own_line(node: TrendEstimate) -> Expr | None:
    return _on_another_line(node, own=True, from_centre=True)


@slip("the time was counted from 0, though the level is that at the centre of time", TrendEstimate)
def time_from_zero(node: TrendEstimate) -> Expr | None:
    return _on_another_line(node, own=False, from_centre=False)
