"""Integrals, series and limits: right at any scale, and marked where their digits are only estimated."""

import json
from math import atan, erf, exp, gamma, log, log1p, pi, sqrt

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special
from support import run, value
from sympy import oo

from symprem import UndecidedError, UndefinedError, derive, evaluate
from symprem.algebra.digits.decimals import is_estimated

NESTED = "E(log(1 + Exponential(mean=1)*Exponential(mean=2)))"


@given(place=st.integers(1, 9), narrowness=st.integers(0, 8))
def test_a_narrow_peak_is_never_missed(place, narrowness):
    centre, width = 10**place, f"1e-{narrowness}"
    hump = f"exp(-((x - {centre})/{width})^2)/{width}"
    result = evaluate(f"Integral((exp(-x) + {hump})*(1 + 1e-30*sqrt(1 + x^3)/(1 + x^2)), (x, 0, oo))")
    assert float(result) == pytest.approx(1 + sqrt(pi) * (1 + erf(centre)) / 2, rel=1e-13)
    assert not is_estimated(result, 15)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("Sum(1/k^1.01, (k, 1, oo))", special.zeta(1.01)),
        ("Sum(1/(k - 1000.5)^2, (k, 1, oo))", pi**2 - special.zeta(2, 1000.5)),
        ("Sum((-1)^k/sqrt(k), (k, 1, oo))", -mpmath.altzeta(0.5)),
        ("Sum(exp(-(k - 1e7)^2/2) + 2^(-k)/k, (k, 1, oo))", mpmath.jtheta(3, 0, exp(-0.5)) + log(2)),
        ("E(floor(Pareto1(shape=1.1, minimum=1)))", special.zeta(1.1)),
        ("E(floor(Normal(mean=0, sd=1)))", -0.5),
        ("E(sqrt(Poisson(1e9)))", sqrt(1e9) * (1 - 1 / 8e9)),
        ("E(sqrt(Geometric(mean=1e7)))", gamma(1.5) * log1p(1e-7) ** -1.5 / (1e7 + 1)),
        ("E(log(Normal(mean=0, sd=1)^2))", special.digamma(0.5) + log(2)),
        ("E(log(1 + Beta(0.01, 0.02)))", mpmath.hyp3f2(1, 1, 1.01, 2, 1.03, -1) / 3),
        ("N = Geometric(mean=1); E((-1)^N/(1 + N))", log(1.5)),
    ],
)
def test_proved_values(text, wanted):
    result = evaluate(text)
    assert float(result) == pytest.approx(float(wanted), rel=1e-10)
    assert not is_estimated(result, 15)


def test_a_double_integral_is_marked_as_estimated():
    wanted = integrate.quad(lambda y: special.hyperu(1, 1, 1 / y) * exp(-y / 2) / 2, 0, 90)[0]
    assert value(NESTED) == pytest.approx(wanted, rel=1e-7)
    assert "estimated" in str(derive(NESTED))
    assert "estimated" not in str(derive("E(sqrt(Poisson(2)))"))


def test_an_inner_integral_keeps_its_far_peak():
    density = "exp(-x)/2 + exp(-(x - 1000)^2/2)/(2*sqrt(2*pi))"
    result = value(f"T = Density({density}, (x, 0, oo)); Y = Weibull(shape=3, scale=1); E(log(1 + T*Y))")

    def given(y):
        far = integrate.quad(lambda z: log1p((1000 + z) * y) * exp(-z * z / 2), -9, 9)[0] / sqrt(2 * pi)
        return (special.hyperu(1, 1, 1 / y) + far) / 2

    assert result == pytest.approx(integrate.quad(lambda y: given(y) * 3 * y * y * exp(-(y**3)), 0, 4)[0], rel=1e-7)


def test_a_normal_tail_far_from_zero_keeps_its_digits():
    largest_of_four = 6 * atan(sqrt(2)) / pi**1.5
    assert value("DualPowerPrinciple(4)(Normal(mean=1000, sd=1))") == pytest.approx(1000 + largest_of_four, rel=1e-14)


