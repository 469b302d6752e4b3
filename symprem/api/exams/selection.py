"""Choosing the variants that are fit to be set."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import chain, islice
from math import prod
from typing import NamedTuple

from symprem.api.exams.drawing import Picks, combinations
from symprem.api.exams.items import Item, Setter
from symprem.api.worksheet import Worksheet
from symprem.checking.grading.exam import Exam, Question
from symprem.core.record import Record
from symprem.errors import InputError, SympremError, SympremWarning
from symprem.language.dependencies import needs_of
from symprem.language.syntax import Statement, parse, unlocated
from symprem.language.varying import choices_in
from symprem.processes.parallel import in_parallel
from symprem.render.blocks import Block

_FIRST_ROUND, _TRIES_FOR_EACH = 16, 10
Key = tuple[str, Picks]
"""A question's name, and the picks that it depends on."""


class Variants:
    """The exam for any picks. Variants share a question where they agree on all that it depends on."""

    def __init__(self, text: str) -> None:
        self.text, self.parts = text, parse(text)
        self.needs, self._choices = needs_of(self.parts), choices_in(self.parts)
        self.sizes = [len(labels) for _, labels in self._choices]
        for place, labels in self._choices:
            if not labels:
                raise InputError(f"line {self.parts[place].line}: OneOf needs the values to choose from")

    def chosen_for(self, place: int) -> list[int]:
        """The numbers of the `OneOf`s that a statement depends on."""
        return [j for j, (at, _) in enumerate(self._choices) if at == place or at in self.needs[place]]

    def key(self, question: Question, picks: Picks) -> Key:
        return question.name, tuple(picks[j] for j in self.chosen_for(question.place))

    def exam(self, picks: Picks) -> Exam:
        exam = Exam(self.text, picks)
        for question in exam.questions:
            question.varies = bool(self.chosen_for(question.place))
        return exam

    def described(self, picks: Picks, line: int) -> str:
        """The options that the statements of a line depend on."""
        places = (place for place, part in enumerate(self.parts) if isinstance(part, Statement) and part.line <= line)
        words = []
        for j in self.chosen_for(max(places, default=0)):
            part, labels = self.parts[self._choices[j][0]], self._choices[j][1]
            whole = isinstance(part, Statement) and re.match(r"([\w, ]+?) ?= ?OneOf\(", part.source)
            words.append(f"{whole[1]} = {labels[picks[j]]}" if whole else f"{labels[picks[j]]} in line {part.line}")
        return ", ".join(words)


@dataclass
class Variant:
    picks: Picks
    exam: Exam
    items: list[Item]
    """One for each of the exam's expected questions."""

    @cached_property
    def paragraphs(self) -> dict[int, list[Block]]:
        return Worksheet(self.exam.parts).paragraphs()


class _Reason(NamedTuple):
    line: int
    words: str


class Selection:
    def __init__(self, variants: Variants, setter: Setter, seconds: float) -> None:
        self._variants, self._setter, self._seconds = variants, setter, seconds
        self._items: dict[Key, Item] = {}
        self._tried: dict[Picks, Exam | SympremError] = {}

    def choose(self, count: int) -> tuple[list[Variant], list[str]]:
        """The first that are fit, in the seed's order, and a sentence for each reason why others were left out."""
        total, most = prod(self._variants.sizes), _TRIES_FOR_EACH * count + 100
        draws = islice(combinations(self._variants.sizes, self._setter.seed), most)
        fit: list[Picks] = []
        while len(fit) < count and (
            batch := list(islice(draws, max(count - len(fit), _FIRST_ROUND * (not self._tried))))
        ):
            self._try(batch)
            reasons = dict(self._reasons())
            fit = [picks for picks, reason in reasons.items() if not reason][:count]
        passed = list(reasons)[: list(reasons).index(fit[-1])] if len(fit) == count else list(reasons)
        left_out = list(self._sentences({picks: reason for picks in passed if (reason := reasons[picks])}))
        if not fit:
            raise InputError("no variant is fit to be set. " + " ".join(left_out[:3]))
        if len(fit) < count:
            tried = f"the {total} that the worksheet has" if total <= most else f"the {most} that were tried"
            advice = "give OneOf more values" if self._variants.sizes else "mark what varies, as in m = OneOf(2, 3, 5)"
            warnings.warn(f"only {len(fit)} of {tried} can be set, not {count} variants; {advice}", SympremWarning, 2)
        return [self._variant(picks) for picks in fit], left_out

    def _variant(self, picks: Picks) -> Variant:
        exam = self._tried[picks]
        assert isinstance(exam, Exam)
        return Variant(picks, exam, [self._items[self._variants.key(question, picks)] for question in exam.expected])

    def _try(self, batch: list[Picks]) -> None:
        new: dict[Key, Question] = {}
        for picks in batch:
            try:
                exam = self._tried[picks] = self._variants.exam(picks)
            except SympremError as error:
                self._tried[picks] = error
                continue
            for question in (question for question in exam.expected if isinstance(question.quantity, Record)):
                fields = ", ".join(question.quantity.fields)
                advice = f"ask for one of its fields: {fields}" if fields else "leave it out"
                raise InputError(f"line {question.statement.line}: a question must have one answer, so {advice}")
            new |= {key: q for q in exam.expected if (key := self._variants.key(q, picks)) not in self._items}
        tasks = list(new.items())
        lost = Item(f"the answer is not found within {self._seconds:g} s")
        for index, item in in_parallel(partial(_item, self._setter, tasks), range(len(tasks)), self._seconds):
            self._items[tasks[index][0]] = item or lost

    def _reasons(self) -> Iterator[tuple[Picks, _Reason | None]]:
        """A flaw counts only if other numbers avoid it: CTE for TVaR is no slip of a continuous law."""
        every = ((name, *pair) for (name, _), item in self._items.items() for pair in item.hazards.items())
        avoidable = {(name, flaw) for name, flaw, has in every if not has}

        def faults(question: Question, item: Item) -> Iterator[_Reason]:
            flaws = (flaw[0] for flaw, has in item.hazards.items() if has and (question.name, flaw) in avoidable)
            line = self._variants.parts[question.place].line
            return (_Reason(line, f"in {question.title.lower()} {fault}") for fault in (item.fault, *flaws) if fault)

        for picks, exam in self._tried.items():
            if isinstance(exam, SympremError):
                yield picks, _Reason(unlocated(str(exam))[0], str(exam))
            else:
                yield picks, next(chain(*map(faults, exam.expected, self._variant(picks).items)), None)

    def _sentences(self, reasons: dict[Picks, _Reason]) -> Iterator[str]:
        for reason, times in Counter(reasons.values()).most_common():
            own = (self._variants.described(picks, reason.line) for picks in reasons if reasons[picks] == reason)
            cases = [case for case in dict.fromkeys(own) if case]
            listed = f" ({'; '.join(cases[:3])}{'; …' * (len(cases) > 3)})" * bool(cases)
            yield f"Left out {times} variant{'s' * (times > 1)}: {reason.words}{listed}."


def _item(setter: Setter, tasks: list[tuple[Key, Question]], index: int) -> Item:
    key, question = tasks[index]
    return setter.item(question, key[1])
