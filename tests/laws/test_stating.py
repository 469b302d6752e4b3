"""Laws as problems give them. The conformance suite has their regular cases; these are the edges and the refusals."""

from math import e, exp, log, sqrt

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from support import value

from symprem import DomainError, E, InputError, UndecidedError, UndefinedError, derive, evaluate

STEPS = "X = FromCDF(Piecewise((x/4 + 1/10, x < 1), (x/4 + 3/10, True)), (x, 0, 2))"
FAMILIES = """Gamma LogNormal Lomax Pareto1 Weibull InverseGamma InverseWeibull InverseGaussian LogLogistic Paralogistic
    InverseParalogistic LogGamma Normal Uniform Gumbel GPD NegativeBinomial""".split()


@pytest.mark.parametrize(
    ("law", "mean", "variance"), [*((law, 3, 16) for law in FAMILIES), ("Beta", 0.2, 0.01), ("Binomial", 3, 2)]
)
def test_the_implied_parameters_have_the_given_moments(law, mean, variance):
    X = evaluate(f"{law}(mean={mean}, variance={variance})").by_parameters()
    assert float(derive(E(X)).value) == approx(mean)
    assert float(derive(E(X**2)).value) == approx(variance + mean**2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Median(LogNormal(mean=1000, cv=2))", 1000 / sqrt(5)),
        ("E(Risk(mean=3, sd=5)^2)", 34),
        (f"{STEPS}; P(X == 1)", 0.2),
        (f"{STEPS}; P(X >= 2)", 0.2),
        (f"{STEPS}; P(X < 1)", 0.35),
        (f"{STEPS}; CDF(X, 0)", 0.1),
        (f"{STEPS}; Median(X)", 1),
        (f"{STEPS}; E(exp(X))", 0.1 + 0.2 * e + 0.2 * e**2 + (e**2 - 1) / 4),
        ("T = Uniform(1, 2); E(FromCDF(x^T, (x, 0, 1)))", 1 - log(1.5)),
        ("P(FromHazard(1, (x, 0, 2)) == 2)", exp(-2)),
        ("E(FromHazard(Piecewise((0.1, x < 5), (0.2, True)), (x, 0, oo)))", 10 - 5 * exp(-0.5)),
        ("VaR(FromQuantile(Piecewise((u, u < 1/2), (u + 1, True)), u), level=0.5)", 0.5),
        ("VaR(FromQuantile(Piecewise((u, u <= 1/2), (u + 1, True)), u), level=0.5, upper=True)", 1.5),
        ("P(FromQuantile(Max(u - 0.3, 0), u) == 0)", 0.3),
        ("E(FromMasses(4/(k*(k + 1)*(k + 2)), (k, 1, oo)))", 2),
        ("E(FromMasses(1/5, (k, -2, 2))^2)", 2),
        ("MGF(FromMGF(1/(1 - t)^2, t), 3)", float("inf")),
        ("P(FromMGF(1/(1 - t^2), t) > 1)", exp(-1) / 2),
        ("t = 5; Var(FromMGF((exp(5*t) - exp(2*t))/(3*t), t))", 0.75),
        ("P(FromMGF(1/(1 - t), t) > FromMGF(1/(1 - t), t))", 0.5),
        ("P(FromPGF(1 - sqrt(1 - z), z) <= 3)", 11 / 16),
        ("E(FromPGF(1 - sqrt(1 - z), z))", float("inf")),
        ("E(EsscherTransform(Uniform(0, 1), 1))", 1 / (e - 1)),
        ("E(Distorted(Exponential(mean=1), Lambda(s, Min(10*s, 1))))", 1 + log(10)),
        ("E(Distorted(Geometric(mean=1), Lambda(s, sqrt(s))))", 1 + sqrt(2)),
        ("E(OrderStatistic(Discrete({0: 1/2, 8: 1/2}), 3, 3))", 7),
        ("E(OrderStatistic(Lomax(shape=1, scale=1), 3, 3))", float("inf")),
        ("Var(OrderStatistic(Exponential(mean=1), 5, 4))", 1 / 4 + 1 / 9 + 1 / 16 + 1 / 25),
        ("VaR(StudentT(30), level=0.975)", stats.t(30).ppf(0.975)),
        (
            "Simulate(Max(Compound(Poisson(1), Exponential(mean=1)) - 1, 0), uniforms=[0.1, 0.8, 0.5, 0.9])[1]",
            log(20) - 1,
        ),
        ("Simulate(Bernoulli(0.5), uniforms=[0.5])[0]", 0),
        ("Simulate(Bernoulli(0.5), uniforms=[0.5], upper=True)[0]", 1),
    ],
)
def test_value(text, expected):
    assert value(text) == approx(expected)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(1, 20), st.data())
