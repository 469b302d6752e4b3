"""What a page is made of, whatever its format."""

from dataclasses import dataclass

from sympy import Basic

from symprem.core.rules import Line, Table, Words


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Row:
    expression: Basic
    reason: Words | None = None
    approximate: bool = False


@dataclass(frozen=True)
class Chain:
    """head = first row = second row ..., one row to a line."""

    head: Basic
    rows: tuple[Row, ...]


Block = Heading | Code | Words | Line | Table | Chain


def prose(text: str) -> Words:
    """A user's text, in which braces are just braces."""
    return Words(text.replace("{", "{{").replace("}", "}}"))
