"""Tables that grow, quantiles from few bits, and large portfolios."""

from fractions import Fraction
from itertools import accumulate

import numpy
import pytest
from flint import arb, arb_poly, fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from sympy import Add, Rational, exp

from symprem import (
    Bernoulli,
    Compound,
    Discrete,
    Discretize,
    E,
    Exponential,
    Geometric,
    LogNormal,
    Poisson,
    VaR,
    derive,
    masses,
)
from symprem.core.risk import independent_groups
from symprem.numerics.precision import precision
from symprem.numerics.recursions import Progress, ball_recursion, exact_recursion


@given(
    st.lists(st.integers(0, 9), min_size=2, max_size=70),
    st.integers(0, 3),
    st.integers(-1, 40),
    st.lists(st.integers(1, 120), min_size=2, max_size=4),
)
def test_a_recursion_goes_on_from_any_length(row, a, c, lengths):
    g, a, c = fmpq_poly(row, 1 + sum(row)), fmpq(a, 7), fmpq(c, 3)
    exact, progress = exact_recursion(g, a, c, 120), Progress()
    for length in lengths:
        with precision(60 + length // 10):
            balls = ball_recursion(arb_poly(g), arb(a), arb(c), length, progress)
        with precision(400):
            assert balls.length() <= length and all(balls[k].contains(arb(exact[k])) for k in range(length))
        assert c < 0 or all(balls[k].rel_accuracy_bits() > 40 for k in range(length))


def test_a_far_quantile_agrees_with_panjer_in_floats():
    claim = numpy.diff(stats.lognorm(2).cdf(numpy.arange(3000) - 0.5))
    weights, found = 10 * numpy.arange(len(claim)) * claim, numpy.zeros(len(claim))
    found[0] = numpy.exp(10 * (claim[0] - 1))
    for k in range(1, len(found)):
        found[k] = weights[k:0:-1] @ found[:k] / k
    totals = found.cumsum()
    S = Compound(Poisson(10), Discretize(LogNormal(mu=0, sigma=2), step=1, method="rounding"))
    for level in (0.5, 0.999, 0.99):
        assert VaR(S, level=level).doit() == numpy.searchsorted(totals, level)
    point = numpy.searchsorted(totals, 0.99)
    page = str(derive(VaR(S, level=0.99)))
    assert all(f"{totals[k]:.6f}".rstrip("0") in page for k in (point - 1, point))


@pytest.mark.parametrize("nudge, point", [(-1, 399), (1, 400)])
def test_a_level_that_rough_balls_cannot_tell_from_a_total(nudge, point):
    S = Compound(Bernoulli(0.5), Discrete({size: Fraction(1, 500) for size in range(1, 501)}))
    assert VaR(S, level=Rational(899, 1000) + nudge * Rational(1, 10**25)).doit() == point


def test_levels_near_the_ends():
    S = Compound(Geometric(mean=3), Discrete({1: 0.5, 2: 0.5}))
    totals = [*accumulate(masses(S, upto=250))]
    for level in (1 - exp(-40), 1 - Rational(1, 10**18), Rational(1, 10**30)):
        assert VaR(S, level=level).doit() == next(k for k, total in enumerate(totals) if total >= level)


def test_tiny_masses_of_a_discretised_claim_keep_their_digits():
    table = masses(Discretize(LogNormal(mu=6, sigma=0.25), step=1, method="floor"), upto=30, digits=15)
    expected = numpy.diff(stats.lognorm(0.25, scale=numpy.exp(6)).cdf(numpy.arange(32)))
    assert numpy.allclose([float(mass) for mass in table], expected, rtol=1e-11, atol=0)


def test_policies_whose_laws_repeat():
    policies = [{0: Rational(9, 10), 1 + i % 3: Rational(1, 10)} for i in range(23)]
    series = fmpq_poly([1])
    for policy in policies:
        series *= fmpq_poly([9] + [0] * (max(policy) - 1) + [1], 10)
    found = masses(Add(*map(Discrete, policies)), upto=series.degree())
    assert list(found) == [Rational(int(p.p), int(p.q)) for p in series.coeffs()]


def test_many_policies_take_few_steps(monkeypatch):
    monkeypatch.setattr("symprem.core.rewriting._MOST_STEPS", 12)
    S = Add(*(Bernoulli(0.1) * Exponential(mean=1) for _ in range(40)))
    assert E(exp(S / 2)).doit() == Rational(11, 10) ** 40


def test_a_later_part_joins_earlier_groups():
    W, X, Y, Z = (Poisson(1) for _ in range(4))
    assert independent_groups([W, X, Y, Z, W * Y, X**2]) == [[Z], [Y, W, W * Y], [X, X**2]]
