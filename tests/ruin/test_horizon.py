"""Ruin within a given time in the classical model."""

from math import cos, exp, floor, pi, sin, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from support import value
from sympy import Rational

from symprem import DomainError, Exponential, UndecidedError, evaluate
from symprem.probability.sums.transforms.composition import Claim
from symprem.ruin.probability.seal_integral import ruin_by_inversion

WHOLE = "CramerLundberg(claims=Discrete({0: 0.2, 1: 0.5, 3: 0.3}), intensity=2, premium=3)"


def by_following_the_claims(u, t):
    """Between two times at which the funds pass a whole number, the total must stay at or below the lower one."""
    top = floor(u + 3 * t)
    alive, now = np.eye(top + 1)[0], 0
    for level in range(floor(u), top + 1):
        until = min((level + 1 - u) / 3, t)
        power, later = alive, 0
        for n in range(60):
            later = later + stats.poisson.pmf(n, 2 * (until - now)) * power
            power = np.convolve(power, [0.2, 0.5, 0, 0.3])[: top + 1]
        alive, now = later * (np.arange(top + 1) <= level), until
    return 1 - alive.sum()


def for_exponential_claims(rate, u, t):
    """The integral over the spectrum of a single-server queue, for mean claim 1, premium rate 1 and rate < 1."""
    r = sqrt(rate)

    def term(a):
        size = rate * exp(2 * r * t * cos(a) - (1 + rate) * t + u * (r * cos(a) - 1))
        return size * (cos(u * r * sin(a)) - cos(u * r * sin(a) + 2 * a)) / (1 + rate - 2 * r * cos(a))

    return rate * exp(-(1 - rate) * u) - integrate.quad(term, 0, pi, epsabs=1e-13)[0] / pi


@settings(max_examples=4, deadline=None, derandomize=True)
@given(st.integers(0, 20), st.integers(1, 50))
def test_lattice_claims(u, t):
    found = value(f"RuinProbability({WHOLE}, {u}/4, horizon={t}/4)")
    assert found == pytest.approx(by_following_the_claims(u / 4, t / 4), abs=1e-12)


def test_symbols_on_a_lattice():
    model = "CramerLundberg(claims=Discrete({0: 0.2, 1: p, 3: 0.8 - p}), intensity=a, premium=3)"
    wanted = by_following_the_claims(1.5, 1)
    assert value(f"RuinProbability({model}, 1.5, horizon=1)", a=2, p=0.5) == pytest.approx(wanted, abs=1e-12)
    assert value(f"RuinProbability({WHOLE}, u, horizon=t)", u=1.5, t=1) == pytest.approx(wanted, abs=1e-12)


@pytest.mark.parametrize("u, t", [(0, 3), pytest.param(2, 2.7, marks=pytest.mark.slow), (1, 1)])
def test_exponential_claims(u, t):
    model = "CramerLundberg(claims=Exponential(mean=1000), intensity=0.8, premium=1000)"
    found = evaluate(f"RuinProbability({model}, {1000 * u}, horizon={t})").evalf(10)
    assert float(found) == pytest.approx(for_exponential_claims(0.8, u, t), rel=1e-9)


def test_inversion_for_exponential_claims():
    found = ruin_by_inversion(Claim.of(Exponential(mean=1)), Rational(4, 5), Rational(2), Rational(3), 24)
    assert abs(float(found) - for_exponential_claims(0.8, 2, 3)) < found.rad() < 1e-5


@pytest.mark.slow
def test_a_long_horizon_with_capped_claims():
    model = "CramerLundberg(claims=Min(Uniform(0, 2), 1), intensity=1, premium=4)"
    found, ever = (evaluate(f"RuinProbability({model}, 1{end})").evalf(6) for end in (", horizon=10", ""))
    assert float(found) == pytest.approx(float(ever), rel=1e-5)


def test_the_capital_for_a_target():
    u = evaluate(f"Solve(RuinProbability({WHOLE}, u, horizon=1) == 0.1, u)").evalf(11)
    assert by_following_the_claims(float(u), 1) == pytest.approx(0.1, abs=1e-9)


def test_edges():
    assert evaluate(f"RuinProbability({WHOLE}, 1, horizon=0)") == 0
    no_premium = "CramerLundberg(claims=1, intensity=2, premium=0)"
    assert value(f"RuinProbability({no_premium}, 3, horizon=1)") == pytest.approx(stats.poisson(2).sf(3))
    with pytest.raises(DomainError, match="horizon"):
        evaluate(f"RuinProbability({WHOLE}, 1, horizon=-1)")
    with pytest.raises(UndecidedError, match="never negative"):
        evaluate("RuinProbability(CramerLundberg(claims=Normal(mean=1, sd=1), loading=1), 1, horizon=1)")
