"""Reading a worksheet while it is typed, when a syntax error must cost only its own statement."""

import re
from dataclasses import dataclass

from lark import Token, Tree

from symprem.errors import LimitError, SympremError
from symprem.language.syntax import Prose, Statement, parse, unlocated

_MOST_ERRORS = 30
_ASSIGNED = re.compile(r"(?:^|;)\s*(\w+(?:\s*,\s*\w+)*)\s*=(?!=)")
_RUNS_ON = re.compile(r"[ \t]+\S|[])}]")


@dataclass(frozen=True)
class Broken(Statement):
    """Lines that cannot be read. Its tree only has the names that they seem to assign."""

    error: str = ""


def parse_what_can_be(text: str) -> list[Prose | Statement]:
    lines, broken = re.split(r"\r\n?|\n", text), list[Broken]()
    while len(broken) < _MOST_ERRORS:
        try:
            return sorted([*parse("\n".join(lines)), *broken], key=lambda part: part.line)
        except SympremError as error:
            if not (line := unlocated(str(error))[0]):
                raise
            first = last = line - 1
            while first and _RUNS_ON.match(lines[first]) and _is_open(lines[first - 1]):
                first -= 1
            while last + 1 < len(lines) and _RUNS_ON.match(lines[last + 1]):
                last += 1
            broken.append(_broken(first + 1, lines[first : last + 1], str(error)))
            lines[first : last + 1] = [""] * (last + 1 - first)
    raise LimitError(f"{broken[0].error}\nThere are {_MOST_ERRORS} errors or more, so nothing is derived.")


def _is_open(line: str) -> bool:
    return line.partition("#")[0].rstrip().endswith(tuple("([{,+-*/:"))


def _broken(line: int, rows: list[str], error: str) -> Broken:
    names = (name.strip() for group in _ASSIGNED.findall(rows[0]) for name in group.split(","))
    return Broken(
        line, 1, "\n".join(rows), Tree("assign", [*(Token("NAME", name) for name in names), None]), error=error
    )
