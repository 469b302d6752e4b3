"""Which cells of a class's table answer which question: in a teacher's own table, or in Moodle's or Google's export."""

import re
import warnings
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

from symprem.checking.grading.essays import essay
from symprem.checking.grading.exam import QUESTION_WORDS, Exam, Question
from symprem.checking.grading.responses import Response, warn_of
from symprem.checking.grading.submissions import ABOUT_STUDENTS, latest, students, time_column, variants
from symprem.errors import InputError, SympremError
from symprem.files.tables import DataTable, Dialect, folded, read_table

_MOODLE_RESPONSE = re.compile(r"(?:response|antwort|réponse|respuesta|risposta|odpověď|odpoveď|odpowiedź) ([0-9]{1,6})")
_MOODLE_ONLY = re.compile(r"right answer \d+|q\. \d+ ?/.*|time taken|grade/[\d.,]+")
_EXPORTED = ("timestamp", "email address")
_FORMS_OWN = re.compile(r"timestamp|(?:total )?score|.*\[(?:score|feedback)\]")
_FORMS_TITLE = re.compile(
    rf"((?:{QUESTION_WORDS})[ .#]*\d+(?:[a-z]\b| ?\([a-z]\))?|\d+[a-z]?(?=[.):])|[^\s:]+(?=:))[.):]?(?!\d)\s*(.*)"
)

Columns = dict[int, Question]


def class_table(source: Path | bytes, student: str | None, dialect: Dialect) -> DataTable:
    """An export's header is not looked for by the word "student", which may be somebody's name there."""
    wanted = [student or "student"]
    with warnings.catch_warnings(), suppress(SympremError):
        warnings.simplefilter("ignore")
        header = read_table(source, ["response 1"], dialect).header
        signs = [name for name in map(folded, header) if _MOODLE_RESPONSE.fullmatch(name) or name in _EXPORTED]
        wanted = signs[:1] or wanted
    return read_table(source, wanted, dialect)


def table_responses(exam: Exam, table: DataTable, student: str | None = None) -> list[Response]:
    """Each student's one response to each question that the table asks."""
    header = list(map(folded, table.header))
    if "question" in header and "answer" in header:
        return _by_rows(exam, table, student, {header.index("question"), header.index("answer")})
    is_moodle = any(map(_MOODLE_RESPONSE.fullmatch, header))
    if not is_moodle and any(map(_MOODLE_ONLY.fullmatch, header)) and "state" in header:
        raise InputError(
            "this export from Moodle has no responses; download Results > Responses, with 'response' ticked"
        )
    is_form = not is_moodle and time_column(table) is not None
    columns = (_moodle_columns if is_moodle else _form_columns if is_form else _named_columns)(exam, table, student)
    if not columns and "answer" in header and len(exam.questions) == 1:
        columns = {header.index("answer"): exam.questions[0]}
    if not columns:
        found = ", ".join(f"'{name[:30]}'" for name in table.header[:20])
        raise InputError(f"no column is named after a question ({exam.listed()}); the table has {found}")
    if len(set(columns.values())) < len(columns):
        raise InputError("two columns are named after the same question")
    if is_moodle and "overall average" in (folded(column[-1]) for column in table.columns[:2]):
        table = replace(table, rows=table.rows[:-1], columns=[column[:-1] for column in table.columns])
    who = students(table, student, columns, is_moodle or is_form)
    keys = [key for key, _ in who]
    others = [j for j, name in enumerate(header) if name and j not in columns and table.columns[j] != keys]
    unused = [j for j in others if (_MOODLE_RESPONSE.fullmatch(header[j]) if is_moodle else _may_answer(table, j))]
    warn_of("these columns name no question", (table.header[j] for j in unused))
    asked = [*exam.numbered, *(question for question in exam.questions if question.stated_points is not None)]
    warn_of("these questions have no column", (question.name for question in asked if question not in columns.values()))
    order = sorted(columns, key=lambda j: exam.questions.index(columns[j]))
    responses, papers = [], variants(table)
    for row, j in product(latest(table, keys, keys), order):
        typed, doubt = essay(table.columns[j][row]) if is_moodle else (table.columns[j][row], "")
        responses.append(Response(keys[row], columns[j], typed, doubt, who[row][1], papers[row]))
    return responses


def _may_answer(table: DataTable, column: int) -> bool:
    """Whether it is neither about the student nor one that a form adds."""
    name = folded(table.header[column])
    subject = start[2] if (start := _FORMS_TITLE.fullmatch(name)) else name
    return not (subject in ABOUT_STUDENTS or _FORMS_OWN.fullmatch(name) or table.columns[column] is time_column(table))


def _named_columns(exam: Exam, table: DataTable, student: str | None) -> Columns:
    return {j: question for j, name in enumerate(table.header) if name != student and (question := exam.question(name))}


def _moodle_columns(exam: Exam, table: DataTable, student: str | None) -> Columns:
    """Beside "Response 1", "Question 1" holds the question's own text."""
    numbers = {
        j: found[1] for j, name in enumerate(table.header) if (found := _MOODLE_RESPONSE.fullmatch(folded(name)))
    }
    return {j: question for j, number in numbers.items() if (question := exam.question(number))}


def _form_columns(exam: Exam, table: DataTable, student: str | None) -> Columns:
    """A column has the question's whole text as its name. Without numbers there, only the order is left."""
    columns, unnamed = {}, []
    for j, name in enumerate(map(folded, table.header)):
        start = _FORMS_TITLE.fullmatch(name)
        if name == folded(student or "") or not _may_answer(table, j):
            continue
        if question := exam.question(table.header[j]) or start and exam.question(start[1]):
            columns[j] = question
        elif not all("@" in cell for cell in table.columns[j]):
            unnamed.append(j)
    if not columns and len(unnamed) == len(exam.expected):
        columns = dict(zip(unnamed, exam.expected, strict=True))
        pairs = (f"{question.name} is '{table.header[j][:40]}'" for j, question in columns.items())
        warn_of("the columns have no numbers, so they were taken in order", pairs)
    return columns


def _by_rows(exam: Exam, table: DataTable, student: str | None, taken: set[int]) -> list[Response]:
    """From the columns student, question and answer. A row that is missing is a blank."""
    who = students(table, student, taken, is_export=False)
    keys = [key for key, _ in who]
    asked = [_asked(exam, table, row, title) for row, title in enumerate(table.texts("question"))]
    pairs, answers = list(zip(keys, asked, strict=True)), table.texts("answer")
    typed = {pairs[row]: answers[row] for row in latest(table, keys, pairs)}
    questions = [question for question in exam.questions if question in asked]
    papers = {key: variant for key, variant in zip(keys, variants(table), strict=True) if variant}
    return [
        Response(key, question, typed.get((key, question), ""), name=name, variant=papers.get(key, ""))
        for key, name in dict(who).items()
        for question in questions
    ]


def _asked(exam: Exam, table: DataTable, row: int, title: str) -> Question:
    if not (question := exam.question(title)):
        where = table.place(row, "question")
        raise InputError(f"{where}: the exam has no question '{title[:40]}'; it has {exam.listed()}")
    return question
