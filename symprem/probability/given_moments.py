"""A law that was given by its moments has those moments, whatever equation its parameters solve."""

from sympy import Expr

from symprem.core.risk import risks_in
from symprem.core.rules import Stage, rule
from symprem.laws.by_moments import ByMoments
from symprem.probability.conditioning import is_plain
from symprem.probability.quantities import E, Var


@rule(E, "the given moments", Stage.LAW, rank=-2)
@rule(Var, "the given moments", Stage.LAW, rank=-2)
def given_moment(quantity: E | Var) -> Expr | None:
    g = quantity.args[0]
    X = next(iter(risks_in(g)), None)
    if not (isinstance(X, ByMoments) and X.moments and is_plain(quantity)) or X.parameter_risks:
        return None
    mean, variance = X.moments
    return ({X: variance} if isinstance(quantity, Var) else {X: mean, X**2: variance + mean**2}).get(g)
