"""Šachová's thesis on premium principles (2009): Examples 6 and 8-15 and Table 4.1, with its misprints corrected."""

from math import exp, log

import pytest
import sympy
from pytest import approx
from support import value

from symprem import (
    CGF,
    AllocatedPremium,
    Compound,
    E,
    EsscherPrinciple,
    Expansion,
    Exponential,
    ExponentialPrinciple,
    Gamma,
    IIDSum,
    Poisson,
    Risk,
    TopDown,
    Var,
    VariancePrinciple,
    ZeroUtilityPrinciple,
    derive,
)

lam, alpha, beta, gamma, h, w, x = sympy.symbols("lambda alpha beta gamma h w x", positive=True)
TABLE = "Discrete({0: 0.3, 1: 0.2, 2: 0.4, 3: 0.1})"


def test_example_6_the_price_of_a_small_risk_is_set_by_risk_aversion():
    risk = "Discrete({1 - 1/1000: 1/2, 1 + 1/1000: 1/2})"
    for principle, tolerance in (("BuyerUtilityPrinciple", 1e-6), ("ArrowPrattPrinciple", 1e-15)):
        loading = value(f"({principle}(Lambda(x, log(x)), wealth=10)({risk}) - 1)*1000^2")
        assert loading == approx(1 / 18, rel=tolerance)
    assert value("RiskAversion(Lambda(x, log(x)), 10)/2") == 0.05


def test_example_8_exponential_utility_gives_the_exponential_premium():
    X = Risk()
    insurer = ZeroUtilityPrinciple(sympy.Lambda(x, -alpha * sympy.exp(-alpha * x)), wealth=w)
    assert insurer(X).doit() == (CGF(X, alpha) / alpha).doit()
    assert value(f"ZeroUtilityPrinciple(Lambda(x, -exp(-x)), wealth=2)({TABLE})") == approx(1.75920743716)


@pytest.fixture(scope="module")
def portfolio():
    A, B = Exponential(mean=5), Exponential(mean=1)
    return A, B, IIDSum(5, A) + IIDSum(20, B)


def test_example_9(portfolio):
    A, B, S = portfolio
    method = TopDown(S, ruin=0.05, dividend=0.02)
    totals = [method.premium, method.capital, method.adjustment_coefficient]
    assert list(map(float, totals)) == approx([49.1683626506, 104.209066264, 0.0287473286246], rel=1e-10)
    shares = [AllocatedPremium(method, X, exponential=kind) for kind in (False, True) for X in (A, B)]
    assert list(map(float, shares)) == approx([5.71868321561, 1.02874732862, 5.89511949058, 1.02989901685], rel=1e-10)
    assert float(5 * shares[0] + 20 * shares[1]) == approx(float(method.premium), rel=1e-14)


def test_table_4_1_has_the_premiums_without_dividend(portfolio):
    A, B, S = portfolio
    assert (E(S).doit(), Var(S).doit()) == (45, 145)
    method = TopDown(S, ruin=0.05, capital=TopDown(S, ruin=0.05, dividend=0.02).capital)
    shares = [AllocatedPremium(method, X, exponential=kind) for kind in (False, True) for X in (A, B)]
    assert list(map(float, shares)) == approx([5.35934160781, 1.01437366431, 5.39797253099, 1.01465521315], rel=1e-10)
    assert float(method.premium) == approx(47.0841813253)


def test_the_optimal_capital_minimises_the_premium(portfolio):
    premiums = [float(TopDown(portfolio[2], ruin=0.05, dividend=0.02, capital=u).premium) for u in (103, 104.209, 105)]
    assert premiums[1] < min(premiums[0], premiums[2])
    assert premiums[1] == approx(49.1683626506)


def test_example_10():
    X = Risk()
    premium = VariancePrinciple(beta)(Compound(Poisson(lam), X)).doit()
    assert sympy.expand(premium - lam * E(X) - beta * lam * (Var(X) + E(X) ** 2)) == 0


def test_examples_11_and_12():
    S = Compound(Poisson(lam), Gamma(shape=alpha, rate=beta))
    expected = lam * alpha / beta * (1 + gamma * (1 + alpha) / beta)
    assert sympy.cancel(VariancePrinciple(gamma)(S).doit() - expected) == 0
    assert value("ExpectedValuePrinciple(10%)(Compound(Poisson(2), Gamma(shape=3, rate=4)))") == 1.65


@pytest.mark.parametrize(
    ("principle", "expected"),
    [
        ("NetPrinciple()", 0.5),
        ("ExpectedValuePrinciple(a)", 0.75),
        ("VariancePrinciple(a)", 0.625),
        ("StandardDeviationPrinciple(a)", 0.75),
        ("ExponentialPrinciple(a)", 2 * log(4 / 3)),
        ("EsscherPrinciple(a)", 2 / 3),
    ],
)
def test_example_13(principle, expected):
    assert value(f"{principle}(Exponential(rate=r))", r=2, a=0.5) == approx(expected)


def test_example_13_needs_the_parameter_below_the_rate_and_not_below_1():
    derivation = derive(ExponentialPrinciple(alpha)(Exponential(rate=lam)))
    assert derivation.conditions == (alpha < lam,)
    assert float(derivation.value.subs({lam: 2, alpha: sympy.Rational(3, 2)})) == approx(0.924196240747)
    assert derivation.value.subs({lam: sympy.S.Half, alpha: sympy.Rational(3, 4)}) is sympy.oo


def test_example_14_esscher_tends_to_the_variance_principle():
    X = Risk()
    assert Expansion(EsscherPrinciple(h)(X), h).doit() == E(X) + h * Var(X)
    assert Expansion(ExponentialPrinciple(h)(X), h).doit() == E(X) + h * Var(X) / 2
    assert value(f"Expansion(EsscherPrinciple(h)({TABLE}), h)", h=1) == approx(1.3 + 1.01)


def test_example_15_esscher_is_the_slope_of_the_cumulant_generating_function():
    weights = [p * exp(k) for k, p in enumerate([0.3, 0.2, 0.4, 0.1])]
    expected = sum(k * weight for k, weight in enumerate(weights)) / sum(weights)
    assert value(f"Derivative(CGF({TABLE}, h), h)", h=1) == approx(expected)
    assert value(f"EsscherPrinciple(1)({TABLE})") == approx(2.14891912378)
