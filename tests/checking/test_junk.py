"""Any text gets a verdict."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from symprem import check
from symprem.checking.verdicts import VERDICTS
from symprem.render.writers import writer

PROBLEMS = ["EsscherPrinciple(h)(Exponential(rate=lambda))", "E(Poisson(2))", "E(Poisson(h)) < 2", "[1, h]"]
PIECES = r"""0 1 2 9 1.25 0,5 1e9 h λ X e π ∞ + - * / ^ ^ ! % = ≈ < ≤ , ; | _ ( ) ( ) [ ] { } { }
    ² √ … $ & \\ \frac \sqrt \ln
    \left( \right) \binom \int_0^1 dx \sum_{k=1}^{3} \text{ \begin{cases} \end{cases} E Var P Φ Γ max for and otherwise
    M_X VaR_ undefined true Poisson( " . ∈ floor""".split()
FORMS = r"""(@+@) (@-@) @·@ (@)/(@) (@)^(@) (@)! ln(@) √(@) e^(@) Γ(@) Φ⁻¹(@) |@| max(@;@) floor(@) \binom{@}{@} 1{@<@}
    Γ(@;@) W(@)""".split()


def soup(chooser):
    return chooser.choice(["", " "]).join(chooser.choices(PIECES, k=chooser.randint(1, 9)))


def formula(chooser, depth=3):
    if not depth or chooser.random() < 0.2:
        return chooser.choice(["0", "1", "2", "(-1)", "99", "1.25", "h", "h", "∞", "1e9"])
    first, *rest = chooser.choice(FORMS).split("@")
    return first + "".join(formula(chooser, depth - 1) + text for text in rest)


def solution(chooser):
    return chooser.choice(["{}", "{}", "{} = {}", "{} for h < {}", "{} ≤ {}"]).format(
        formula(chooser), formula(chooser)
    )


def assert_judged(problem, answer):
    verdict = check(problem, answer)
    assert verdict.verdict in VERDICTS and verdict.explanation, answer
    assert writer("latex").phrase(verdict.words), answer


@pytest.mark.slow
@pytest.mark.parametrize(("make", "count"), [(soup, 1500), (solution, 50)])
def test_generated_junk(make, count):
    chooser = random.Random(1)
    for _ in range(count):
        assert_judged(chooser.choice(PROBLEMS), make(chooser))


@given(st.text(max_size=30))
def test_any_characters(text):
    assert_judged(PROBLEMS[0], text)


@pytest.mark.parametrize(
    "answer",
    [
        "9^9^9^9",
        "(10^9)!",
        "1e999999999",
        "9" * 5000,
        "(" * 500 + "1" + ")" * 500,
        "√" * 5000 + "2",
        "1+" * 20_000 + "1",
        "(e+1)" * 2000,
        "Γ(Γ(Γ(π, 2), 2), 2)",
    ],
    ids=range(9),
)
def test_oversized_answers_are_refused(answer):
    assert check(PROBLEMS[1], answer).verdict == "unreadable"


@pytest.mark.parametrize("answer", ["(2+h)^(2+h)^(2+h)^(2+h)^(2+h)", "(1+h+λ)^999999", "((h+9)!)!"])
def test_towers_are_never_worked_out_exactly(answer):
    assert check(PROBLEMS[0], answer).verdict in ("wrong", "undecided")
