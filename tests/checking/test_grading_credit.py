from fractions import Fraction

import pytest

from symprem import InputError
from symprem.checking.grading.credit import CreditRule
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.working import Landmarks
from symprem.checking.problem import Problem
from symprem.checking.verdicts import Marked, Verdict, sentences

MARKS = {"+": "true", "x": "false", ">": "follows", "?": "unchecked", ":": "definition"}


@pytest.fixture(scope="module")
def landmarks():
    (question,) = Exam("N = Poisson(4); X = Exponential(mean=50); Var(Compound(N, X))").questions
    return Landmarks.of(Problem(question.quantity))


def wrong(solution, has_final=True):
    """Each statement starts with its mark, and the last gives the answer."""
    parts = solution.split("; ")
    statements = (
        Marked(line, part[2:], MARKS[part[0]], is_final=has_final and line == len(parts))
        for line, part in enumerate(parts, 1)
    )
    return Verdict("wrong", sentences("wrong"), statements=tuple(statements))


ONE_SLIP = "+ Var(S) = E[N] E[X^2]; + E[X^2] = 2*50^2; x = 500; > Var(S) = 4*500; > = 2000"
PADDING = "; ".join(f"+ {j} + {j} = {2 * j}" for j in range(11, 30))


@pytest.mark.parametrize(
    ("solution", "percent"),
    [
        ("x 123", 0),
        ("x Var(S) = 4*50; > = 200", 0),
        ("? Var(S) = g(4); : m = 50; x Var(S) = 200", 0),
        (ONE_SLIP, 60),
        (ONE_SLIP + "; > = 2*1000; > = 2000.0", 60),
        ("x E[X^2] = 500; x E[X^2] = 500; + Var(S) = 4 E[X^2]; > = 4*500; > = 2000", 60),
        (ONE_SLIP + "; x = 200", 20),
        (ONE_SLIP + "; x = 200; x = 20", 0),
        (r"+ \mathrm{E}\left[X^{2}\right] = 5\,000; + \mathrm{Var}(S) = 4 \cdot 5\,000; x = 2000", 40),
        ("+ m = 2*2500 = 5000; x v = 4*m = 2000", 20),
        ("x E[X] = 5; + Var(S) = 20000", 60),
        (r"+ L(t) = t^-3 e^{-360/t}; x \ell(t) = -4 \log t - 360/t; > -4/t + 360/t^2 = 0; > t = 90", 60),
        (": g_k = P(S = k); + g_0 = e^-4; + = 0.0183; x g_1 = 3*0.0183; > = 0.0549", 60),
        # True but idle.
        (PADDING + "; x Var(S) = 7", 0),
        ("+ E[X] = 50; + E[N] = 4; x Var(S) = 4*50; > = 200", 0),
        ("+ P(X > 50) = e^-1; + Var(X) = 2500; + E[X^3] = 750000; x Var(S) = 123", 0),
        ("+ Var(S) = Var(S); + Var(S) = 1*Var(S) + 0; x Var(S) = 123", 0),
        ("; ".join(["+ Var(X) = 2500"] * 9) + "; x Var(S) = 2500", 20),
        (PADDING + "; + Var(X) = 2500; x Var(S) = 2500", 20),
        ("+ 50 + 4 = 54; x Var(S) = 54", None),
    ],
)
def test_partial_credit(solution, percent, landmarks):
    credit = CreditRule().credit(wrong(solution), "", landmarks)
    assert credit.share == (percent and Fraction(percent, 100)) and credit.reason


def test_a_missing_final_answer_is_left_to_a_person(landmarks):
    assert CreditRule().credit(wrong(ONE_SLIP, has_final=False), "", landmarks).share is None


@pytest.mark.parametrize(
    ("verdict", "share"), [("correct", 1), ("wrong", 0), ("undecided", None), ("unreadable", None)]
)
def test_verdicts_without_statements(verdict, share):
    assert CreditRule().credit(Verdict(verdict, sentences("so")), "", Landmarks()).share == share


@pytest.mark.parametrize(("cost", "step", "share"), [("100%", "1", 0), ("1/4", "1", 0.75), ("0", "0.125", 0.5)])
def test_the_rule_is_adjustable(cost, step, share, landmarks):
    assert CreditRule.of(cost, step).credit(wrong(ONE_SLIP), "", landmarks).share == share


@pytest.mark.parametrize("share", ["25", "-1%", "half", "1/0", ""])
def test_a_share_that_is_none(share):
    with pytest.raises(InputError, match="--error-cost"):
        CreditRule.of(share, "20%")
