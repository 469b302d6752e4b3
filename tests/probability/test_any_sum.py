"""Sums of claims that are on no lattice, against routes that share nothing with numerical inversion."""

import math

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support import compile_latex, run

from symprem import UndecidedError, derive, evaluate
from symprem.algebra.digits.decimals import decimal
from symprem.api.evaluation import last_statement
from symprem.probability.sums.transforms.numerical import numerical_law


def value(text):
    return float(sympy.N(evaluate(text), 8))


def inverted(risk, x, times=1, bits=72):
    return numerical_law(last_statement(risk)[0]).integral(sympy.Rational(x), times, bits)


def exactly(text):
    return sympy.Rational(str(sympy.N(evaluate(text), 25)))


@pytest.mark.parametrize(
    ("risk", "x"),
    [
        ("Compound(Poisson(3), Gamma(shape=0.3, scale=2))", "1/100"),
        ("Compound(NegativeBinomial(r=1.5, beta=2), Gamma(shape=2.5, scale=1))", "30"),
        ("Compound(Poisson(2), Min(Exponential(mean=3), 2))", "4"),
        ("Compound(Poisson(2), Min(Exponential(mean=3), 2))", "3999999/1000000"),
        ("Compound(Binomial(6, 0.5), Uniform(1, 2))", "5"),
        ("Compound(ZeroTruncated(Poisson(2)), Exponential(mean=1)) + Poisson(1)", "3"),
        # These two have ripples that the first terms of a Fourier series do not show.
        ("Compound(Poisson(12), Gamma(shape=400, rate=400))", "123/10"),
        ("Compound(Poisson(12), Min(Exponential(mean=20), 1))", "25/2"),
    ],
)
def test_inversion_agrees_with_the_proved_methods(risk, x):
    found = inverted(risk, x, bits=44)
    assert found.rad() < 1e-9 and abs(float(found) - exactly(f"P({risk} <= {x})")) <= float(found.rad()) + 1e-15


def by_fft(cdf, pgf, x, points):
    """Rounded claims, with the transform damped against wrapping round."""
    step, size = x / (points + 0.5), 8 * points
    masses = np.diff(cdf((np.arange(size) + 0.5) * step), prepend=0)
    damping = np.exp(-20 * np.arange(size) / size)
    return (np.fft.irfft(pgf(np.fft.rfft(masses * damping)), size) / damping)[: points + 1].sum()


@pytest.mark.slow
@settings(max_examples=4, derandomize=True, deadline=None)
@given(st.integers(1, 40), st.integers(5, 15), st.integers(-6, 6), st.sampled_from([0.5, 1, 3]))
def test_compound_lognormal_at_any_scale(mean, tenths, mu, share):
    sigma = tenths / 10
    x = float(f"{share * mean * math.exp(mu + sigma**2 / 2):.3g}")
    found = float(decimal(evaluate(f"P(Compound(Poisson({mean}), LogNormal(mu={mu}, sigma={sigma})) <= {x})"), 8))
    law = stats.lognorm(sigma, scale=math.exp(mu))
    assert found == pytest.approx(by_fft(law.cdf, lambda z: np.exp(mean * (z - 1)), x, 1 << 15), abs=3e-6)


@pytest.mark.slow
def test_the_sum_of_stable_claims_to_thirty_digits():
    # The inverse gamma law of shape 1/2 is stable, and has no mean.
    found = sympy.N(evaluate("P(IIDSum(7, 1/Gamma(shape=1/2, rate=1)) <= 100)"), 30)
    with mpmath.workdps(40):
        assert abs(found - mpmath.erfc(mpmath.mpf(7) / 10)) < 1e-29


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        # Luo and Shevchenko (2009), "Computing tails of compound distributions using direct numerical integration".
        ("VaR(Compound(Poisson(100), LogNormal(mu=0, sigma=2)), level=0.999)", 5853.1),
        ("VaR(Compound(Poisson(0.5), Min(Lomax(shape=1, scale=100), 50)), level=0.85)", 50),
        ("VaR(Compound(Poisson(0.5), Lomax(shape=1, scale=100)), level=0.5)", 0),
        ("TVaR(Compound(Poisson(2), Lomax(shape=0.9, scale=1)), level=0.9)", math.inf),
        ("ProportionalHazardPrinciple(0.25)(Compound(Poisson(3), Lomax(shape=4, scale=3)))", math.inf),
        ("P(Compound(Poisson(2), Min(Lomax(shape=1, scale=1), 1)) == 2)", math.exp(-2) / 2),
        ("P(Compound(Poisson(3), Lomax(shape=1.5, scale=1)) > 10^12)", 3e-18),
        ("PDF(Compound(Poisson(3), Lomax(shape=2, scale=1)), 0)", 6 * math.exp(-3)),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.slow
