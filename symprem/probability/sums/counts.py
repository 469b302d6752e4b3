"""The counts whose masses obey p(k) = (a + b/k)·p(k - 1)."""

from typing import NamedTuple

from sympy import Expr, S

from symprem.laws.counts import Bernoulli, Binomial, Geometric, Logarithmic, NegativeBinomial, Poisson
from symprem.laws.law import Law
from symprem.probability.derived_laws import ZeroModified, ZeroTruncated


class PanjerClass(NamedTuple):
    """The relation holds for k above `start`: 0 in the (a, b, 0) class and 1 in the (a, b, 1) class."""

    a: Expr
    b: Expr
    start: int = 0


def simplest(Y: Expr) -> Expr:
    """The risk under the plainest name of its law."""
    while isinstance(Y, Law) and (same := Y.equivalent()):
        other = same.expression
        if isinstance(other, Law) and set(other.parameter_risks) - set(Y.parameter_risks):
            break
        Y = other
    return Y


def panjer_class(N: Expr) -> PanjerClass | None:
    N = simplest(N)
    if not isinstance(N, Law) or N.parameter_risks:
        return None
    if isinstance(N, Poisson):
        return PanjerClass(S.Zero, N.mean)
    if isinstance(N, Geometric | NegativeBinomial):
        return PanjerClass(N.failure, (N.size - 1) * N.failure)
    if isinstance(N, Bernoulli | Binomial) and N.p != 1:
        return PanjerClass(-N.p / (1 - N.p), (N.trials + 1) * N.p / (1 - N.p))
    if isinstance(N, Logarithmic):
        return PanjerClass(N.p, -N.p, 1)
    if isinstance(N, ZeroModified | ZeroTruncated) and (found := panjer_class(N.original)):
        return found._replace(start=1)
    return getattr(N, "panjer_class", None)
