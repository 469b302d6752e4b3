"""The law of excesses over a high threshold."""

from sympy import Expr, Mul, S, exp, factorial, log, oo

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.core.domains import POSITIVE, REAL
from symprem.core.parameters import Parameter
from symprem.core.rules import Rewrite, Words, rule
from symprem.core.statements import stated
from symprem.laws.bounded import Beta
from symprem.laws.by_moments import ByMoments
from symprem.laws.gamma import Exponential
from symprem.laws.transformed_beta import Lomax
from symprem.probability.quantities import MeanExcess
from symprem.probability.restated import Restated


class GPD(ByMoments, Restated):
    """The generalised Pareto law of extreme value theory, whose shape ξ may have any sign.

    Survival function (1 + ξ·x/scale)^(-1/ξ), or exp(-x/scale) for ξ = 0. For ξ < 0 it ends at -scale/ξ.

    >>> MeanExcess(GPD(shape=0.5, scale=3), d).doit()
    d + 6
    """

    title, is_continuous = "generalised Pareto", True
    shape = Parameter(REAL)
    scale = Parameter(POSITIVE)

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return (1 - mean**2 / variance) / 2, mean * (1 + mean**2 / variance) / 2

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, -self.scale / self.shape if self.shape.is_negative else oo

    def survival(self, x: Expr) -> Expr:
        return exp(-x / self.scale) if self.shape == 0 else (1 + self.shape * x / self.scale) ** (-1 / self.shape)

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and 0 < k <= 12):
            return None
        is_finite = less(k * self.shape, S.One)
        return factorial(k) * self.scale**k / Mul(*(1 - j * self.shape for j in range(1, k + 1))) if is_finite else oo

    def cumulant(self, k: int) -> Expr | None:
        if k > 2:
            return None
        return self.scale**2 / (1 - self.shape) ** 2 / (1 - 2 * self.shape) if less(self.shape, S.Half) else oo

    def quantile(self, level: Expr) -> Expr:
        if equal(self.shape, S.Zero):
            return -self.scale * log(1 - level)
        return self.scale * ((1 - level) ** -self.shape - 1) / self.shape

    def restated(self) -> Rewrite:
        xi, side = self.shape, sign(self.shape)
        if side == 0:
            same = Exponential(mean=self.scale)
        else:
            same = Lomax(shape=1 / xi, scale=self.scale / xi) if side > 0 else -self.scale / xi * Beta(1, -1 / xi)
        return Rewrite(same, Words(f"its shape is {('0', 'positive', 'negative')[side]}"), (stated(self, same),))


@rule(MeanExcess, "", rank=-1)
def linear_mean_excess(quantity: MeanExcess) -> Rewrite | None:
    X, d = quantity.args
    if not isinstance(X, GPD) or X.parameter_risks or d.is_infinite or less(d, S.Zero):
        return None
    if not less(S.Zero, scale := X.scale + X.shape * d):
        return None
    excess = Words(
        "Given {}, the excess {} is generalised Pareto with the same shape and scale {}.", d < X, X - d, scale
    )
    value = scale / (1 - X.shape) if less(X.shape, S.One) else oo
    return Rewrite(value, Words("the mean of the excess"), (excess,))
