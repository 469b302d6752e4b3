"""Every law, with symbolic parameters, against quadrature or summation of a density that is written independently."""

from functools import cache
from math import exp, inf, log
from typing import NamedTuple

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, linalg, stats
from support import number

from symprem import evaluate
from symprem.laws.law import Law
from symprem.vocabulary import core

POINT = {"a": 2.5, "b": 1.5, "c": 1.25, "s": 2, "p": 0.3, "n": 6}
a, b, c, s, p, n = POINT.values()


class Case(NamedTuple):
    text: str
    density: object
    low: float = 0
    high: float = inf
    moments_below: float = inf
    mgf_below: float = 0
    inverse_moments_below: float = 0


def powered(law, power, scale=1.0):
    """The density of scale · Y^(1/power)."""
    return lambda x: law.pdf((x / scale) ** power) * abs(power) * (x / scale) ** power / x


def phase_type(initial, generator):
    exits = -np.sum(generator, axis=1)
    return lambda x: initial @ linalg.expm(np.array(generator) * min(x, 1e4)) @ exits


CYCLE = [[-2, 2, 0], [0, -3, 3], [1, 0, -4]]
CONTINUOUS = [
    Case("Exponential(rate=b)", stats.expon(scale=1 / b).pdf, mgf_below=b, inverse_moments_below=1),
    Case("Gamma(shape=a, scale=s)", stats.gamma(a, scale=s).pdf, mgf_below=1 / s, inverse_moments_below=a),
    Case("Normal(mean=a, variance=s)", stats.norm(a, s**0.5).pdf, low=-inf, mgf_below=inf),
    Case("LogNormal(mu=p, sigma=1/s)", stats.lognorm(1 / s, scale=exp(p)).pdf, inverse_moments_below=inf),
    Case("Pareto1(shape=a, minimum=c)", stats.pareto(a, scale=c).pdf, c, inf, a, inverse_moments_below=inf),
    Case("Lomax(shape=a, scale=s)", stats.lomax(a, scale=s).pdf, moments_below=a, inverse_moments_below=1),
    Case("Weibull(shape=b, scale=s)", stats.weibull_min(b, scale=s).pdf, mgf_below=inf, inverse_moments_below=b),
    Case("InverseGaussian(mean=s, shape=a)", stats.invgauss(s / a, scale=a).pdf, 0, inf, inf, a / 8, inf),
    Case("Burr(alpha=a, gamma=b, scale=s)", stats.burr12(b, a, scale=s).pdf, 0, inf, a * b, 0, b),
    Case("LogLogistic(shape=a, scale=s)", stats.fisk(a, scale=s).pdf, 0, inf, a, 0, a),
    Case("LogGamma(shape=b, rate=a)", lambda x: stats.gamma(b, scale=1 / a).pdf(log(x)) / x, 1, inf, a, 0, inf),
    Case("InverseGamma(shape=a, scale=s)", stats.invgamma(a, scale=s).pdf, 0, inf, a, 0, inf),
    Case("Uniform(c, a)", stats.uniform(c, a - c).pdf, c, a, inf, inf, inf),
    Case("Beta(a, b)", stats.beta(a, b).pdf, 0, 1, inf, inf, a),
    Case("TransformedBeta(alpha=a, gamma=b, tau=c, scale=s)", powered(stats.betaprime(c, a), b, s), 0, inf, a * b),
    Case("InverseBurr(tau=c, gamma=a, scale=s)", stats.burr(a, c, scale=s).pdf, 0, inf, a, 0, a * c),
    Case("GeneralizedPareto(alpha=a, tau=b, scale=s)", stats.betaprime(b, a, scale=s).pdf, 0, inf, a, 0, b),
    Case("InversePareto(shape=a, scale=s)", stats.burr(1, a, scale=s).pdf, 0, inf, 1, 0, a),
    Case("Paralogistic(shape=b, scale=s)", stats.burr12(b, b, scale=s).pdf, 0, inf, b * b, 0, b),
    Case("InverseParalogistic(shape=a, scale=s)", stats.burr(a, a, scale=s).pdf, 0, inf, a, 0, a * a),
    Case("TransformedGamma(alpha=a, tau=b, scale=s)", stats.gengamma(a, b, scale=s).pdf, 0, inf, inf, inf, a * b),
    Case("InverseTransformedGamma(alpha=a, tau=b, scale=s)", stats.gengamma(a, -b, scale=s).pdf, 0, inf, a * b),
    Case("InverseWeibull(shape=a, scale=s)", stats.invweibull(a, scale=s).pdf, 0, inf, a, 0, inf),
    Case("InverseExponential(scale=s)", stats.invweibull(1, scale=s).pdf, 0, inf, 1, 0, inf),
    Case(
        "PhaseType(initial=[p, 1 - p], generator=[[-a, a], [0, -b]])",
        phase_type([p, 1 - p], [[-a, a], [0, -b]]),
        mgf_below=b,
    ),
    Case(f"PhaseType(initial=[1, 0, 0], generator={CYCLE})", phase_type([1, 0, 0], CYCLE), mgf_below=1),
    Case("Density(b*x^(b - 1)/s^b, (x, 0, s))", stats.powerlaw(b, scale=s).pdf, 0, s, inf, inf, b),
    Case(
        "Mixture([(p, Exponential(rate=b)), (1 - p, Gamma(shape=a, rate=s))])",
        lambda x: p * stats.expon(scale=1 / b).pdf(x) + (1 - p) * stats.gamma(a, scale=1 / s).pdf(x),
        mgf_below=b,
    ),
    Case("Given(Y, Y > c)", stats.expon(c, 1 / b).pdf, low=c, mgf_below=b),
    Case("ChiSquare(a)", stats.chi2(a).pdf, mgf_below=0.5, inverse_moments_below=a / 2),
    Case("StudentT(n)", stats.t(n).pdf, low=-inf, moments_below=n),
    Case("Gumbel(location=c, scale=s)", lambda x: stats.gumbel_r(c, s).pdf(max(x, -99)), low=-inf, mgf_below=1 / s),
    Case("GPD(shape=p, scale=s)", stats.genpareto(p, scale=s).pdf, moments_below=1 / p),
    Case("GPD(shape=-p, scale=s)", stats.genpareto(-p, scale=s).pdf, high=s / p, mgf_below=inf),
    Case("Gamma(mean=a, sd=b)", stats.gamma(a * a / b / b, scale=b * b / a).pdf, mgf_below=a / b / b),
    Case("FromCDF((x/s)^b, (x, 0, s))", stats.powerlaw(b, scale=s).pdf, 0, s, inf, inf, b),
    Case("FromSurvival((1 + b*x)*exp(-b*x), (x, 0, oo))", stats.gamma(2, scale=1 / b).pdf, mgf_below=b),
    Case("FromHazard(a/(x + s), (x, 0, oo))", stats.lomax(a, scale=s).pdf, moments_below=a),
    Case("FromQuantile(s*u^2, u)", stats.powerlaw(0.5, scale=s).pdf, 0, s, inf, inf),
    Case("FromMGF((1 - s*t)^-a, t)", stats.gamma(a, scale=s).pdf, mgf_below=1 / s),
    Case("Law(s*Y^2)", stats.weibull_min(0.5, scale=s / b / b).pdf),
    Case("EsscherTransform(Y, -c)", stats.expon(scale=1 / (b + c)).pdf, mgf_below=b + c),
    Case("Distorted(Y, Lambda(u, u^p))", stats.expon(scale=1 / (b * p)).pdf, mgf_below=b * p),
    Case("OrderStatistic(Y, 3, 2)", lambda x: 6 * b * (exp(-2 * b * x) - exp(-3 * b * x)), mgf_below=2 * b),
]

