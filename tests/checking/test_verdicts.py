import re

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

from symprem import Exponential, InputError, Var, check

STOP_LOSS = "Var(Max(Uniform(0, 10) - 5, 0))"  # 125/48
EXPONENTIAL = "ExponentialPrinciple(alpha)(Exponential(rate=lambda))"
VARIANCE = "VariancePrinciple(a)(Exponential(mean=2))"
PARETO = "StopLoss(Pareto1(shape=a, minimum=m), d)"
QUANTILE = "VaR(Normal(mean=100, sd=15), level=0.95)"
LIMITED = "E(Min(Exponential(mean=1000), 100))"
RUIN = "5/6*exp(-u/6)"


@pytest.mark.parametrize(
    ("problem", "answer", "verdict", "words"),
    [
        (EXPONENTIAL, "-ln(1-α/λ)/α", "correct", "Proved symbolically, for α < λ"),
        ("x", "x (sin(x)² + cos(x)²)", "correct", r"agrees to 50 digits at \d\d admissible points"),
        (STOP_LOSS, "2.604", "correct", "rounds to the digits typed"),
        (STOP_LOSS, "2.604166...", "correct", "has the digits typed"),
        (STOP_LOSS, "2.604166", "wrong", "125/48.*near miss.*cut off"),
        (STOP_LOSS, "2.6", "wrong", "three significant digits"),
        (STOP_LOSS, "Var[(X-5)₊]", "undecided", "repeats the question"),
        (STOP_LOSS, r"\int_5^{10} (x-5)^2/10 \,dx - 25/16", "correct", ""),
        ("P(Poisson(m) <= 2)", r"\sum_{k=0}^{2} m^k e^{-m}/k!", "correct", ""),
        ("P(Binomial(99, 1/2) == 0)", "0.000", "wrong", ""),
        ("P(Binomial(99, 1/2) == 0)", "1.58 × 10⁻³⁰", "correct", ""),
        ("1.05^(1/12)", "1.05^0.083333333", "correct", "round"),
        (RUIN, "0.833 e^{-0.167u}", "correct", "constants round"),
        (RUIN, "0.833 e^{-0.168u}", "wrong", "near miss"),
        (RUIN, "0.833 e^{-u/6} + 1e-9", "wrong", ""),
        (VARIANCE, "2 + 4a + 10^-300", "wrong", "differ by"),
        (VARIANCE, "2 + 4a + max(a - 5000, 0)", "wrong", "At a = 7500"),
        (VARIANCE, "2 + aX", "wrong", "random"),
        ("real m; E(Normal(mean=m, sd=1))", "√(m²)", "wrong", "At m = -"),
        ("PDF(Binomial(n, p), k)", r"\binom{n}{k}p^k(1-p)^{n-k}", "correct", "whole k"),
        ("P(Geometric(success=p) > k)", "(1-p)^(k+1)", "correct", "whole k"),
        # A wrong exponent is not a rounded base
        ("1000*1.05^20", "1000*1.05^21", "wrong", ""),
        ("P(Binomial(100, 0.001) == 0)", "0.999^99", "wrong", ""),
        ("P(Binomial(100, 0.005) == 0)", "0.995^99 = 0.606", "wrong", "Step 1"),
        ("P(Binomial(100, 0.005) == 0)", "0.995^100 = 0.606", "correct", ""),
        (LIMITED, "1000(1 - 0.9048)", "correct", "constants round"),
        ("0.4872", "0.48...", "wrong", r"value is 0\.4872\. .*its digits are right"),
        ("0.4806", "0.481...", "correct", "rounds to"),
        (LIMITED, r"\int_0^{100} x f(x) dx + 100(1 - F(100)) = \int_0^{100} S(x) dx", "correct", ""),
        ("E(Exponential(mean=1) + Exponential(mean=2))", "F(1)", "unreadable", "not a name"),
        ("P(Poisson(2) >= 2)", r"\sum_{k \ge 2} e^{-2} 2^k/k!", "correct", ""),
        # Chains and inequalities
        (VARIANCE, "H[X] = E[X] + a Var X = 2 + 4a", "correct", "Every step holds"),
        (VARIANCE, "2 + a*2^2 = 2 + 2a = 2(1 + a)", "wrong", "Step 2 is the first.*later steps follow"),
        (VARIANCE, "2 + 2a = 2 + 4a", "wrong", "Step 1.*Step 2 does not follow.*final result is right"),
        (STOP_LOSS, "4.167 - 1.563 = 2.604", "correct", ""),
        (VARIANCE, "H[X] ≥ E[X] = 2", "correct", ""),
        (VARIANCE, "H[X] < 3", "wrong", "inequality is false"),
        (STOP_LOSS, "2 < Var[(X-5)₊] < 3", "correct", ""),
        (EXPONENTIAL, "H[X] ≥ E[X]", "undecided", "no proof"),
        ("Solve(2*h == 1, h)", "h = 1/2", "correct", ""),
        # Conditions
        (EXPONENTIAL, "ln(λ/(λ-α))/α, 0 < α < λ", "correct", "condition is right"),
        (EXPONENTIAL, "ln(λ/(λ-α))/α for 0 < α < 1", "wrong", "formula is right.*should be α < λ"),
        (EXPONENTIAL, "ln(λ/(λ-α))/α (α ≤ λ)", "wrong", "should be α < λ"),
        (EXPONENTIAL, "ln(λ/(λ-α))/α for α < λ/2", "wrong", "holds too"),
        (EXPONENTIAL, "ln(λ/(λ-α))/α for α < λ; ∞ otherwise", "correct", ""),
        (EXPONENTIAL, "ln(λ/(λ-α))/α for α < λ; 0 otherwise", "wrong", "∞"),
        (EXPONENTIAL, "ln(λ/(α-λ))/α", "wrong", "no real value"),
        (EXPONENTIAL, "∞", "wrong", ""),
        (PARETO, "am/(a-1) - d", "undecided", "states no condition"),
        (PARETO, "am/(a-1) - d for d < m, a > 1", "correct", "other cases"),
        # Other kinds of value
        ('Holds(VariancePrinciple(a), "subadditivity")', "false", "correct", ""),
        ('Holds(VariancePrinciple(a), "subadditivity")', "true", "wrong", "statement is false"),
        ("StopLossOrder(Exponential(mean=1), Exponential(mean=m))", "m ≥ 1", "correct", ""),
        ("E(Exponential(rate=1)) < 3", "yes", "correct", ""),
        ("E(Exponential(rate=1)) < 3", "False", "wrong", "statement is true"),
        ("E(Exponential(rate=r)) < 3", "r > 1/3", "correct", ""),
        ("E(Exponential(rate=r)) < 3", "r ≥ 1/3", "wrong", "r = 1/3"),
        ("X = Poisson(3); [E(X), SD(X)]", "(3, 1.732)", "correct", ""),
        ("X = Poisson(3); [E(X), SD(X)]", "3; 3", "wrong", "Entry 2"),
        ("Exponential(rate=2)", "X ~ Gamma(shape=1, rate=2)", "correct", ""),
        ("Exponential(rate=2)", "Exponential(mean=2)", "wrong", "right law"),
        ("Skewness(Lomax(shape=1, scale=1))", "undefined", "correct", ""),
        ("Skewness(Lomax(shape=1, scale=1))", "∞", "wrong", "undefined"),
        ("X = Risk(); Var(2*X + 1)", "4(E[X²] - E[X]²)", "correct", "Proved"),
        ("X = Risk(); Var(2*X + 1)", "2 Var X", "wrong", "Discrete"),
    ],
)
def test_verdicts(problem, answer, verdict, words):
    result = check(problem, answer, exact=True)
    assert result.verdict == verdict and re.search(words, result.explanation), result
    assert bool(result) == (verdict == "correct")


