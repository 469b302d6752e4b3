"""The parameters of a risk, and the classes of risk that they describe."""

from collections.abc import Iterator

from sympy import Basic, Expr, S, Tuple

from symprem.algebra.exact import expression
from symprem.core.domains import Requirement
from symprem.core.risk import RandomVariable, Risks, in_order, risks_in
from symprem.data.observations import Data
from symprem.errors import InputError
from symprem.probability.conditioning import screening
from symprem.probability.derived_laws import Mixture
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import E, Var
from symprem.probability.scenarios import Column

MOST_ROWS = 40


def parameters(*observed: Basic, also: Risks = ()) -> Risks:
    """The risks that stay the same from one draw to the next."""
    shared = in_order(also, *(risk.parameter_risks for risk in risks_in(*observed)))
    return screening(shared, Tuple(*observed))


def read_model(risk: object, owner: str) -> Expr:
    """A risk to rate. One that looks as if it had classes but has no parameter is refused, not given Z = 0."""
    X = expression(risk, f"the risk in {owner}")
    if parameters(X):
        return X
    if any(risk.parameter_risks for risk in X.atoms(RandomVariable)):
        raise InputError(
            f"{owner}: Given and Predictive average over the parameters inside them, so no parameter is left to "
            "estimate; write the law given the parameter, with Density if need be"
        )
    if len(risks := risks_in(X)) > 1 or any(isinstance(risk, Mixture | Column) for risk in risks):
        raise InputError(
            f"{owner}: no part of this risk is a random parameter, so its draws are independent. Write the parameter "
            "inside a law, as in Poisson(Theta), or give the classes as ByClass(K, {1: ..., 2: ...})"
        )
    return X


def hypothetical_mean(X: Expr) -> Expr:
    """μ(Θ)."""
    return E.build(X, Tuple(*given) if (given := parameters(X)) else S.true)


def process_variance(X: Expr) -> Expr:
    """σ²(Θ)."""
    return Var.build(X, Tuple(*given) if (given := parameters(X)) else S.true)


def within_range(data: Data, X: Expr) -> Iterator[Requirement]:
    """What the range of X requires of its draws."""
    return data.within(*bounds(X), bool(X.is_integer))
