"""Joint densities, jointly normal risks, level sets and Euler's allocation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from support import value

from symprem import DomainError, InputError, UndefinedError, derive, evaluate

WEDGE = "X, Y = JointDensity(8*x*y/3, (x, 0, 1), (y, x, 2*x)); "
TRIPLE = "X, Y, Z = MultiNormal(mean=[1, 2, 3], covariance=[[4, 1, -1], [1, 9, 2], [-1, 2, 5]]); "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (WEDGE + "Cov(X, Y)", "28/675"),
        (WEDGE + "E(X, given=Y == 1/2)", "7/18"),
        ("X, Y = JointDensity(15*y, (x, y, sqrt(y)), (y, 0, 1)); E(X)", "5/8"),
        ("X, Y = JointDensity(1, (x, -1, 1), (y, 0, 1 - Abs(x))); Var(X)", "1/6"),
        ("X, Y = JointDensity(Piecewise((2, x + y < 1), (0, True)), (x, 0, 2), (y, 0, 2)); Cov(X, Y)", "-1/36"),
        ("X, Y = JointDensity(2/a^2, (x, 0, a), (y, 0, a - x)); Cov(X, Y)", "-a**2/36"),
        ("X, Y = JointDensity(1/pi, (x, -1, 1), (y, -sqrt(1 - x^2), sqrt(1 - x^2))); Cov(X, Y)", "0"),
        ("X, Y = JointDensity(2/(1 + x + y)^3, (x, 0, oo), (y, 0, oo)); E(Y)", "oo"),
        ("X, Y, Z = JointDensity(6, (x, 0, 1), (y, 0, x), (z, 0, y)); E(Z, given=Y == 1/2)", "1/4"),
        (TRIPLE + "Var(X + 2*Y - Z)", "43"),
        (TRIPLE + "Var(X, given=Y == 3 and Z == 1)", "146/41"),
        (TRIPLE + "E(X, given=X + Y == 5)", "5/3"),
        (TRIPLE + "E(X^2*Y^2)", "75"),
        (TRIPLE + "EulerAllocation(ExponentialPrinciple(a), X, total=X + Y + Z)", "4*a + 1"),
        ("X, Y = MultiNormal(mean=[0, 0], covariance=[[1, -1], [-1, 1]]); P(X + Y == 0)", "1"),
        ("X = Uniform(0, 4); E(X, given=Min(3*X, 4 - X) == 3/2)", "2"),
        (
            "X, Y = Scenarios([1, 3, 4, 6, 0], [2, 4, 9, 8, 1]); "
            "EulerAllocation(TVaRPrinciple(level=0.7), X, total=X + Y)",
            "16/3",
        ),
    ],
)
def test_exact_values(text, expected):
    assert str(evaluate(text)) == expected


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("JointDensity(x + y, (x, 0, 1), (y, 0, x))", DomainError, "integrates to 1/2"),
        ("JointDensity(3*x - y, (x, 0, 1), (y, 0, 1))", DomainError, "negative"),
        ("JointDensity(1, (x, 0, 2), (y, x, 1.5))", DomainError, "low end of y"),
        ("JointDensity(1, (x, 0, y), (y, 0, x))", InputError, "circle"),
        ("JointDensity(1, (x, 0, 1))", InputError, "write JointDensity"),
        (WEDGE + "E(X, given=Y == 3)", UndefinedError, "density is 0"),
        ("X, Y = JointDensity(2/(1 + x + y)^3, (x, 0, oo), (y, 0, oo)); Cov(X, Y)", UndefinedError, "infinite"),
        ("MultiNormal(mean=[0, 0], covariance=[[1, 3], [3, 4]])", DomainError, "correlation"),
        ("MultiNormal(mean=[0, 0], covariance=[[1, 0.5], [0.4, 1]])", DomainError, "symmetric"),
        ("MultiNormal(mean=[0, 0, 0], covariance=[[1, 1, 0], [1, 1, 1], [0, 1, 1]])", DomainError, "negative variance"),
        ("MultiNormal(mean=[0, 0], covariance=[[1, 0]])", InputError, "2 rows"),
        (
            "X = Bernoulli(0.5); EulerAllocation(TVaRPrinciple(level=0.5), X, total=X + Bernoulli(0.5))",
            UndefinedError,
            "1/2 from below and 1 from above",
        ),
    ],
)
def test_errors_name_the_cause(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(text)


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.integers(1, 25))
def test_an_event_on_a_wedge_against_quadrature(tenths):
    s = tenths / 10
    cuts = [s / 3, min(s / 2, 1)]
    inner = integrate.quad(lambda x: 4 * x / 3 * (max(min(2 * x, s - x), x) ** 2 - x**2), 0, 1, points=cuts)[0]
    assert value(f"{WEDGE} P(X + Y < {s})") == pytest.approx(inner, rel=1e-9)


def test_normal_risks_against_scipy():
    pair = stats.multivariate_normal([1, 2], [[4, 1], [1, 9]])
    assert value(TRIPLE + "P(X < 2 and Y < 0)") == pytest.approx(pair.cdf([2, 0]), abs=2e-5)
    excess = stats.norm(-1, np.sqrt(11)).expect(lambda d: d, lb=0)
    assert value(TRIPLE + "E(Max(X, Y))") == pytest.approx(2 + excess)


def test_repeated_independent_normals_are_one_normal_risk():
    text = "X = Normal(mean=1, sd=1); Y = Normal(mean=0, sd=2); VaR(a*X + b*(X + Y), level=0.95)"
    assert value(text, a=1, b=2) == pytest.approx(stats.norm(3, 5).ppf(0.95))


def test_a_level_set_weighs_each_point_by_its_density():
    assert value("X = Normal(mean=1, sd=1); E(X, given=X^2 == c)", c=4) == pytest.approx(2 * np.tanh(2))


def test_a_countermonotone_quantile_against_sorted_ranks():
    u = (np.arange(400_000) + 0.5) / 400_000
    text = "X, Y = Joint([Lomax(shape=3, scale=1), Exponential(mean=2)], Countermonotone()); VaR(X + Y, level=0.9)"
    assert value(text) == pytest.approx(np.quantile((1 - u) ** (-1 / 3) - 1 - 2 * np.log(u), 0.9), rel=1e-4)


def test_the_share_in_a_quantile_against_a_difference_quotient():
    def quantile(mean):
        return optimize.brentq(lambda s: (2 * np.exp(-s / 2) - mean * np.exp(-s / mean)) / (2 - mean) - 0.1, 0, 50)

    text = "X = Exponential(mean=1); EulerAllocation(QuantilePrinciple(level=0.9), X, total=X + Exponential(mean=2))"
    assert value(text) == pytest.approx((quantile(1.0001) - quantile(0.9999)) / 0.0002, rel=1e-6)


def test_pages_state_the_model_and_the_region():
    page = str(derive("X, Y = JointDensity(2, (x, 0, 1), (y, 0, x)); P(X + Y < 1)"))
    assert "joint density f(x, y) = 2" in page
    assert "∫[0, 1 - x] 2 dy" in page
    assert "jointly normal" in str(derive(TRIPLE + "P(X > 2*Y)"))
