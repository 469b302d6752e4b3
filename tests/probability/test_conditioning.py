"""Conditioning on observations of probability zero, and on risks."""

import math

import pytest
from support import value

from symprem import UndefinedError, evaluate

MODEL = "T = Gamma(shape=4, rate=3); X = Exponential(rate=T); Y = Exponential(rate=T); N = Poisson(T); M = Poisson(T); "
TWO = "T = Discrete({1: .5, 3: .5}); X = Exponential(mean=T); "
WEIGHTS = math.exp(-2), math.exp(-2 / 3) / 3


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (MODEL + "E(T, given=X == x)", 1),
        (MODEL + "Var(T, given=And(X == 2, Y > 3))", 5 / 64),
        (MODEL + "E(Y, given=And(X == 2, N == 1))", 6 / 5),
        (MODEL + "Var(E(M, given=N))", 1 / 9),
        (MODEL + "E(Var(T, given=N)) + Var(E(T, given=N))", 4 / 9),
        (MODEL + "E(E(T, given=X))", 4 / 3),
        (MODEL + "PDF(X, x)", 4 * 3**4 / 5**5),
        ("T = Normal(mean=0, sd=3); E(T, given=T + Normal(mean=0, sd=2) == 1)", 9 / 13),
        ("X = Exponential(rate=1); E(X, given=X + Exponential(rate=1) == x)", 1),
        ("T = Uniform(0, 10); E(T, given=Uniform(0, T) == 4)", 6 / math.log(2.5)),
        (TWO + "P(T == 1, given=Min(X, 5) == 2)", WEIGHTS[0] / sum(WEIGHTS)),
        (TWO + "P(T == 1, given=X^2 == 4)", WEIGHTS[0] / sum(WEIGHTS)),
        ("T = Discrete({1: .5, 3: .5}); P(T == 1, given=T*Exponential(rate=1) == 2)", WEIGHTS[0] / sum(WEIGHTS)),
    ],
)
def test_values(text, expected):
    assert value(text, x=2) == pytest.approx(expected, rel=1e-12)


def test_refusals():
    with pytest.raises(UndefinedError, match="impossible"):
        evaluate("T = Uniform(0, 10); E(T, given=Uniform(0, T) == 14)")


def test_a_level_that_is_taken_at_two_points():
    assert value("X = Normal(mean=1, sd=1); E(X, given=X^2 == 4)") == pytest.approx(2 * math.tanh(2))
