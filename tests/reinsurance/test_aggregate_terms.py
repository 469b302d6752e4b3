"""Excess of loss on portfolios and with aggregate terms, against enumeration."""

from fractions import Fraction
from itertools import product
from math import prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import exp

from symprem import DomainError, InputError, evaluate

CLAIM = {1: Fraction(1, 2), 3: Fraction(3, 10), 6: Fraction(1, 5)}
X = "Discrete({1: 0.5, 3: 0.3, 6: 0.2})"
PORTFOLIO = f"S = IIDSum(2, {X}) + 2*IIDSum(1, {X}) + {X};"


@pytest.mark.slow
@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.integers(0, 4), st.integers(1, 3), st.integers(0, 3), st.lists(st.integers(0, 2), max_size=3))
def test_reinstatements_by_enumeration(retention, limit, deductible, prices):
    ceded = income = 0
    for claims in product(CLAIM, repeat=4):
        chance = prod(CLAIM[x] for x in claims)
        total = sum(min(max(k * x - retention, 0), limit) for k, x in zip((1, 1, 2, 1), claims, strict=True))
        used = [min(max(total - deductible - j * limit, 0), limit) for j in range(len(prices) + 1)]
        ceded += chance * sum(used)
        income += chance * sum(price * part for price, part in zip(prices, used, strict=False)) / limit
    terms = f"retention={retention}, limit={limit}, aggregate_deductible={deductible}, reinstatements={prices}"
    treaty = f"{PORTFOLIO} T = ExcessOfLoss(S, {terms});"
    assert evaluate(treaty + "T.premium") == ceded / (1 + income)
    assert evaluate(treaty + "E(T.retained)") == 13 - ceded


def test_a_paid_reinstatement():
    """Of three policies, each cedes 2 or nothing: the ceded mean is 22/8, and 7/8 of the first cover is used."""
    treaty = "ExcessOfLoss(IIDSum(3, 5*Bernoulli(0.5)), retention=1, limit=2, reinstatements=[1])"
    assert evaluate(treaty + ".premium") == Fraction(22, 8 + 7)


def test_a_layer_on_what_another_retains():
    first = "S = Compound(Poisson(3), Exponential(mean=1)); R = ExcessOfLoss(S, retention=2).retained;"
    assert (evaluate(first + "ExcessOfLoss(R, retention=1).premium") - 3 * (exp(-1) - exp(-2))).expand() == 0


@pytest.mark.parametrize(
    "arguments, error, words",
    [
        ("S, retention=1, reinstatements=[1]", InputError, "need a limit"),
        ("S, retention=1, limit=2, reinstatements=[1], aggregate_limit=5", InputError, "4, not 5"),
        ("S, retention=1, limit=2, reinstatements=2", InputError, "must be a list"),
        ("S, retention=1, limit=2, reinstatements=[-1]", DomainError, "price"),
        ("S, retention=1, aggregate_deductible=-1", DomainError, "aggregate_deductible"),
        ("S + 5, retention=1", InputError, "no claims in 5"),
        ("Min(S, 9), retention=1", InputError, "no claims"),
    ],
)
def test_bad_terms(arguments, error, words):
    with pytest.raises(error, match=words):
        evaluate(f"{PORTFOLIO} ExcessOfLoss({arguments}).premium")
