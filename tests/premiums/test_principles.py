from math import exp, inf, log, pi, sqrt

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import integrate, optimize, stats
from support import value

import symprem
from symprem import Discrete, DomainError, UndefinedError, evaluate

x = sympy.Symbol("x", real=True)
tables = st.dictionaries(st.integers(0, 9), st.integers(1, 5), min_size=2, max_size=4).map(
    lambda counts: {k: sympy.Rational(n, sum(counts.values())) for k, n in counts.items()}
)


def mean(table, g):
    return sum(float(p) * g(k) for k, p in table.items())


@settings(max_examples=6)
@given(tables)
def test_implicit_principles_solve_their_equations(table):
    X, cube = Discrete(table), sympy.Lambda(x, sympy.Max(x, 0) ** 3)
    insurer = float(symprem.ZeroUtilityPrinciple(sympy.Lambda(x, sympy.log(x)), wealth=10)(X))
    assert mean(table, lambda k: log(10 + insurer - k)) == approx(log(10))
    buyer = float(symprem.BuyerUtilityPrinciple(sympy.Lambda(x, sympy.sqrt(x)), wealth=10)(X))
    assert mean(table, lambda k: sqrt(10 - k)) == approx(sqrt(10 - buyer))
    swiss = float(symprem.SwissPrinciple(cube, 0.25)(X))
    assert mean(table, lambda k: max(k - swiss / 4, 0) ** 3) == approx((0.75 * swiss) ** 3)


@given(tables)
def test_dual_power_is_the_mean_of_a_maximum(table):
    largest = sum(p * q * max(j, k) for j, p in table.items() for k, q in table.items())
    assert symprem.DualPowerPrinciple(2)(Discrete(table)).doit() == largest


@given(tables, st.sampled_from([0.2, 0.5, 0.8]))
def test_a_kinked_distortion_is_tail_value_at_risk(table, level):
    X, tail = Discrete(table), 1 - sympy.Rational(str(level))
    distorted = symprem.DistortionPrinciple(sympy.Lambda(x, sympy.Min(x / tail, 1)))(X)
    assert distorted.doit() == symprem.TVaRPrinciple(level=level)(X).doit()


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        ("WangTransformPrinciple(k)(Normal(mean=m, sd=s))", {"k": 0.5, "m": 1, "s": 2}, 2),
        ("DualPowerPrinciple(2)(Normal(mean=1, sd=2))", {}, 1 + 2 / sqrt(pi)),
        ("ProportionalHazardPrinciple(c)(Lomax(shape=a, scale=1))", {"a": 3, "c": 0.5}, 2),
        ("ProportionalHazardPrinciple(c)(Lomax(shape=a, scale=1))", {"a": 2, "c": 0.5}, inf),
        ("ProportionalHazardPrinciple(1/2)(Geometric(success=3/4))", {}, 1),
        ("DistortionPrinciple(Lambda(s, sin(pi*s/2)))(Uniform(0, 1))", {}, 2 / pi),
        ("MaximalLossPrinciple()(Min(Exponential(rate=1), 5) + Uniform(0, 2))", {}, 7),
        ("MaximalLossPrinciple()(Compound(Binomial(3, 0.2), Uniform(0, 2)))", {}, 6),
        ("MaximalLossPrinciple()(Bernoulli(0.1)*Exponential(rate=1))", {}, inf),
        ("Y = Poisson(3); MaximalLossPrinciple()(Given(Y, Y < 5))", {}, 4),
        ("MeanValuePrinciple(Lambda(x, x^k))(LogNormal(mu=m, sigma=s))", {"k": 3, "m": 1, "s": 1}, exp(2.5)),
        ("ZeroUtilityPrinciple(Lambda(x, -exp(-x)))(Lomax(shape=3, scale=1))", {}, inf),
        ("ZeroUtilityPrinciple(Lambda(x, x - x^2/(2*c)))(Risk(mean=1, variance=v))", {"c": 5, "v": 9}, 2),
        ("BuyerUtilityPrinciple(Lambda(x, log(x)), wealth=w)(Uniform(0, w))", {"w": 1}, 1 - exp(-1)),
        ("EsscherPrinciple(h)(Compound(Poisson(2), Exponential(rate=1)))", {"h": 0.5}, 8),
        ("X = Risk(); Principle(X, E(X) + 2*SD(X))(Poisson(4))", {}, 8),
        ("DualPowerPrinciple(2)(Min(Lomax(shape=a, scale=1), 3))", {"a": 0.5}, 4 - log(4)),
        ("VariancePrinciple(3)(5)", {}, 5),
        ("Limit(ExponentialPrinciple(a)(Bernoulli(1/4)), a, oo)", {}, 1),
        ("Limit(ExponentialPrinciple(a)(Exponential(mean=3)), a, 0)", {}, 3),
        ("Expansion(ExponentialPrinciple(a)(Exponential(mean=1)), a, 2)", {"a": 1}, 1 + 1 / 2 + 1 / 3),
    ],
)
def test_known_values(text, point, expected):
    assert value(text, **point) == approx(expected)