def test_order_statistic_is_binomial(n, data):
    k = data.draw(st.integers(1, n))
    expected = stats.binom(n, stats.poisson(2).cdf(1)).sf(k - 1)
    assert value(f"P(OrderStatistic(Poisson(2), {n}, {k}) <= 1)") == approx(expected)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("2*sqrt(Exponential(mean=9))", "Weibull(shape=2, scale=6)"),
        ("1/Burr(alpha=2, gamma=3, scale=4)", "InverseBurr(tau=2, gamma=3, scale=1/4)"),
        ("Min(Exponential(mean=2), Exponential(mean=3))", "Exponential(mean=6/5)"),
        ("exp(2*Normal(mean=1, sd=1) + 3)", "LogNormal(mu=5, sigma=2)"),
        ("Poisson(Gamma(shape=a, scale=b))", "NegativeBinomial(r=a, beta=b)"),
        ("Weibull(shape=2, scale=Gamma(shape=3, rate=1)^(-1/2))", "Burr(alpha=3, gamma=2, scale=1)"),
        ("Min(Geometric(mean=1), Geometric(mean=2))", "Geometric(mean=1/2)"),
        ("OrderStatistic(Uniform(0, 1), 5, 2)", "Beta(2, 4)"),
        ("FromMGF((1 - p + p*exp(t))^n, t)", "Binomial(n, p)"),
        ("FromMGF(exp(2*(1 - sqrt(1 - 3*t))), t)", "InverseGaussian(mean=3, shape=6)"),
        ("EsscherTransform(Compound(Poisson(3), Exponential(rate=2)), 1)", "Compound(Poisson(6), Exponential(rate=1))"),
    ],
)
def test_name_of_a_law(text, law):
    assert str(evaluate(f"Law({text})")) == law


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("Lomax(mean=40, sd=30)", DomainError, "must exceed the mean"),
        ("Binomial(mean=3, variance=1)", DomainError, "a whole number"),
        ("Gamma(mean=2, shape=3)", InputError, "one of variance"),
        ("FromCDF(4*x*(1 - x), (x, 0, 1))", DomainError, "decreases between 1/2 and 1"),
        ("FromCDF(Piecewise((x, x < 1/2), (x/2, True)), (x, 0, 2))", DomainError, "decreases at 1/2"),
        ("FromCDF(x/(2 + 2*x), (x, 0, oo))", DomainError, "tends to 1/2"),
        ("FromSurvival(2 - x, (x, 0, 2))", DomainError, "not from 0 to 1 at 0"),
        ("FromHazard(exp(-x), (x, 0, oo))", DomainError, "integral is finite"),
        ("FromQuantile(1 - u, u)", DomainError, "decreases"),
        ("FromMasses(1/k^2, (k, 1, oo))", DomainError, "1.64493"),
        ("FromMGF(2/(1 - t) - 1/(1 - 2*t), t)", DomainError, "never negative"),
        ("FromMGF(cos(t), t)", DomainError, "variance is negative"),
        ("FromPGF(sqrt(z), z)", DomainError, "no power series"),
        ("P(FromMGF(gamma(1 - t), t) > 1)", UndecidedError, "only moments"),
        ("Law(Uniform(0, 1) + Uniform(0, 1))", UndecidedError, "no name is found"),
        ("Law(Max(Exponential(mean=1) - 1, 0))", UndecidedError, "no name is found"),
        ("E(EsscherTransform(LogNormal(mu=0, sigma=1), 0.1))", UndefinedError, "MGF is infinite"),
        ("E(StudentT(1))", UndefinedError, "both infinite"),
        ("OrderStatistic(Uniform(0, 1), 3, 4)", DomainError, "at most n"),
        ("Simulate(Poisson(1), uniforms=[1])", DomainError, "strictly between"),
        ("Variance(Poisson(1))", InputError, r"did you mean Var\(X\)"),
        ("LEV(Poisson(1), 2)", InputError, "did you mean LimitedMean"),
    ],
)
def test_refusal(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(text)


def test_symbols_are_taken_where_the_formula_gives_a_law():
    assert str(evaluate("E(FromMasses((1 - p)*p^k, (k, 0, oo)))")) == "p/(1 - p)"


def test_a_restated_law_is_fitted_in_its_own_parameters():
    assert evaluate("Fit(FromMGF(1/(1 - a*t), t), [1, 2, 6])[a]") == 3


def test_a_worksheet_may_use_a_new_name_for_its_own():
    assert evaluate("Median = 3; Law = [1, 2]; CDF = Lambda(x, 2*x); Median + Law[1] + CDF(5)") == 15


def test_the_page_of_a_law_names_it():
    page = " ".join(str(derive("Law(Poisson(2) + Poisson(3))")).split())
    assert "is Poisson with mean 5 (sum of independent Poisson risks)" in page
