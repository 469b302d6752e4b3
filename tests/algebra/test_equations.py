"""Every root is found, at any scale, or the problem is refused."""

from math import exp, log, pi, sqrt

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, special, stats
from support import agree, value
from sympy import Rational, oo

from symprem import UndecidedError, UndefinedError, evaluate
from symprem.algebra.equations.roots import roots

x = sympy.Symbol("x", real=True)
POISSON = stats.poisson(2)


@settings(max_examples=8)
@given(power=st.integers(-9, 9), closeness=st.integers(1, 12))
def test_two_close_roots_at_any_scale(power, closeness):
    unit, gap = Rational(10) ** power, Rational(10) ** -closeness
    z = x / unit
    # Below its peak at z = 2 by gap², so the roots lie near 2 ± gap·√2.
    f = 2 * sympy.log(z / 2) - z + 2 + gap**2 / 2 + sympy.sqrt(z) * (z - 2) ** 4 * gap**2 / 10**6 / (1 + z**4)
    low, high = roots(f, x, Rational(0), oo)
    assert float(sympy.N((high - low) / unit / gap, 20)) == pytest.approx(2 * sqrt(2), rel=0.01)


@given(st.integers(1, 6), st.integers(0, 40))
def test_an_event_of_a_count_agrees_with_enumeration(weight, level):
    text = f"N = Poisson(2); P({weight}*sqrt(N) + floor(N/2)*N + log(1 + N) > {level})"
    wanted = sum(POISSON.pmf(k) for k in range(80) if weight * sqrt(k) + k // 2 * k + log(1 + k) > level)
    assert value(text) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("N = Poisson(2); P(N^N == 1)", POISSON.cdf(1)),
        ("N = Poisson(2); P(N > 0 and 1/N >= 1/2)", POISSON.pmf(1) + POISSON.pmf(2)),
        ("N = Binomial(1000, 0.999); P(sqrt(1000 - N) == 1000 - N)", stats.binom.cdf(1, 1000, 0.001)),
        ("P(sin(Poisson(2)) > 0)", sum(POISSON.pmf(k) for k in range(60) if sympy.sin(k) > 0)),
        ("X = Uniform(0, 4); P(ceiling(X) - X < 1/4)", 1 / 4),
        ("X = Exponential(mean=1); P(X - floor(X) > 1/2)", (exp(-0.5) - exp(-1)) / (1 - exp(-1))),
        ("X = Uniform(0, 3); P(tan(X) > 1)", pi / 12),
        ("X = Normal(mean=0, sd=1); P(X > 0 and log(X) > 0)", stats.norm.sf(1)),
        ("real x; Solve(exp(x) - x - x^2/2 == 1, x)", 0),
        ("Solve(sqrt(x - 2)*(x - 1) == 0, x)", 2),
        ("Solve(x + floor(x) == 2.5, x)", 1.5),
        ("natural n; Solve(factorial(n) == 120, n)", 5),
        (
            "Solve(P(Gamma(shape=a, scale=1) > 3) == 1/2, a)",
            special.gdtrib(1, 0.5, 3),
        ),
        ("Solve(VaR(Gamma(shape=a, scale=1), level=0.9) == 5, a)", special.gdtrib(1, 0.9, 5)),
        (
            "Solve(StopLoss(Poisson(2), d) == 0.1, d)",
            optimize.brentq(lambda d: sum(POISSON.pmf(k) * max(k - d, 0) for k in range(60)) - 0.1, 0, 9),
        ),
        (
            "Solve(E(log(1 + d*Exponential(mean=1))) == 1, d)",
            optimize.brentq(lambda d: exp(1 / d) * special.exp1(1 / d) - 1, 1, 9),
        ),
        ("VaR(LogGamma(shape=1e-3, rate=1), level=0.5) - 1", special.gammaincinv(1e-3, 0.5)),
        ("1 - VaR(Beta(2, 1e-3), level=0.5)", special.betaincinv(1e-3, 2, 0.5)),
        ("VaR(Mixture([(1/2, Poisson(900)), (1/2, Uniform(0, 1))]), level=0.9)", stats.poisson.ppf(0.8, 900)),
    ],
)
def test_values(text, wanted):
    assert value(text) == pytest.approx(wanted, rel=1e-9, abs=0)


def test_a_quantile_keeps_its_distance_to_the_end():
    gap = evaluate("1 - VaR(Beta(1/2, 1/10000), level=1/2)")
    assert agree(sympy.log(gap), sympy.log(4) - 10000 * sympy.log(2), 6)


@pytest.mark.parametrize(
    "text, words",
    [
        ("Solve(log(x) == x/1e12, x)", "several solutions: 1.000000000, 3.106717284e"),
        ("Solve(x^x == 0.7, x)", "several"),
        ("Solve(floor(x) == 3, x)", "every x from 3 to 4"),
        ("Solve(x^x == 1/2, x)", "no admissible solution"),
        ("Solve(x + floor(x) == 1.5, x)", "no admissible solution"),
        ("P(1/Poisson(2) > 1/2)", "not real"),
        ("P(log(Normal(mean=0, sd=1)) > 0)", "not real"),
    ],
)
def test_proved_refusals(text, words):
    with pytest.raises(UndefinedError, match=words):
        evaluate(text)


@pytest.mark.parametrize("text", ["Solve(tan(x) == x, x)", "Solve(sin(x) == 1/(1 + x), x)"])
def test_endless_roots_are_undecided(text):
    with pytest.raises(UndecidedError):
        evaluate(text)


def test_a_root_just_short_of_an_overflow():
    text = "AdjustmentCoefficient(CramerLundberg(claims={}*Poisson(3.8), intensity=1, loading=0.55))"
    assert float(evaluate(text.format("5e-9"))) == pytest.approx(float(evaluate(text.format(1))) / 5e-9, rel=1e-13)


@pytest.mark.parametrize("place, scale", [(4 * 10**10, 300000), (10**19 + 7, 10**19), (3**70, 3**69)])
def test_a_sign_is_taken_beyond_a_root_however_large(place, scale):
    event = f"X - exp(-X/{scale}) > {place} - exp(-{place}/{scale})"
    assert float(evaluate(f"X = Pareto1(shape=1, minimum=1); P({event})")) * place == pytest.approx(1)
