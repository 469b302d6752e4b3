"""The body of a student's file: without its preamble and comments, and with its own LaTeX macros written out."""

import re
from typing import NamedTuple

from symprem.errors import LimitError

LARGEST_DOCUMENT = 1_000_000
_DEEPEST_MACROS = 8
# After a digit, a per cent sign is more likely a forgotten backslash than a comment.
_COMMENT = re.compile(r"(?<![\\0-9])(?<![0-9] )%.*")
_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|def|(?P<operator>DeclareMathOperator))\*? *\{?\\(?P<name>[A-Za-z]+)\}?"
    r" *+(?:\[(?P<count>[0-9])\]|(?P<marks>(?:#[0-9])*)) *(?=\{)"
)
_ARGUMENT = re.compile(r" *(?:(\{)|(\\[A-Za-z]+|\S))")
_BRACES = re.compile(r"\\.|[{}]")


class _Macro(NamedTuple):
    arguments: int
    body: str


def body_of(text: str, suffix: str) -> str:
    if suffix == ".md":
        text = re.sub(r"(?s)\A---\n\w+:.*?\n---\n", "", text)
        text = "".join(piece.split("-->", 1)[-1] if j else piece for j, piece in enumerate(text.split("<!--")))
    elif suffix == ".tex" or "\\documentclass" in text:
        text = _COMMENT.sub("", text)
    text, macros = _without_definitions(text)
    text = text.split("\\begin{document}", 1)[-1].split("\\end{document}", 1)[0]
    for _ in range(_DEEPEST_MACROS if macros else 0):
        text = _expanded(text, macros)
    return text


def group_at(text: str, start: int) -> tuple[str, int]:
    """What stands in the braces that open at `start`, and the place after them."""
    depth = 0
    for brace in _BRACES.finditer(text, start):
        depth += (brace[0] == "{") - (brace[0] == "}")
        if not depth:
            return text[start + 1 : brace.start()], brace.end()
    return text[start + 1 :], len(text)


def _without_definitions(text: str) -> tuple[str, dict[str, _Macro]]:
    macros, kept, place = {}, [], 0
    while found := _DEFINITION.search(text, place):
        kept.append(text[place : found.start()])
        body, place = group_at(text, found.end())
        count = int(found["count"] or len(found["marks"]) // 2)
        macros[found["name"]] = _Macro(count, rf"\operatorname{{{body}}}" if found["operator"] else body)
    return "".join(kept) + text[place:], macros


def _expanded(text: str, macros: dict[str, _Macro]) -> str:
    """One level of macros."""
    command, pieces, place, size = re.compile(r"\\\\|\\([A-Za-z]+)"), [], 0, 0
    while found := command.search(text, place):
        before, piece, place = text[place : found.start()], found[0], found.end()
        if macro := macros.get(found[1]):
            piece = macro.body
            for number in range(1, macro.arguments + 1):
                if start := _ARGUMENT.match(text, place):
                    argument, place = group_at(text, start.start(1)) if start[1] else (start[2], start.end())
                    _check_size(piece.count(f"#{number}") * len(argument))
                    piece = piece.replace(f"#{number}", argument)
            # Its letters must not run into those of a command beside it.
            piece = " " * piece[:1].isalpha() + piece + " " * text[place : place + 1].isalpha()
        pieces += [before, piece]
        _check_size(size := size + len(before) + len(piece))
    return "".join(pieces) + text[place:]


def _check_size(size: int) -> None:
    if size > LARGEST_DOCUMENT:
        raise LimitError(f"its macros expand to more than {LARGEST_DOCUMENT:,} characters")