def test_integrals_over_the_tail():
    S = "Compound(Poisson(3), Lomax(shape=3, scale=4))"
    assert float(sympy.N(evaluate(f"ProportionalHazardPrinciple(1)({S})"), 8)) == pytest.approx(6, rel=1e-8)
    # E[1/(1 + S)] is the integral of exp(-t) times the transform.
    S, n = "Compound(Poisson(2), 1/Gamma(shape=1/2, rate=1))", 2
    expected = mpmath.quad(lambda t: mpmath.exp(-t + n * (mpmath.exp(-2 * mpmath.sqrt(t)) - 1)), [0, 1, mpmath.inf])
    assert float(sympy.N(evaluate(f"E(1/(1 + {S}))"), 8)) == pytest.approx(float(expected), rel=1e-8)


def test_the_page_shows_the_method_and_a_proved_bracket(tmp_path):
    page = derive("VaR(Compound(Poisson(5), LogNormal(mu=0, sigma=1)), level=0.99)")
    low, high = map(float, str(page).split("proves that ")[1].split(".\n")[0].split(" ≤ ")[::2])
    assert low < float(page.approximation(8)) < high < 1.01 * low
    assert "P_N(M_X(-s))" in str(page) and "estimated" in str(page)
    result = run("derive", "-e", "StopLoss(IIDSum(5, Weibull(shape=0.8, scale=1)), 8)", "-f", "latex")
    compile_latex(result.stdout, tmp_path)


@pytest.mark.slow
def test_fewer_digits_are_printed_where_no_more_are_found():
    page = derive("P(Compound(Poisson(3), Beta(2.5, 1.5)) <= 2)")
    expected = by_fft(stats.beta(2.5, 1.5).cdf, lambda z: np.exp(3 * (z - 1)), 2, 1 << 16)
    assert "no more digits" in str(page) and abs(page.approximation(12) - expected) < 1e-6
    with pytest.raises(UndecidedError, match=r"only \d+ digits"):
        sympy.N(page.value, 12)


@pytest.mark.parametrize(
    ("claim", "reason"),
    [
        ("Normal(mean=1, sd=1) + Lomax(shape=2, scale=1)", "may be negative"),
        ("Mixture([(0.2, 1), (0.2, sqrt(2)), (0.6, Lomax(shape=2, scale=1))])", "not multiples of one step"),
    ],
)
def test_a_sum_out_of_reach_is_refused_with_the_reason(claim, reason):
    with pytest.raises(UndecidedError, match=reason):
        evaluate(f"P(Compound(Poisson(3), {claim}) <= 3)")


def test_a_table_and_a_plot():
    S = "Compound(Poisson(2), Lomax(shape=3, scale=2))"
    result = run("table", "-e", S, "--upto", "4", "--step", "2", "--digits", "6", "-f", "csv")
    header, _, last = (line.split(",") for line in result.stdout.split())
    assert header == ["x", "density", "cdf", "stop_loss"]
    expected = by_fft(stats.lomax(3, scale=2).cdf, lambda z: np.exp(2 * (z - 1)), 4, 1 << 13)
    assert float(last[2]) == pytest.approx(expected, abs=1e-6)
    line, atoms = last_statement(f"Plot({S})")[0]._chart.panels[0].series
    xs, ys = np.array([point for point in line.points if not math.isnan(point[1])]).T
    assert np.trapezoid(ys, xs) + atoms.points[0][1] == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_ruin_for_claims_with_a_singular_end():
    model = "CramerLundberg(claims=Beta(2.5, 1.5), loading=0.25)"
    x = np.linspace(0, 1, 200_001)
    falls = integrate.cumulative_trapezoid(stats.beta(2.5, 1.5).sf(x), x, initial=0) / 0.625
    survival = by_fft(lambda y: np.interp(y, x, falls), lambda z: 0.2 / (1 - 0.8 * z), 2, 1 << 15)
    assert float(derive(f"RuinProbability({model}, 2)").approximation(7)) == pytest.approx(1 - survival, abs=1e-6)


def test_the_quantile_of_a_count_plus_one_claim_has_proved_digits():
    found = derive("VaR(Poisson(2.9) + Lomax(shape=3, scale=10), level=0.99)")
    x, counts = float(found.approximation(12)), np.arange(40)
    assert stats.poisson(2.9).pmf(counts) @ stats.lomax(3, scale=10).cdf(x - counts) == pytest.approx(0.99, abs=1e-11)
    assert not found.is_estimated()


@pytest.mark.parametrize("digits", [13, 14, 15, 16, 17])
def test_a_series_whose_far_terms_are_rounding_errors(digits):
    expected = (1 - stats.poisson(4.4).cdf(np.arange(60)) ** 3.8).sum()
    assert float(decimal(evaluate("DualPowerPrinciple(3.8)(Poisson(4.4))"), digits)) == pytest.approx(
        expected, rel=1e-12
    )
