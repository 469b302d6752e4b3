from fractions import Fraction
from itertools import product
from math import e, exp, inf, log, pi, sqrt

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats
from support import value

from symprem import (
    CTE,
    MGF,
    PGF,
    TCE,
    Compound,
    Cumulant,
    Discrete,
    DomainError,
    E,
    Empirical,
    MeanExcessAtVaR,
    Risk,
    StopLossAtVaR,
    TVaR,
    UndefinedError,
    VaR,
    Var,
    evaluate,
)

LOSS = "X = Exponential(mean=m); "


@pytest.mark.parametrize(
    ("text", "point", "expected"),
    [
        (LOSS + "E(0.8*Min(Max(1.1*X - d, 0), u))", {"m": 10, "d": 2, "u": 5}, 8.8 * (exp(-2 / 11) - exp(-7 / 11))),
        (LOSS + "Var(X - d, given=X > d)", {"m": 3, "d": 2}, 9),
        (LOSS + "SD(Given(X - d, X > d))", {"m": 3, "d": 2}, 3),
        (LOSS + "E(X*Indicator(X > d))", {"m": 1, "d": 2}, 3 * exp(-2)),
        (LOSS + "P(Min(Max(X - 1, 0), 2) == 2)", {"m": 1}, exp(-3)),
        (LOSS + "Cov(Min(X, d), Max(X - d, 0))", {"m": 1, "d": 2}, exp(-2) * (1 + exp(-2))),
        (LOSS + "VaR(Bernoulli(0.1)*X, level=p)", {"m": 1, "p": 0.95}, log(2)),
        (LOSS + "VaR(Bernoulli(0.1)*X, level=p)", {"m": 1, "p": 0.9}, 0),
        (LOSS + "CTE(Bernoulli(0.1)*X, level=0.5)", {"m": 7}, 7),
        (LOSS + "VaR(-X, level=0.25)", {"m": 1}, log(0.25)),
        (LOSS + "PDF(X^2, y)", {"m": 1, "y": 4}, exp(-2) / 4),
        ("X = Lomax(shape=1/2, scale=1); E(Max(X - 1, 0) - Max(X - 3, 0))", {}, 4 - 2 * sqrt(2)),
        ("LimitedMean(Lomax(shape=a, scale=1), 3)", {"a": 1}, log(4)),
        ("MeanExcess(Lomax(shape=a, scale=2), 3)", {"a": 3}, 2.5),
        ("MeanExcess(Lomax(shape=a, scale=2), 3)", {"a": 1}, inf),
        ("P(Exponential(rate=a) < Exponential(rate=b))", {"a": 1, "b": 3}, 0.25),
        ("E(Max(Uniform(0, 1), Uniform(0, 1)))", {}, 2 / 3),
        ("E(log(Gamma(shape=a, rate=b)))", {"a": 2.5, "b": 3}, special.digamma(2.5) - log(3)),
        ("E(1/(1 + Poisson(2)))", {}, (1 - exp(-2)) / 2),
        ("StopLoss(Poisson(100), 500)", {}, sum(stats.poisson(100).sf(k) for k in range(500, 700))),
        ("P(Binomial(1e6, 1e-4) > 150)", {}, stats.binom(10**6, 1e-4).sf(150)),
        ("P(Normal(mean=0, variance=InverseGamma(shape=4, scale=4)) > 2)", {}, stats.t(8).sf(2)),
        ("MGF(Mixture([(p, Uniform(0, 1)), (1 - p, Lomax(shape=2, scale=1))]), 1)", {"p": 1}, e - 1),
        ("VaR(Gamma(shape=2, rate=b), level=p)", {"b": 2, "p": 0.9}, stats.gamma(2).ppf(0.9) / 2),
        ("P(Lomax(shape=2.4567891234567, scale=45) > 1)", {}, (45 / 46) ** 2.4567891234567),
        (
            "LimitedMean(Lomax(shape=1.2345678913, scale=45), 1)",
            {},
            45 * (1 - (45 / 46) ** 0.2345678913) / 0.2345678913,
        ),
        ("45^0.083333333", {}, 45**0.083333333),
        ("E(floor(Exponential(mean=m)))", {"m": 1}, 1 / (e - 1)),
        ("Var(ceiling(Uniform(0, 2.5)))", {}, 0.56),
        ("U = Uniform(0, 1); E(log(U)*log(1 - U))", {}, 2 - pi**2 / 6),
        ("StopLoss(Bernoulli(0.3)*LogLogistic(shape=a, scale=10), 1)", {"a": 1}, inf),
        ("VaR(Mixture([(1/2, Geometric(mean=1)), (1/2, Uniform(0, 4))]), level=p)", {"p": 0.75}, 2.5),
        ("VaR(Mixture([(1/2, Geometric(mean=1)), (1/2, Uniform(0, 4))]), level=p)", {"p": 0.65}, 2),
        ("X = Uniform(0, 3); E(X*floor(X))", {}, 13 / 6),
        ("Solve(exp(b) - 1 == 2*b, b)", {}, 1.2564312086261697),
        ("Var(Poisson(Gamma(shape=3, rate=2)))", {}, 1.5 + 0.75),
        ("T = Uniform(1, 3); Var(IIDSum(4, Poisson(T)))", {}, 8 + 16 / 3),
        ("Var(IIDSum(4, Compound(Poisson(2), Discrete({3: 1}))))", {}, 72),
        ("N = Poisson(2); Cov(Compound(N, Exponential(mean=3)), N)", {}, 6),
        ("N = Poisson(2); Cov(Thinned(N, keep=0.25), N)", {}, 0.5),
        ("X = Poisson(2); Var(Compound(Poisson(1), X) + X)", {}, 8),
        ("MGF(Compound(Poisson(1), Exponential(rate=1)), t)", {"t": 0.5}, e),
        ("MGF(Compound(Geometric(mean=1), Exponential(rate=1)), t)", {"t": 0.5}, inf),
        ("MGF(Compound(Poisson(0), LogNormal(mu=0, sigma=1)), 1)", {}, 1),
        ("Var(IIDSum(3, Lomax(shape=1, scale=1)))", {}, inf),
        ("ExcessKurtosis(Lomax(shape=2.5, scale=1))", {}, inf),
        ("X, Y = Scenarios([3, 2, 5, 4, 1], [1, 3, 2, 5, 4]); Corr(X, Y)", {}, -0.2),
        ("Solve(LimitedMean(Exponential(mean=2), d) == 1, d)", {}, 2 * log(2)),
        ("Solve(P(Poisson(m) <= 2) == 1/2, m)", {}, stats.gamma(3).median()),
        ("Solve(P(Uniform(0, b) <= 1) == 1/4, b)", {}, 4),
    ],
)
def test_known_values(text, point, expected):
    assert value(text, **point) == approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("E(1/Normal(mean=0, sd=1))", "both infinite"),
        ("E(Density(1/(pi*(1 + x^2)), (x, -oo, oo)))", "both infinite"),
        ("E(Normal(mean=0, variance=InverseGamma(shape=1/2, scale=1)))", "both infinite"),
        ("E(Normal(mean=1, sd=1)*Lomax(shape=1, scale=1))", "both infinite"),
        ("E(Lomax(shape=1, scale=1) - Lomax(shape=1, scale=1))", "infinite"),
        ("E(log(Normal(mean=0, sd=1)))", "not real"),
        ("E(1/Poisson(1))", "zero"),
        ("X = Uniform(0, 1); E(X, given=X > 2)", "probability 0"),
        ("MeanExcess(Uniform(0, 1), 1)", "never exceeds"),
        ("CTE(Bernoulli(0.5), level=0.9)", "never exceeds"),
        ("Skewness(Lomax(shape=2, scale=1))", "infinite"),
        ("Corr(Poisson(1), Discrete({2: 1}))", "zero"),
        ("E(Normal(mean=0, sd=1))/E(Uniform(-1, 1))", "undefined"),
        ("Solve(Var(Bernoulli(p)) == 0.16, p)", "several solutions: 1/5, 4/5"),
        ("Solve(Var(Bernoulli(p)) == 1, p)", "no admissible solution"),
        ("Solve(VaR(Bernoulli(1/2), level=p) == 1, p)", "several"),
    ],
)
def test_undefined_values_say_why(text, why):
    with pytest.raises(UndefinedError, match=why):
        evaluate(text)


