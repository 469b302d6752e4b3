"""Which of a worksheet's prose belongs to which question."""

import re
from dataclasses import dataclass, field

from symprem.api.exams.selection import Variants
from symprem.checking.grading.exam import Exam, Question, number_in
from symprem.language.syntax import Prose, Statement
from symprem.language.varying import choices_in, shown_in_prose

_ASKS = re.compile(
    r"\?|\b(?:find|calculate|compute|determine|derive|estimate|evaluate|give|state|show|decide|approximate"
    r"|určete|vypočtěte|vypočítejte|spočtěte|spočítejte|najděte|odvoďte|oblicz|obliczyć|wyznacz|wyznaczyć|znajdź"
    r"|berechnen|bestimmen)\b",
    re.IGNORECASE,
)


@dataclass
class Wording:
    """Paragraphs, by their places in the worksheet."""

    lead: list[int] = field(default_factory=list)
    """Those before the question's heading."""
    heading: str = ""
    own: list[int] = field(default_factory=list)
    is_enough: bool = False
    """Whether the paper's prose so far asks it and shows all its numbers, so that it needs no statement in symbols."""
    context: list[int] = field(default_factory=list)
    """The earlier ones that it needs where it stands alone."""
    is_enough_alone: bool = False


def title_of(exam: Exam) -> str:
    first = exam.parts[0]
    return first.text if isinstance(first, Prose) and first.level == 1 and not number_in(first.text) else ""


def wordings(variants: Variants, exam: Exam) -> list[Wording]:
    """A remark at the end of a statement's line is the teacher's, and so is prose after the last question."""
    parts = exam.parts
    prose = {j: part for j, part in enumerate(parts) if isinstance(part, Prose) and not part.is_remark}
    prose = {j: part for j, part in prose.items() if j or not title_of(exam)}
    headings = [j for j, part in prose.items() if part.level]
    shown, chosen = shown_in_prose(parts), {place for place, _ in choices_in(parts)}

    def shows_all(question: Question, paragraphs: list[int]) -> bool:
        seen = {at for j in paragraphs for at in shown.get(j, {}).values()}
        return _hidden(variants, question.place, seen).isdisjoint(chosen)

    found: list[Wording] = []
    start = 0
    for question in sorted(exam.expected, key=lambda question: question.place):
        between = [j for j in prose if start <= j < question.place]
        heading = max((j for j in between if prose[j].level), default=None)
        asking = [j for j in between if not prose[j].level and _ASKS.search(prose[j].text)]
        cut = heading if heading is not None else min(asking[-1:], default=question.place)
        wording = Wording([j for j in between if j < cut], own=[j for j in between if j >= cut and j != heading])
        if heading is not None and not number_in(prose[heading].text):
            wording.heading = prose[heading].text
        is_asked = any(j in asking for j in wording.own)
        wording.is_enough = is_asked and shows_all(question, [j for j in prose if j < question.place])
        section = max((j for j in headings if j < question.place), default=-1)
        earlier = [j for other in (*found, wording) for j in other.lead if not prose[j].level]
        wording.context = [j for j in earlier if j > section or j < min(headings)]
        # What an earlier question has worded may be part of this one's model.
        worded = [(min(other.own), end) for other, end in zip(found, _places(exam), strict=False) if other.own]
        leans = any(low < at <= high or low > section for at in variants.needs[question.place] for low, high in worded)
        wording.is_enough_alone = is_asked and not leans and shows_all(question, [*wording.context, *wording.own])
        found.append(wording)
        start = question.place
    order = _places(exam)
    return [found[order.index(question.place)] for question in exam.expected]


def _places(exam: Exam) -> list[int]:
    return sorted(question.place for question in exam.expected)


def _hidden(variants: Variants, place: int, seen: set[int]) -> set[int]:
    """The statements that a question depends on other than through those whose values are shown."""
    hidden, waiting = set[int](), [place]
    while waiting:
        if (at := waiting.pop()) not in hidden | seen:
            hidden.add(at)
            part = variants.parts[at]
            used = part.used if isinstance(part, Statement) else set()
            earlier = ((j, variants.parts[j]) for j in variants.needs[at])
            waiting += [j for j, other in earlier if isinstance(other, Statement) and used & set(other.assigned)]
    return hidden
