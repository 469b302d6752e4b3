"""A student's document, cut into the answers to the questions. Where the cuts are unclear, that is said."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from symprem.checking.grading.exam import Exam, Question, number_in
from symprem.checking.grading.headings import STRUCTURE, Heading, Kind, headings
from symprem.errors import LimitError

_MOST_HEADINGS = 1000
_ELSEWHERE = re.compile(r"\\(?:includegraphics|includepdf|input|include)\b|!\[[^\]\n]{0,200}\]\(")


@dataclass
class Split:
    texts: dict[Question, str] = field(default_factory=dict)
    doubts: dict[Question, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """What the teacher should know, though no answer is in doubt."""
    variant: str = ""


def split(body: str, exam: Exam) -> Split:
    lines = body.split("\n")
    found = list(headings(lines, exam))
    if len(found) > _MOST_HEADINGS:
        raise LimitError(f"more than {_MOST_HEADINGS:,} of its lines look like headings")
    if cuts := _cuts(found, exam):
        result = _cut(lines, _with_parts(cuts, found, exam), found, exam)
        result.remarks += ["these files were split by the order of their items"] * (cuts[0].kind == Kind.UNNUMBERED)
    elif len(exam.expected) == 1 or not _tidy(body):
        result = Split(dict.fromkeys(exam.expected, _tidy(body)))
    else:
        doubt = "the file has no clear heading for each question, such as 'Question 2'"
        result = Split(dict.fromkeys(exam.expected, _tidy(body)), dict.fromkeys(exam.expected, doubt))
    for question, text in result.texts.items():
        if _ELSEWHERE.search(text):
            result.doubts.setdefault(question, "the answer includes a picture or a file, which symprem cannot read")
    return result


def _cuts(found: list[Heading], exam: Exam) -> list[Heading]:
    """The headings of the surest kind. Those that could be a solution's own steps must fit the exam exactly."""
    if worded := [heading for heading in found if heading.kind == Kind.WORDED]:
        # Under "Question 1", "Answer 2" gives a value.
        has_other_word = any(heading.style != "answer" for heading in worded)
        return [
            heading for heading in worded if not (has_other_word and heading.style == "answer" and not heading.rest)
        ]
    if len(exam.expected) == 1:
        return []
    labels = [number_in(question.name) or question.name for question in exam.expected]
    wholes = list(dict.fromkeys(label.rstrip("abcdefgh") if label[0].isdigit() else label for label in labels))
    if titled := [heading for heading in found if heading.kind == Kind.TITLED]:
        return titled if len({heading.label for heading in titled}) == len(titled) else []
    for style in ("", "="):
        listed = [heading for heading in found if heading.kind == Kind.LISTED and heading.style == style]
        if [exam.question(h.label) for h in listed] == exam.expected or [h.label for h in listed] == wholes:
            return listed
    unnumbered = [heading for heading in found if heading.kind == Kind.UNNUMBERED and heading.style != "inner item"]
    styles = [[h for h in unnumbered if h.style == style] for style in dict.fromkeys(h.style for h in unnumbered)]
    # Only the outermost rank counts, after a title that stands alone.
    outermost = next((group for group in styles if len(group) > 1), [])
    if len(outermost) != len(wholes):
        return []
    return [heading._replace(label=label) for heading, label in zip(outermost, wholes, strict=True)]


def _with_parts(cuts: list[Heading], found: list[Heading], exam: Exam) -> list[Heading]:
    """Where the exam has q2a and q2b, (a) and (b) under question 2 are headings too."""
    result = []
    for cut, after in zip(cuts, [*cuts[1:], None], strict=True):
        inner = [h for h in found if cut.line < h.line and (after is None or h.line < after.line)]
        number = cut.label.rstrip("abcdefgh")
        parts = [h._replace(label=number + h.label) for h in inner if h.kind == Kind.PART]
        items = [h for h in inner if h.kind == Kind.UNNUMBERED and h.style.endswith("item")]
        labels = [number + letter for letter in "abcdefgh" if exam.question(number + letter)]
        if not parts and len(items) == len(labels):
            parts = [item._replace(label=label) for item, label in zip(items, labels, strict=True)]
        parts = [part for part in parts if part.label in labels]
        is_whole = cut.label[-1:].isalpha() and not exam.question(cut.label) and exam.question(number)
        if is_whole:  # the student's own parts of one question
            cut = cut._replace(label=number, style=cut.label)
        result += [cut._replace(kind=Kind.PART, label="") if parts and not exam.question(cut.label) else cut, *parts]
    return result


def _cut(lines: list[str], cuts: list[Heading], found: list[Heading], exam: Exam) -> Split:
    result = Split()
    ends = [cut.line for cut in cuts[1:]] + [len(lines)]
    texts = [_tidy("\n".join([cut.rest, *lines[cut.line + 1 : end]])) for cut, end in zip(cuts, ends, strict=True)]
    owners = [exam.question(cut.label) if cut.label else None for cut in cuts]
    for owner, text in zip(owners, texts, strict=True):
        if owner:
            result.texts[owner] = f"{result.texts.get(owner, '')}\n{text}".strip()
    missing = [question for question in exam.expected if question not in result.texts]

    def doubt(questions: list[Question | None], reason: str) -> None:
        result.doubts |= {question: reason for question in questions if question}

    # "Solution 1" may follow "Problem 1"; any other repetition may be a mistyped number or a second try.
    for j, (before, cut) in enumerate(pairwise(cuts), 1):
        if owners[j] and owners[j] in owners[:j] and (owners[j - 1] != owners[j] or before.style == cut.style):
            doubt([owners[j], *missing], f"the file has two headings for question {cut.label}")
    opening = _tidy("\n".join(lines[: cuts[0].line]))
    strays = [text for text, owner, cut in zip(texts, owners, cuts, strict=True) if not owner and cut.label and text]
    strays += [text for text, cut in zip(texts, cuts, strict=True) if not cut.label and "=" in text]
    if strays := [opening] * ("=" in opening) + strays:
        doubt([*missing], "it has no heading, and the file has mathematics that belongs to no question")
        result.remarks += ["in these files, mathematics outside the exam's questions was not graded"]
    for other in (heading for heading in found if heading.label and heading.kind != Kind.PART):
        if (question := exam.question(other.label)) in missing:
            around = [owner for owner, cut in zip(owners, cuts, strict=True) if cut.line < other.line][-1:]
            doubt([question, *around], f"it is unclear whether '{lines[other.line].strip()[:40]}' starts a question")
    result.texts |= {question: _tidy("\n".join(lines)) for question in missing if question in result.doubts}
    return result


def _tidy(text: str) -> str:
    """Without what only lays out the document."""
    return STRUCTURE.sub("", text).strip()
