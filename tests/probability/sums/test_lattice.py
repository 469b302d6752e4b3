"""The lattice kernels against each other and against plain convolution."""

from fractions import Fraction
from math import comb, factorial

import pytest
from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpq_series
from hypothesis import given
from hypothesis import strategies as st
from support import agree
from sympy import Rational, exp, symbols

from symprem import (
    Bernoulli,
    Binomial,
    Compound,
    Discrete,
    Discretize,
    Exponential,
    IIDSum,
    InputError,
    LimitError,
    Logarithmic,
    NegativeBinomial,
    PanjerCount,
    Poisson,
    ZeroModified,
    evaluate,
    masses,
)
from symprem.numerics.precision import precision
from symprem.numerics.recursions import ball_recursion, exact_recursion

LENGTH = 12
chances = st.builds(Fraction, st.integers(1, 9), st.just(10))
weights = st.lists(st.integers(0, 4), min_size=2, max_size=6).filter(lambda row: sum(map(bool, row)) > 1 and row[1])
tables = weights.map(lambda row: [Fraction(weight, sum(row)) for weight in row])


def law(table):
    return Discrete(dict(enumerate(table)))


def convolved(left, right):
    return [sum(p * right[k - j] for j, p in enumerate(left) if 0 <= k - j < len(right)) for k in range(LENGTH)]


def by_convolution(counts, table):
    total, power = [0] * LENGTH, [1] + [0] * (LENGTH - 1)
    for p in counts:
        total, power = [t + p * mass for t, mass in zip(total, power, strict=True)], convolved(power, table)
    return total


def series(table):
    return fmpq_series([fmpq(p.numerator, p.denominator) for p in table], prec=LENGTH)


def fractions(expansion):
    return [Fraction(int(expansion[k].p), int(expansion[k].q)) for k in range(LENGTH)]


@pytest.fixture(autouse=True)
def long_series():
    before, ctx.cap = ctx.cap, LENGTH
    yield
    ctx.cap = before


def assert_table(S, wanted, factor=1):
    assert list(masses(S, upto=LENGTH - 1)) == [factor * Rational(p) for p in wanted]
    for entry, p in zip(masses(S, upto=LENGTH - 1, digits=30), wanted, strict=True):
        assert agree(Rational(entry), factor * Rational(p), 28)


@given(st.integers(1, 9), tables)
def test_poisson_recursion_is_the_expansion_and_the_convolution(mean, table):
    positive = [Fraction(0), *table[1:]]
    direct = by_convolution([Fraction(mean**n, factorial(n)) for n in range(LENGTH)], positive)
    assert direct == fractions((mean * series(positive)).exp())
    assert_table(Compound(Poisson(mean), law(table)), direct, exp(-mean * Rational(1 - table[0])))


@given(st.integers(1, 4), chances, tables)
def test_negative_binomial_recursion_is_the_expansion_and_the_convolution(r, p, table):
    N = NegativeBinomial(r=r, success=p)
    expansion = (series([p]) / (1 - series([1 - p]) * series(table))) ** r
    assert_table(Compound(N, law(table)), fractions(expansion))
    shifted = [Fraction(0), *table]
    counts = [comb(r + n - 1, n) * p**r * (1 - p) ** n for n in range(LENGTH)]
    assert_table(Compound(N, law(table) + 1), by_convolution(counts, shifted))


@given(st.integers(1, 20), chances, chances, tables)
def test_binomial_counts_and_their_modification(n, p, p0, table):
    counts = [comb(n, j) * p**j * (1 - p) ** (n - j) for j in range(n + 1)]
    direct = by_convolution(counts, table)
    assert direct == fractions((series([1 - p]) + series([p]) * series(table)) ** n)
    assert_table(Compound(Binomial(n, p), law(table)), direct)
    modified = [p0, *((1 - p0) * mass / (1 - counts[0]) for mass in counts[1:])]
    assert_table(Compound(ZeroModified(Binomial(n, p), p0=p0), law(table)), by_convolution(modified, table))


@given(tables, tables, tables)
def test_any_count_and_the_individual_model(counts, first, second):
    S = Compound(law(counts), law(first)) + IIDSum(2, law(second))
    assert_table(S, convolved(by_convolution(counts, first), convolved(second, second)))


