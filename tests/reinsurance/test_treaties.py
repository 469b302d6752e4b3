"""Treaties, against order statistics and simulation."""

import numpy as np
import pytest
from support import value
from sympy import Rational, exp

from symprem import DomainError, InputError, UndecidedError, UndefinedError, evaluate

S = "X = Exponential(mean=2); S = Compound(Poisson(3), X);"


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("Var(QuotaShare(S, ceded=1/4).retained)", Rational(27, 2)),
        ("E(Surplus(S, retention=20, insured=100).ceded)", Rational(24, 5)),
        ("E(Surplus(S, retention=20, insured=100, lines=2).retained)", Rational(18, 5)),
        ("Var(StopLossTreaty(Uniform(0, 10), retention=5).ceded)", Rational(125, 48)),
        ("E(Layer(Uniform(0, 10), attachment=2, limit=4))", Rational(12, 5)),
        ("E(ExcessOfLoss(S, retention=2).ceded)", 6 * exp(-1)),
        ("T = ExcessOfLoss(S, retention=2); Cov(T.ceded, T.retained)", 12 * exp(-1)),
        ("T = ExcessOfLoss(S, retention=2); Cov(T.ceded, S)", 36 * exp(-1)),
        ("T = ExcessOfLoss(S, retention=1, limit=4); Var(T.ceded + T.retained)", 24),
        ("T = ExcessOfLoss(S, retention=2); E((S - T.retained - T.ceded)^2)", 0),
        ("P(ExcessOfLoss(S, retention=2).ceded == 0)", exp(-3 * exp(-1))),
        ("Retention(Uniform(0, 10), ceded_mean=5/4)", 5),
        ("Retention(S, ceded_mean=6*exp(-1), per_claim=True)", 2),
        ("Retention(IIDSum(2, Discrete({0: 1/2, 4: 1/2})), ceded_mean=1/2)", 6),
        # Exponential order statistics have independent spacings with the means 1/4, 1/3, 1/2 and 1.
        ("E(LargestClaims(IIDSum(4, Exponential(mean=1)), claims=2).ceded)", Rational(19, 6)),
        ("Var(LargestClaims(IIDSum(4, Exponential(mean=1)), claims=2).ceded)", Rational(97, 36)),
        ("Var(Ecomor(IIDSum(4, Exponential(mean=1)), claims=2).ceded)", 2),
        ("T = Ecomor(IIDSum(3, Exponential(mean=1)), claims=1); Cov(T.ceded, T.retained)", 0),
        ("A, B = Split(S, X > 2); E(A)", 12 * exp(-1)),
        ("A, B = Split(S, X > 2); Var(A + B)", 24),
    ],
)
def test_exact_values(text, wanted):
    assert (evaluate(S + text) - wanted).simplify() == 0


def test_largest_claims_of_a_random_count():
    random = np.random.default_rng(1)
    claims = random.pareto(4, (100_000, 20)) * (np.arange(20) < random.poisson(3, (100_000, 1)))
    ranked = -np.sort(-claims)
    sum_ = "S = Compound(Poisson(3), Lomax(shape=4, scale=1));"
    assert value(sum_ + "E(LargestClaims(S, claims=2).retained)") == pytest.approx(ranked[:, 2:].sum(1).mean(), 0.02)
    excess = ranked[:, :2].sum(1) - 2 * ranked[:, 2]
    assert value(sum_ + "E(Ecomor(S, claims=2).ceded)") == pytest.approx(excess.mean(), 0.02)


@pytest.mark.parametrize(
    "text, error, words",
    [
        ("T = ExcessOfLoss(S, retention=2); P(T.ceded > T.retained*S)", UndecidedError, "joint law"),
        ("P(Ecomor(S, claims=2).retained > 1)", UndecidedError, "only means"),
        ("Retention(X, ceded_mean=3)", UndefinedError, "no retention"),
        ("QuotaShare(S, ceded=2)", DomainError, "from 0 to 1"),
        ("ExcessOfLoss(X, retention=1)", InputError, "Compound"),
        ("Split(Compound(Geometric(mean=1), X), X > 1)", InputError, "Poisson"),
    ],
)
def test_refusals(text, error, words):
    with pytest.raises(error, match=words):
        evaluate(S + text)
