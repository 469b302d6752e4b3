"""`check`."""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from sympy import Basic

from symprem.algebra.exact import Value, describe
from symprem.algebra.exact import exact as as_exact
from symprem.api.evaluation import last_statement
from symprem.checking.judging.rounding import Tolerance, from_double
from symprem.checking.marking import mark
from symprem.checking.problem import Problem
from symprem.checking.verdicts import UNDECIDED, Verdict, sentences
from symprem.errors import InputError, SympremError
from symprem.language.interpreter import Posed
from symprem.language.syntax import located
from symprem.processes.timing import Stopped, within
from symprem.render.printers import to_text


@lru_cache(maxsize=64)
def problem_in(text: str) -> Problem:
    """The last statement of a worksheet, solved."""
    value, interpreter, line = last_statement(text)
    try:
        return Problem(value.quantity if isinstance(value, Posed) else value, interpreter.names(), interpreter.reserved)
    except SympremError as error:
        raise located(error, line) from error.__cause__


def check(
    problem: Value | str,
    answer: Value | str,
    *,
    tolerance: Value | str | None = None,
    exact: bool = False,
    decimal: str | None = None,
    timeout: float | None = None,
) -> Verdict:
    """The verdict on an answer to a quantity, or to a worksheet's last statement.

    `tolerance` is a share of the right value, such as 0.005 or "0.5%", by which the answer may be off.
    With a `timeout`, the work runs in another process, and the verdict is "undecided" after so many seconds.

    >>> check("Var(Exponential(mean=3))", "18 - 9 = 9").verdict
    'correct'
    """
    if timeout is not None:
        try:
            return within(timeout, check, problem, answer, tolerance=tolerance, exact=exact, decimal=decimal)
        except Stopped as error:
            return Verdict(UNDECIDED, sentences(str(error)))
    allowed = Tolerance.of(tolerance)
    if isinstance(answer, Basic):
        answer = to_text(as_exact(answer))
    elif isinstance(answer, float):
        answer = from_double(float(answer))
    elif not isinstance(answer, str | int | Fraction | Decimal):
        raise InputError(f"the answer must be text, a number or an expression, not {describe(answer)}")
    solved = problem_in(problem) if isinstance(problem, str) else Problem(problem)
    return mark(solved, str(answer), allowed, decimal, exact)
