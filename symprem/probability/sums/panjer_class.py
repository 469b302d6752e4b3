"""The counts whose masses obey p(k) = (a + b/k)·p(k - 1)."""

from typing import NamedTuple

from sympy import Expr, S, factorial, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.monomials import Monomial
from symprem.core.domains import OPEN_UNIT, REAL
from symprem.core.parameters import Parameter
from symprem.laws.counting import CountLaw
from symprem.laws.counts import Bernoulli, Binomial, Geometric, Logarithmic, NegativeBinomial, Poisson
from symprem.laws.law import Law, rising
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
    return PanjerClass(N.failure, (N.r - 1) * N.failure, 1) if isinstance(N, ExtendedNegativeBinomial) else None


class ExtendedNegativeBinomial(CountLaw):
    """The zero-truncated negative binomial law continued to -1 < r < 0."""

    title = "extended truncated negative binomial"
    r = Parameter(REAL)
    failure = Parameter(OPEN_UNIT)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, oo

    def mass(self, k: Expr) -> Expr:
        return rising(self.r, k) * self.failure**k / (factorial(k) * ((1 - self.failure) ** -self.r - 1))

    def pgf(self, z: Expr) -> Expr:
        return ((1 - self.failure * z) ** -self.r - 1) / ((1 - self.failure) ** -self.r - 1)

    def transform(self, monomial: Monomial) -> Expr | None:
        # The masses fall like k^(r - 1)·failure^k, so the series converges on the rim of its disc too.
        if monomial.power == 0 and not less(S.One, abs(monomial.ratio) * self.failure):
            return self.pgf(monomial.ratio)
        return super().transform(monomial)

    @property
    def decay(self) -> Expr:
        return self.failure

    def extreme(self, side: int) -> Expr:
        return self.support[side > 0]