def test_json_says_which_digits_are_proved():
    text = "E(sqrt(Poisson(2))); WangTransformPrinciple(1/2)(Exponential(mean=1)); E(Poisson(m))"
    results = json.loads(run("eval", "-e", text, "--format", "json").stdout)["results"]
    assert [result["digits"] for result in results] == ["proved", "estimated", None]


@pytest.mark.parametrize(
    "text",
    [
        "X = Uniform(0, 3); E(1/(X - log(1 + X) - 1)^2)",
        "X = Uniform(0, 3); E(1/(X^3 - X - 1)^2)",
        "X = Uniform(0, 3); E(1/(X - log(X) - 1))",
        "Integral(1/(1 + cos(x)), (x, 0, 4))",
        "Sum(1/(k*log(k)), (k, 2, oo))",
        "Sum(k*(1/sqrt(k) - 1/sqrt(k + 1)), (k, 1, oo))",
    ],
)
def test_infinite(text):
    assert evaluate(text) is oo


@pytest.mark.parametrize(
    "text",
    [
        "Sum(1/(k - 1000)^2, (k, 1, oo))",
        "E(Normal(mean=0, sd=1)^(1/3))",
        "X = Pareto1(shape=1, minimum=1); E((-1)^floor(X)*floor(X))",
        "N = Geometric(mean=1); E((-2)^N/(1 + N))",
    ],
)
def test_undefined(text):
    with pytest.raises(UndefinedError):
        evaluate(text)


@pytest.mark.parametrize(
    "text, point, wanted",
    [
        ("Limit(x^(1/log(x)), x, 0)", {}, exp(1)),
        ("Limit(P(Binomial(n, 1/2) <= n/3), n, oo)", {}, 0),
        ("Limit(MeanExcess(Gamma(shape=2.5, scale=3), d), d, oo)", {}, 3),
        ("Limit(d*MeanExcess(Normal(mean=0, sd=1), d), d, oo)", {}, 1),
        ("Limit(P(1/(1 + abs(Normal(mean=0, sd=1) - 1)) > y), y, 0)", {}, 1),
        ("Limit((t/a)^(1/2)*P(Lomax(shape=b, scale=a) > t), t, oo)", {"a": 3, "b": 0.5}, 1),
        ("Limit((exp(a*x) - exp(b*x))/(exp(a*x) + x), x, oo)", {"a": 2, "b": 1}, 1),
        ("Limit(ExponentialPrinciple(t)(Uniform(0, b)), t, oo)", {"b": 7}, 7),
    ],
)
def test_limits(text, point, wanted):
    assert value(text, **point) == pytest.approx(wanted, abs=1e-14)


@pytest.mark.parametrize(
    "text",
    [
        "Limit(x - floor(x), x, oo)",
        "Limit(t*Integral(exp(-t*x)*sqrt(1 + x^2)/(1 + x), (x, 0, oo)), t, 0)",
        "Sum((-1)^k*k/(k + 1), (k, 0, oo))",
    ],
)
def test_what_has_no_proof_is_undecided(text):
    with pytest.raises(UndecidedError):
        evaluate(text)


def test_a_series_without_a_closed_form_is_typeset_as_a_sum():
    result = run("derive", "-e", "E(sqrt(Poisson(2)))", "--format", "latex")
    assert result.stdout.count(r"\sum_{k=0}^{\infty}") == 1


@pytest.mark.parametrize("shape", ["28/5", "1/3", "4"])
def test_a_limit_over_a_hidden_zero(shape):
    result = value(f"Limit(ExponentialPrinciple(t)(log(Lomax(shape={shape}, scale=6600))), t, 0)")
    assert result == pytest.approx(log(6600) + special.digamma(1) - special.digamma(value(shape)), rel=1e-13)
