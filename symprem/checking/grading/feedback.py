"""A page for each student, which says nothing about any other."""

import hashlib
import re
from collections import Counter

from symprem.checking.grading.credit import CreditRule
from symprem.checking.grading.exam import Question
from symprem.checking.grading.gradebook import Gradebook, Score, Student
from symprem.checking.grading.markup import document, escape, judgement, points, solution
from symprem.checking.grading.spreadsheets import points_text
from symprem.checking.grading.worked import Worked
from symprem.files.tables import folded

# A character may take four bytes, and a file's name has 255 with its draft's prefix and suffix.
_LONGEST_NAME = 50
_DEVICE = re.compile(r"(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)")


def feedback_pages(title: str, book: Gradebook, worked: dict[Question, Worked], rule: CreditRule) -> dict[str, str]:
    """Each page under the name of its file."""
    names = file_names([student.key for student in book.students])
    return {name: _page(title, student, worked, rule) for name, student in zip(names, book.students, strict=True)}


def file_names(students: list[str]) -> list[str]:
    """Names that are plain on every system, and that differ even where case does not count."""
    stems = [re.sub(r"[^\w@.-]+", "_", student)[:_LONGEST_NAME].strip("._-@") for student in students]
    stems = [f"_{stem}" if _DEVICE.match(folded(stem)) else stem for stem in stems]
    counts = Counter(map(folded, stems))
    return [
        f"{stem}.html" if stem and counts[folded(stem)] == 1 else f"{stem or 'student'}+{_digest(student)}.html"
        for student, stem in zip(students, stems, strict=True)
    ]


def _digest(student: str) -> str:
    return hashlib.sha256(student.encode(errors="replace")).hexdigest()[:10]


def _page(title: str, student: Student, worked: dict[Question, Worked], rule: CreditRule) -> str:
    waiting = ", ".join(score.response.question.title for score in student.to_review)
    total = f"{points_text(student.total)} of {points_text(student.out_of)} points"
    parts = [
        f"<h1>{escape(title)}: {escape(student.title)}</h1>",
        *{f"<p>Variant {escape(score.response.variant)}</p>" for score in student.scores if score.response.own},
        f"<p><strong>{total}</strong>{escape(f' so far. The teacher has yet to mark: {waiting}' * bool(waiting))}.</p>",
        *(_question(score, worked[score.response.asked]) for score in student.scores),
        f"<hr><p><small>{escape(str(rule))}</small></p>",
    ]
    return document(f"{title}: {student.title}", parts)


def _question(score: Score, worked: Worked) -> str:
    return (
        f'<section><h2><span class="points">{points(score)}</span>{escape(score.response.question.title)}</h2>\n'
        f"{worked.statement}<h3>Your answer</h3>\n{solution(score)}{judgement(score)}\n"
        f"<h3>Worked solution</h3>\n{worked.solution or worked.value}</section>"
    )
