from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support import at, value

from symprem import (
    Empirical,
    Gamma,
    IncreasingConcaveOrder,
    StochasticOrder,
    StopLossOrder,
    SympremError,
    derive,
    evaluate,
)
from symprem.core.claim import Claim

ORDERS = ("StochasticOrder", "StopLossOrder", "IncreasingConcaveOrder")


@pytest.mark.parametrize(
    "first, second, verdicts",
    [
        ("Gamma(shape=3, rate=3)", "Gamma(shape=2, rate=2)", "-Y-"),
        ("Gamma(shape=2, rate=2)", "Gamma(shape=3, rate=3)", "--Y"),
        ("Weibull(shape=2, scale=1)", "Weibull(shape=1/2, scale=1)", "-Y-"),
        ("Normal(mean=0, sd=2)", "Normal(mean=1, sd=1)", "--Y"),
        ("Exponential(mean=1)", "Lomax(shape=1/2, scale=1)", "YYY"),
        ("Binomial(10, 0.2)", "Poisson(2)", "-Y-"),
        ("Poisson(2)", "NegativeBinomial(r=2, beta=1)", "-Y-"),
        ("Bernoulli(0.2)", "Poisson(0.3)", "YYY"),
        ("Poisson(1)", "NegativeBinomial(r=1.5, beta=2)", "YYY"),
        ("Beta(1, 2)", "Poisson(1.5)", "-Y-"),
        ("Uniform(0, 2)", "Exponential(mean=1)", "-Y-"),
        ("Discrete({1: 1/2, 3: 1/2})", "Exponential(mean=2)", "-Y-"),
        ("Exponential(mean=1)", "Mixture([(1/2, Exponential(mean=1/2)), (1/2, Exponential(mean=3/2))])", "-Y-"),
        ("Uniform(0, 3)", "StopLossMaximum(mean=3/2, low=0, high=3)", "-Y-"),
    ],
)
def test_named_laws(first, second, verdicts):
    found = [evaluate(f"{order}({first}, {second})") for order in ORDERS]
    assert found == [sympy.S(mark == "Y") for mark in verdicts]


samples = st.lists(st.fractions(-2, 6, max_denominator=3), min_size=1, max_size=4)


@settings(max_examples=5)
@given(samples, samples)
def test_finite_laws_by_enumeration(xs, ys):
    def ordered(f):
        return all(
            Fraction(sum(f(x, t) for x in xs), len(xs)) <= Fraction(sum(f(y, t) for y in ys), len(ys)) for t in xs + ys
        )

    X, Y = Empirical(xs), Empirical(ys)
    assert bool(StochasticOrder(X, Y)) == ordered(lambda x, t: x > t)
    assert bool(StopLossOrder(X, Y)) == (ordered(lambda x, t: max(x - t, 0)) and ordered(lambda x, t: x))
    assert bool(IncreasingConcaveOrder(X, Y)) == ordered(min)


@settings(max_examples=5)
@given(*[st.integers(1, 4)] * 4)
def test_gamma_laws_against_the_known_conditions(a, b, c, d):
    X, Y = Gamma(shape=a, rate=b), Gamma(shape=c, rate=d)
    assert bool(StopLossOrder(X, Y)) == (a * d <= c * b and d <= b)


def test_conditions():
    condition = evaluate("StochasticOrder(Exponential(rate=a), Exponential(rate=b))")
    assert [bool(at(condition, a=2, b=b)) for b in (1, 2, 3)] == [True, True, False]
    condition = evaluate("MoreRiskAverse(Lambda(w, -exp(-a*w)), Lambda(w, -exp(-b*w)))")
    assert [bool(at(condition, a=2, b=b)) for b in (1, 2, 3)] == [True, True, False]


def test_a_witness_is_printed():
    page = str(derive("StochasticOrder(Gamma(shape=3, rate=3), Gamma(shape=2, rate=2))"))
    t = float(Fraction(page.split("It fails at t = ")[1].split(":")[0]))
    assert stats.gamma.sf(t, 3, scale=1 / 3) > stats.gamma.sf(t, 2, scale=1 / 2)


def test_structure():
    claims = "Compound(Poisson(2), Exponential(mean=1)), Compound(Geometric(mean=2), Lomax(shape=2, scale=1))"
    assert evaluate(f"StopLossOrder({claims})") is sympy.true
    joined = "A = Gamma(shape=2, rate=1); B = Poisson(1); X, Y = Joint([A, B], Comonotone())"
    assert evaluate(f"{joined}; StopLossOrder(A + B, X + Y)") is sympy.true
    assert isinstance(evaluate("StopLossOrder(Risk(mean=1), Risk(mean=2))"), Claim)


def test_the_bound_for_a_mean_and_a_variance():
    law = "StopLossSupremum(mean=1, variance=4)"
    by_tail = integrate.quad(lambda x: (1 - (x - 1) / (4 + (x - 1) ** 2) ** 0.5) / 2, 2, float("inf"))[0]
    assert value(f"StopLoss({law}, 2)") == pytest.approx(by_tail)
    assert value(f"LimitedMean({law}, 2)") == pytest.approx(1 - by_tail)
    assert value(f"X = {law}; P(X <= VaR(X, level=0.9))") == pytest.approx(0.9)
    assert evaluate(f"StopLossOrder(Exponential(mean=1), {law})") is sympy.true


def test_risk_aversion():
    assert evaluate("MoreRiskAverse(Lambda(w, log(w)), Lambda(w, sqrt(w)))") is sympy.true
    assert evaluate("MoreRiskAverse(Lambda(w, log(w)), Lambda(w, -exp(-w)))") is sympy.false
    assert evaluate("MoreRiskAverse(Lambda(w, log(w)), Lambda(w, -exp(-w)), high=1)") is sympy.true
    with pytest.raises(SympremError, match="must increase"):
        evaluate("MoreRiskAverse(Lambda(w, w - w^2/100), Lambda(w, w))")
