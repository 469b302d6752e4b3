"""Numbers as spreadsheets write them, read exactly."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice

_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009’０１２３４５６７８９．，－", "--   '0123456789.,-")
_LONGEST = 400
_CELLS_OF_OTHER_COLUMNS = 2000
MISSING = frozenset(["", "NA", "NaN", "nan", "<NA>"])
"""An empty cell, and what R, pandas and NumPy write for a missing value."""


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[ '{other}])\d{{3}}(?:(?P=gap)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[-+]?) ?(?=[{mark}]?\d)(?P<whole>\d*|{grouped})(?:[{mark}](?P<part>\d*))?"
        r"(?:[eE](?P<power>[-+]?\d{1,3}))? ?(?P<percent>%?)",
        re.ASCII,
    )


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Stored(str):
    """A number that a workbook holds as a number, so that no decimal mark is in doubt."""

    __slots__ = ()


class BadCell(Exception):
    def __init__(self, text: str, trouble: str) -> None:
        super().__init__(f"'{text[:40]}' {trouble}")
        self.text = text


def _marks(text: str) -> list[str]:
    """The decimal marks under which the text is a number."""
    plain = text.translate(_TYPOGRAPHY) if len(text) <= _LONGEST else ""
    return [mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(plain)]


def is_number(text: str) -> bool:
    return bool(_marks(text))


def is_value(text: str) -> bool:
    return text in MISSING or is_number(text)


def folded(name: str) -> str:
    """A column's name without regard to case, spacing or the encoding of accents."""
    return unicodedata.normalize("NFKC", " ".join(name.replace("_", " ").split())).casefold()


def _marked(texts: Iterable[str]) -> Iterable[str]:
    return (text for text in texts if ("." in text or "," in text) and not isinstance(text, Stored))


def _evident_marks(texts: Iterable[str]) -> Iterable[str]:
    return (marks[0] for text in _marked(texts) if len(marks := _marks(text)) == 1)


def marks_shown(columns: list[list[str]]) -> set[str]:
    """The decimal marks that the first cells of the columns leave no doubt about."""
    return {mark for column in columns for mark in _evident_marks(islice(column, _CELLS_OF_OTHER_COLUMNS))}


def decimal_mark(texts: list[str], whole: list[str], columns: list[list[str]], separator: str | None) -> str:
    """The mark that the texts' `whole` column shows, else that the others agree on, else the separator's."""
    if mark := next(iter(_evident_marks(whole)), None):
        return mark
    if not (doubtful := [text for text in _marked(texts) if is_number(text)]):
        return "."
    if len(others := marks_shown(columns)) == 1:
        return others.pop()
    usual = "," if separator == ";" else "."
    if odd := next((text for text in doubtful if usual not in text), None):
        readings = f"{odd.replace(',', '.')} or {re.sub('[.,]', '', odd)}"
        raise BadCell(odd, f"may mean {readings}; give the decimal mark with --decimal , or --decimal .")
    return usual


def numbers(texts: list[str], mark: str) -> list[Fraction | None]:
    return [None if text in MISSING else _number(text, "." if isinstance(text, Stored) else mark) for text in texts]


def _number(text: str, mark: str) -> Fraction:
    if len(text) > _LONGEST:
        raise BadCell(text, f"is longer than the limit of {_LONGEST} characters for a number")
    whole, _, part = text.partition(mark)
    if (digits := whole + part).isdecimal():
        return Fraction(int(digits), 10 ** len(part))
    if not (found := _PATTERNS[mark].fullmatch(text.translate(_TYPOGRAPHY))):
        clash = f" with the decimal mark '{mark}'; --decimal sets the mark" if is_number(text) else ""
        raise BadCell(text, f"is not a number{clash}")
    part = found["part"] or ""
    power = int(found["power"] or 0) - len(part) - 2 * bool(found["percent"])
    return int(found["sign"] + re.sub(r"\D", "", found["whole"]) + part) * Fraction(10) ** power


def ends_in_total(values: list[Fraction]) -> bool:
    """Whether the last value is the sum of at least three others that are not zero."""
    if len(values) < 4 or any(abs(value) >= abs(values[-1]) for value in islice(values, min(len(values) - 1, 50))):
        return False
    return sum(map(bool, values)) > 3 and sum(values[:-1]) == values[-1]