_poisson = stats.poisson(a).pmf
COUNTS = [
    Case("Bernoulli(p)", stats.bernoulli(p).pmf, mgf_below=inf),
    Case("Binomial(n, p)", stats.binom(n, p).pmf, mgf_below=inf),
    Case("Poisson(a)", _poisson, mgf_below=inf),
    Case("Geometric(success=p)", stats.nbinom(1, p).pmf, mgf_below=-log(1 - p)),
    Case("Geometric(mean=b)", stats.nbinom(1, 1 / (1 + b)).pmf, mgf_below=log(1 + 1 / b)),
    Case("NegativeBinomial(r=a, success=p)", stats.nbinom(a, p).pmf, mgf_below=-log(1 - p)),
    Case("NegativeBinomial(r=a, beta=b)", stats.nbinom(a, 1 / (1 + b)).pmf, mgf_below=log(1 + 1 / b)),
    Case("Logarithmic(p)", stats.logser(p).pmf, mgf_below=-log(p)),
    Case("ZeroTruncated(Poisson(a))", lambda k: (k > 0) * _poisson(k) / (1 - exp(-a)), mgf_below=inf),
    Case(
        "ZeroModified(Poisson(a), p0=p)",
        lambda k: np.where(k > 0, (1 - p) * _poisson(k) / (1 - exp(-a)), p),
        mgf_below=inf,
    ),
    Case("Thinned(NegativeBinomial(r=a, beta=b), keep=p)", stats.nbinom(a, 1 / (1 + b * p)).pmf, mgf_below=1.17),
    Case("Discrete({0: p, 2: 1/2, 5: 1/2 - p})", lambda k: p * (k == 0) + (k == 2) / 2 + 0.2 * (k == 5), mgf_below=inf),
    Case("Zeta(n + 2)", stats.zipf(n + 2).pmf),
    Case("FromMasses(k/10, (k, 1, 4))", lambda k: k * (k <= 4) / 10, mgf_below=inf),
    Case("FromPGF(exp(a*(z - 1)), z)", _poisson, mgf_below=inf),
    Case("Empirical([1, 1, 3, 4])", lambda k: (k == 1) / 2 + (k == 3) / 4 + (k == 4) / 4, mgf_below=inf),
]


