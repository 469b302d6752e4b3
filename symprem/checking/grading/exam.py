"""An exam's questions, and which cells of a class's table answer them."""

import re
import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

from sympy import Basic

from symprem.checking.claims import with_tolerance
from symprem.checking.judging.rounding import Tolerance
from symprem.core.quantity import Quantity
from symprem.errors import InputError, SympremWarning
from symprem.files.tables import DataTable, folded
from symprem.language.interpreter import Interpreter, Posed
from symprem.language.syntax import Statement, parse, plain_name

_NUMBERED = re.compile(r"(?:q|question|problem|task|exercise|answer)?[ .#]*0*([0-9]{1,6})[.)]?")
_STUDENT = ("student", "student name", "name", "full name", "student id", "id", "email", "login")


@dataclass(eq=False)
class Question:
    name: str
    quantity: Any
    names: dict[str, Any]
    statement: Statement
    tolerance: Tolerance | None = None
    source: str = ""
    """The statement that defines it."""


class Response(NamedTuple):
    student: str
    question: Question
    typed: str


class Exam:
    """A question is a name assigned to a quantity, or a quantity or `check` line, which are numbered from 1."""

    def __init__(self, text: str) -> None:
        statements = [part for part in parse(text) if isinstance(part, Statement)]
        interpreter = Interpreter(statements)
        self.named: dict[str, Question] = {}
        self.numbered: list[Question] = []
        for statement in statements:
            value = interpreter.run(statement)
            if statement.tree.data == "assign":
                for name in map(plain_name, statement.tree.children[:-1]):  # type: ignore[arg-type]
                    if _has_quantity(assigned := interpreter.values[name]):
                        self.named[name] = Question(
                            name, assigned, _without(interpreter, name), statement, source=statement.source
                        )
            elif statement.tree.data == "show" and statement.keyword != "refute":
                self._number(statement, value.quantity if isinstance(value, Posed) else value, interpreter)
        self.reserved = interpreter.reserved
        if not (self.named or self.numbered):
            raise InputError("the exam has no question; write one quantity a line, or name each, as in q1 = E(X)")

    def _number(self, statement: Statement, quantity: Any, interpreter: Interpreter) -> None:
        name = plain_name(statement.source)
        name = name if name in interpreter.values else str(len(self.numbered) + 1)
        question = Question(name, quantity, _without(interpreter, name), statement, with_tolerance(statement.answer)[1])
        question.source = self.named[name].source if name in self.named else statement.source
        self.numbered.append(question)
        self.named |= {name: question} if name in interpreter.values else {}

    @property
    def questions(self) -> list[Question]:
        every = dict.fromkeys([*self.numbered, *self.named.values()])
        return sorted(every, key=lambda question: (question.statement.line, question.statement.column))

    def question(self, title: str) -> Question | None:
        """The question that a column's name or a cell refers to."""
        if title in self.named:
            return self.named[title]
        similar = [question for name, question in self.named.items() if _key(name) == _key(title)]
        similar = similar or [q for q in self.numbered if _key(q.statement.source) == _key(title)]
        if not similar and (found := _NUMBERED.fullmatch(folded(title))):
            similar = [q for name, q in self.named.items() if _key(name) == f"q{found[1]}"]
            similar = similar or self.numbered[int(found[1]) - 1 :][: int(found[1]) > 0]
        return similar[0] if len(similar) == 1 else None

    def responses(self, table: DataTable, student: str | None = None) -> list[Response]:
        """From columns student, question and answer; or from a student's column and one column for each question."""
        header = list(map(folded, table.header))
        columns = {j: question for j, name in enumerate(table.header) if (question := self.question(name))}
        if "question" in header and "answer" in header:
            who = table.labels(_student_column(table, student, {header.index("question"), header.index("answer")}))
            asked = [self._asked(table, entry, title) for entry, title in enumerate(table.texts("question"))]
            return list(map(Response, who, asked, table.texts("answer")))
        if not columns and "answer" in header and len(self.questions) == 1:
            columns = {header.index("answer"): self.questions[0]}
        if not columns:
            found = ", ".join(f"'{name[:30]}'" for name in table.header[:20])
            raise InputError(f"no column is named after a question ({self._listed()}); the table has {found}")
        if len(set(columns.values())) < len(columns):
            raise InputError("two columns are named after the same question")
        place = _student_column(table, student, set(columns))
        if unused := [name for j, name in enumerate(table.header) if name and j != place and j not in columns]:
            warnings.warn(f"these columns name no question: {', '.join(unused[:20])}", SympremWarning, 2)
        if missing := [question.name for question in self.numbered if question not in columns.values()]:
            warnings.warn(f"these questions have no column: {', '.join(missing)}", SympremWarning, 2)
        order = sorted(columns, key=lambda j: self.questions.index(columns[j]))
        students = enumerate(table.labels(place))
        return [Response(name, columns[j], table.columns[j][entry]) for entry, name in students for j in order]

    def _asked(self, table: DataTable, entry: int, title: str) -> Question:
        if not (question := self.question(title)):
            where = table.place(entry, "question")
            raise InputError(f"{where}: the exam has no question '{title[:40]}'; it has {self._listed()}")
        return question

    def _listed(self) -> str:
        return ", ".join(question.name for question in self.questions[:30])


def _key(name: str) -> str:
    return folded(plain_name(name)).replace(" ", "")


def _has_quantity(value: Any) -> bool:
    return (
        any(map(_has_quantity, value))
        if isinstance(value, list | tuple)
        else isinstance(value, Basic) and value.has(Quantity)
    )


def _without(interpreter: Interpreter, name: str) -> dict[str, Any]:
    """A question's own name is no answer to it."""
    return {other: value for other, value in interpreter.names().items() if other != name}


def _student_column(table: DataTable, given: str | None, taken: set[int]) -> int:
    if given:
        return table.index(given)
    free = {folded(name): j for j, name in reversed(list(enumerate(table.header))) if j not in taken}
    if usual := next((name for name in _STUDENT if name in free), None):
        return free[usual]
    if len(free) != 1:
        raise InputError("say with --student which column names the students")
    return next(iter(free.values()))
