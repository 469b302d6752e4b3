"""From a file's bytes to numbered rows of text."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from symprem.errors import InputError, LimitError, SympremError
from symprem.files.cells import Stored

MOST_CELLS = 10_000_000
LARGEST_UNPACKED_WORKBOOK = 200_000_000
SEPARATORS = "\t;,|"
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "none": "\x1f"}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_FAULTS = {
    rb""" t=["']e["'](?=[^<>]{0,200}><)""": b' t="str"',
    rb"""<c( r="\w+")(?: s="\d+"| t="n")*><f\b[^<>]*+(?:(?<=/)>|>[^<]*+</f>)(?:<v ?/>|<v></v>)?</c>""": (
        rb'<c\1 t="str"><v>formula with no saved result</v></c>'
    ),
}

Row = tuple[int, list[str]]


def separator_named(name: str | None) -> str | None:
    separator = _SEPARATOR_NAMES.get((name or "").lower(), name)
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise InputError("--separator must be one character, or tab, space or none")
    return separator


def unwrapped(text: str) -> tuple[str, str | None]:
    """The text without a Markdown fence or Excel's line `sep=;`, and that separator. Rows keep their numbers."""
    if text.startswith("```"):
        text = re.sub(r"(?m)^```\w*$", "", text)
    declared = re.match(r'"?sep=([^"\n])"?[;,\t]*$', text[:200], re.IGNORECASE | re.MULTILINE)
    return (text[declared.end() :], declared[1]) if declared else (text, None)


@contextmanager
def long_fields() -> Iterator[None]:
    """One huge cell must not make the whole file unreadable."""
    before = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def text_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not empty."""
    number = 0
    # Strict, because a quote that is never closed would swallow the rows after it.
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, 1):
            if any(row := [cell.strip() for cell in cells]):
                yield number, row
    except csv.Error:
        raise InputError(f"row {number + 1}: a quoted cell is not closed where the cell ends") from None


def is_workbook(data: bytes) -> bool:
    if data.startswith(_OLD_WORKBOOK):
        raise InputError("this is an old or password-protected workbook; save it as a plain .xlsx or as CSV")
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes, chosen: str | None) -> dict[str, list[Row]]:
    """The rows that are not empty, of the chosen sheet or of each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_faults_as_text(data)))
        tables = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [
            sheet.name
            for sheet in tables
            if (sheet.name.casefold() == chosen.casefold() if chosen else sheet.visible == SheetVisibleEnum.Visible)
        ]
        if chosen and not names:
            raise InputError(f"there is no sheet '{chosen}'; the workbook has {', '.join(s.name for s in tables)}")
        return {name: list(_sheet_rows(book.get_sheet_by_name(name))) for name in names}
    except SympremError:
        raise
    except Exception as error:
        raise InputError(f"the file is not a readable .xlsx workbook: {error}") from None


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    first = sheet.start[0] + 1 if sheet.start else 1
    for number, values in enumerate(sheet.to_python(), first):
        if any(row := [_text(value) for value in values]):
            yield number, row


def _text(value: Any) -> str:
    return Stored(repr(value).removesuffix(".0")) if type(value) in (int, float) else str(value).strip()


def _with_faults_as_text(data: bytes) -> bytes:
    """The reader takes an error such as #N/A, and a formula with no saved result, for an empty cell."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = {member.filename: archive.read(member) for member in archive.infolist()}
    faults = 0
    for name in (name for name, content in parts.items() if b"sheetData" in content):
        for pattern, text in _FAULTS.items():
            parts[name], found = re.subn(pattern, text, parts[name])
            faults += found
    if not faults:
        return data
    with zipfile.ZipFile(output := io.BytesIO(), "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return output.getvalue()


def _check_size(data: bytes) -> None:
    """A small file can unpack to a huge one, and one far cell makes the reader fill the rectangle up to it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_WORKBOOK:
            raise LimitError(f"the workbook unpacks to more than the limit of {LARGEST_UNPACKED_WORKBOOK:,} bytes")
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError("the file is not an .xlsx workbook; save it as .xlsx or as CSV")
        area = 0
        for member in archive.infolist():
            with archive.open(member) as file:
                content = file.read(member.file_size)
            if b"sheetData" in content:
                letters = set(re.findall(rb"""\sr=["']([A-Za-z]+)\d""", content))
                rows = max(map(int, re.findall(rb"""\sr=["'][A-Za-z]*(\d{1,12})""", content)), default=0)
                area += rows * max(map(_column_number, letters), default=1)
        if area > MOST_CELLS:
            raise LimitError(f"a workbook may span {MOST_CELLS:,} cells at most, empty ones included")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters[:8].upper())))
