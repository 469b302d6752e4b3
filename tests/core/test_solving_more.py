"""Restrictions, systems, inequalities, all roots and optima."""

import math

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats
from support import run, value

from symprem import InputError, UndecidedError, UndefinedError, check, derive, evaluate

MIXED = "X = Mixture([(1/2, Exponential(mean=t)), (1/2, Exponential(mean=s))]); "


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Solve(Var(Bernoulli(p)) == 0.21, p, where=p > 1/2)", "7/10"),
        ("Solve(Var(Bernoulli(p)) == 0.21 and p < 1/2, p)", "3/10"),
        ("Solve(Var(Bernoulli(p)) == 0.21, p, where=p != 0.3)", "7/10"),
        ("Solve(E(Poisson(m)^2) == 6, m, where=Var(Poisson(m)) > 1)", "2"),
        (MIXED + "Solve([E(X) == 15, E(X^2) == 500], [t, s], where=t > s)", "(20, 10)"),
        ("X = Gamma(shape=k, scale=t); Solve([E(X) == m, Var(X) == v], [k, t])", "(m**2/v, v/m)"),
        ("real a, b; X = Uniform(a, b); Solve([E(X) == 6, Var(X) == 3], [a, b])", "(3, 9)"),
        ("real x, y; Solve([x^2 + y^2 == 25, x^2 - y^2 == 7], [x, y], where=x > 0 and y < 0)", "(4, -3)"),
        ("real x, y; Solve([x*y == x, x + y == 3], [x, y], where=x < 1)", "(0, 3)"),
        ("Solutions(p*(1 - p)^8 == p^8*(1 - p), p, where=0 <= p <= 1)", "(0, 1/2, 1)"),
        ("Solutions(x^2 == 2*x + 3, x, where=x > 3)", "()"),
        ("Solve(P(Exponential(mean=100) > d) < 0.05, d)", "d > 100*log(20)"),
        ("real x; Solve((x - 1)^2*(x + 2) <= 0, x)", "Eq(x, 1) | (x <= -2)"),
        ("real x; Solve((x - 1)^2 > 0, x)", "(x > 1) | (x < 1)"),
        ("Solve(E(Lomax(shape=a, scale=1)) > 2, a)", "a < 3/2"),
        ("Solve(P(Poisson(3) > x) < 0.1, x)", "x >= 5"),
        ("natural n; Solve(0.9^n < 0.01, n)", "n >= 44"),
        ("X = Exponential(mean=m); Var(X) > E(X)", "m > 1"),
        ("X = Gamma(shape=a, scale=b); Var(X) >= E(X)^2", "a <= 1"),
        ("E(Lomax(shape=a, scale=1)) > 2", "a < 3/2"),
        ("X = Exponential(mean=m); TVaR(X, level=p) > VaR(X, level=p)", "True"),
        ("Minimize(d + StopLoss(Exponential(mean=1), d)/2, d, where=0 <= d).argument", "0"),
        ("Minimize(d + 2*StopLoss(Exponential(mean=1), d), d, where=d <= 1/2).argument", "1/2"),
        ("Minimize(E(abs(Exponential(mean=m) - c)), c).argument", "m*log(2)"),
        ("Minimize(E(abs(Discrete({1: 0.5, 3: 0.5}) - c)), c).value", "1"),
        ("natural n; Maximize(n*0.85^n, n).argument", "6"),
        ("X = Exponential(mean=theta); theta = Solve(E(X^2) == 18, theta); Var(X)", "9"),
        ("X = Gamma(shape=a, scale=t); Y = 2*X; a, t = Solve([E(X) == 4, Var(X) == 8], [a, t]); E(Y^2)", "96"),
        ("N = Poisson(m); m = Fit(N, [1, 2, 6])[m]; Var(N)", "3"),
    ],
)
def test_exact_results(text, expected):
    assert str(evaluate(text)) == expected


