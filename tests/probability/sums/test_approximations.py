"""Discretisation, approximations and Panjer's classes."""

import numpy as np
import pytest
from scipy import integrate, stats
from support import value
from sympy import Rational

from symprem import Discretize, DomainError, InputError, Lomax, UndefinedError, derive, evaluate, masses

CLAIM = stats.lomax(3, scale=10)


def limited(d):
    return integrate.quad(CLAIM.sf, 0, d)[0]


@pytest.mark.parametrize(
    "method, cdf",
    [
        ("floor", lambda x: CLAIM.cdf(x + 2.5)),
        ("ceiling", CLAIM.cdf),
        ("rounding", lambda x: CLAIM.cdf(x + 1.25)),
        ("unbiased", lambda x: 1 - (limited(x + 2.5) - limited(x)) / 2.5),
    ],
)
def test_discretisations(method, cdf):
    table = masses(Discretize(Lomax(shape=3, scale=10), step=2.5, method=method), upto=20)
    assert np.cumsum([float(p) for p in table]) == pytest.approx([cdf(2.5 * k) for k in range(9)])
    Y = f'Y = Discretize(Lomax(shape=3, scale=10), step=2.5, method="{method}");'
    assert value(Y + "LimitedMean(Y, 10)") == pytest.approx(2.5 * sum(1 - cdf(2.5 * k) for k in range(4)))


def test_an_atom_on_the_lattice_stays_and_the_unbiased_mean_is_kept():
    X = "X = Min(Exponential(mean=1), 2);"
    assert value(X + 'P(Discretize(X, step=1, method="floor") == 2)') == pytest.approx(np.exp(-2))
    assert value(X + 'P(Discretize(X, step=1, method="ceiling") == 2)') == pytest.approx(np.exp(-1))
    assert value(X + 'E(Discretize(X, step=0.3, method="unbiased"))') == pytest.approx(1 - np.exp(-2))
    assert evaluate('E(Discretize(Lomax(shape=3, scale=10), step=4, method="unbiased"))') == 5
    assert evaluate('P(Discretize(Discrete({0.25: 1/2, 1: 1/2}), step=1, method="unbiased") == 0)') == Rational(3, 8)


def test_a_payment_per_payment_can_be_discretised():
    X = "X = Lomax(shape=4, scale=10); Y = Given(Min(0.75*(X - 6), 13.5), X > 6);"
    S = 'S = Compound(Thinned(Poisson(3), keep=P(X > 6)), Discretize(Y, step=2.25, method="rounding"));'
    first, second = 3 * stats.lomax.sf([7.5, 10.5], 4, scale=10)
    assert value(X + S + "P(S == 2.25)") == pytest.approx(np.exp(-first) * (first - second))


def test_floor_and_ceiling_bound_the_aggregate():
    def tail(claim):
        return value(f"X = Gamma(shape=2, scale=1); P(Compound(Poisson(3), {claim}) > 10)")

    low, high = (tail(f'Discretize(X, step=1/20, method="{method}")') for method in ("floor", "ceiling"))
    assert low < tail("X") < high < low + 0.02


def test_published_discretised_figure():
    """From the vignette on risk theory of the R package actuar."""
    X = 'Discretize(Min(Gamma(shape=2, scale=1), 22), step=0.5, method="unbiased")'
    assert value(f"CTE(Compound(Poisson(10), {X}), level=0.99)") == pytest.approx(45.01, abs=0.005)


MEAN, SD, SKEW = 6, np.sqrt(18), 72 / 18**1.5
Z = stats.norm.ppf(0.99)


