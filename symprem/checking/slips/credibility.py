"""Slips in Bayesian and credibility premiums."""

from sympy import Expr

from symprem.checking.slips import slip
from symprem.core.rewriting import value_of
from symprem.core.risk import fix
from symprem.credibility.bayesian.losses import Linex, Quadratic, is_balanced
from symprem.credibility.bayesian.posterior import Posterior, Predictive
from symprem.credibility.bayesian.premium import BayesPremium, PosteriorMean
from symprem.credibility.buhlmann.premium import BuhlmannPremium, CredibilityFactor
from symprem.credibility.buhlmann.structure import EPV, VHM, BuhlmannK
from symprem.credibility.limited_fluctuation import FullCredibility, PartialCredibility
from symprem.credibility.model import hypothetical_mean, parameters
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