@pytest.mark.parametrize(
    ("text", "error", "words"),
    [
        ("Solve(Var(Bernoulli(p)) == 0.21, p)", UndefinedError, "where=p > 1/2"),
        (MIXED + "Solve([E(X) == 15, E(X^2) == 500], [t, s])", UndefinedError, "several.*where="),
        ("X = Lomax(shape=a, scale=t); Solve([E(X) == 40, Var(X) == 900], [a, t])", UndefinedError, "no admissible"),
        ("natural n; N = Binomial(n, p); Solve([E(N) == 6, Var(N) == 2.5], [n, p])", UndefinedError, "no admissible"),
        ("Solve([a + b == 3, 2*a + 2*b == 6], [a, b])", UndecidedError, "do not determine"),
        ("Minimize(StopLoss(Exponential(mean=1), d), d).value", UndefinedError, "bound 0.*not attained"),
        ("natural n; Maximize(n*0.9^n, n).argument", UndefinedError, "9, 10"),
        ("Minimize(E(abs(Discrete({1: 0.5, 3: 0.5}) - c)), c).argument", UndefinedError, "several"),
        ("Minimize(x^2, x, where=-1 <= x <= 1).value", InputError, "real x"),
        ("Solve(x^2 == 2, x, where=3)", InputError, "must be a condition"),
    ],
)
def test_errors_say_why(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(text)


def test_systems_without_a_rational_solution():
    k, t = map(float, evaluate("X = Weibull(shape=k, scale=t); Solve([P(X < 10) == 0.2, P(X < 20) == 0.9], [k, t])"))
    assert stats.weibull_min(k, scale=t).cdf([10, 20]) == pytest.approx([0.2, 0.9])
    k, t = map(float, evaluate("X = Weibull(shape=k, scale=t); Solve([E(X) == 100, SD(X) == 50], [k, t])"))
    assert (t * special.gamma(1 + 1 / k), stats.weibull_min(k, scale=t).std()) == pytest.approx((100, 50))


def test_the_least_whole_number():
    expected = next(n for n in range(3, 200) if stats.binom(n, 0.1).sf(2) >= 0.9)
    assert evaluate("natural n; Minimize(n, n, where=P(Binomial(n, 0.1) >= 3) >= 0.9).argument") == expected
    S = "Compound(Poisson(2), Discrete({1: 0.5, 3: 0.5}))"
    least = evaluate(f"natural n; Minimize(n, n, where=P({S} <= n) >= 0.95).argument")
    assert least == evaluate(f"VaR({S}, level=0.95)")


@settings(max_examples=12, derandomize=True, deadline=None)
@given(st.lists(st.integers(-5, 5), min_size=3, max_size=3), st.integers(-4, 0), st.integers(1, 4))
def test_the_minimum_of_a_cubic_with_a_kink(factors, low, high):
    a, b, c = factors

    def f(x):
        return x**3 + a * x**2 + b * abs(x - c)

    found = value(f"real x; Minimize(x^3 + {a}*x^2 + {b}*abs(x - {c}), x, where={low} <= x <= {high}).value")
    stretches = (optimize.minimize_scalar(f, bounds=(k, k + 1), method="bounded").fun for k in range(low, high))
    assert found == pytest.approx(min(*stretches, *map(f, range(low, high + 1))), abs=1e-6)


@settings(max_examples=12, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(-3, 3), min_size=3, max_size=3).filter(lambda p: p[0] != p[1]),
    st.sampled_from(["<", "<=", ">", ">="]),
)
def test_an_inequality_holds_exactly_on_its_solution(points, sign):
    a, b, c = points
    condition = evaluate(f"real x; Solve((x - {a})*(x - {b})*abs(x - {c}) {sign} 0, x)")
    for x in (sympy.Rational(j, 2) for j in range(-8, 9)):
        assert condition.subs(dict.fromkeys(condition.free_symbols, x)) == sympy.Rel(
            (x - a) * (x - b) * abs(x - c), 0, sign
        )


def test_an_equation_whose_side_is_a_series():
    price = value("Solve(E(log(1000 - p + 2^(Geometric(success=1/2) + 1))) == log(1000), p)")
    assert sum(math.log(1000 - price + 2**k) / 2**k for k in range(1, 80)) == pytest.approx(math.log(1000), rel=1e-13)


def test_pages():
    page = str(derive("Solve(P(Exponential(mean=100) > d) < 0.05, d)"))
    assert "⇔ exp(-d/100) < 0.05 ⇔ d > 100 ln(20)" in page
    page = run("derive", "-e", "Minimize(d + 2*StopLoss(Exponential(mean=1), d), d, where=0 <= d <= 3)").stdout
    assert page.count("the derivative is 0") == 1 and "0 ≤ d ≤ 3" in page
    assert check("Solve(P(Exponential(mean=100) > d) < 0.05, d)", "d > 100 ln 20")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X = Risk(); VaR(X, level=0.9)", "what is given of X"),
        ("X = Risk(); Solve(P(X > d) == 0.1, d)", "what is given of X"),
        ("P(Compound(Poisson(m), LogNormal(mu=0, sigma=1)) <= 3)", "no formula in m"),
    ],
)
def test_nothing_is_echoed_as_a_success(text, words):
    result = run("eval", "-e", text)
    assert result.returncode == 3 and words in result.stderr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Solve(1/E(X) + 1/n == 23/132, n)", "12"),
        ("Solve(E(X)^2 == 1/4, n)", "3/2"),
        ("Solve(E(X)^2 < 1/4, n)", "(n > 1) & (n < 3/2)"),
        ("Minimize((E(X) + 1/2)^2 + 4/n, n, where=n >= 2).argument", "2"),
    ],
)
def test_an_unknown_stays_in_the_domain_of_its_parameter(text, expected):
    assert str(evaluate("X = Exponential(mean=n - 1); " + text)) == expected


def test_a_solution_outside_the_domain_is_none():
    with pytest.raises(UndefinedError, match="no admissible"):
        evaluate("Solve(E(Exponential(mean=n - 1)) == -1/2, n)")
    with pytest.raises(UndefinedError, match="tends to 1"):
        evaluate("Minimize(E(Exponential(mean=n - 1))^2 + n^2, n).value")


@pytest.mark.parametrize(
    "text",
    ["Integral(E(Poisson(t - 3)), (t, 0, 5))", "Sum(E(Poisson(t - 3)), (t, 0, 5))", "Limit(E(Poisson(3 - t)), t, oo)"],
)
def test_a_bound_variable_must_not_leave_the_domain_of_its_parameter(text):
    with pytest.raises(UndefinedError):
        evaluate(text)
    assert evaluate("Integral(E(Poisson(t - 3)), (t, 3, 5)) + Sum(E(Poisson(t - 3)), (t, 3, 5))") == 5
