"""Laws with a random parameter that are a named law once the parameter is averaged out."""

from sympy import Basic, Expr, Mul

from symprem.core.risk import RandomVariable, fix, lineage, risks_in, split_constant
from symprem.core.rules import Rewrite, Words
from symprem.core.statements import stated
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Binomial, Geometric, NegativeBinomial, Poisson
from symprem.laws.gamma import Exponential, Gamma, InverseGamma
from symprem.laws.law import Law
from symprem.laws.normal import Normal
from symprem.laws.transformed_beta import GeneralizedPareto, Lomax


def as_gamma(Y: Expr) -> tuple[Expr, Expr] | None:
    """(shape, scale) if Y is a positive multiple of a gamma risk."""
    factor, risk = split_constant(Y, Mul)
    if not (isinstance(risk, Exponential | Gamma) and factor.is_positive) or risk.parameter_risks:
        return None
    shape, _, scale = risk.form()
    return shape, factor * scale


def _rate_as_gamma(scale: Expr) -> tuple[Expr, Expr] | None:
    factor, risk = split_constant(scale, Mul)
    if isinstance(risk, InverseGamma) and factor.is_positive:
        return risk.form()[0], 1 / (factor * risk.form()[2])
    return as_gamma(1 / scale)


def _marginal(X: Law, cause: RandomVariable) -> tuple[Law, str] | None:
    if isinstance(X, Poisson) and (found := as_gamma(X.mean)):
        shape, scale = found
        count = Geometric(mean=scale) if shape == 1 else NegativeBinomial(r=shape, beta=scale)
        return count, "Poisson with a gamma mean"
    if isinstance(X, Exponential | Gamma) and not risks_in(X.form()[0]) and (found := _rate_as_gamma(X.form()[2])):
        if X.form()[0] == 1:
            return Lomax(shape=found[0], scale=1 / found[1]), "exponential with a gamma rate"
        return GeneralizedPareto(alpha=found[0], tau=X.form()[0], scale=1 / found[1]), "gamma with a gamma rate"
    if isinstance(X, Normal) and isinstance(cause, Normal) and X.mean == cause and not risks_in(X.sd):
        return Normal(mean=cause.mean, variance=cause.sd**2 + X.sd**2), "normal with a normal mean"
    if isinstance(X, Binomial) and isinstance(cause, CountLaw) and X.n == cause and not risks_in(X.p):
        return (kept := cause.thinned(X.p)) and (kept, "thinning")
    return None


def named_mixture(expr: Basic) -> Rewrite | None:
    """The expression with one mixed risk replaced by its marginal law, if nothing else shares its parameter."""
    for X in lineage(risks_in(expr)):
        if isinstance(X, Law) and len(X.ancestors) == 1 and (found := _marginal(X, X.ancestors[0])):
            law, reason = found
            replaced = fix(expr, {X: law.standing_for(X)})
            if X.ancestors[0] not in lineage(risks_in(replaced)):
                return Rewrite(replaced, Words(reason), (stated(X, law),))
    return None