@pytest.mark.parametrize("N", [Logarithmic(Rational(1, 3)), PanjerCount(a=0.25, b=-0.375, p0=0.2)])
def test_counts_that_start_at_one(N):
    table = [Fraction(1, 4), Fraction(1, 2), Fraction(1, 4)]
    counts = [Fraction(str(p)) for p in masses(N, upto=60, digits=40)]
    a, b = (Fraction(1, 3), Fraction(-1, 3)) if isinstance(N, Logarithmic) else (Fraction(1, 4), Fraction(-3, 8))
    assert abs(sum(counts) - 1) < 1e-25 and abs(counts[5] / counts[4] - a - b / 5) < 1e-30
    S = Compound(N, law(table))
    for exact, rounded, p in zip(masses(S, upto=5), masses(S, upto=5, digits=25), by_convolution(counts, table)):  # noqa: B905
        assert agree(exact, Rational(p), 20) and agree(exact, Rational(rounded), 23)


@given(st.lists(st.integers(0, 9), min_size=2, max_size=70), st.integers(0, 3), st.integers(-1, 40))
def test_balls_contain_the_exact_terms(row, a, c):
    g, a, c = fmpq_poly(row, 1 + sum(row)), fmpq(a, 7), fmpq(c, 3)
    exact = exact_recursion(g, a, c, 150)
    with precision(80):
        balls = ball_recursion(arb_poly(g), arb(a), arb(c), 150)
    with precision(400):
        assert all(balls[k].contains(arb(exact[k])) for k in range(150))
    assert c < 0 or all(balls[k].rel_accuracy_bits() > 55 for k in range(150))


def test_large_mean_and_far_tail_keep_their_digits():
    large = masses(Compound(Poisson(1000), Discrete({1: 0.5, 2: 0.5})), upto=1500, digits=20)
    assert str(large[1500]) == "0.0079780477225437507942" and agree(Rational(large[0]), exp(-1000), 19)
    sizes = [0, 0.15, 0.2, 0.25, 0.125, 0.075, 0.05, 0.05, 0.05, 0.025, 0.025]
    tail = masses(Compound(Binomial(100, 0.95), law(sizes)), upto=1001, digits=20)
    assert str(tail[900]) == "2.0451000800963523992e-95" and tail[1001] == 0 and tail.beyond == 0


def test_the_table_follows_the_lattice_and_reports_what_is_left():
    S = Compound(Poisson(1), Discrete({0.5: 0.5, 1.5: 0.5}))
    table = masses(S, upto=1.2)
    assert table.points == [0, Rational(1, 2), 1] and table[-1] == exp(-1) / 8
    assert table.beyond == 1 - 13 * exp(-1) / 8
    assert agree(Rational(masses(S, upto=60, digits=15).beyond), masses(S, upto=60).beyond, 14)


def test_symbolic_parameters():
    mean, p = symbols("lambda p", positive=True)
    entry = masses(Compound(Poisson(mean), Discrete({1: p, 2: 1 - p})), upto=3)[3]
    assert (entry - exp(-mean) * ((mean * p) ** 3 / 6 + mean**2 * p * (1 - p))).expand() == 0
    count = evaluate("natural n; P(IIDSum(n, Discrete({1: .5, 2: .5})) == 2)")
    assert [count.subs(*count.free_symbols, n) for n in (1, 2, 3)] == [Rational(1, 2), Rational(1, 4), 0]


def test_a_shared_parameter_stays_shared():
    theta = Discrete({0.25: 0.5, 0.75: 0.5})
    assert masses(IIDSum(2, Bernoulli(theta)), upto=2)[1] == Rational(3, 8)
    mean = Exponential(mean=1)
    assert masses(Poisson(mean) + Poisson(mean), upto=1) == [Rational(1, 3), Rational(2, 9)]


def test_the_caller_s_precision_does_not_matter():
    S = Compound(Poisson(3), Discretize(Exponential(mean=2), step=0.1, method="rounding"))
    with precision(10):
        rough = list(masses(S, upto=5, digits=25))
    assert rough == list(masses(S, upto=5, digits=25))


@pytest.mark.parametrize(
    "risk, options, error, words",
    [
        (Compound(Poisson(1), Exponential(mean=1)), {"upto": 3}, InputError, "Discretize"),
        (Poisson(1) - 1, {"upto": 3}, InputError, "negative"),
        (Poisson(1), {"upto": -1}, InputError, "upto"),
        (Poisson(1), {"upto": "3"}, InputError, "text"),
        (Poisson(1), {"upto": 3, "digits": 2.5}, InputError, "digits"),
        (Poisson(symbols("m", positive=True)), {"upto": 3, "digits": 5}, InputError, "value for m"),
        (Poisson(1), {"upto": 10**9, "digits": 5}, LimitError, "at most"),
        (Poisson(1), {"upto": 10**5}, LimitError, "digits"),
        (3, {"upto": 3}, InputError, "needs a risk"),
    ],
)
def test_refusals(risk, options, error, words):
    with pytest.raises(error, match=words):
        masses(risk, **options)
