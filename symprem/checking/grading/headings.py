"""The lines of a document that may start the answer to a question."""

import re
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from symprem.checking.grading.documents import group_at
from symprem.checking.grading.exam import POINTS, QUESTION_WORDS, Exam

_NUMBER = r"(?P<number>[0-9]{1,3})(?:(?:\.? ?\(|\.)?(?P<part>[a-z])(?:\)|(?=[.:]|\s*$)))?"
_WORDED = re.compile(rf"(?P<word>{QUESTION_WORDS})(?: to)?[ .#~]*(?:no\. ?|č\. ?)?{_NUMBER}(?![\w]|[.,]\d)", re.I)
_BARE = re.compile(rf"\(?{_NUMBER}(?![\w]|[.,]\d)")
_PART = re.compile(r"(?:[Pp]art )?\(?([a-z])(?:\)|[.:](?=\s|$)|$)")
_ENDS_LABEL = re.compile(r"\s*(?:$|[.:)]|[-–—]+\s)")
_POINTS = re.compile(rf"[(\[]{POINTS}\.?[)\]]", re.IGNORECASE)
_ENVIRONMENTS = "problem|question|exercise|task|homeworkProblem"
_LAYOUT = re.compile(r"(?:\s|\\(?:noindent|newpage|clearpage|(?:big|med|small)skip|par)\b|\\vspace\*?\{[^{}]*\})*")
_BRACED = re.compile(
    r"\\((?:sub)*section|paragraph|textbf|underline|emph|textit)\*? *(?=\{)|(?=\{\\(?:bf|large|Large))"
)
_FONT = re.compile(r"\\(?:bf|bfseries|large|Large|textbf)\b|\*\*")
_MARKED = {
    "markdown": re.compile(r"(?P<level>#{1,6}) *(?P<title>.*)(?P<rest>)"),
    "bold": re.compile(r"(?:\*\*|__)(?P<title>.+?)(?:\*\*|__)(?P<rest>.*)"),
    "item": re.compile(r"\\(?:item|question)\b *(?:\[(?P<title>[^\]]*)\])?(?P<rest>.*)"),
    "environment": re.compile(rf"\\begin\{{(?:{_ENVIRONMENTS})\*?\}}(?:[\[{{](?P<title>[^\]}}]*)[\]}}])?(?P<rest>.*)"),
}
_LIST = re.compile(r"\\(begin|end)\{(enumerate|itemize|description|questions)\}(?:\[[^\]]{0,80}\])?")
STRUCTURE = re.compile(
    rf"\\(?:begin|end)\{{(?:{_ENVIRONMENTS}|solution|answer|proof|enumerate|itemize|description|questions)\*?\}}"
    r"(?:\[[^\]\n]{0,80}\])?|\\(?:maketitle|newpage|clearpage|noindent|item)\b|^[ \t]*(?:-{3,}|={3,}|\*{3,})[ \t]*$",
    re.MULTILINE,
)


class Kind(IntEnum):
    """From the surest sign of a question to the least sure."""

    WORDED = 0
    """`Problem 2.`, `## Q2`, or a question's name as a title."""
    TITLED = 1
    """`\\section{2}`, `**2.**`"""
    LISTED = 2
    """`2.` or `q2 =` in plain text, which may also be a step of a solution."""
    UNNUMBERED = 3
    """`\\item`, `\\section{Variance}`"""
    PART = 4
    """`(a)`"""
    MENTION = 5
    """`Question 2 asks for...`, which is probably prose."""


class Heading(NamedTuple):
    line: int
    """Counted from 0."""
    kind: Kind
    label: str
    """Such as "2", "2a" or a question's name."""
    rest: str
    """What belongs to the answer on the same line."""
    style: str = ""
    """Its word or its markup, which headings of one rank share."""


