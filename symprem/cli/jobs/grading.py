"""The child process's side of `symprem grade`."""

import time
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from symprem.checking.grading import report
from symprem.checking.grading.exam import Exam
from symprem.checking.grading.marks import Grading
from symprem.checking.judging.rounding import Tolerance
from symprem.cli.supervisor import UNDECIDED, Message
from symprem.errors import SympremError, SympremWarning
from symprem.files.decoding import decode
from symprem.files.tables import Dialect, read_table


def grade(
    exam_file: Path,
    source: bytes,
    answers: Path,
    dialect: dict[str, Any],
    student: str | None,
    tolerance: str | None,
    timeout: float,
    **limits: Any,
) -> Iterator[Message]:
    until, allowed, place = time.monotonic() + timeout, Tolerance.of(tolerance), exam_file
    try:
        exam = Exam(decode(source))
        place = answers
        table = read_table(answers, [student or "student"], Dialect(**dialect))
        responses = exam.responses(table, student)
        place = exam_file
        grading = Grading(exam, responses)
    except SympremError as error:
        raise type(error)(f"{place.name}: {error}") from None
    repeats = Counter((response.student, response.question) for response in responses)
    if twice := list(dict.fromkeys(name for (name, _), count in repeats.items() if count > 1)):
        warnings.warn(f"more than one row is graded for: {', '.join(twice[:10])}", SympremWarning, 2)
    done = total = 0
    for done, total in grading.run(allowed, table.evident_decimal(), until=until, **limits):
        yield Message("progress", (done, total))
    if done < total:
        yield Message(
            "problem", f"the time limit left {total - done} answers undecided; --timeout raises it", UNDECIDED
        )
    marked = grading.marked()
    summary = f"{len(marked)} answers: {report.tally(mark for _, mark in marked)}."
    yield Message("part", (report.as_csv(marked), report.as_html(exam_file.stem, grading, marked), summary))
