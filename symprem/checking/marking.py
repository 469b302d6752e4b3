"""From a solution as it was written to its verdict."""

from symprem.checking.judging.judge import judge
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.verdicts import Verdict


def mark(
    problem: Problem, typed: str, tolerance: Tolerance | None = None, decimal: str | None = None, exact: bool = False
) -> Verdict:
    return judge(problem, typed, tolerance, decimal)
