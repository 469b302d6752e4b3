"""The one reader of data files: CSV, TSV and xlsx, however they were saved. This module does not need SymPy."""

import re
import unicodedata
import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain, islice
from pathlib import Path

from symprem.errors import InputError, LimitError, SympremWarning
from symprem.files import cells, grids, spacing
from symprem.files.cells import MISSING
from symprem.files.cells import folded as folded
from symprem.files.decoding import decode, read_bytes
from symprem.files.grids import MOST_CELLS, Row

LARGEST_FILE = 100_000_000
_ROWS_SEARCHED = 60
_TOTAL = re.compile(r"(grand )?(totals?|sum|suma|summe|celkem|součet|spolu|razem|ogółem|gesamt):?", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    """What the user says about a file. Whatever is None is detected."""

    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    """The row of the column names, from 1; 0 if there is none."""


@dataclass(frozen=True)
class DataTable:
    """Columns of text under their names. A column is asked for by its name, in any case, or by its index."""

    header: list[str]
    rows: list[int]
    """The number of each row in the file, as a spreadsheet shows it."""
    columns: list[list[str]]
    separator: str | None
    decimal: str | None
    unfiltered: list[list[str]] | None = None
    """The columns before any rows were left out."""

    def index(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        found = [j for j, name in enumerate(self.header) if name == column]
        found = found or [j for j, name in enumerate(self.header) if folded(name) == folded(column)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are called '{column}'; rename all but one")
        if not found:
            names = ", ".join(f"'{name[:40]}'" for name in self.header[:20]) + ", ..." * (len(self.header) > 20)
            hint = "if those are not its columns, give --header-row, --separator or --encoding"
            raise InputError(f"there is no column '{column}'; the file has {names}; {hint}")
        return found[0]

    def place(self, entry: int, column: str | int) -> str:
        """Where a column's entry is in the file, for a message."""
        j = self.index(column)
        return f"row {self.rows[entry]}, column " + (f"'{self.header[j]}'" if self.header[j] else str(j + 1))

    def texts(self, column: str | int) -> list[str]:
        return self.columns[self.index(column)]

    def labels(self, column: str | int) -> list[str]:
        """Names of groups or people: none empty, and with spaces and accents in one form."""
        texts = self.texts(column)
        if "" in texts:
            raise InputError(f"{self.place(texts.index(''), column)}: the cell is empty")
        plain = {text: unicodedata.normalize("NFC", " ".join(text.split())) for text in set(texts)}
        return [plain[text] for text in texts]

    def only(self, entries: list[int]) -> "DataTable":
        """With these entries alone. The decimal marks stay those that all the rows show."""
        rows = [self.rows[entry] for entry in entries]
        columns = [[texts[entry] for entry in entries] for texts in self.columns]
        return replace(self, rows=rows, columns=columns, unfiltered=self.unfiltered or self.columns)

    def without_missing(self, *columns: int) -> "DataTable":
        """Without the rows that are marked as missing in all these columns, of which a warning tells.

        An empty cell may be an oversight, so it is such a mark only beside row names, where pandas writes it so.
        """
        marks = MISSING if not self.header[0] else MISSING - {""}
        if marks.isdisjoint(first := self.texts(columns[0])):
            return self
        others = [self.texts(j) for j in columns[1:]]
        gone = {j for j, text in enumerate(first) if text in marks and all(texts[j] in MISSING for texts in others)}
        if len(gone) == len(self.rows):
            raise InputError(f"{self.place(0, columns[0])}: the value is missing, here and in every other row")
        if gone:
            more = (
                f", as were {len(gone) - 1:,} more such rows"
                if len(gone) > 2
                else ", as was one more" * (len(gone) > 1)
            )
            _warn(f"{self.place(min(gone), columns[0])}: the value is missing, so the row was left out{more}")
        return self.only([entry for entry in range(len(self.rows)) if entry not in gone])

    def evident_decimal(self) -> str | None:
        """The decimal mark of a table whose cells are free text: the one given, or the comma if all points to it."""
        return self.decimal or ("," if self.separator == ";" and "." not in cells.marks_shown(self.columns) else None)

    def numbers(self, column: str | int) -> list[Fraction]:
        """Exact values. A missing one is an error."""
        if not MISSING.isdisjoint(texts := self.texts(column)):
            entry = next(entry for entry, text in enumerate(texts) if text in MISSING)
            raise InputError(
                f"{self.place(entry, column)}: the cell is {texts[entry] or 'empty'}; fill it or remove the row"
            )
        values: list[Fraction] = self.numbers_or_blanks(column)  # type: ignore[assignment]
        if cells.ends_in_total(values):
            where = self.place(len(values) - 1, column)
            _warn(
                f"{where}: the value is the sum of those above it; it was read as data, so remove it if it is a total"
            )
        return values

    def numbers_or_blanks(self, column: str | int) -> list[Fraction | None]:
        """Exact values, with None for a missing one."""
        texts = self.texts(column)
        try:
            evidence = (self.unfiltered or self.columns)[self.index(column)]
            mark = self.decimal or cells.decimal_mark(texts, evidence, self.unfiltered or self.columns, self.separator)
            return cells.numbers(texts, mark)
        except cells.BadCell as bad:
            raise InputError(f"{self.place(texts.index(bad.text), column)}: {bad}") from None


def read_table(source: Path | bytes, wanted: Sequence[str] = (), dialect: Dialect | None = None) -> DataTable:
    """The table in a file. The names of the `wanted` columns help to find its header, separator and sheet."""
    dialect = dialect or Dialect()
    data = source if isinstance(source, bytes) else read_bytes(source, LARGEST_FILE)
    if len(data) > LARGEST_FILE:
        raise LimitError(f"the file is larger than the limit of {LARGEST_FILE:,} bytes")
    if dialect.decimal not in (None, ".", ","):
        raise InputError("--decimal must be . or ,")
    names = {folded(name) for name in wanted if not cells.is_number(name)}
    if grids.is_workbook(data):
        return _table(_sheet(data, names, dialect), names, dialect, None)
    text, declared = grids.unwrapped(decode(data, dialect.encoding))
    separator = grids.separator_named(dialect.separator) or declared
    if dialect.header_row in (None, 1):
        text, separator = spacing.with_row_names_headed(text, separator)
    if not separator and spacing.is_spaced(text, names):
        text, separator = spacing.doubled_quotes(text), " "
    separator = separator or _separator(text, names, dialect)
    with grids.long_fields():
        return _table(grids.text_rows(text, separator), names, dialect, separator)


def _warn(message: str) -> None:
    warnings.warn(message, SympremWarning, stacklevel=3)


def _filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _extent(row: list[str]) -> int:
    return max((j + 1 for j, cell in enumerate(row) if cell), default=0)


def _naming(top: list[Row], names: set[str]) -> int | None:
    """Which row has all the names. A title may repeat a column's name, so the fullest such row is taken."""
    found = [j for j, (_, row) in enumerate(top) if names and names <= set(map(folded, row))]
    return max(found, key=lambda j: _filled(top[j][1]), default=None)


def _header(top: list[Row], names: set[str], given: int | None) -> int | None:
    """Which of the first rows is the header, or None if the table has none."""
    if given is not None:
        found = next((j for j, (number, _) in enumerate(top) if number == given), None)
        if given and found is None:
            raise InputError(f"--header-row {given}: that row is empty, or beyond the first {_ROWS_SEARCHED} rows")
        return found
    if (found := _naming(top, names)) is not None:
        return found
    usual = Counter(_extent(row) for _, row in reversed(top)).most_common(1)[0][0]
    first = next(j for j, (_, row) in enumerate(top) if _extent(row) >= usual)
    # A title, or a row of group names, has fewer cells than the row of names below it.
    for j in range(first + 1, len(top)):
        (above, upper), (below, lower) = top[j - 1 : j + 1]
        apart = _filled(upper) == 1 and below > above + 1
        if any(map(cells.is_number, lower)) or not (apart or _filled(lower) > _filled(upper)):
            break
        first = j
    row = top[first][1]
    # pandas calls a column without a name 0.
    is_beside_row_names = not row[0] and (_filled(row) > 1 or row == ["", "0"])
    return first if is_beside_row_names or not all(map(cells.is_value, row)) else first - 1 if first else None


def _separator(text: str, names: set[str], dialect: Dialect) -> str:
    """The separator under which the wanted names are found and the rows fit under their header."""

    def merit(separator: str) -> tuple[bool, bool, bool, float]:
        top: list[Row] = []
        with suppress(InputError), grids.long_fields():
            top += islice(grids.text_rows(text[:1_000_000], separator), _ROWS_SEARCHED)
        if not top:
            return False, False, False, 0
        start = _header(top, names, dialect.header_row if dialect.header_row in dict(top) else None)
        header, body = top[start or 0][1], [row for _, row in top[(start or 0) + 1 :]]
        fit = sum(len(row) >= _extent(header) >= _extent(row) for row in body) / len(body) if body else 1
        return _naming(top, names) is not None, len(header) > 1 and fit > 0.5, len(header) > 1 or fit == 1, fit

    best = max(grids.SEPARATORS, key=merit)
    lines = text[:2000].split()[:_ROWS_SEARCHED]
    if (
        best == ","
        and not dialect.decimal
        and lines
        and all(re.fullmatch(r"-?\d+,\d+", line) for line in lines[:-1] or lines)
    ):
        raise InputError(f"'{lines[0]}' may be one number or two; give --decimal , or --separator ,")
    return ";" if best == dialect.decimal and not names else best


def _sheet(data: bytes, names: set[str], dialect: Dialect) -> list[Row]:
    sheets = {name: rows for name, rows in grids.sheets(data, dialect.sheet).items() if rows}
    fitting = {name: rows for name, rows in sheets.items() if _naming(rows[:_ROWS_SEARCHED], names) is not None}
    if len(choice := fitting or sheets) > 1:
        raise InputError(f"the workbook has several tables; choose one with --sheet: {', '.join(choice)}")
    return next(iter(choice.values()), [])


def _table(source: Iterable[Row], names: set[str], dialect: Dialect, separator: str | None) -> DataTable:
    rows = iter(source)
    if not (top := list(islice(rows, _ROWS_SEARCHED))):
        raise InputError("the file is empty")
    if (start := _header(top, names, dialect.header_row)) is None:
        header, start = [str(j + 1) for j in range(max(_extent(row) for _, row in top))], -1
    else:
        # In a workbook a note beside the table shifts nothing, so it is one more column.
        header = top[start][1][: _extent(top[start][1]) if separator else None]
        for number, row in top[:start] if dialect.header_row is None else ():
            if _filled(row) >= _filled(header) and any(map(cells.is_number, row)):
                _warn(f"row {number} is above the header, so it was left out; --header-row says where the table starts")
    width, numbers, flat = len(header), [], []
    for number, row in chain(top[start + 1 :], rows):
        if len(row) != width:
            if any(row[width:]):
                hint = "put a cell that contains the separator in quotes, or give --separator or --header-row"
                raise InputError(f"row {number} has {_extent(row)} cells, but the table has {width} columns; {hint}")
            row = (row + [""] * width)[:width]
        numbers.append(number)
        flat += row
        if len(flat) > MOST_CELLS:
            raise LimitError(f"a table may have {MOST_CELLS:,} cells at most")
    if len(numbers) > 1 and _is_total(flat[-width:], flat[-2 * width : -width]):
        _warn(f"row {numbers.pop()} is a row of totals, so it was left out")
        del flat[-width:]
    if not numbers:
        raise InputError("the table has no rows below its header")
    return DataTable(header, numbers, [flat[j::width] for j in range(width)], separator, dialect.decimal)


def _is_total(last: list[str], before: list[str]) -> bool:
    return any(_TOTAL.fullmatch(cell) and cell != above for cell, above in zip(last, before, strict=True))
