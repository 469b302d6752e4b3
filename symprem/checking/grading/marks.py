"""Marks for a class: each problem is solved once, and each distinct answer is judged once."""

import re
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from symprem.checking.claims import with_tolerance
from symprem.checking.grading.exam import Exam, Question, Response
from symprem.checking.grading.workers import in_parallel
from symprem.checking.judging.judge import judge
from symprem.checking.judging.rounding import Tolerance, from_double
from symprem.checking.problem import Problem
from symprem.checking.verdicts import CORRECT, UNDECIDED, UNREADABLE, Verdict, joined, sentences
from symprem.errors import SympremError, SympremWarning
from symprem.files.cells import Stored
from symprem.language.syntax import located
from symprem.render.writers import HtmlWriter

# What a spreadsheet may have made of an answer.
_REFORMATTED = {
    r"\d{4}-\d\d-\d\d( [\d:.]+)?": "this is a date; a spreadsheet may have made it of a fraction",
    r"\(\d*[.,]?\d+\)": "this is ambiguous: a spreadsheet may write a negative number in brackets",
}


class Mark(NamedTuple):
    """A verdict as plain values, which is all that a worker sends back."""

    verdict: str
    explanation: str
    html: str
    step: int | None = None
    slip: str | None = None
    near_miss: bool = False

    @classmethod
    def of(cls, found: Verdict) -> "Mark":
        html = HtmlWriter().phrase(found.words)
        return cls(found.verdict, found.explanation, html, found.step, found.slip, found.near_miss)


@dataclass
class _Marker:
    problems: list[Problem]
    tolerances: list[Tolerance]
    decimal: str | None

    def __call__(self, task: tuple[int, str]) -> Mark:
        index, typed = task
        for pattern, doubt in _REFORMATTED.items():
            if re.fullmatch(pattern, typed[:100]):
                return Mark.of(Verdict(UNREADABLE, sentences(doubt)))
        found = judge(self.problems[index], typed, self.tolerances[index], self.decimal)
        if found.verdict == CORRECT and not found.complete:
            words = joined("This is true, but it does not work out the value that was asked for. ", found.words)
            found = replace(found, verdict=UNDECIDED, words=words)
        return Mark.of(found)


class Grading:
    def __init__(self, exam: Exam, responses: list[Response]) -> None:
        self.responses = responses
        asked = {response.question for response in responses}
        self.problems = {question: _solved(question, exam) for question in exam.questions if question in asked}
        self._index = {question: index for index, question in enumerate(self.problems)}
        self._marks: dict[tuple[int, str], Mark] = {}

    def run(
        self,
        tolerance: Tolerance,
        decimal: str | None,
        seconds: float,
        jobs: int | None = None,
        until: float | None = None,
    ) -> Iterator[tuple[int, int]]:
        """Judge the answers, and yield how many are done out of how many. `until` is a time on the monotonic clock."""
        tolerances = [tolerance if question.tolerance is None else question.tolerance for question in self.problems]
        marker = _Marker(list(self.problems.values()), tolerances, decimal)
        tasks = list(dict.fromkeys(map(self._task, self.responses)))
        lost = Mark.of(Verdict(UNDECIDED, sentences(f"checking it failed, or took more than {seconds:g} s")))
        for done, (index, mark) in enumerate(in_parallel(marker, tasks, seconds, jobs), 1):
            self._marks[tasks[index]] = mark or lost
            yield done, len(tasks)
            if until is not None and time.monotonic() > until:
                return

    def _task(self, response: Response) -> tuple[int, str]:
        typed = response.typed
        is_double = isinstance(typed, Stored) and "." in typed
        return self._index[response.question], from_double(float(typed)) if is_double else str(typed)

    def marked(self) -> list[tuple[Response, Mark]]:
        late = Mark.of(Verdict(UNDECIDED, sentences("the time limit came before its turn")))
        return [(response, self._marks.get(self._task(response), late)) for response in self.responses]


def _solved(question: Question, exam: Exam) -> Problem:
    """With its slips, so that no worker repeats the work."""
    try:
        problem = Problem(question.quantity, question.names, exam.reserved, digits=6)
    except SympremError as error:
        raise located(error, question.statement.line) from None
    for part in problem.parts or [problem]:
        list(part.under_slips())
    if question.statement.keyword:
        if not (key := judge(problem, *with_tolerance(question.statement.answer))):
            warnings.warn(f"line {question.statement.line}: the exam's own answer is {key}", SympremWarning, 2)
    return problem
