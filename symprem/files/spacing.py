"""Tables as R's write.table saves them: spaces between the cells, and no name above the row names."""

import re
import warnings
from contextlib import suppress
from itertools import islice

from symprem.errors import InputError, SympremWarning
from symprem.files import cells, grids

_ROWS_SEARCHED = 60
_QUOTED = re.compile(r'"(?:[^"\\\n]|\\.)*"')


def _lines(text: str) -> list[str]:
    lines = text[:1_000_000].split("\n")[: -1 if len(text) > 1_000_000 else None]
    return list(islice((line.strip(" ") for line in lines if line.strip()), _ROWS_SEARCHED))


def _rows(lines: list[str], separator: str) -> list[list[str]]:
    with suppress(InputError), grids.long_fields():
        return [row for _, row in grids.text_rows(doubled_quotes("\n".join(lines)), separator)]
    return []


def doubled_quotes(text: str) -> str:
    """R's write.table writes a quote inside a cell as \\", where CSV doubles it."""
    return re.sub(r'\\"(?![\t;,|\n]|$)', '""', text) if text.startswith('"') else text


def _lacks_a_name(lines: list[str], separator: str) -> bool:
    """Whether every row has one cell more than the header, and that cell is evidently the row's name."""
    header, *body = _rows(lines, separator) or [[]]
    if not body or not all(header) or any(len(row) != len(header) + 1 for row in body):
        return False
    if len({row[0] for row in body}) < len(body):
        return False
    if all(line.startswith('"') for line in lines):
        has_values = separator != "," and any(map(cells.is_value, body[0][1:]))
        return has_values or all(row[0].isdecimal() for row in body)
    is_numbered = all(row[0] == str(number) for number, row in enumerate(body, 1))
    return is_numbered and separator in "\t " and not any(map(cells.is_value, header))


def with_row_names_headed(text: str, separator: str | None) -> tuple[str, str | None]:
    """If the header lacks a cell for the row names, the text with an empty one, and the separator."""
    lines = _lines(text)
    for candidate in [separator] if separator else [*grids.SEPARATORS, " "]:
        if _lacks_a_name(lines, candidate):
            if not separator and len(_rows(lines, candidate)[0]) == 1:
                _refuse_two_readings(lines[1:])
            if not lines[0].startswith('"'):
                note = "the rows have one cell more than the header, so their first cells were taken for row numbers"
                warnings.warn(note, SympremWarning, stacklevel=2)
            table = text.lstrip(" \n")
            return f'{text[: -len(table)]}""{candidate}{doubled_quotes(table)}', candidate
    return text, separator


def is_spaced(text: str, names: set[str]) -> bool:
    """Whether spaces alone separate the cells. `names` are those of the wanted columns, folded."""
    lines = _lines(text)
    bare = [_QUOTED.sub("", line) for line in lines]
    if any(re.search(r"[\t;|]|(?<!\d),|,(?!\d)", line) for line in bare) or not (rows := _rows(lines, " ")):
        return False
    if len(rows[0]) < 2 or any(len(row) != len(rows[0]) for row in rows):
        return False
    has_header = not any(map(cells.is_number, rows[0]))
    if has_header and ("," in bare[0] or cells.folded(lines[0]) in names):
        return False
    body = rows[has_header:]
    if not body or not any(all(map(cells.is_value, column)) for column in zip(*body, strict=True)):
        return False
    if not (has_header and (lines[0].startswith('"') or names & set(map(cells.folded, rows[0])))):
        _refuse_two_readings(lines[has_header:])
    return True


def _refuse_two_readings(lines: list[str]) -> None:
    if all(" " in line and cells.is_number(line) for line in lines):
        parts = lines[0].split(" ")
        raise InputError(
            f"'{lines[0]}' may be the one number {''.join(parts)}, or the numbers {' and '.join(parts)}; "
            "give --separator none for one column, or --separator space for several"
        )