@pytest.mark.parametrize(
    ("problem", "answer", "slip"),
    [
        ("E(Gamma(shape=3, scale=0.3))", "10", "scale was taken for a rate"),
        ("Var(Exponential(rate=r))", "r²", "rate was taken for a scale"),
        ("E(Lomax(shape=a, scale=s))", "as/(a-1)", "Pareto I law, which starts at its minimum, was used"),
        ("E(Geometric(success=p))", "p/(1-p)", "complement"),
        ("StandardDeviationPrinciple(b)(Exponential(mean=2))", "2 + 4b", "variance was used for the standard"),
        (QUANTILE, "75.33", "tail probability"),
        ("TVaR(Empirical([0, 1, 2, 3, 4]), level=0.75)", "4", "CTE"),
        ("MeanExcess(Exponential(mean=1000), 100)", "904.8", "per loss was used"),
        ("E(Max(Exponential(mean=1000) - 100, 0))", "1000", "per payment was used"),
        ("VariancePrinciple(1)(Compound(Poisson(3), Gamma(shape=2, rate=1)))", "18", r"lacks its term E[N] Var[X]"),
    ],
)
def test_slips(problem, answer, slip):
    assert slip in check(problem, answer).slip


def test_an_arbitrary_error_gets_no_diagnosis():
    result = check(QUANTILE, "170")
    assert (result.verdict, result.slip, result.near_miss) == ("wrong", None, False)


def test_the_witness_is_exact_and_shows_a_difference():
    found = re.search(
        r"At a = ([\d/.]*\d), the answer is ([\d/.]*\d) but the right value is ([\d/.]*\d)",
        repr(check(VARIANCE, "2+a^3")),
    )
    a, theirs, right = map(sympy.Rational, found.groups())
    assert (theirs, right) == (2 + a**3, 2 + 4 * a) and theirs != right


def test_only_the_lecturer_widens_the_tolerance():
    answer = "100 + 1.65*15 = 124.75"
    assert check(QUANTILE, answer).near_miss
    assert check(QUANTILE, answer, tolerance="0.1%", exact=True)
    assert not check(QUANTILE, answer, tolerance=0.0001, exact=True)
    assert check(QUANTILE, "124.75 within 1%").verdict in ("unreadable", "wrong")
    with pytest.raises(InputError, match="tolerance"):
        check(QUANTILE, answer, tolerance=5)


def test_python_objects():
    rate = sympy.Symbol("rate", positive=True)
    assert check(Var(Exponential(rate=rate)), 1 / rate**2)
    assert check(Var(Exponential(rate=3)), 0.1111)
    assert check("1000*exp(-0.1)", 904.8374180359593)


@given(st.integers(1, 10**6), st.integers(1, 999), st.integers(3, 12))
def test_rounding_agrees_with_python(top, bottom, digits):
    mantissa, power = f"{top / (bottom * 7) + 1 / 13:.{digits - 1}e}".split("e")
    problem, whole = f"{top}/{bottom * 7} + 1/13", int(mantissa.replace(".", ""))
    verdicts = [bool(check(problem, f"{whole + off}e{int(power) - digits + 1}")) for off in (-2, 0, 2)]
    assert verdicts == [False, True, False]
