"""What a page is made of, whatever its format."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from symprem.core.rules import Chain, Heading, Line, Row, Table, Words

if TYPE_CHECKING:
    from symprem.render.figures.chart import Chart

__all__ = ["Block", "Chain", "Code", "Figure", "Heading", "Row", "prose"]


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Figure:
    chart: "Chart"


Block = Figure | Heading | Code | Words | Line | Table | Chain


def prose(text: str) -> Words:
    """A user's text, in which braces are just braces."""
    return Words(text.replace("{", "{{").replace("}", "}}"))
