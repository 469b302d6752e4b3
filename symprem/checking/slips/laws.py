"""Slips in reading a law's parameters."""

from sympy import Expr, sqrt

from symprem.checking.slips import slip
from symprem.core.risk import RandomVariable
from symprem.laws.counts import Bernoulli, Binomial, Geometric, NegativeBinomial
from symprem.laws.gamma import Exponential, Gamma, Weibull
from symprem.laws.normal import LogNormal, Normal
from symprem.laws.pareto import Pareto1
from symprem.laws.transformed_beta import Lomax


def _typed(risk: RandomVariable) -> dict[str, Expr]:
    return dict(zip(risk.tag.spelling, risk.args[1:], strict=True))


def _misread(risk: RandomVariable, meant: str, taken: str) -> Expr | None:
    """The law with the value of one keyword given to another."""
    typed = _typed(risk)
    return type(risk)(**{taken if key == meant else key: typed[key] for key in typed}) if meant in typed else None


@slip("the scale was taken for a rate", Gamma, Weibull)
def rate_for_scale(X: Gamma | Weibull) -> Expr | None:
    return Weibull(shape=X.shape, scale=1 / X.scale) if isinstance(X, Weibull) else _misread(X, "scale", "rate")


@slip("the mean was taken for a rate", Exponential)
def rate_for_mean(X: Exponential) -> Expr | None:
    return _misread(X, "mean", "rate")


@slip("the rate was taken for a scale, or mean", Gamma, Exponential)
def scale_for_rate(X: Gamma | Exponential) -> Expr | None:
    return _misread(X, "rate", "scale" if isinstance(X, Gamma) else "mean")


@slip("the Pareto I law, which starts at its minimum, was used for the Lomax law, which starts at 0", Lomax)
def pareto_for_lomax(X: Lomax) -> Expr:
    return Pareto1(shape=X.shape, minimum=X.scale)


@slip("the Lomax law, which starts at 0, was used for the Pareto I law, which starts at its minimum", Pareto1)
def lomax_for_pareto(X: Pareto1) -> Expr:
    return Lomax(shape=X.shape, scale=X.minimum)


@slip("the success probability was swapped with its complement", Bernoulli, Binomial, Geometric, NegativeBinomial)
def complement(N: RandomVariable) -> Expr | None:
    typed = _typed(N)
    key = next((key for key in ("p", "success") if key in typed), None)
    return type(N)(**typed | {key: 1 - typed[key]}) if key else None


@slip("trials were counted instead of failures", Geometric, NegativeBinomial)
def trials_for_failures(N: Geometric | NegativeBinomial) -> Expr:
    return N + N.size


@slip("the normal law's variance was taken for its standard deviation", Normal)
def sd_for_variance(X: Normal) -> Expr | None:
    return _misread(X, "variance", "sd")


@slip("the normal law's standard deviation was taken for its variance", Normal, LogNormal)
def variance_for_sd(X: Normal | LogNormal) -> Expr | None:
    return LogNormal(mu=X.mu, sigma=sqrt(X.sigma)) if isinstance(X, LogNormal) else _misread(X, "sd", "variance")
