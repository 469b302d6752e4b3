"""What a page is made of, whatever its format."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from sympy import Basic, S
from sympy.printing.printer import Printer

from symprem.core.rules import Chain, Heading, Line, Row, Table, Words
from symprem.render.style import Style

if TYPE_CHECKING:
    from symprem.render.figures.chart import Chart

__all__ = ["Block", "Chain", "Code", "Figure", "Heading", "Row", "prose"]


@dataclass(frozen=True)
class Code:
    text: str


class Noted(NamedTuple):
    """A line of somebody's text, with its mark: the mark's name, its sign, and what is said of the line."""

    number: int
    text: str
    mark: str
    sign: str
    notes: tuple[Words, ...]


@dataclass(frozen=True)
class Listing:
    lines: tuple[Noted, ...]


class Brace(Basic):
    """A value in cases. Each argument is a pair of a value and its condition, which for the last may be `true`."""

    def lines(self, printer: Printer) -> list[tuple[str, str]]:
        return [(printer._print(value), "" if where is S.true else printer._print(where)) for value, where in self.args]

    def _sympystr(self, printer: Printer) -> str:
        return "{" + "; ".join(f"{v} for {c}" if c else f"{v} otherwise" for v, c in self.lines(printer)) + "}"

    def _latex(self, printer: Printer) -> str:
        lines = (value + " & " + (where or r"\text{otherwise}") for value, where in self.lines(printer))
        return r"\begin{cases} " + r" \\ ".join(lines) + r" \end{cases}"


@dataclass(frozen=True)
class Figure:
    chart: "Chart"


Block = Style | Figure | Heading | Code | Listing | Words | Line | Table | Chain


def prose(text: str) -> Words:
    """A user's text, in which braces are just braces."""
    return Words(text.replace("{", "{{").replace("}", "}}"))