@cache
def formula(law, quantity):
    return evaluate(f"real t, x; Y = Exponential(rate=b); X = {law}; {quantity}")


def of(case, quantity, **more):
    return number(formula(case.text, quantity), **POINT, **more)


def by_quadrature(case, g, low=-inf, high=inf):
    low, high = max(low, case.low), min(high, case.high)
    if low >= high:
        return 0
    cuts = [low, *(cut for cut in (1.0, 3.0, 10.0) if low < cut < high), high]
    parts = (
        integrate.quad(lambda x: g(x) * f if (f := case.density(x)) else 0, *ends, epsabs=1e-11, epsrel=1e-9)[0]
        for ends in zip(cuts, cuts[1:], strict=False)
    )
    return sum(parts)


def close(expected):
    return approx(expected, rel=2e-7, abs=1e-10)


continuous = pytest.mark.parametrize("case", CONTINUOUS, ids=lambda case: case.text[:24])
counts = pytest.mark.parametrize("case", COUNTS, ids=lambda case: case.text[:24])


def test_every_named_law_is_covered():
    import symprem

    names = [name for names in core.EVERYWHERE.values() for name in names.split()]
    laws = {name for name in names if isinstance(law := getattr(symprem, name), type) and issubclass(law, Law)}
    covered = {case.text.split("(")[0] for case in CONTINUOUS + COUNTS}
    assert laws - covered == {"Risk", "Compound", "IIDSum", "Tweedie"}


@continuous
def test_density_and_distribution_function(case):
    for x in (-1, 0.7, 1.9, 7):
        assert of(case, "PDF(X, x)", x=x) == close(case.density(x) if case.low < x < case.high else 0)
        assert of(case, "P(X <= x)", x=x) == close(by_quadrature(case, lambda _: 1, high=x))