def power(z, skew=SKEW):
    return MEAN + SD * (z + skew * (z * z - 1) / 6)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("P(NormalApprox(S) > 12)", stats.norm.sf(12, MEAN, SD)),
        ("SafetyLoading(NormalApprox(S), level=0.99)", Z * SD / MEAN),
        ("P(GammaApprox(S) <= 12)", stats.pearson3.cdf(12, SKEW, MEAN, SD)),
        ("VaR(NormalPowerApprox(S), level=0.99)", power(Z)),
        ("P(NormalPowerApprox(S) <= VaR(NormalPowerApprox(S), level=0.9))", 0.9),
        ("P(NormalPowerApprox(12 - S) <= VaR(NormalPowerApprox(12 - S), level=0.9))", 0.9),
        ("VaR(NormalPowerApprox(12 - S), level=0.99)", power(Z, -SKEW)),
        ("TVaR(NormalPowerApprox(S), level=0.99)", 100 * stats.norm.expect(power, lb=Z)),
        ("E(NormalPowerApprox(S))", stats.norm.expect(lambda z: power(max(z, -3 / SKEW)))),
        ("P(NormalApprox(2*Poisson(4), continuity=True) <= 10)", stats.norm.cdf(11, 8, 4)),
        ("P(NormalApprox(2*Poisson(4), continuity=True) >= 10)", stats.norm.sf(9, 8, 4)),
        ("StopLoss(NormalApprox(Poisson(4), continuity=True), 3)", stats.norm.sf(np.arange(3.5, 40), 4, 2).sum()),
        ("P(PoissonApprox(Bernoulli(0.1) + Binomial(3, 0.2)) == 1)", stats.poisson.pmf(1, 0.7)),
        ("P(BinomialApprox(Bernoulli(0.1) + Binomial(3, 0.2)) == 1)", stats.binom.pmf(1, 4, 0.175)),
        ("P(PoissonApprox(IIDSum(5, 2*Bernoulli(0.1)) + Bernoulli(0.2)) == 2)", np.exp(-0.7) * (0.5 + 0.02)),
    ],
)
def test_approximations(text, wanted):
    assert value("S = Compound(Poisson(3), Gamma(shape=2, scale=1));" + text) == pytest.approx(wanted, rel=1e-7)


def test_errors_of_the_approximations():
    table = "T = ApproximationErrors(Binomial(10, 0.2), at=[1, 3]);"
    exact = stats.binom.cdf(3, 10, 0.2)
    assert value(table + "T.exact[1]") == pytest.approx(exact)
    assert value(table + "T.poisson[1]") == pytest.approx(stats.poisson.cdf(3, 2) - exact)
    assert value(table + "T.corrected[1]") == pytest.approx(stats.norm.cdf(3.5, 2, 1.6**0.5) - exact)


@pytest.mark.parametrize(
    "a, b, family, wanted",
    [
        ("0", "3", "Poisson", stats.poisson.pmf(2, 3)),
        ("-1/3", "2", "binomial", stats.binom.pmf(2, 5, 0.25)),
        ("3/4", "3/2", "negative binomial", stats.nbinom.pmf(2, 3, 0.25)),
        ("1/2", "-1/2, p0=0", "logarithmic", stats.logser.pmf(2, 0.5)),
    ],
)
def test_the_class_is_recognised(a, b, family, wanted):
    text = f"P(PanjerCount(a={a}, b={b}) == 2)"
    assert family in " ".join(step.reason for step in derive(text).steps) and value(text) == pytest.approx(wanted)


@pytest.mark.parametrize("count", ["Binomial(3, 1/4)", "Geometric(mean=m)", "ZeroModified(Poisson(2), p0=1/3)"])
def test_moment_recursion(count):
    S = f"S = Compound({count}, Gamma(shape=2, scale=3));"
    assert value(S + "PanjerMoment(S, 4)", m=2) == pytest.approx(value(S + "E(S^4)", m=2))


@pytest.mark.parametrize(
    "text, error, words",
    [
        ('Discretize(Exponential(mean=1), step=1, method="upper")', InputError, "ceiling"),
        ('Discretize(Normal(mean=1, sd=1), step=1, method="floor")', DomainError, "negative"),
        ("NormalApprox(Exponential(mean=1), continuity=True)", InputError, "lattice"),
        ("P(NormalApprox(Lomax(shape=2, scale=1)) > 1)", UndefinedError, "infinite"),
        ("P(GammaApprox(Binomial(5, 0.9)) > 1)", UndefinedError, "skewness"),
        ("PoissonApprox(Compound(Poisson(1), Bernoulli(1/2)))", InputError, "individual"),
        ("PanjerCount(a=-1/3, b=1/2)", DomainError, "whole"),
        ("PanjerCount(a=1, b=1)", DomainError, "below 1"),
    ],
)
def test_refusals(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(text)
