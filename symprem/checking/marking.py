"""From a solution as it was written to its verdict."""

import re
from dataclasses import replace

from symprem.algebra.refusals import refusals
from symprem.checking.judging.judge import judge
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.solutions.summary import verdict_on
from symprem.checking.verdicts import (
    CORRECT,
    DEFINITION,
    FALSE,
    TRUE,
    UNCHECKED,
    UNDECIDED,
    UNREADABLE,
    WRONG,
    Marked,
    Verdict,
    sentences,
)
from symprem.errors import InputError, SympremError
from symprem.language.answers.markup import Unreadable
from symprem.language.solutions.document import PRECISION
from symprem.language.solutions.statements import Statement, statements

_AMBIGUOUS = re.compile(r"(?<![\d.,])[1-9]\d{0,2},\d{3}(?![\d]|[.,]\d)")
_POINT = re.compile(r"(?<![\d.])\d+\.\d+(?!\.\d)|\d,\d{3},\d{3}")
_COMMA = re.compile(r"(?<![\d,(\[])(?:0,\d+|\d+,(?:\d\d?|\d{4,}))(?![\d,])")


def mark(
    problem: Problem, typed: str, tolerance: Tolerance | None = None, decimal: str | None = None, exact: bool = False
) -> Verdict:
    """One chain is judged most thoroughly as an answer. Whatever that leaves open is read as a solution."""
    if decimal not in (None, ".", ","):
        raise InputError("the decimal mark must be . or ,")
    tolerance = replace(Tolerance() if tolerance is None else tolerance, lenient=not exact)
    try:
        found = statements(typed, problem.scope.names)
    except Unreadable as error:
        return Verdict(UNREADABLE, sentences(str(error)))
    alone = judge(problem, typed, tolerance, decimal)
    answer, chains = alone.answer, [statement for statement in found if statement.relations]
    has_cases = answer and (answer.condition is not None or answer.members[-1].value.is_Piecewise)
    if answer and (problem.kind != "formula" or (has_cases and len(chains) < 2)):
        return _with_one_mark(alone, typed)
    if answer and not chains and (alone or exact or not re.search(PRECISION, typed)):
        return _with_one_mark(alone, typed)
    whole = _as_a_solution(problem, found, tolerance, decimal)
    if answer is None:
        is_read = whole is not None and any(s.mark not in (UNCHECKED, DEFINITION) for s in whole.statements)
        return whole if whole is not None and (is_read or len(found) > 1) else alone
    return _of_both(alone, whole, typed, is_one_chain=len(chains) < 2, exact=exact)


def _of_both(alone: Verdict, whole: Verdict | None, typed: str, is_one_chain: bool, exact: bool) -> Verdict:
    if whole is None:
        return _with_one_mark(alone, typed)
    is_cancelling = any(s.mark == FALSE and s.note.startswith("the total is right") for s in whole.statements)
    is_excused = alone.verdict == WRONG and whole.verdict == CORRECT and not (exact and is_one_chain)
    if is_cancelling or is_excused or (not is_one_chain and (alone.verdict != CORRECT or whole.verdict == WRONG)):
        return whole
    if whole.verdict == alone.verdict and (whole.line is None) == (alone.verdict != WRONG):
        return replace(alone, statements=whole.statements)
    return _with_one_mark(alone, typed)


def _with_one_mark(verdict: Verdict, typed: str) -> Verdict:
    found = {CORRECT: TRUE, WRONG: FALSE}.get(verdict.verdict, UNCHECKED)
    line = typed.count("\n", 0, len(typed) - len(typed.lstrip())) + 1
    words = verdict.words if found != TRUE else sentences()
    return replace(verdict, statements=(Marked(line, " ".join(typed.split()), found, words, True),))


def _as_a_solution(
    problem: Problem, found: list[Statement], tolerance: Tolerance, decimal: str | None
) -> Verdict | None:
    texts = " ".join(member.text for statement in found for member in statement.members)
    decimal = decimal or ("." if _POINT.search(texts) else "," if _COMMA.search(texts) else None)
    has_arithmetic = any(
        re.search(r"[0-9)}] ?[-+*/^(]|\\frac", m.text) for s in found if s.relations for m in s.members
    )
    marks = [decimal] if decimal or not (_AMBIGUOUS.search(texts) and has_arithmetic) else [".", ","]
    try:
        with refusals():
            verdicts = [verdict_on(problem, found, tolerance, mark) for mark in marks]
    except (SympremError, RecursionError) as error:
        return (
            Verdict(UNDECIDED, sentences(f"this solution cannot be judged: {str(error)[:200]}"))
            if len(found) > 1
            else None
        )
    # The reading of 33,600 under which more of the arithmetic is right.
    return max(verdicts, key=lambda verdict: sum(statement.mark == TRUE for statement in verdict.statements))
