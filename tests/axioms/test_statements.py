"""Statements about any risk, risks known in part, and kinds of dependence."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import Rational

from symprem import DomainError, InputError, UndecidedError, check, derive, evaluate

ANY = "X = Risk(); Y = Risk(); "
UNIFORM = "U = Uniform(0, 1); "
CHAIN = "X, Y, Z = MultiNormal(mean=[0, 0, 0], covariance=[[10, 7, 1], [7, 10, 7], [1, 7, 10]]); "
# Esary, Proschan and Walkup's pair, which is associated and not TP2.
CROSS = "X, Y = Scenarios([0, 0, 1, 2, 2], [0, 2, 1, 0, 2], weights=[1/4, 1/8, 1/4, 1/8, 1/4]); "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("E(X^2) >= E(X)^2", "True"),
        ("E(X^2) > E(X)^2", "False"),
        ("E(X^2) + 1 > E(X)^2", "False"),
        ("1/(1 + E(X^2)) > 0", "False"),
        ("E(X) >= 0", "False"),
        ("E(X^4) >= E(X^2)^2", "True"),
        pytest.param("E(1/X) >= 1/E(X)", "False", marks=pytest.mark.slow),
        ("E(X^2) == Var(X) + E(X)^2", "True"),
        pytest.param("Var(Min(X, d)) <= Var(X)", "True", marks=pytest.mark.slow),
        ("EsscherPrinciple(h)(X) >= E(X)", "True"),
        ("Derivative(EsscherPrinciple(h)(X), h) >= 0", "True"),
        ("TVaR(X, level=p) >= E(X)", "True"),
        pytest.param("Z = Risk(mean=m); E(Z^2) >= 4", "m >= 2", marks=pytest.mark.slow),
        ("Z = Risk(mean=10, variance=4); P(Z >= 14) <= 1/5", "True"),
        ("Z = Risk(mean=10, variance=4); P(Z >= 14) <= 1/6", "False"),
        ("Derivative(Var(a*Risk(variance=v)), a)", "2*a*v"),
        ("Derivative(LimitedMean(X, d), d)", "P(X > d)"),
        ("Limit(ExponentialPrinciple(a)(Risk(mean=m)), a, 0)", "m"),
        pytest.param(
            "Limit((ExponentialPrinciple(a)(Risk(mean=m, variance=v)) - m)/a, a, 0)", "v/2", marks=pytest.mark.slow
        ),
        ("Limit(VariancePrinciple(a)(X), a, 0)", "E[X]"),
        ("Limit(StopLoss(X, d), d, oo)", "0"),
        ('Holds(Principle(X, CTE(X, level=0.9)), "subadditivity")', "False"),
        ("natural n; StopLossOrder(Binomial(n, p), Poisson(n*p))", "True"),
        ("Assuming(MeanExcess(X, 100), [E(X) == 331, LimitedMean(X, 100) == 91, P(X <= 100) == 0.2])", "300"),
        ("Assuming(TVaR(X, level=0.9), [VaR(X, level=0.9) == 100, E(X) == 50, LimitedMean(X, 100) == 45])", "150"),
        ("Assuming(StopLoss(X, 150), [StopLoss(X, 100) == 20, P(X > 100) == 0.1, P(100 < X <= 150) == 0])", "15"),
        ("Assuming(Var(X*Y), [E(X) == 1, E(Y) == 2, SD(X) == 3, Var(Y) == 4])", "76"),
        ("Z = Risk(mean=m); Assuming(StopLoss(Z, d), [LimitedMean(Z, d) == k])", "-k + m"),
    ],
)
def test_any_risk(text, expected):
    assert str(evaluate(ANY + text)) == expected


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("MeanExcess(X, 100), [E(X) == 331, LimitedMean(X, 100) == 91]", UndecidedError, r"P\(100 < X\) is missing"),
        ("P(X >= 2), [P(X > 2) == 0.3]", UndecidedError, "missing"),
        ("E(X), [Var(X) == 8, E(X^2) == 17]", UndecidedError, "-3, 3"),
        ("E(X), [E(X) == 3, E(2*X) == 7]", DomainError, "contradict"),
        ("E(X), [E(X) == 3, LimitedMean(X, 10) == 7]", DomainError, "contradict"),
        ("Var(X), [E(X) == 3, E(X^2) == 7]", DomainError, "contradict"),
        ("P(X > 1), [P(X > 1) == 0.2, P(X > 2) == 0.3]", DomainError, "contradict"),
        ("E(X), [E(X) > 3]", InputError, "equation"),
    ],
)
def test_facts_that_do_not_serve(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(f"{ANY} Assuming({text})")


@pytest.mark.slow
@settings(max_examples=10, derandomize=True, deadline=None)
@given(st.lists(st.integers(-3, 9), min_size=2, max_size=6), st.integers(0, 5))
def test_the_facts_of_a_real_risk_give_its_value(values, d):
    values = [*values, d, d + 2]

    def mean(g):
        return Rational(sum(map(g, values)), len(values))

    facts = f"E(X) == {mean(int)}, LimitedMean(X, {d}) == {mean(lambda x: min(x, d))}, "
    facts += f"P(X < {d}) == {mean(lambda x: x < d)}"
    expected = mean(lambda x: x * (x >= d)) / mean(lambda x: x >= d)
    assert evaluate(f"X = Risk(); Assuming(E(X, given=X >= {d}), [{facts}])") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (UNIFORM + "ConcordanceOrder(Joint([U, U], Clayton(a)), Joint([U, U], Clayton(b)))", "b >= a"),
        (UNIFORM + "ConcordanceOrder(Joint([U, U], Frank(2)), Joint([U, U], Clayton(1)))", "False"),
        (UNIFORM + "ConcordanceOrder([U, Uniform(0, 2)], Joint([U, U], Frank(1)))", "False"),
        (UNIFORM + "ConcordanceOrder([U, 1 - U], [U, U])", "True"),
        ("B = Bernoulli(0.3); ConcordanceOrder(Joint([B, B], Frank(1)), Joint([B, B], Clayton(3)))", "True"),
        (CHAIN + "ConcordanceOrder([X, Z], [X, Y])", "True"),
        (CHAIN + "IsMTP2([X, Y, Z])", "False"),
        (CHAIN + "IsAssociated([X, Y, Z])", "True"),
        (CHAIN + "IsAssociated([X, -Y])", "False"),
        (CROSS + "IsMTP2([X, Y])", "False"),
        (CROSS + "IsAssociated([X, Y])", "True"),
        ("T = Gamma(shape=3, rate=2); IsMTP2([Exponential(rate=T), Exponential(rate=T)])", "True"),
        ("T = Gamma(shape=3, rate=2); IsAssociated([Poisson(T), Exponential(rate=T)])", "False"),
        ("IsMTP2(JointDensity(x + y, (x, 0, 1), (y, 0, 1)))", "False"),
        ("IsMTP2(JointDensity(2, (x, 0, 1), (y, 0, x)))", "True"),
        ("IsMTP2(JointDensity(2, (x, 0, 1), (y, 0, 1 - x)))", "False"),
        pytest.param("Z = Normal(mean=0, sd=1); IsAssociated([Z, Z^2])", "False", marks=pytest.mark.slow),
    ],
)
def test_dependence(text, expected):
    assert str(evaluate(text)) == expected


def test_a_verdict_comes_with_its_proof_or_witness():
    assert "Jensen's inequality" in str(derive(ANY + "E(X^2) >= E(X)^2"))
    assert "X is Pareto with shape 1" in str(derive(ANY + "E(X^2) + 1 > E(X)^2"))
    assert check(ANY + "E(X^2) >= E(X)^2", "true").verdict == "correct"