def headings(lines: list[str], exam: Exam) -> Iterator[Heading]:
    lists: list[str] = []
    for number, line in enumerate(lines):
        opening = _LIST.match(line.lstrip())
        for edge, name in _LIST.findall(line):
            lists = [*lists, name] if edge == "begin" else lists[:-1]
        line = line.lstrip()[opening.end() if opening else 0 :]
        line = line[_LAYOUT.match(line).end() :].rstrip()  # type: ignore[union-attr]
        style, title, rest = _markup(line)
        if style == "item":
            style = "item" if len(lists) <= 1 and "itemize" not in lists else "inner item"
        if found := _titled(number, style, title, rest, exam) if style else _plain(number, line, exam):
            yield found


def _markup(line: str) -> tuple[str, str, str]:
    """The kind of markup that the line starts with, the title in it, and the text after it."""
    if found := _BRACED.match(line):
        title, end = group_at(line, found.end())
        return found[1] if "section" in (found[1] or "") else "bold", title, line[end:]
    for style, pattern in _MARKED.items():
        if found := pattern.match(line):
            if style == "item" and not found["title"] and _BRACED.match(rest := found["rest"].strip()):
                _, title, after = _markup(rest)
                return (style, title, after) if _WORDED.match(title) else (style, "", rest)
            return found.groupdict().get("level", style), found["title"] or "", found["rest"]
    return "", "", line


def _titled(line: int, style: str, title: str, rest: str, exam: Exam) -> Heading | None:
    title = _FONT.sub("", title).strip()
    title = title[1:-1].strip() if title.startswith("{") and title.endswith("}") else title
    rest = _answer(re.sub(r"^\s*(?:\\label\{[^{}]*\}|\\\\)", "", rest))
    worded, bare = _WORDED.match(title), _BARE.match(title)
    # A number in bold is more often a result than a heading.
    is_number = bare and style != "inner item" and (style != "bold" or re.search(r"^\S*[.):](\s|$)", title))
    if found := worded or (bare if is_number else None):
        more = _answer(title[found.end() :])
        is_caption = "=" not in more and re.search(r"(?<!\\)\b[^\W\d]{4}", more)
        rest = rest if is_caption else f"{more} {rest}".strip()
        return Heading(line, Kind.WORDED if worded else Kind.TITLED, _label(found), rest, _word(found))
    if part := _PART.match(title):
        return Heading(line, Kind.PART, part[1], rest)
    if style != "bold" and title and exam.question(title.rstrip(".:")):
        return Heading(line, Kind.WORDED, title.rstrip(".:"), rest)
    return None if style == "bold" else Heading(line, Kind.UNNUMBERED, "", rest, style)


def _plain(line: int, text: str, exam: Exam) -> Heading | None:
    if found := _WORDED.match(text) or _BARE.match(text):
        after, is_worded = _POINTS.sub("", text[found.end() :], 1), found.re is _WORDED
        if is_worded and (_ENDS_LABEL.match(after) or found[0].endswith(")")):
            return Heading(line, Kind.WORDED, _label(found), _answer(after), _word(found))
        if is_worded:
            is_value = after.lstrip().startswith("=")
            return Heading(line, Kind.LISTED if is_value else Kind.MENTION, _label(found), after.lstrip(" ="), "=")
        if re.match(r"[.):]+(\s|$)", after) or found[0].endswith(")"):
            return Heading(line, Kind.LISTED, _label(found), _answer(after))
    elif (part := _PART.match(text)) and len(text) > 1:
        return Heading(line, Kind.PART, part[1], text[part.end() :].strip())
    elif (named := re.match(r"(\w+):(.*)", text)) and named[1] in exam.named:
        return Heading(line, Kind.LISTED, named[1], named[2].strip())
    return None


def _label(found: re.Match[str]) -> str:
    return str(int(found["number"])) + (found["part"] or "").lower()


def _word(found: re.Match[str]) -> str:
    return found.groupdict().get("word", "").lower()


def _answer(after: str) -> str:
    """Without the label's punctuation. A minus sign, or the point of .5, belongs to the answer."""
    return re.sub(r"^\s*(?:(?:[:)]|\.(?!\d))+|(?:—|--+|–)\s|-\s(?=[^\W\d]{4}))", "", _POINTS.sub("", after, 1)).strip()
