"""Each student's points, from the marks and the overrides, and the tables that list them."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from math import floor
from typing import NamedTuple

from symprem.checking.grading.marks import BLANK, Mark
from symprem.checking.grading.overrides import COLUMNS, Override, Overrides, row_about
from symprem.checking.grading.responses import Response
from symprem.checking.grading.spreadsheets import as_csv, points_text, shortened
from symprem.checking.verdicts import VERDICTS

OUTCOMES = (*VERDICTS, BLANK)


class Score(NamedTuple):
    response: Response
    mark: Mark
    override: Override | None = None

    @property
    def is_overridden(self) -> bool:
        return self.override is not None and self.override.points is not None

    @property
    def points(self) -> Fraction | None:
        """To two decimals, so that a total is the sum of what is shown. None until a person has decided."""
        share, override = self.mark.credit.share, self.override
        if override and (self.is_overridden or override.lapse):
            points = override.points
        else:
            points = None if share is None else share * self.response.question.points
        return None if points is None else Fraction(floor(100 * points + Fraction(1, 2)), 100)

    @property
    def shown(self) -> str:
        return "review" if self.points is None else points_text(self.points)

    @property
    def reason(self) -> str:
        """Why it has these points, or none, where the verdict does not say."""
        if self.is_overridden:
            return "The teacher gave these points."
        return self.override and self.override.lapse or self.mark.credit.reason


class Student(NamedTuple):
    key: str
    name: str
    scores: list[Score]
    """One for each question, in the exam's order."""

    @property
    def title(self) -> str:
        return shortened(f"{self.name} ({self.key})" if self.name else self.key, 200)

    @property
    def total(self) -> Fraction:
        return sum((score.points for score in self.scores if score.points), Fraction(0))

    @property
    def out_of(self) -> Fraction:
        return sum((score.response.question.points for score in self.scores), Fraction(0))

    @property
    def to_review(self) -> list[Score]:
        return [score for score in self.scores if score.points is None]


def tally(scores: Iterable[Score]) -> str:
    counts = Counter(score.mark.verdict for score in scores)
    return ", ".join(f"{counts[outcome]} {outcome}" for outcome in OUTCOMES if counts[outcome])


class Gradebook:
    def __init__(self, marked: list[tuple[Response, Mark]], overrides: Overrides) -> None:
        self.scores = [Score(response, mark, overrides.of(response)) for response, mark in marked]
        self.questions = list(dict.fromkeys(response.question for response, _ in marked))
        students: dict[str, Student] = {}
        for score in self.scores:
            key, name = score.response.student, score.response.name
            students.setdefault(key, Student(key, name, [])).scores.append(score)
        self.students = list(students.values())
        self.to_review = [score for score in self.scores if score.points is None]

    def verdicts_csv(self) -> str:
        def row(score: Score) -> Iterable[str]:
            response, mark = score.response, score.mark
            answer = [response.student, response.question.name, response.typed, mark.verdict]
            details = [str(mark.step or ""), "yes" * mark.near_miss, mark.slip or "", mark.explanation]
            points = [score.shown, points_text(response.question.points), score.reason]
            return map(shortened, [*answer, *details, str(mark.line or ""), *points])

        header = ["student", "question", "answer", "verdict", "step", "near_miss", "slip", "explanation", "line"]
        return as_csv([*header, "points", "out_of", "credit"], (list(row(score)) for score in self.scores))

    def totals_csv(self) -> str:
        has_names = any(student.name for student in self.students)

        def row(student: Student) -> list[str]:
            waiting = sum((score.response.question.points for score in student.to_review), Fraction(0))
            sums = map(points_text, (student.total, student.out_of, waiting))
            return [student.key, *[student.name] * has_names, *(score.shown for score in student.scores), *sums]

        sums = ["total", "out_of", "to_review"]
        names = (q.title if q.name in ("student", "name", *sums) else q.name for q in self.questions)
        return as_csv(["student", *["name"] * has_names, *names, *sums], map(row, self.students))

    def review_csv(self) -> str:
        """Question by question, as a person marks."""

        def row(score: Score) -> list[str]:
            reason = f"{score.reason} {score.mark.verdict.capitalize()}: {score.mark.explanation}".strip()
            cells = row_about(score.response) | {"reason": shortened(reason)}
            return [cells.get(name, "") for name in COLUMNS]

        ordered = sorted(self.to_review, key=lambda score: self.questions.index(score.response.question))
        return as_csv(COLUMNS, map(row, ordered))
