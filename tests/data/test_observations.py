"""The one type for data, and the law of long data, against sums of fractions."""

import pickle
import random
from collections import Counter
from fractions import Fraction
from math import ceil, floor, log

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symprem as sp
from symprem.data.reading import read_data, read_draws

x = sympy.Symbol("x")


def long_data(seed, unit=100):
    draw = random.Random(seed)
    return [Fraction(draw.randint(-150, 450), unit) for _ in range(600)]


@given(st.integers(0, 99), st.integers(-160, 460), st.sampled_from([1, 100, 10**9]))
def test_means_of_long_data_are_the_plain_averages(seed, cut, unit):
    data, d = long_data(seed, unit), Fraction(cut, unit)
    X, D = sp.Empirical(data), sympy.Rational(cut, unit)
    pairs = [
        (sp.StopLoss(X, d), lambda v: max(v - d, 0)),
        (sp.E(sp.Min(X, D) ** 2), lambda v: min(v, d) ** 2),
        (sp.P(X >= D), lambda v: v >= d),
        (sp.P(X > D), lambda v: v > d),
        (sp.P(sympy.Eq(X, D)), lambda v: v == d),
        (sp.E(abs(X - D) * sp.Indicator(sp.Or(X < 0, 2 * X > D))), lambda v: abs(v - d) * (v < 0 or 2 * v > d)),
    ]
    for quantity, f in pairs:
        assert quantity.doit() == Fraction(sum(map(f, data)), len(data)), quantity


@given(st.integers(0, 99), st.integers(1, 1199))
def test_quantiles_of_long_data_are_order_statistics(seed, rank):
    data, level = sorted(long_data(seed)), Fraction(rank, 1200)
    X, lower = sp.Empirical(long_data(seed)), data[ceil(600 * level) - 1]
    assert sp.VaR(X, level=level).doit() == lower
    assert sp.VaR(X, level=level, upper=True).doit() == data[floor(600 * level)]
    assert sp.TVaR(X, level=level).doit() == lower + sum(max(v - lower, 0) for v in data) / 600 / (1 - level)


def test_a_function_with_no_value_between_the_data_still_has_a_mean():
    data = [k + Fraction(1, 2) for k in range(-150, 150)]
    assert sp.E(1 / sp.Empirical(data) ** 2).doit() == sum(1 / v**2 for v in data) / 300


def test_empirical_keeps_the_order_and_takes_frequencies():
    a = sympy.Symbol("a", positive=True)
    X = sp.Empirical([3, a, 0.5, 3])
    assert X.values == (3, a, sympy.Rational(1, 2), 3)
    assert sp.E(pickle.loads(pickle.dumps(X))).subs(a, 3).doit() == sympy.Rational(19, 8)
    assert pickle.loads(pickle.dumps(X.data)).size == 4
    with pytest.raises(sp.DomainError):
        X.subs(a, sympy.oo)
    assert sp.Var(sp.Empirical({1: 3, 5: 1})).doit() == 3
    assert sp.Empirical(long_data(0)).values == tuple(long_data(0))


def test_fractions_with_no_short_common_denominator_stay_one_atom():
    values = [Fraction(1 + k % 7, k) for k in range(1, 4000)]
    data = pickle.loads(pickle.dumps(read_draws(values, sp.Risk(), "test")))
    assert not data.exact.args and not data.exact.is_on_lattice
    assert data.mean == sum(values) / len(values)
    assert (data.ends(-1), data.ends(1)) == ([min(values)], [max(values)])
    assert float(data.total(sympy.log(x), x)) == pytest.approx(sum(map(log, values)))
    assert sp.Fit(sp.Exponential(mean=x), values)[x].evalf() == pytest.approx(float(data.mean))


def test_every_reader_counts_a_table_as_its_list():
    values = [2, 0.5, 2, 7, 2]
    assert read_data(Counter(values), "test").exact == read_draws(values, sp.Risk(), "test").exact


@pytest.mark.parametrize(
    "text, words",
    [
        ("Empirical([1, Censored(2)])", "no censored entries"),
        ("Empirical([1, oo])", "finite"),
        ("Empirical({1: n})", "whole number"),
        ("Empirical({1: 0})", "no observations"),
        ("BayesPremium(Poisson(Exponential(mean=1)), [1, oo])", "finite"),
        ("BayesPremium(Poisson(Exponential(mean=1)), {1: -2})", "whole number"),
        ("BayesPremium(Poisson(Exponential(mean=1)), [Censored(2, 5000)])", "1,000 times at most"),
    ],
)
def test_bad_data_are_named(text, words):
    with pytest.raises(sp.InputError, match=words):
        sp.evaluate(text)
