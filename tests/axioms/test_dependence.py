from math import exp, log, pi, sqrt

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support import assert_steps_agree, value

from symprem import Clayton, Comonotone, Countermonotone, Frank, SympremError, evaluate


def clayton(u, v):
    return (u**-2 + v**-2 - 1) ** -0.5 if u and v else 0


def frank(u, v):
    return log(1 + (exp(3 * u) - 1) * (exp(3 * v) - 1) / (exp(3) - 1)) / 3


COPULAS = {
    "Clayton(2)": clayton,
    "Frank(-3)": frank,
    "Comonotone()": min,
    "Countermonotone()": lambda u, v: max(u + v - 1, 0),
    "Archimedean(Lambda(t, t^(-2) - 1))": clayton,
    "Archimedean(Lambda(t, (1 - t)^2))": lambda u, v: max(1 - sqrt((1 - u) ** 2 + (1 - v) ** 2), 0),
}
TWO = "[Exponential(mean=1), Exponential(mean=2)]"


@pytest.mark.parametrize("copula, C", COPULAS.items())
def test_counts_by_enumeration(copula, C):
    F, G = stats.binom(1, 0.3).cdf, stats.binom(2, 0.5).cdf
    cells = {
        (i, j): C(F(i), G(j)) - C(F(i - 1), G(j)) - C(F(i), G(j - 1)) + C(F(i - 1), G(j - 1))
        for i in range(2)
        for j in range(3)
    }
    start = f"X, Y = Joint([Bernoulli(0.3), Binomial(2, 0.5)], {copula}); "
    for text, f in {
        "E(X*Y)": lambda i, j: i * j,
        "P(X == 1 or Y < 1)": lambda i, j: i == 1 or j < 1,
        "StopLoss(X + Y, 1)": lambda i, j: max(i + j - 1, 0),
    }.items():
        assert value(start + text) == pytest.approx(sum(f(*cell) * p for cell, p in cells.items()), abs=1e-12)


@pytest.mark.parametrize("copula, C", COPULAS.items())
def test_rectangles(copula, C):
    u, v, w = 1 - exp(-1), 1 - exp(-1 / 4), 1 - exp(-2)
    text = f"X, Y = Joint({TWO}, {copula}); P(X > 1 and 1/2 < Y <= 4)"
    assert value(text) == pytest.approx(w - v - C(u, w) + C(u, v))


@given(*[st.fractions(0, 1, max_denominator=9)] * 2, st.integers(1, 5))
def test_frechet_bounds(u, v, a):
    for copula in (Clayton(a), Frank(-a)):
        assert float(Countermonotone()(u, v)) - 1e-15 <= float(copula(u, v)) <= float(Comonotone()(u, v)) + 1e-15


def test_sums():
    assert value(f"X, Y = Joint({TWO}, Comonotone()); TVaR(X + Y, level=0.99)") == pytest.approx(3 + 3 * log(100))
    assert value(f"X, Y = Joint({TWO}, Comonotone()); StopLoss(X + Y, d)", d=2) == pytest.approx(3 * exp(-2 / 3))
    assert evaluate("X, Y = Joint([Uniform(0, 1), Uniform(0, 1)], Countermonotone()); Var(X + Y)") == 0
    F, G = stats.poisson(1).cdf, stats.poisson(2).cdf
    below = sum(frank(F(i), G(2 - i)) - frank(F(i - 1), G(2 - i)) for i in range(3))
    assert value("N, M = Joint([Poisson(1), Poisson(2)], Frank(-3)); P(N + M > 2)") == pytest.approx(1 - below)


def test_conditioning_against_a_difference_quotient():
    def given_first(x, y):
        u, v = 1 - exp(-x), 1 - exp(-y / 2)
        return (clayton(u * (1 + 1e-6), v) - clayton(u * (1 - 1e-6), v)) / (2e-6 * u)

    start = f"X, Y = Joint({TWO}, Clayton(2)); "
    assert value(start + "P(Y <= 3, given=X == 1)") == pytest.approx(given_first(1, 3))
    expected = integrate.quad(lambda x: given_first(x, 2 - x) * exp(-x), 0, 2)[0]
    assert value(start + "P(X + Y <= 2)") == pytest.approx(expected)


def test_correlation_bounds():
    low, high = evaluate("CorrelationBounds(Exponential(mean=1), Exponential(mean=2))")
    assert (float(low), high) == (pytest.approx(1 - pi**2 / 6), 1)
    text = "CorrelationBounds(LogNormal(mu=0, sigma=s), LogNormal(mu=0, sigma=1))[0]"
    assert value(text, s=2) == pytest.approx((exp(-2) - 1) / sqrt((exp(1) - 1) * (exp(4) - 1)))
    by_quadrature = integrate.dblquad(lambda u, v: u * v / (u + v - u * v), 0, 1, 0, 1)[0] - 1 / 4
    assert value("X, Y = Joint([Uniform(0, 1), Uniform(0, 1)], Clayton(1)); Cov(X, Y)") == pytest.approx(by_quadrature)


def test_the_listed_risks_lend_only_their_laws():
    assert evaluate("A = Exponential(mean=1); X, Y = Joint([A, A], Comonotone()); [Var(X - A), Var(X - Y)]") == (2, 0)


def test_steps():
    assert_steps_agree(f"X, Y = Joint({TWO}, Frank(a)); P(Max(X, Y) > 1)", a=2)
    assert_steps_agree(f"X, Y = Joint({TWO}, Comonotone()); Cov(X, Y)")


@pytest.mark.parametrize(
    "text, words",
    [
        ("Archimedean(Lambda(t, 1 - t^2))", "convex"),
        ("Archimedean(Lambda(t, 1/t))", "0 at 1"),
        ("Archimedean(Lambda(t, log(t)))", "decrease"),
        ("Clayton(0)", "positive"),
        ("Frank(0)", "not be 0"),
        ('Frank("2")', "not text"),
        ("Clayton(2)(2, 0.5)", "from 0 to 1"),
        ("Joint([Poisson(1)], Clayton(1))", "two or more"),
        ("Joint([Poisson(1), Poisson(1), Poisson(1)], Countermonotone())", "exactly two"),
        ("Joint([Poisson(1), Poisson(1)], 3)", "needs a copula"),
    ],
)
def test_bad_input(text, words):
    with pytest.raises(SympremError, match=words):
        evaluate(text)
