"""The distribution of the largest claims and of ECOMOR, against enumeration and order statistics."""

from fractions import Fraction
from itertools import product
from math import comb, prod

import pytest
from scipy import integrate, stats
from support import value
from sympy import Rational

from symprem import UndecidedError, evaluate

CLAIM = {0: Fraction(1, 10), 1: Fraction(2, 5), 3: Fraction(3, 10), 4: Fraction(1, 5)}


@pytest.mark.parametrize("treaty, r", [("LargestClaims", 1), ("LargestClaims", 3), ("Ecomor", 2)])
def test_ties_by_enumeration(treaty, r):
    law = {}
    for n in range(5):
        for claims in product(CLAIM, repeat=n):
            ranked = sorted([*claims, 0, 0, 0, 0], reverse=True)
            paid = sum(ranked[:r]) - r * ranked[r] * (treaty == "Ecomor")
            law[paid] = law.get(paid, 0) + Fraction(comb(4, n), 16) * prod(CLAIM[x] for x in claims)
    share = f"C = {treaty}(Compound(Binomial(4, 1/2), Discrete({{0: 0.1, 1: 0.4, 3: 0.3, 4: 0.2}})), claims={r}).ceded;"
    assert evaluate(share + "P(C == 3)") == law[3]
    assert evaluate(share + "StopLoss(C, 2)") == sum(p * max(x - 2, 0) for x, p in law.items())
    quantile = min(x for x in law if sum(p for y, p in law.items() if y <= x) >= 0.6)
    assert evaluate(share + "VaR(C, level=0.6)") == quantile


@pytest.mark.parametrize(
    "text, wanted",
    [
        # The spacings of exponential claims are independent, so ECOMOR pays a gamma amount.
        ("P(Ecomor(IIDSum(5, Exponential(mean=1)), claims=3).ceded <= 2)", stats.gamma(3).cdf(2)),
        ("PDF(Ecomor(IIDSum(5, Exponential(mean=1)), claims=1).ceded, 2)", stats.expon.pdf(2)),
        ("VaR(LargestClaims(IIDSum(2, Exponential(mean=1)), claims=2).ceded, level=0.9)", stats.gamma(2).ppf(0.9)),
        ("PDF(LargestClaims(IIDSum(3, Uniform(0, 1)), claims=1).ceded, 1/2)", 3 / 4),
        ("TVaR(LargestClaims(IIDSum(2, Uniform(0, 1)), claims=1).ceded, level=1/4)", 7 / 9),
        ("P(Ecomor(IIDSum(2, Min(Uniform(0, 2), 1)), claims=1).ceded == 0)", 1 / 4),
        ("PDF(Ecomor(IIDSum(2, Min(Uniform(0, 2), 1)), claims=1).ceded, 1/4)", 7 / 8),
        ("P(LargestClaims(IIDSum(5, Poisson(800)), claims=1).ceded < 830)", stats.poisson(800).cdf(829) ** 5),
        ("P(LargestClaims(IIDSum(2, Poisson(1)), claims=2).ceded <= 3)", stats.poisson(2).cdf(3)),
    ],
)
def test_known_laws(text, wanted):
    assert float(evaluate(text).evalf(11)) == pytest.approx(wanted, rel=1e-10)


def test_the_largest_claim_in_symbols():
    found = value("VaR(LargestClaims(Compound(Poisson(10), Lomax(shape=2, scale=t)), claims=1).ceded, level=0.99)", t=5)
    assert stats.poisson(10 * stats.lomax(2, scale=5).sf(found)).pmf(0) == pytest.approx(0.99, rel=1e-12)


@pytest.mark.slow
def test_three_largest_of_four():
    """They are a gamma amount of shape 3, and three times the smallest claim."""
    wanted = integrate.quad(lambda y: stats.expon(scale=3 / 4).pdf(y) * stats.gamma(3).cdf(4 - y), 0, 4)[0]
    found = evaluate("P(LargestClaims(IIDSum(4, Exponential(mean=1)), claims=3).ceded <= 4)")
    assert float(found.evalf(11)) == pytest.approx(wanted, rel=1e-10)


def test_a_quantile_at_the_cap():
    assert evaluate("VaR(LargestClaims(IIDSum(2, Min(Uniform(0, 2), 1/2)), claims=2).ceded, level=1/2)") == Rational(1)


def test_ecomor_on_an_endless_lattice_is_refused():
    with pytest.raises(UndecidedError, match="cap the claims"):
        evaluate("P(Ecomor(Compound(Poisson(2), Poisson(1)), claims=1).ceded <= 3)")
