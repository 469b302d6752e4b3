"""The requirement that a claim or a wait is never negative."""

from functools import lru_cache

from sympy import Basic, Expr, Ge, S

from symprem.core.domains import Requirement
from symprem.core.rewriting import is_abstract, value_of
from symprem.core.risk import risks_in
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P


def never_negative(X: Expr, complaint: str) -> Requirement:
    """A risk whose law is not given is taken on trust."""
    return Requirement(_condition(X), lambda: complaint)


@lru_cache(maxsize=64)
def _condition(X: Expr) -> Basic:
    if is_abstract(X):
        return S.true
    if not (low := bounds(X)[0]).is_extended_negative:
        return Ge(low, 0)
    # The form of X - Min(X, d) does not show its sign.
    return S(bool(risks_in(X)) and value_of(P(X < 0)) == 0)
