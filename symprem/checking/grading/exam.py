"""An exam's questions, their points, and the names that they go by."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sympy import Basic

from symprem.checking.claims import with_tolerance
from symprem.checking.judging.rounding import Tolerance
from symprem.core.quantity import Quantity
from symprem.errors import InputError, SympremWarning
from symprem.files.tables import folded
from symprem.language.interpreter import Interpreter, Posed
from symprem.language.phrasing import Phraser
from symprem.language.syntax import Statement, parse, plain_name
from symprem.language.varying import with_picks
from symprem.pages.phrasing import Phrasing

QUESTION_WORDS = (
    "question|problem|exercise|task|answer|solution|q|ex|aufgabe|frage|lösung|exercice|problème|ejercicio|problema"
    "|pregunta|esercizio|příklad|úloha|otázka|řešení|príklad|zadanie|pytanie|rozwiązanie"
)
POINTS = r"([0-9]{1,6}(?:[.,][0-9]{1,2})?) *(?:points?|pts?|marks?)\b"
_NUMBERED = re.compile(rf"(?:{QUESTION_WORDS})?[ .#]*0*([0-9]{{1,6}})(?:[ .(]*([a-z]))?[.)]?")
_POINTS_COMMENT = re.compile(rf"#+(?: *|.*[(\[]){POINTS}", re.IGNORECASE)
_CHOICE_COMMENT = re.compile(r"\bmultiple[ -]choice\b", re.IGNORECASE)


@dataclass(eq=False)
class Question:
    name: str
    quantity: Any
    names: dict[str, Any]
    statement: Statement
    phrasing: Phrasing
    tolerance: Tolerance | None = None
    source: str = ""
    """The statement that defines it."""
    place: int = 0
    """That statement's place among the worksheet's parts."""
    stated_points: Fraction | None = None
    is_multiple_choice: bool = False
    options: tuple[str | None, ...] = ()
    """Those on its paper, in order: the words of each one's slip, and None for the right one."""
    varies: bool = False

    @property
    def points(self) -> Fraction:
        return Fraction(1) if self.stated_points is None else self.stated_points

    @property
    def title(self) -> str:
        return "Question " + re.sub(r"(?i)^q_?(?=\d)", "", self.name)


class Exam:
    """A question is a name assigned to a quantity, or a quantity or `check` line, which are numbered from 1."""

    def __init__(self, text: str, picks: Sequence[int] | None = None) -> None:
        """`picks` has the option of each `OneOf`."""
        self.parts = parse(text) if picks is None else with_picks(parse(text), picks)
        statements = [part for part in self.parts if isinstance(part, Statement)]
        interpreter = Interpreter(statements)
        phraser = Phraser(interpreter)
        self.named: dict[str, Question] = {}
        self.numbered: list[Question] = []
        # The names of the questions that each statement is about.
        about: dict[int, list[str]] = {statement.line: [] for statement in statements}
        for place, statement in enumerate(self.parts):
            if not isinstance(statement, Statement):
                continue
            value, phrasing = phraser.run(statement)
            if statement.tree.data == "assign":
                for name in map(plain_name, statement.tree.children[:-1]):  # type: ignore[arg-type]
                    if _has_quantity(assigned := interpreter.values[name]):
                        names = _without(interpreter, name)
                        self.named[name] = Question(
                            name, assigned, names, statement, phrasing, None, statement.source, place
                        )
                        about[statement.line].append(name)
            elif statement.tree.data == "show" and statement.keyword != "refute":
                quantity = value.quantity if isinstance(value, Posed) else value
                self._number(place, statement, quantity, phrasing, interpreter)
                about[statement.line].append(self.numbered[-1].name)
        self.reserved = interpreter.reserved
        if not (self.named or self.numbered):
            raise InputError("the exam has no question; write one quantity a line, or name each, as in q1 = E(X)")
        self._read_points(text, about)

    def _number(
        self, place: int, statement: Statement, quantity: Any, phrasing: Phrasing, interpreter: Interpreter
    ) -> None:
        name = plain_name(statement.source)
        name = name if name in interpreter.values else str(len(self.numbered) + 1)
        source = statement.source
        if earlier := self.named.get(name):
            source, phrasing, place = earlier.source, earlier.phrasing, earlier.place
        tolerance = with_tolerance(statement.answer)[1]
        question = Question(name, quantity, _without(interpreter, name), statement, phrasing, tolerance, source, place)
        self.numbered.append(question)
        self.named |= {name: question} if name in interpreter.values else {}

    def _read_points(self, text: str, about: dict[int, list[str]]) -> None:
        """From comments such as `# 3 points, multiple choice` at the end of a question's line."""
        for number, line in enumerate(re.split(r"\r\n?|\n", text), 1):
            code, sign, comment = line.partition("#")
            found, is_choice = _POINTS_COMMENT.match(sign + comment), bool(_CHOICE_COMMENT.search(comment))
            if not (found or is_choice):
                continue
            names = about.get(max((start for start in about if start <= number), default=0), []) if code.strip() else []
            if found and not names:
                warnings.warn(f"line {number}: points count only at the end of a question's line", SympremWarning, 2)
            for question in (question for question in self.questions if question.name in names):
                question.stated_points = Fraction(found[1].replace(",", ".")) if found else question.stated_points
                question.is_multiple_choice |= is_choice

    @property
    def questions(self) -> list[Question]:
        every = dict.fromkeys([*self.numbered, *self.named.values()])
        return sorted(every, key=lambda question: (question.statement.line, question.statement.column))

    @property
    def expected(self) -> list[Question]:
        """Without the quantities that seem to be named only for use in other questions."""
        return [
            question
            for question in self.questions
            if question in self.numbered
            or question.stated_points is not None
            or _NUMBERED.fullmatch(_key(question.name))
        ] or self.questions

    def question(self, title: str) -> Question | None:
        """The question that a column's name, a cell or a heading refers to."""
        if title in self.named:
            return self.named[title]
        similar = [question for name, question in self.named.items() if _key(name) == _key(title)]
        similar = similar or [q for q in self.numbered if _key(q.statement.source) == _key(title)]
        if not similar and (number := number_in(title)):
            similar = [q for name, q in self.named.items() if number_in(name) == number]
            similar = similar or self._in_place(number)
        return similar[0] if len(similar) == 1 else None

    def _in_place(self, number: str) -> list[Question]:
        """Named questions are numbered too, if their points tell them from other quantities."""
        pointed = [question for question in self.questions if question.stated_points is not None]
        ordered = self.numbered or ([] if any(number_in(question.name) for question in pointed) else pointed)
        return [question for place, question in enumerate(ordered, 1) if str(place) == number]

    def listed(self) -> str:
        return ", ".join(question.name for question in self.questions[:30])


def number_in(title: str) -> str | None:
    """ "2" for "Question 2", and "2a" for "q2a" or "2 (a)"."""
    found = _NUMBERED.fullmatch(folded(title))
    return found and found[1] + (found[2] or "")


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