def test_a_random_parameter_must_stay_in_its_domain():
    with pytest.raises(DomainError, match="mean"):
        evaluate("E(Poisson(Normal(mean=1, sd=1)))")


def test_the_tail_measures_differ_at_an_atom():
    X = Discrete({0: 0.5, 1: 0.3, 2: 0.1, 3: 0.1})
    measures = (VaR, TVaR, CTE, TCE, StopLossAtVaR, MeanExcessAtVaR)
    assert [float(measure(X, level=0.8)) for measure in measures] == [1, 2.5, 2.5, 1.6, 0.3, 1.5]
    assert [float(measure(X, level=0.8, upper=True)) for measure in (VaR, TVaR, TCE)] == [2, 2.5, 2.5]


def test_the_upper_quantile_jumps_a_gap_in_the_support():
    gap = "Mixture([(1/2, Uniform(0, 1)), (1/2, Uniform(2, 3))])"
    assert [value(f"VaR({gap}, level=1/2, upper={upper})") for upper in (False, True)] == [1, 2]


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=8), st.integers(1, 9))
def test_tail_value_at_risk_averages_the_upper_quantiles(values, tenths):
    quantiles = sorted(values * 10)[tenths * len(values) :]
    expected = Fraction(sum(quantiles), len(quantiles))
    assert TVaR(Empirical(values), level=Fraction(tenths, 10)).doit() == expected


@given(st.lists(st.integers(0, 3), min_size=1, max_size=3), st.lists(st.integers(-2, 4), min_size=1, max_size=3))
def test_moments_of_a_random_sum_by_enumeration(counts, claims):
    totals = [
        (Fraction(1, len(counts) * len(claims) ** n), sum(draw)) for n in counts for draw in product(claims, repeat=n)
    ]
    mean = sum(p * total for p, total in totals)
    S = Compound(Empirical(counts), Empirical(claims))
    assert Var(S).doit() == sum(p * (total - mean) ** 2 for p, total in totals)
    assert Cumulant(S, 3).doit() == sum(p * (total - mean) ** 3 for p, total in totals)
    assert E(S**4).doit() == sum(p * total**4 for p, total in totals)
    assert float(E(S * sympy.exp(S / 3))) == approx(sum(p * total * exp(total / 3) for p, total in totals))


def test_abstract_risks_give_the_general_formulas():
    N, X, Y, t = Risk(), Risk(), Risk(), sympy.Symbol("t", real=True)
    assert sympy.expand(Var(Compound(N, X)).doit()) == E(N) * Var(X) + Var(N) * E(X) ** 2
    assert MGF(Compound(N, X), t).doit() == PGF(N, MGF(X, t))
    assert MGF(X + Y, t).doit() == MGF(X, t) * MGF(Y, t)
    assert Var(2 * X - Y + 3).doit() == 4 * Var(X) + Var(Y)
