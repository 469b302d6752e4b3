"""The child process's side of `symprem grade`."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from symprem.api.exams.register import Register
from symprem.checking.grading.credit import CreditRule
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.feedback import feedback_pages
from symprem.checking.grading.folders import folder_responses
from symprem.checking.grading.gradebook import Gradebook, tally
from symprem.checking.grading.layouts import class_table, table_responses
from symprem.checking.grading.marks import Grading, Standard
from symprem.checking.grading.overrides import Overrides
from symprem.checking.grading.report import class_report
from symprem.checking.grading.responses import Response, warn_of
from symprem.checking.judging.rounding import Tolerance
from symprem.cli.supervisor import UNDECIDED, Message
from symprem.errors import InputError, SympremError
from symprem.files.decoding import decode
from symprem.files.tables import Dialect
from symprem.language.varying import choices_in

_PAGE_SECONDS = 20


def grade(
    exam_file: Path,
    source: bytes,
    answers: Path,
    dialect: dict[str, Any],
    student: str | None,
    marking: dict[str, Any],
    paths: dict[str, Path],
    timeout: float,
    seconds: float,
    jobs: int | None,
) -> Iterator[Message]:
    """Its one part is the text of each file, by its path, and a summary."""
    until = time.monotonic() + timeout
    rule = CreditRule.of(marking["error_cost"], marking["step_credit"])
    with _about(exam_file):
        register = Register.read(decode(source)) if exam_file.suffix == ".json" else None
        exam, title = (register.first(), register.title) if register else (Exam(decode(source)), exam_file.stem)
    tolerance = Tolerance.of(marking["tolerance"] or (register and register.tolerance))
    with _about(answers):
        responses, decimal = _responses(exam, answers, Dialect(**dialect), student, [exam_file, *paths.values()])
        if register:
            responses = register.assigned(responses)
        elif choices_in(exam.parts) and any(response.variant for response in responses):
            raise InputError("the answers name variants; in place of the worksheet, give the folder of symprem exam")
    overrides = Overrides(exam, responses, paths["overrides"], paths["review"])
    with _about(exam_file):
        grading = Grading(exam, responses)
    worked = grading.worked(min(timeout, max(seconds, _PAGE_SECONDS)), jobs)
    done = total = 0
    for done, total in grading.run(Standard(tolerance, decimal, marking["exact"], rule), seconds, jobs, until):
        yield Message("progress", (done, total))
    if done < total:
        yield Message(
            "problem", f"the time limit left {total - done} answers undecided; --timeout raises it", UNDECIDED
        )
    book = Gradebook(grading.marked(), overrides)
    lapsed = (score.response for score in book.scores if score.override and score.override.lapse)
    warn_of("these overrides no longer hold", (f"{r.student} ({r.question.name})" for r in lapsed))
    # The overrides come first: the list for review may be the only other record of them.
    texts = {
        "overrides": overrides.updated(),
        "output": book.verdicts_csv(),
        "gradebook": book.totals_csv(),
        "review": book.review_csv(),
        "report": class_report(title, book, worked, rule),
    }
    files = {paths[name]: text for name, text in texts.items() if text is not None}
    pages = feedback_pages(title, book, worked, rule)
    old = (path.name for path in sorted(paths["feedback"].glob("*.html")) if path.name not in pages)
    warn_of(f"{paths['feedback']} also holds pages that are not from this run", old)
    yield Message("part", (files, pages, _summary(book, paths)))


@contextmanager
def _about(path: Path) -> Iterator[None]:
    try:
        yield
    except SympremError as error:
        raise type(error)(f"{path.name or path}: {error}") from None


def _responses(
    exam: Exam, answers: Path, dialect: Dialect, student: str | None, own_files: list[Path]
) -> tuple[list[Response], str | None]:
    """With the class's decimal mark, if that is known."""
    if not answers.is_dir():
        table = class_table(answers, student, dialect)
        return table_responses(exam, table, student), table.evident_decimal()
    if dialect.decimal not in (None, ".", ","):
        raise InputError("--decimal must be . or ,")
    return folder_responses(exam, answers, dialect.encoding, own_files), dialect.decimal


def _summary(book: Gradebook, paths: dict[str, Path]) -> list[str]:
    lines = [f"{len(book.scores)} answers: {tally(book.scores)}."]
    if overridden := sum(score.is_overridden for score in book.scores):
        lines.append(f"Points from {paths['overrides']}: {overridden}.")
    if book.to_review:
        lines.append(f"To review: {len(book.to_review)}. Fill in their points in {paths['review']}, and grade again.")
    return lines
