"""The transformed gamma family: scale · G^(1/tau) for a standard gamma variable G."""

from sympy import Basic, Dummy, Expr, Gt, S, exp, factorial, log, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.special.incomplete import LowerGamma, UpperGamma
from symprem.algebra.special.large import gamma_of
from symprem.algebra.unevaluated import Root
from symprem.core.domains import POSITIVE, POWER
from symprem.core.parameters import Parameter, Spelling
from symprem.laws.by_moments import ByMoments, ShapeAndScale
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.law import rising

_RECIPROCAL = Spelling(POSITIVE, lambda value: 1 / value)


class GammaPower(ContinuousLaw):
    inverse = False

    def form(self) -> tuple[Expr, Expr, Expr]:
        """(shape of G, |tau|, scale)."""
        raise NotImplementedError

    def _standard(self, x: Expr) -> Expr:
        _, tau, scale = self.form()
        return (scale / x if self.inverse else x / scale) ** tau

    def density(self, x: Expr) -> Expr:
        alpha, tau, scale = self.form()
        order = -alpha * tau if self.inverse else alpha * tau
        return tau * (1 / scale) ** order * x ** (order - 1) * exp(-self._standard(x)) / gamma_of(alpha)

    def _tail(self, x: Expr, upper: bool) -> Expr:
        alpha = self.form()[0]
        return (UpperGamma if upper != self.inverse else LowerGamma)(alpha, self._standard(x)) / gamma_of(alpha)

    def cdf(self, x: Expr) -> Expr:
        return self._tail(x, upper=False)

    def survival(self, x: Expr) -> Expr:
        return self._tail(x, upper=True)

    def finite_moment(self, k: Expr) -> Expr:
        alpha, tau, scale = self.form()
        return scale**k * rising(alpha, -k / tau if self.inverse else k / tau)

    def moment(self, k: Expr) -> Expr:
        alpha, tau, _ = self.form()
        return self.finite_moment(k) if less(k / tau if self.inverse else -k / tau, alpha) else oo

    def quantile(self, level: Expr) -> Expr | None:
        alpha, tau, scale = self.form()
        if alpha != 1:
            return None
        return scale * (-log(level)) ** (-1 / tau) if self.inverse else scale * (-log(1 - level)) ** (1 / tau)


class _Gamma(GammaPower):
    def cumulant(self, k: int) -> Expr:
        alpha, _, scale = self.form()
        return factorial(k - 1) * alpha * scale**k

    @property
    def mgf_bound(self) -> Expr:
        return 1 / self.form()[2]

    def mgf(self, t: Expr) -> Expr:
        alpha, _, scale = self.form()
        return (1 - scale * t) ** -alpha if "rate" not in self.tag.spelling else (1 / scale / (1 / scale - t)) ** alpha


class Exponential(_Gamma):
    """The exponential law, by its `rate` or its `mean`, 1/rate.

    Survival function exp(-rate·x).

    >>> P(Exponential(mean=m) > x).doit()
    exp(-x/m)
    """

    title = "exponential"
    rate = Parameter(POSITIVE, mean=_RECIPROCAL)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, S.One, 1 / self.rate


class Gamma(ByMoments, _Gamma):
    """The gamma law, by its `shape` and either its `rate` or its `scale`, 1/rate.

    Density proportional to x^(shape-1) exp(-rate·x).

    >>> Var(Gamma(shape=a, rate=b)).doit()
    a/b**2
    """

    title = "gamma"
    shape = Parameter(POWER)
    rate = Parameter(POSITIVE, scale=_RECIPROCAL)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.shape, S.One, 1 / self.rate

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return mean**2 / variance, mean / variance


class ChiSquare(Gamma):
    """The chi-square law with `df` degrees of freedom.

    The gamma law with shape df/2 and scale 2.

    >>> Var(ChiSquare(n)).doit()
    2*n
    """

    title, positional = "chi-square", 1
    df = Parameter(POWER)
    shape = property(lambda self: self.df / 2)
    rate = S.Half


class Weibull(GammaPower, ShapeAndScale):
    """The Weibull law.

    Survival function exp(-(x/scale)^shape).

    >>> P(Weibull(shape=2, scale=1) > 3).doit()
    exp(-9)
    """

    title, least_shape = "Weibull", S.Zero
    shape = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, self.shape, self.scale


class TransformedGamma(GammaPower):
    """The transformed gamma law.

    scale · G^(1/tau), where G is gamma with shape alpha.

    >>> E(TransformedGamma(alpha=1, tau=2, scale=2)).doit()
    sqrt(pi)
    """

    title = "transformed gamma"
    alpha = Parameter(POWER)
    tau = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.alpha, self.tau, self.scale


class InverseTransformedGamma(TransformedGamma):
    """The inverse transformed gamma law.

    scale · G^(-1/tau), where G is gamma with shape alpha.

    >>> E(InverseTransformedGamma(alpha=2, tau=2, scale=2)).doit()
    sqrt(pi)
    """

    title, inverse = "inverse transformed gamma", True


class InverseWeibull(GammaPower, ShapeAndScale):
    """The inverse Weibull, or Fréchet, law.

    Distribution function exp(-(scale/x)^shape).

    >>> P(InverseWeibull(shape=2, scale=3) <= 1).doit()
    exp(-9)
    """

    title, inverse = "inverse Weibull", True
    shape = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, self.shape, self.scale


class InverseGamma(ByMoments, GammaPower):
    """The inverse gamma law.

    scale / G, where G is gamma with this shape.

    >>> E(InverseGamma(shape=3, scale=10)).doit()
    5
    """

    title, inverse = "inverse gamma", True
    shape = Parameter(POWER)
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return self.shape, S.One, self.scale

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        return 2 + mean**2 / variance, mean * (1 + mean**2 / variance)


class InverseExponential(GammaPower):
    """The inverse exponential law.

    Distribution function exp(-scale/x).

    >>> E(InverseExponential(scale=1)).doit()
    oo
    """

    title, inverse = "inverse exponential", True
    scale = Parameter(POSITIVE)

    def form(self) -> tuple[Expr, Expr, Expr]:
        return S.One, S.One, self.scale


class LogGamma(ByMoments, ContinuousLaw):
    """The log-gamma law.

    exp(G), where G is gamma with this shape and rate.

    >>> E(LogGamma(shape=2, rate=3)).doit()
    9/4
    """

    title = "log-gamma"
    shape = Parameter(POWER)
    rate = Parameter(POSITIVE)

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        return Gt(mean, 1), "the mean must be above 1"

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        x = Dummy(positive=True)
        rate = Root.of(log(mean**2 + variance) / log(mean) - log(1 - 2 / x) / log(1 - 1 / x), x, S(2), oo)
        return log(mean) / log(rate / (rate - 1)), rate

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, oo

    def density(self, x: Expr) -> Expr:
        return self.rate**self.shape * log(x) ** (self.shape - 1) * x ** (-self.rate - 1) / gamma_of(self.shape)

    def cdf(self, x: Expr) -> Expr:
        return LowerGamma(self.shape, self.rate * log(x)) / gamma_of(self.shape)

    def survival(self, x: Expr) -> Expr:
        return UpperGamma(self.shape, self.rate * log(x)) / gamma_of(self.shape)

    def moment(self, k: Expr) -> Expr:
        return (self.rate / (self.rate - k)) ** self.shape if less(k, self.rate) else oo