def test_a_balance_at_the_end_of_a_step_of_a_count():
    law = stats.nbinom(2.5, 2 / 3)
    losses = {0: law.pmf(0), 1: law.pmf(1), 1.5: law.sf(1)}
    expected = optimize.brentq(lambda H: mean(losses, lambda k: H - k + min(H - k, 0)), 0, 2)
    text = "ZeroUtilityPrinciple(Lambda(w, w + Min(w, 0)))(Min(NegativeBinomial(r=2.5, beta=0.5), 1.5))"
    assert value(text) == approx(expected)


def test_wang_transform_where_the_survival_function_is_all_but_1():
    expected = integrate.quad(lambda y: stats.norm.cdf(stats.norm.isf(stats.invgamma(3).cdf(y)) + 0.25), 0, 1)[0]
    assert value("WangTransformPrinciple(0.25)(Min(InverseGamma(shape=3, scale=1), 1))") == approx(expected)


def test_distortion_of_a_count_against_its_series():
    expected = sum(sqrt(stats.poisson(2).sf(k)) * (sqrt(k + 1) - sqrt(k)) for k in range(80))
    assert value("ProportionalHazardPrinciple(1/2)(sqrt(Poisson(2)))") == approx(expected)


def test_the_insurer_must_stay_solvent_for_a_logarithmic_utility():
    def gap(H):
        return integrate.quad(lambda y: log(10 + H - y) / 12, 0, 12)[0] - log(10)

    premium = value("ZeroUtilityPrinciple(Lambda(x, log(x)), wealth=10)(Uniform(0, 12))")
    assert premium == approx(optimize.brentq(gap, 2.01, 12))


@pytest.mark.parametrize(
    "text",
    [
        "EsscherPrinciple(2)(Exponential(rate=1))",
        "EsscherPrinciple(2)(Compound(Poisson(1), Exponential(rate=1)))",
        "ZeroUtilityPrinciple(Lambda(x, log(x)), wealth=10)(Exponential(mean=1))",
        "ZeroUtilityPrinciple(Lambda(x, log(x)))(Bernoulli(0.5))",
        "ZeroUtilityPrinciple(Lambda(x, sqrt(x)), wealth=1)(100*Bernoulli(0.01))",
        "ZeroUtilityPrinciple(Lambda(x, x - x^2/2))(Risk(mean=1, variance=9))",
        "TopDown(Lomax(shape=2, scale=1), ruin=0.05, dividend=0.02).premium",
    ],
)
def test_premiums_that_do_not_exist(text):
    with pytest.raises(UndefinedError):
        evaluate(text)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("ExponentialPrinciple(0)", "alpha"),
        ("DistortionPrinciple(Lambda(s, s/2))", r"g\(1\)"),
        ("DistortionPrinciple(Lambda(s, s + 3*s*(1 - s)))", "decrease"),
        ("MeanValuePrinciple(Lambda(x, -x))", "increasing"),
        ("TopDown(Poisson(1), ruin=0.05)", "capital="),
    ],
)
def test_parameters_outside_their_domain(text, word):
    with pytest.raises(DomainError, match=word):
        evaluate(text)
