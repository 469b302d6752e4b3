"""Marks for a class: each problem is solved once, and each distinct answer is judged once."""

import re
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from string import ascii_uppercase
from typing import NamedTuple

from symprem.checking.claims import with_tolerance
from symprem.checking.grading.credit import Credit, CreditRule
from symprem.checking.grading.exam import Exam, Question
from symprem.checking.grading.responses import Response, warn_of
from symprem.checking.grading.spreadsheets import unguarded
from symprem.checking.grading.worked import Worked
from symprem.checking.grading.working import Landmarks
from symprem.checking.judging.judge import judge
from symprem.checking.judging.rounding import Tolerance, from_double
from symprem.checking.marked import marked_blocks
from symprem.checking.marking import mark
from symprem.checking.problem import Problem
from symprem.checking.verdicts import CORRECT, UNDECIDED, UNREADABLE, WRONG, Verdict, joined, sentences
from symprem.errors import SympremError, SympremWarning
from symprem.files.cells import Stored
from symprem.language.syntax import located
from symprem.processes.parallel import in_parallel
from symprem.render.writers import HtmlWriter

BLANK = "blank"
_LETTER = re.compile(r"\(?([A-Za-z])[.)]?")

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
    line: int | None = None
    marked: str = ""
    """The marked solution as HTML, if it has statements."""
    credit: Credit = Credit(None)

    @classmethod
    def of(cls, found: Verdict) -> "Mark":
        html = HtmlWriter().phrase(found.words)
        return cls(found.verdict, found.explanation, html, found.step, found.slip, found.near_miss, found.line)


def _undecided(reason: str) -> Mark:
    return Mark.of(Verdict(UNDECIDED, sentences(reason)))


def _of_option(options: tuple[str | None, ...], letter: str) -> Mark:
    if (place := ascii_uppercase.index(letter)) >= len(options):
        return Mark.of(Verdict(UNREADABLE, sentences(f"this variant has no option {letter}")))
    if (slip := options[place]) is None:
        return Mark.of(Verdict(CORRECT, sentences(f"option {letter} is right")))._replace(credit=Credit(Fraction(1)))
    words = sentences(f"the right option is {ascii_uppercase[options.index(None)]}", f"likely slip: {slip}")
    return Mark.of(Verdict(WRONG, words, slip=slip))._replace(credit=Credit(Fraction(0)))


@dataclass(frozen=True)
class Standard:
    """How the teacher wants the answers read and marked."""

    tolerance: Tolerance = Tolerance()
    decimal: str | None = None
    exact: bool = False
    rule: CreditRule = CreditRule()


@dataclass
class _Marker:
    problems: list[tuple[Question, Problem]]
    landmarks: list[Landmarks]
    standard: Standard

    def __call__(self, task: tuple[int, str]) -> Mark:
        index, typed = task
        for pattern, doubt in _REFORMATTED.items():
            if re.fullmatch(pattern, typed[:100]):
                return Mark.of(Verdict(UNREADABLE, sentences(doubt)))
        (question, problem), standard = self.problems[index], self.standard
        tolerance = standard.tolerance if question.tolerance is None else question.tolerance
        if question.options and (letter := _LETTER.fullmatch(typed.strip())):
            return _of_option(question.options, letter[1].upper())
        found = mark(problem, typed, tolerance, standard.decimal, standard.exact)
        if found.verdict == CORRECT and not found.complete:
            words = joined("This is true, but it does not work out the value that was asked for. ", found.words)
            found = replace(found, verdict=UNDECIDED, words=words)
        marked = HtmlWriter().write(marked_blocks(typed, found)) if found.statements else ""
        return Mark.of(found)._replace(marked=marked, credit=standard.rule.credit(found, typed, self.landmarks[index]))


class Grading:
    def __init__(self, exam: Exam, responses: list[Response]) -> None:
        self.responses = responses
        asked = sorted(dict.fromkeys(response.asked for response in responses), key=lambda question: question.place)
        self.problems = {question: _solved(question, exam) for question in asked}
        self._index = {question: index for index, question in enumerate(self.problems)}
        self._marks: dict[tuple[int, str], Mark] = {}
        if any(question.stated_points is not None for question in asked):
            unstated = (question.name for question in self.problems if question.stated_points is None)
            warn_of("these questions state no points, so each has 1", unstated)

    def worked(self, seconds: float, jobs: int | None = None) -> dict[Question, Worked]:
        """A page that takes too long gives way to the bare value."""
        pairs = list(self.problems.items())
        pages = dict(in_parallel(partial(_worked, pairs), range(len(pairs)), seconds, jobs))
        return {question: pages[j] or Worked.bare(question, problem) for j, (question, problem) in enumerate(pairs)}

    def run(
        self, standard: Standard, seconds: float, jobs: int | None = None, until: float | None = None
    ) -> Iterator[tuple[int, int]]:
        """Judge the answers, and yield how many are done out of how many. `until` is a time on the monotonic clock."""
        marker = _Marker(list(self.problems.items()), list(map(Landmarks.of, self.problems.values())), standard)
        tasks = list(dict.fromkeys(self._task(r) for r in self.responses if not (r.is_blank or r.doubt)))
        lost = _undecided(f"checking it failed, or took more than {seconds:g} s")
        for done, (index, found) in enumerate(in_parallel(marker, tasks, seconds, jobs), 1):
            self._marks[tasks[index]] = found or lost
            yield done, len(tasks)
            if until is not None and time.monotonic() > until:
                return

    def _task(self, response: Response) -> tuple[int, str]:
        typed = response.typed
        is_double = isinstance(typed, Stored) and "." in typed
        return self._index[response.asked], from_double(float(typed)) if is_double else unguarded(typed)

    def marked(self) -> list[tuple[Response, Mark]]:
        return [(response, self._mark(response)) for response in self.responses]

    def _mark(self, response: Response) -> Mark:
        if response.is_blank:
            return Mark(BLANK, "No answer was given.", "No answer was given.", credit=Credit(Fraction(0)))
        if response.doubt:
            return _undecided(response.doubt)
        return self._marks.get(self._task(response)) or _undecided("the time limit came before its turn")


def _worked(pairs: list[tuple[Question, Problem]], index: int) -> Worked:
    return Worked.of(*pairs[index])


def _solved(question: Question, exam: Exam) -> Problem:
    """With its slips, so that no worker repeats the work, unless it is one of many variants."""
    try:
        problem = Problem(question.quantity, question.names, exam.reserved, digits=6)
    except SympremError as error:
        raise located(error, question.statement.line) from None
    for part in [] if question.varies else problem.parts or [problem]:
        list(part.under_slips())
    if question.statement.keyword and not question.varies:
        if not (key := judge(problem, *with_tolerance(question.statement.answer))):
            warnings.warn(f"line {question.statement.line}: the exam's own answer is {key}", SympremWarning, 2)
    return problem
