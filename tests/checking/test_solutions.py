"""Whole solutions, with their prose."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import compile_latex, run

from symprem import InputError, check

VARIANCE = "X = Exponential(mean=10); Var(X)"
TAIL = "X = Normal(mean=100, sd=15); P(X > 120)"
LAYER = "X = Exponential(mean=1000); E(Max(X - 100, 0))"
RANDOM_SUM = "N = Poisson(4); X = Gamma(shape=3, scale=20); S = Compound(N, X); Var(S)"
RUIN = "X = Exponential(mean=2); AdjustmentCoefficient(CramerLundberg(claims=X, intensity=1, premium=3))"
BUHLMANN = "Theta = Gamma(shape=2, rate=4); N = Poisson(Theta); BuhlmannPremium(N, [1, 0, 2, 1])"

RIGHT = [
    (VARIANCE, "The mean is m = 10.\nBy parts, E[X^2] = 2m^2 = 200.\nSo Var(X) = 200 - 100 = 100."),
    (VARIANCE, "Střední hodnota je $EX = 10$ a $E X^2 = 200$.\nRozptyl je tedy $\\mathrm{var}\\, X = 100$."),
    (
        LAYER,
        "Let $Y = (X - 100)_+$. Then\n\\begin{eqnarray*}\nE[Y] &=& \\int_{100}^\\infty e^{-x/1000}\\,dx \\\\\n"
        "&=& \\left[-1000 e^{-x/1000}\\right]_{100}^\\infty \\\\\n&\\doteq& 904.84\n\\end{eqnarray*}",
    ),
    (
        RANDOM_SUM,
        "**Solution.** Here $\\alpha = 3$ and $\\theta = 20$.\n\n- $E[X^2] = \\alpha(\\alpha + 1)\\theta^2 = 4,800$\n"
        "- $N \\sim \\text{Poisson}(4)$\n\nHence $Var(S) = 4 \\cdot 4,800 = 19,200$.",
    ),
    (RUIN, "Lundberg's equation is\n1 + 3R = 1/(1 - 2R)\n=> R = 6R^2\nso R = 1/6."),
    (BUHLMANN, "EPV = 1/2 and VHM = 1/8, so k = 4.\nZ = 4/(4 + 4) = 0.5\nThe premium is 0.5*1 + 0.5*0.5 = 0.75."),
    ("X = Uniform(0, b); Var(X)", "M''(0) = b^2/3 and M'(0) = b/2,\nwhich gives Var(X) = b^2/3 - b^2/4 = b^2/12."),
]
ROUNDED = [
    (TAIL, "z = 20/15 = 1.33\nP(X > 120) = 1 - Φ(1.33) = 1 - 0.9082 = 0.0918"),
    (LAYER, "P(X > 100) = 0.905\nE[(X - 100)_+] = 1000*0.905 = 905"),
    ("N = Poisson(3); P(N >= 2)", "P(N = 0) = 0.05, P(N = 1) = 0.15\nP(N ≥ 2) = 1 - 0.05 - 0.15 = 0.8"),
    ("X = Normal(mean=100, sd=15); VaR(X, level=0.95)", "100 + 1.65*15 = 124.75"),
]
WRONG = [
    (VARIANCE, "E[X^2] = 110\nVar(X) = 110 - 10 = 100", 1),
    (VARIANCE, "Var(X) = E[X^2] - E[X]^2\n = 190 - 90\n = 100", 2),
    (VARIANCE, "2 + 2 = 5\nVar(X) = 100", 1),
    (VARIANCE, "First E[X] = 10.\nVar(X) = 100\n = 10", 3),
    (VARIANCE, "First E[X] = 10.\nVar(X) = 100 thousand", 2),
    (TAIL, "z = 20/15 = 1.33\nP(X > 120) = 1 - Φ(1.33) = 1 - 0.9028 = 0.0972", 2),
    (LAYER, "P(X > 100) = 0.9048\nso the mean is 1000*0.9084 = 908.4", 2),
    (RUIN, "Lundberg's equation is\n1 + 3R = 1/(1 - R)\nso R = 2/3.", 2),
    ("Fit(Exponential(mean=t), [100, 200, 600])[t]", "We have\n$\\hat{t} = \\bar{x} = (900 - 90)/3 = 300$.", 2),
]
OPEN = [
    "E[X] = 10\nE[X^2] = 200",
    "The variance is not 100.",
    "It is 100 or 200 or 50.",
    "Var(X) = 200 - 100 = 100\nSo the answer is 10.",
    "Var(X) = 100\nActually no, Var(X) = 200",
    "E[X] = 10.\nVar(X) = 100 times 3",
    "E[X] = 10.\nVar(X) = 100 squared",
    "E[X] = 10.\nVar(X) = the square root of 100",
    "E[X] = 10.\nVar(X) = 100 + \\unknown{5}",
    "E[X] = 10.\nVar(X) = E[X^2] - E[X]^2",
]


@pytest.mark.parametrize(("problem", "solution"), RIGHT)
def test_a_right_solution(problem, solution):
    found = check(problem, solution)
    assert (found.verdict, found.line) == ("correct", None), found
    assert {statement.mark for statement in found.statements} <= {"true", "definition"}


@pytest.mark.parametrize(("problem", "solution"), ROUNDED)
def test_a_rounded_value_may_be_carried_on(problem, solution):
    found = check(problem, solution)
    assert found.verdict == "correct" and found.near_miss


def test_exact_keeps_the_strict_rule():
    assert check(*ROUNDED[0], exact=True).verdict == check(*ROUNDED[3], exact=True).verdict == "wrong"


@pytest.mark.parametrize(("problem", "solution", "line"), WRONG)
def test_the_first_false_line_is_found(problem, solution, line):
    found = check(problem, solution)
    assert (found.verdict, found.line) == ("wrong", line), found


@pytest.mark.parametrize("solution", OPEN)
def test_without_one_final_answer_there_is_no_verdict(solution):
    assert check(VARIANCE, solution).verdict in ("undecided", "unreadable")


def test_what_follows_from_an_error_is_no_further_error():
    found = check(VARIANCE, "E[X] = 10\nE[X^2] = 300\nVar(X) = 300 - 10^2\n = 200")
    assert [statement.mark for statement in found.statements] == ["true", "false", "follows", "follows"]


def test_mathematics_that_is_not_read_is_named():
    found = check(VARIANCE, "\\[ 2 = \\mystery{X} \\]\n\\[ \\mathrm{Var}(X) = 100 \\]")
    assert found.verdict == "correct" and "Not checked: line 1" in found.explanation


def test_the_decimal_mark_can_be_given():
    problem, solution = "X = Exponential(mean=1250); E(X)", "By the formula,\nE[X] = 1,250"
    assert [check(problem, solution, decimal=mark).verdict for mark in ".,"] == ["correct", "wrong"]
    with pytest.raises(InputError, match="decimal mark"):
        check(problem, solution, decimal=";")


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(200, 3000), st.integers(1, 2))
def test_transposed_digits_are_no_rounding(mean, place):
    def solution(second):
        return f"E[X] = {mean}\nE[X^2] = {second}\nVar(X) = {second} - {mean}^2 = {second - Fraction(mean) ** 2}"

    digits = list(right := str(2 * mean**2))
    digits[place], digits[place + 1] = digits[place + 1], digits[place]
    found = check(f"X = Exponential(mean={mean}); Var(X)", solution(int(typed := "".join(digits))))
    assert (found.verdict, found.line) == (("correct", None) if typed == right else ("wrong", 2))


def test_a_solution_past_the_limit_is_refused():
    assert check(VARIANCE, "E[X] = 10\n" * 250 + "Var(X) = 100")
    found = check(VARIANCE, "E[X] = 10\n" * 600)
    assert found.verdict == "unreadable" and "500 lines" in found.explanation


HOSTILE = "<script>alert(1)</script> [red]\x1b[2J \\input{/etc/passwd}\nE[X^2] = 300\nVar(X) = 300 - 100 = 200\n"


@pytest.mark.parametrize("form", ["text", "html", "latex", "markdown", "json"])
def test_the_command_marks_each_line_and_text_stays_text(form, tmp_path):
    (file := tmp_path / "solution.txt").write_text(HOSTILE, encoding="utf-8")
    result = run("check", "-e", VARIANCE, "--solution", file, "--format", form)
    assert result.returncode == 1 and "\x1b" not in result.stdout
    if form == "json":
        (entry,) = json.loads(result.stdout)["results"]
        assert entry["false_line"] == 2 and entry["statements"][-1]["mark"] == "follows"
    elif form == "latex":
        assert "\\input{/etc" not in result.stdout
        compile_latex(result.stdout, tmp_path)
    else:
        assert "✗" in result.stdout and "the right value is" in result.stdout
        assert form == "text" or "<script>" not in result.stdout


@pytest.mark.parametrize(
    ("problem", "solution"),
    [
        (
            "X = Exponential(rate=2); VaR(X, level=0.5)",
            "Solve\n\\[ F(x) = 1 - e^{-2x} = \\tfrac12 \\]\nso $x = 0.347$.",
        ),
        (RANDOM_SUM, "\\begin{align*} E[N] &= 4 & E[X^2] &= 4800 \\\\ Var(S) &= 4(4800) = 19200 \\end{align*}"),
        (
            TAIL,
            "$$\\begin{aligned} P(X > 120) &= P(Z > 4/3), ~~\\text{where } Z\\sim N(0,1) \\\\\n"
            "&= 1 - \\Phi(4/3) \\sim0.0912 \\end{aligned}$$",
        ),
        (VARIANCE, "$Var(X) = 10^2 = 100$, unchanged from 2006 to 2007."),
        ("X = Exponential(mean=m); E(Min(X, d))", "By parts,\nE[X ∧ d] = E[X] - m e^(-d/m) = (1 - e^(-d/m)) E[X]."),
    ],
)
def test_habits_of_course_notes(problem, solution):
    assert check(problem, solution).verdict == "correct"


@pytest.mark.parametrize("typed", ["5.e-9", "So E(X) = 5.e-9."])
def test_a_point_before_an_exponent_ends_no_sentence(typed):
    assert check("X = Exponential(mean=5e-9); E(X)", typed).verdict == "correct"


def test_a_bound_variable_is_no_test_point_and_eulers_constant_is_read():
    limit = "X = Pareto1(shape=a, minimum=5); Limit(LimitedMean(log(X), t), t, oo)"
    assert check(limit, "1.01*(ln 5 + 1/a)").verdict == "wrong"
    assert check("E(log(Exponential(mean=a)))", "ln(a) - EulerGamma").verdict == "correct"
