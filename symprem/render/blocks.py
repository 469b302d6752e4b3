"""What a page is made of, whatever its format."""

from dataclasses import dataclass

from symprem.core.rules import Chain, Heading, Line, Row, Table, Words

__all__ = ["Block", "Chain", "Code", "Heading", "Row", "prose"]


@dataclass(frozen=True)
class Code:
    text: str


Block = Heading | Code | Words | Line | Table | Chain


def prose(text: str) -> Words:
    """A user's text, in which braces are just braces."""
    return Words(text.replace("{", "{{").replace("}", "}}"))
