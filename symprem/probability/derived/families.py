"""Functions of one risk that stay in a named family, and the plainest name of a member."""

from sympy import Add, Expr, Mul, S, exp, log

from symprem.algebra.cases.exploring import sign
from symprem.algebra.tidy import tidy
from symprem.core.risk import risks_in, split_constant
from symprem.laws.bounded import Beta, Uniform
from symprem.laws.counts import Geometric, NegativeBinomial
from symprem.laws.gamma import (
    ChiSquare,
    Exponential,
    Gamma,
    GammaPower,
    InverseExponential,
    InverseGamma,
    InverseTransformedGamma,
    InverseWeibull,
    LogGamma,
    TransformedGamma,
    Weibull,
)
from symprem.laws.gumbel import Gumbel
from symprem.laws.law import Law
from symprem.laws.normal import InverseGaussian, LogNormal, Normal
from symprem.laws.pareto import Pareto1
from symprem.laws.transformed_beta import (
    BetaOdds,
    Burr,
    GeneralizedPareto,
    InverseBurr,
    InversePareto,
    LogLogistic,
    Lomax,
    TransformedBeta,
)
from symprem.probability.excesses import GPD
from symprem.probability.tweedie import Tweedie


def gamma_power(alpha: Expr, tau: Expr, scale: Expr, inverse: bool) -> Law:
    alpha, tau, scale = map(tidy, (alpha, tau, scale))
    if alpha == 1 and tau == 1:
        return InverseExponential(scale=scale) if inverse else Exponential(mean=scale)
    if alpha == 1:
        return (InverseWeibull if inverse else Weibull)(shape=tau, scale=scale)
    if tau == 1:
        return (InverseGamma if inverse else Gamma)(shape=alpha, scale=scale)
    return (InverseTransformedGamma if inverse else TransformedGamma)(alpha=alpha, tau=tau, scale=scale)


def beta_odds(alpha: Expr, gamma: Expr, tau: Expr, scale: Expr) -> Law:
    shapes = {"alpha": tidy(alpha), "gamma": tidy(gamma), "tau": tidy(tau)}
    free, scale = {name: value for name, value in shapes.items() if value != 1} or {"alpha": S.One}, tidy(scale)
    if len(free) == 1:
        ((name, shape),) = free.items()
        return {"alpha": Lomax, "gamma": LogLogistic, "tau": InversePareto}[name](shape=shape, scale=scale)
    families: dict[tuple[str, ...], type[Law]]
    families = {("alpha", "gamma"): Burr, ("gamma", "tau"): InverseBurr, ("alpha", "tau"): GeneralizedPareto}
    return families.get(tuple(free), TransformedBeta)(**free, scale=scale)


def plainest(X: Law) -> Law:
    if isinstance(X, GammaPower) and (same := gamma_power(*X.form(), X.inverse)):
        return same if len(same.declared) < len(X.declared) else X
    if isinstance(X, BetaOdds) and (same := beta_odds(*X.form(), X.scale)):
        return same if len(same.declared) < len(X.declared) else X
    if isinstance(X, NegativeBinomial) and X.r == 1:
        return Geometric(mean=X.odds)
    return Uniform(0, 1) if isinstance(X, Beta) and X.a == X.b == 1 else X


def one_step(Y: Expr) -> tuple[Law, str] | None:
    """The law of Y, which is one operation on a risk of a named family, and the name of that operation."""
    if len(risks := risks_in(Y)) != 1:
        return None
    (X,), (shift, rest) = risks, split_constant(Y, Add)
    factor, rest = split_constant(rest, Mul)
    if rest == X:
        found, title = _affine(X, factor, shift), "a change of scale" if shift == 0 else "a linear change"
    elif Y == log(X):
        found, title = _logarithm(X), "the logarithm"
    elif Y == exp(X):
        found, title = _exponential(X), "the exponential"
    elif Y.is_Pow and Y.base == X and not risks_in(Y.exp):
        found, title = _power(X, Y.exp), "a power"
    else:
        return None
    return None if found is None else (found, title)


def _affine(X: Expr, a: Expr, b: Expr) -> Law | None:
    if not (side := sign(a)):
        return None
    if isinstance(X, Normal):
        return Normal(mean=a * X.mean + b, sd=side * a * X.sd)
    if isinstance(X, Uniform):
        return Uniform(*(a * X.low + b, a * X.high + b)[::side])
    if side < 0:
        return Beta(X.b, X.a) if isinstance(X, Beta) and (a, b) == (-1, 1) else None
    if isinstance(X, Gumbel):
        return Gumbel(location=a * X.location + b, scale=a * X.scale)
    if b == 0:
        return _scaled(X, a)
    if isinstance(X, Pareto1) and tidy(a * X.minimum + b) == 0:
        return Lomax(shape=X.shape, scale=-b)
    return Pareto1(shape=X.shape, minimum=b) if isinstance(X, Lomax) and tidy(a * X.scale - b) == 0 else None


def _scaled(X: Expr, c: Expr) -> Law | None:
    if isinstance(X, GammaPower):
        alpha, tau, scale = X.form()
        return gamma_power(alpha, tau, c * scale, X.inverse)
    if isinstance(X, BetaOdds | GPD):
        own = {parameter.name: getattr(X, parameter.name) for parameter in X.declared}
        return type(X)(**own | {"scale": c * X.scale})
    if isinstance(X, LogNormal):
        return LogNormal(mu=X.mu + log(c), sigma=X.sigma)
    if isinstance(X, Pareto1):
        return Pareto1(shape=X.shape, minimum=c * X.minimum)
    if isinstance(X, Tweedie):
        return Tweedie(mean=c * X.mean, power=X.power, dispersion=c ** (2 - X.power) * X.dispersion)
    return InverseGaussian(mean=c * X.mean, shape=c * X.shape) if isinstance(X, InverseGaussian) else None


def _power(X: Expr, c: Expr) -> Law | None:
    if not (side := sign(c)):
        return None
    if isinstance(X, GammaPower):
        alpha, tau, scale = X.form()
        return gamma_power(alpha, side * tau / c, scale**c, X.inverse != (side < 0))
    if isinstance(X, BetaOdds):
        alpha, gamma, tau = X.form()[::side]
        return beta_odds(alpha, side * gamma / c, tau, X.scale**c)
    if isinstance(X, LogNormal):
        return LogNormal(mu=c * X.mu, sigma=side * c * X.sigma)
    if isinstance(X, Normal) and X.mean == 0 and c == 2:
        return ChiSquare(1) if X.sd == 1 else Gamma(shape=S.Half, scale=2 * X.sd**2)
    return None


def _logarithm(X: Expr) -> Law | None:
    if isinstance(X, LogNormal):
        return Normal(mean=X.mu, sd=X.sigma)
    if isinstance(X, InverseWeibull | InverseExponential):
        return Gumbel(location=log(X.scale), scale=1 / X.form()[1])
    return Gamma(shape=X.shape, rate=X.rate) if isinstance(X, LogGamma) else None


def _exponential(X: Expr) -> Law | None:
    if isinstance(X, Normal):
        return LogNormal(mu=X.mean, sigma=X.sd)
    if isinstance(X, Gumbel):
        return InverseWeibull(shape=1 / X.scale, scale=exp(X.location))
    if isinstance(X, Exponential):
        return Pareto1(shape=X.rate, minimum=1)
    return LogGamma(shape=X.shape, rate=X.rate) if isinstance(X, Gamma) else None
