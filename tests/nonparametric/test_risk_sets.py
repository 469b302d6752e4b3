import pickle
from fractions import Fraction
from math import exp, log, prod, sqrt
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_checks import Reading, letters_with_two_meanings
from support import at, value
from sympy import Rational

from symprem import (
    Censored,
    Greenwood,
    KaplanMeier,
    NelsonAalen,
    StandardError,
    SympremError,
    SympremWarning,
    check,
    derive,
    evaluate,
)

STUDY = "[4, 4, Censored(5, 3), 8, Censored(10, 2), 12, 15]"
TIES = "[2, Censored(2), 3, Censored(4), 5, 6], 3, truncated=[0, 0, 0, 0, 2, 3]"
GROUPS = "[Grouped(0, 10, 8), Grouped(10, 50, 10), Grouped(50, oo, 2)]"
Z = 1.959963984540054


def counted(lives, t):
    """(events, at risk) by looking at every life, each of which is (entry, exit, whether it ends in an event)."""
    times = sorted({leaves for _, leaves, is_event in lives if is_event and leaves <= t})
    return [(sum(b == y and e for _, b, e in lives), sum(a < y <= b for a, b, _ in lives)) for y in times]


def estimate(kind, lives, t):
    return kind([b if e else Censored(b) for _, b, e in lives], t, truncated=[a for a, _, _ in lives])


@pytest.mark.filterwarnings("ignore::symprem.SympremWarning")
@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(1, 5), st.booleans()), min_size=1), st.integers(0, 9))
def test_the_estimates_agree_with_counting(rows, t):
    lives = [(Fraction(a, 3), Fraction(a, 3) + Fraction(stay, 1 + stay % 3), e) for a, stay, e in rows]
    sets = counted(lives, t := Fraction(t, 2))
    shares = [1 - Fraction(s, r) for s, r in sets]
    # The delta method, term by term, needs no limit where a share is 0.
    variance = sum(p * (1 - p) / sets[j][1] * prod(shares[:j] + shares[j + 1 :]) ** 2 for j, p in enumerate(shares))
    assert estimate(KaplanMeier, lives, t).doit() == prod(shares)
    assert estimate(NelsonAalen, lives, t).doit() == sum(1 - p for p in shares)
    assert estimate(Greenwood, lives, t).doit() == variance


def test_a_long_study_has_digits_without_a_long_fraction():
    chance = Random(1)
    lives = [(chance.randrange(50), 50 + j, j % 2 == 0) for j in range(800)]
    sets, survival = counted(lives, 800), estimate(KaplanMeier, lives, 800)
    product = prod(Rational(r - s, r) for s, r in sets)
    assert not survival.doit().is_Rational
    assert abs(pickle.loads(pickle.dumps(survival.doit())).evalf(40) - product) < 1e-38
    assert float(StandardError(survival)) == pytest.approx(product * sqrt(sum(s / r / (r - s) for s, r in sets)))
    assert "…" in str(derive(survival))
    assert KaplanMeier(range(1, 1001), 750).doit() == Rational(1, 4)


def test_intervals():
    S, error = 0.64, sqrt(96 / 3125)
    interval = "ConfidenceInterval({}(" + STUDY + ", 11{}), level=0.95, log={}).{}"
    assert value(interval.format("KaplanMeier", "", False, "low")) == pytest.approx(S - Z * error)
    U = exp(Z * error / (S * log(S)))
    assert value(interval.format("KaplanMeier", "", True, "low")) == pytest.approx(S ** (1 / U))
    assert value(interval.format("NelsonAalen", "", True, "high")) == pytest.approx(0.4 * exp(Z * sqrt(0.06) / 0.4))
    assert value(interval.format("NelsonAalen", ', variance="klein"', False, "high")) == pytest.approx(
        0.4 + Z * sqrt(16 / 1000 + 4 / 125)
    )


def test_tables_and_symbols():
    assert evaluate("KaplanMeier({4: 2, 3: 0, 1: 5}, 4, at_risk=[20, 30, 50])") == Rational(81, 100)
    assert at(evaluate("KaplanMeier([2, Censored(3, k), 5, 8], 6)"), k=1) == Rational(3, 8)
    assert at(evaluate("Greenwood({1: 2}, 2, at_risk=[n])"), n=2) == 0
    assert evaluate("Integral(KaplanMeier([2, Censored(3), 5, 8], t), (t, 0, 10))") == Rational(43, 8)


def test_going_past_a_censored_end_is_never_silent():
    with pytest.warns(SympremWarning, match="keeps its last value"):
        assert evaluate("KaplanMeier([2, Censored(3)], 4)") == Rational(1, 2)


def test_the_empirical_distribution_function():
    assert evaluate(f"EmpiricalCDF({STUDY}, 11)") == Rational(9, 25)
    assert [evaluate(f"EmpiricalCDF({GROUPS}, {x})") * 40 for x in (0, 20, 50)] == [0, 21, 36]
    assert evaluate("EmpiricalCDF([1, Grouped(0, 4, 2), Censored(4)], 2)") == Rational(1, 2)


@pytest.mark.parametrize(
    "text, words",
    [
        ("KaplanMeier([2, 5], 6, truncated=[3, 0])", "below its truncation point"),
        ("KaplanMeier([2, 5], 6, truncated=[2, 0])", "entry 1 of the data, 2, equals"),
        ("KaplanMeier([2, 5], 6, truncated=2)", "not yet at risk"),
        ("KaplanMeier([2, x], 6)", "the symbol x"),
        (f"NelsonAalen({GROUPS}, 6)", "not grouped"),
        ("KaplanMeier({1: 5}, 6, at_risk=[4])", "5 events, but only 4"),
        ("KaplanMeier({1: 5}, 6, at_risk=[9, 4])", "2 numbers"),
        ("KaplanMeier([1, 1], 6, at_risk=[9, 4])", "listed once"),
        ("ConfidenceInterval(KaplanMeier([2, 5], 1), level=0.9, log=True).low", "below 1"),
        (f"EmpiricalCDF({GROUPS}, 60)", "without an end"),
        ("EmpiricalCDF([2, Censored(3)], 4)", "say nothing beyond"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(SympremError, match=words):
        evaluate(text)


@pytest.mark.parametrize(
    "text",
    [
        f"Greenwood({TIES})",
        f"ConfidenceInterval(NelsonAalen({STUDY}, 11), level=0.9, log=True).low",
        f"EmpiricalCDF({GROUPS}, 20)",
        'P(KernelDensity([2, 3, 3], kernel="triangular", bandwidth=2) > 2.5)',
        "Bootstrap(Var(Empirical([1, 3, 8]))).bias",
    ],
)
def test_pages_are_true(text):
    derivation = derive(text)
    reading = Reading(derivation.quantity, blocks := derivation.blocks()).read()
    assert reading.checked and reading.false == []
    assert letters_with_two_meanings(blocks) == {}


@pytest.mark.parametrize(
    "problem, answer, words",
    [
        (f"KaplanMeier({STUDY}, 11)", "2/5", "left out"),
        (f"KaplanMeier({STUDY}, 11)", "exp(-0.4)", "Nelson-Aalen"),
        (f"NelsonAalen({TIES})", "1/6 + 1/4", "late entry"),
        (f"NelsonAalen({TIES})", "1/5 + 1/4", "comes at the time"),
        (f"Greenwood({STUDY}, 11)", "3/40", "squared estimate"),
        ("Fit(Poisson(m), [0, 2, 5], exposures=[2, 1, 8])[m]", "7/3", "exposures"),
    ],
)
def test_slips(problem, answer, words):
    assert words in check(problem, answer).slip