@continuous
def test_quantile(case):
    for level in (0.1, 0.95):
        assert by_quadrature(case, lambda _: 1, high=of(case, "VaR(X, level=q)", q=level)) == close(level)


@continuous
def test_moments(case):
    for k in (1, 2, 4) if case.low < 0 else (0.5, 1, 2, 4):
        expected = by_quadrature(case, lambda x, k=k: x**k) if k < case.moments_below else inf
        assert of(case, f"E(X^{k})") == close(expected)
    finite = case.moments_below > 2
    assert of(case, "Var(X)") == close(of(case, "E(X^2)") - of(case, "E(X)") ** 2 if finite else inf)
    if case.inverse_moments_below:
        assert of(case, "E(1/X)") == close(
            by_quadrature(case, lambda x: 1 / x) if case.inverse_moments_below > 1 else inf
        )


@pytest.mark.slow
@continuous
def test_limited_moments(case):
    for d in (0.7, 1.9, 7):
        assert of(case, "LimitedMean(X, d)", d=d) == close(
            by_quadrature(case, lambda x: x, high=d) + d * by_quadrature(case, lambda _: 1, low=d)
        )
    excess = by_quadrature(case, lambda x: x - 1.9, low=1.9) if case.moments_below > 1 else inf
    assert of(case, "StopLoss(X, d)", d=1.9) == close(excess)
    second = by_quadrature(case, lambda x: x * x, high=1.9) + 1.9**2 * by_quadrature(case, lambda _: 1, low=1.9)
    assert of(case, "E(Min(X, d)^2)", d=1.9) == close(second)


@continuous
def test_moment_generating_function(case):
    for t in (-0.5, 0, 0.2, 3):
        if t < 0 and case.low == -inf and case.moments_below < inf:
            assert of(case, "MGF(X, t)", t=t) == inf
        elif t <= 0 or t < case.mgf_below:
            assert of(case, "MGF(X, t)", t=t) == close(
                by_quadrature(case, lambda x, t=t: exp(t * x), high=150 if t > 0 else inf)
            )
        else:
            assert of(case, "MGF(X, t)", t=t) == inf


K = np.arange(600)


@counts
def test_masses_and_distribution_function(case):
    masses = case.density(K)
    for x in (-1, 0, 2, 2.5, 9):
        assert of(case, "P(X == x)", x=x) == close(masses[x == K].sum())
        assert of(case, "P(X <= x)", x=x) == close(masses[x >= K].sum())
    assert of(case, "PDF(X, 2)") == close(masses[2])
    assert of(case, "P(1 <= X < 4)") == close(masses[1:4].sum())


@counts
def test_quantile_of_count(case):
    for level in (0.15, 0.96):
        assert of(case, "VaR(X, level=q)", q=level) == np.argmax(np.cumsum(case.density(K)) >= level)


@counts
def test_moments_of_count(case):
    masses = case.density(K)
    mean = masses @ K
    assert of(case, "E(X)") == close(mean)
    assert of(case, "Var(X)") == close(masses @ (K - mean) ** 2)
    assert of(case, "Cumulant(X, 3)") == close(masses @ (K - mean) ** 3)
    assert of(case, "E(sqrt(X))") == close(masses @ np.sqrt(K))
    for d in (0.5, 2, 3.5):
        assert of(case, "LimitedMean(X, d)", d=d) == close(masses @ np.minimum(K, d))
        assert of(case, f"StopLoss(X, {d})") == close(masses @ np.maximum(K - d, 0))


@counts
def test_generating_functions_of_count(case):
    masses = case.density(K)
    for z in (-0.5, 0, 0.5, 1.1) if case.mgf_below else (-0.5, 0, 0.5):
        assert of(case, "PGF(X, t)", t=z) == close(masses @ float(z) ** K)
    expected = masses[:200] @ np.exp(1.5 * K[:200]) if case.mgf_below > 1.5 else inf
    assert of(case, "MGF(X, t)", t=1.5) == close(expected)
