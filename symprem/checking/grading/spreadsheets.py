"""CSV in which what students typed stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from symprem.render.escaping import printable

LONGEST_SHOWN = 1000


def shortened(text: str, most: int = LONGEST_SHOWN) -> str:
    return text if len(text) <= most else f"{text[:most]}… ({len(text):,} characters)"


def points_text(points: Fraction) -> str:
    return f"{float(points):.2f}".rstrip("0").rstrip(".")


def cell(text: str) -> str:
    """A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first."""
    text = printable(text)
    return "'" + text if re.match(r"\s*[-+=@＝＋－＠]", text) and not re.fullmatch(r"-[0-9.,]+", text) else text


def unguarded(text: str) -> str:
    return re.sub(r"^'(?=[-+=@])", "", str(text))


def as_csv(header: Sequence[str], rows: Iterable[Sequence[str]], separator: str = ",") -> str:
    """With a byte-order mark, without which Excel takes UTF-8 for a code page."""
    output = io.StringIO()
    csv.writer(output, quoting=csv.QUOTE_ALL, delimiter=separator).writerows(map(cell, row) for row in (header, *rows))
    return "\ufeff" + output.getvalue()
