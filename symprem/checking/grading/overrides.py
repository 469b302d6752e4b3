"""The points that a person has given. Each holds as long as the answer is the one that they saw."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from symprem.checking.grading.exam import Exam, Question
from symprem.checking.grading.responses import Response, warn_of
from symprem.checking.grading.spreadsheets import as_csv, points_text, shortened, unguarded
from symprem.errors import InputError, SympremError
from symprem.files.decoding import decode, read_bytes
from symprem.files.tables import LARGEST_FILE, folded, read_table

COLUMNS = ("student", "question", "points", "out_of", "comment", "reason", "answer", "fingerprint")
_NEEDED = COLUMNS[:3]

Row = dict[str, str]
Key = tuple[str, Question | str]
"""A student and a question, or what a row calls a question that the exam lacks."""


class Override(NamedTuple):
    points: Fraction | None
    """None once it has lapsed."""
    comment: str
    lapse: str = ""


def fingerprint(response: Response) -> str:
    """It starts with a letter, so that no spreadsheet takes it for a number."""
    return "a" + hashlib.sha256(" ".join(response.typed.split()).encode(errors="replace")).hexdigest()[:12]


def row_about(response: Response) -> Row:
    return {
        "student": response.student,
        "question": response.question.name,
        "out_of": points_text(response.question.points),
        "answer": shortened(response.typed),
        "fingerprint": fingerprint(response),
    }


@dataclass
class _File:
    path: Path
    rows: dict[int, Row] = field(default_factory=dict)
    """By their numbers in the file."""
    separator: str = ","

    @classmethod
    def read(cls, path: Path) -> "_File":
        if not path.is_file():
            return cls(path)
        try:
            data = read_bytes(path, LARGEST_FILE)
            if not re.search(r"\w", decode(data).strip().partition("\n")[2]):
                return cls(path)
            table = read_table(data, _NEEDED)
            for name in _NEEDED:
                table.index(name)
        except SympremError as error:
            raise type(error)(f"{path.name}: {error}") from None
        own = {folded(name): name for name in COLUMNS}
        header = [own.get(folded(name), name) for name in table.header]
        rows = (dict(zip(header, cells, strict=True)) for cells in zip(*table.columns, strict=True))
        return cls(path, dict(zip(table.rows, rows, strict=True)), table.separator or ",")


class Overrides:
    """The rows of the file of overrides, and those of the list for review in which points were filled in."""

    def __init__(self, exam: Exam, responses: list[Response], path: Path, review: Path) -> None:
        self._exam = exam
        self._responses: dict[Key, Response] = {
            (response.student, response.question): response for response in responses
        }
        self._students = _spellings(responses)
        self._file, listed = _File.read(path), _File.read(review)
        self._as_read = [dict(row) for row in self._file.rows.values()]
        self._rows: dict[Key, Row] = dict(self._keyed(self._file))
        noted = ((key, row) for key, row in self._keyed(listed) if row["points"] or row.get("comment"))
        for key, row in noted:
            if row["points"] or not self._rows.get(key, {}).get("points"):
                self._rows[key] = self._rows.get(key, {}) | row
        for key in self._rows.keys() & self._responses.keys():
            if not (row := self._rows[key]).get("fingerprint"):
                row |= {name: text for name, text in row_about(self._responses[key]).items() if not row.get(name)}
        strays = (row for key, row in self._rows.items() if key not in self._responses)
        warn_of("these overrides fit no answer", (f"{row['student']} ({row['question']})" for row in strays))

    def _keyed(self, file: _File) -> Iterator[tuple[Key, Row]]:
        seen: dict[object, int] = {}
        for number, row in file.rows.items():
            student, question = row["student"], self._exam.question(row["question"])
            student = self._students.get(student) or self._students.get(_loosely(student), student)
            key = student, question or row["question"]
            place = f"{file.path.name}, row {number}"
            if seen.setdefault(key, number) != number:
                raise InputError(f"{place}: row {seen[key]} is about the same answer; keep one of them")
            most = _points(row.get("out_of", "")) or (question.points if question else None)
            points = _points(row["points"])
            if row["points"] and (points is None or most is not None and points > most):
                limit = "" if most is None else f" to {points_text(most)}"
                raise InputError(f"{place}: the points must be a number from 0{limit}, not '{row['points'][:20]}'")
            yield key, row

    def of(self, response: Response) -> Override | None:
        if not (row := self._rows.get((response.student, response.question))):
            return None
        points, comment = _points(row["points"]), unguarded(row.get("comment", ""))
        if row["fingerprint"] != fingerprint(response):
            change = "the answer has changed"
        elif _points(row.get("out_of", "")) not in (None, response.question.points):
            change = f"the question is no longer out of {row['out_of']}"
        else:
            return Override(points, comment)
        return None if points is None else Override(None, "", f"It was given {points_text(points)}, but {change}.")

    def updated(self) -> str | None:
        """The file's new text, if there is anything to add to it. Columns of the teacher's own are kept."""
        rows = list(self._rows.values())
        if rows == self._as_read:
            return None
        header = list(dict.fromkeys([*COLUMNS, *(name for row in rows for name in row)]))
        return as_csv(header, ([row.get(name, "") for name in header] for row in rows), self._file.separator)


def _points(text: str) -> Fraction | None:
    return Fraction(text.replace(",", ".")) if re.fullmatch(r"[0-9]{0,9}[.,]?[0-9]{1,20}", text) else None


def _loosely(student: str) -> str:
    """A spreadsheet drops the zeros of 007, and may keep the apostrophe that guards a name."""
    return folded(student).lstrip("'0")


def _spellings(responses: list[Response]) -> dict[str, str]:
    """Each student by the exact name, and by a loose one that fits nobody else."""
    exact = {response.student: response.student for response in responses}
    alike: dict[str, list[str]] = {}
    for student in exact:
        alike.setdefault(_loosely(student), []).append(student)
    return {loose: students[0] for loose, students in alike.items() if len(students) == 1} | exact
