"""A run-off triangle in a table: wide, with a row for each origin period, or long, with a row for each cell."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

from symprem.errors import InputError, SympremWarning
from symprem.files.cells import MISSING, folded, is_number, is_value
from symprem.files.columns import listed, remaining
from symprem.files.decoding import read_bytes
from symprem.files.tables import LARGEST_FILE, DataTable, Dialect, read_table

_DASHES = ("-", "–", "—")
_ORIGIN = re.compile(r"origin|accident|underwriting|occurr|cohort|loss year|policy year|^(ay|uy|uwy|year)$")
_DEVELOPMENT = re.compile(r"^dev|lag\b|\bage\b|delay|maturity|valuation|calendar|payment year|^dy$")
_YEAR = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_NUMBERED = re.compile(r"(\D*)(\d{1,4})(?:[.,]0+)?(\D*)")
Values = dict[tuple[str, str], Fraction | None]
"""By origin and development period."""


@dataclass(frozen=True)
class Columns:
    """The names that the user has given. Whatever is None is detected."""

    origin: str | None = None
    development: str | None = None
    value: str | None = None
    volume: str | None = None
    """The column of premiums or prior ultimates."""


@dataclass(frozen=True)
class Cells:
    rows: Sequence[Sequence[Fraction | None]]
    origins: Sequence[str]
    ages: Sequence[str]
    volumes: Sequence[Fraction] = ()


def _warn(message: str) -> None:
    warnings.warn(message, SympremWarning, stacklevel=3)


def triangle_table(path: Path, columns: Columns, dialect: Dialect) -> DataTable:
    """The usual search for a header fails here: its names may all be numbers, and the rows below are shorter."""
    wanted = [name for name in vars(columns).values() if name]
    grid = _grid(read_bytes(path, LARGEST_FILE), wanted, replace(dialect, header_row=0))
    lines = [list(line) for line in zip(*grid.columns, strict=True)]
    if dialect.header_row and dialect.header_row not in grid.rows:
        raise InputError(f"--header-row {dialect.header_row}: that row is empty")
    if dialect.header_row is None:
        start, has_header = _start(lines)
    else:
        start, has_header = (grid.rows.index(dialect.header_row) + 1, True) if dialect.header_row else (0, False)
    if start == len(lines):
        raise InputError("the table has no rows below its header")
    header = lines[start - 1] if has_header else [""] * len(grid.header)
    if has_header and dialect.header_row is None and start > 1 and _is_above_units(*lines[start - 2 : start]):
        header = lines[start - 2]
    if header[0] and not header[-1] and all(map(_NUMBERED.fullmatch, header[:-1])) and lines[start][-1]:
        # R's write.table gives the row names no heading.
        header = ["", *header[:-1]]
    end = len(lines)
    while end > start + 1 and not any(lines[end - 1][1:]) and not is_value(lines[end - 1][0]):
        end -= 1
        _warn(f"row {grid.rows[end]} has no claims, so it was taken for a note and left out")
    body = [["" if text in _DASHES else text for text in texts[start:end]] for texts in grid.columns]
    kept = [j for j, texts in enumerate(body) if any(texts) or header[j]]
    return replace(grid, header=[header[j] for j in kept], rows=grid.rows[start:end], columns=[body[j] for j in kept])


def _grid(data: bytes, wanted: list[str], dialect: Dialect) -> DataTable:
    """Every row as text. Where the rows differ in length, no separator seems to fit, so each is tried."""
    try:
        grid = read_table(data, wanted, dialect)
    except InputError:
        if dialect.separator or b'" ' not in data[:200]:
            raise
        return read_table(data, wanted, replace(dialect, separator=" "))
    for separator in "\t;|, " if len(grid.header) == 1 and not dialect.separator else "":
        if 2 * sum(separator in text for text in grid.columns[0]) >= len(grid.rows):
            return read_table(data, wanted, replace(dialect, separator=separator))
    return grid


def _start(lines: list[list[str]]) -> tuple[int, bool]:
    """The first line of claims, and whether the line before it is a header."""
    filled = [[text for text in line if text not in MISSING] for line in lines]
    first = next((j for j, texts in enumerate(filled) if any(map(is_number, texts))), None)
    if first is None:
        raise InputError("the table has no numbers; if it should, give --separator or --encoding")
    if first and len(filled[first - 1]) >= max(2, len(filled[first]) - 1) and not _counts_ages(filled[first]):
        return first, True
    if first + 1 == len(lines):
        return first, False
    (corner, *_), (below, *_) = lines[first : first + 2]
    is_named = bool(below) and not corner or not is_value(corner) and _pattern(corner) != _pattern(below) != ""
    has_room = len(filled[first + 1]) >= len(filled[first]) or not is_number(filled[first][0])
    is_header = is_named and (is_number(below) or not corner) or _counts_ages(filled[first]) and has_room
    return first + is_header, is_header


def _is_above_units(upper: list[str], lower: list[str]) -> bool:
    has_names = any(_ORIGIN.search(folded(text)) for text in upper) and all(upper)
    return has_names and not any(_ORIGIN.search(folded(text)) or "#" in _pattern(text) for text in lower)


def _counts_ages(texts: list[str]) -> bool:
    """Such as 0, 1, 2 or 12, 24, 36 or 2020, 2021, perhaps between words."""
    numbers = [text for text in texts if is_number(text)]
    if len(numbers) < 2 or not all(found := list(map(_NUMBERED.fullmatch, numbers))):
        return False
    ages = sorted(int(match[2]) for match in found if match)
    steps = {b - a for a, b in pairwise(ages)}
    return len(steps) == 1 and steps <= ({1} if _are_dates(numbers) else {1, 3, 6, 12} if ages[0] <= 12 else set())


def _pattern(text: str) -> str:
    return re.sub(r"\d+(\.\d+)?", "#", folded(text))


def _are_dates(texts: Sequence[str]) -> bool:
    return all(map(_YEAR.search, texts))


def _in_order(labels: Sequence[str]) -> list[str]:
    """Periods by their year and then their other numbers; as they came, if words tell them apart."""
    distinct = list(dict.fromkeys(labels))
    if len(set(map(_pattern, distinct))) > 1:
        return distinct
    if all(re.fullmatch(r"\d{1,9}(\.\d{1,9})?", text) for text in distinct):
        return sorted(distinct, key=Fraction)
    numbers = {text: [int(digits) for digits in re.findall(r"\d{1,9}", text)] for text in distinct}
    if all(len(parts) == 3 and parts[0] <= 31 and parts[1] <= 12 for parts in numbers.values()):
        return sorted(distinct, key=lambda text: numbers[text][::-1])
    return sorted(distinct, key=lambda text: (_YEAR.findall(text), numbers[text]))


def triangle_cells(table: DataTable, columns: Columns) -> Cells:
    named = {role: table.index(name) for role, name in vars(columns).items() if name is not None}
    if len(set(named.values())) < len(named):
        raise InputError("the options must name different columns")
    return (_long if named.keys() & {"development", "value"} or _is_long(table) else _wide)(table, named)


def _is_long(table: DataTable) -> bool:
    """Whether origins repeat, in a table whose columns are not a run of periods."""
    is_full = len(table.header) > 2 and all(all(texts) for texts in table.columns[:2])
    repeats = sum(len(set(texts)) < len(texts) and all(texts) for texts in table.columns)
    return is_full and repeats > 1 and len(_periods(table, range(len(table.header)))) < 2 and not _is_staircase(table)


def _is_staircase(table: DataTable) -> bool:
    """Whether the last row is shorter than the first by more than a missing value."""
    return sum(texts[0] not in MISSING and texts[-1] in MISSING for texts in table.columns) > 1


def _periods(table: DataTable, columns: Sequence[int]) -> list[int]:
    """The largest group of columns whose names differ in their numbers alone."""
    groups: dict[str, list[int]] = {}
    for j in (j for j in columns if "#" in _pattern(table.header[j]) and not table.header[j].startswith("Unnamed")):
        groups.setdefault(re.sub(r"s\b", "", _pattern(table.header[j])), []).append(j)
    return max(groups.values(), key=len, default=[])


def _names_origins(texts: list[str], has_header: bool) -> bool:
    """Whether a column holds words or consecutive years, and so no claims. Without a header, any count will do."""
    if not any(map(is_value, texts)):
        return True
    if not all(text.isdecimal() and len(text) < 5 for text in texts) or len(texts) < 2:
        return False
    steps = {int(b) - int(a) for a, b in pairwise(texts)}
    return steps in ({1}, {-1}) and (_are_dates(texts) or not has_header and min(map(int, texts)) <= 1)


def _origin_column(table: DataTable, columns: list[int]) -> int | None:
    has_header, ages = any(table.header), _periods(table, columns)
    before = [j for j in columns if len(ages) > 1 and j < ages[0]]
    by_name = [j for j in before if _ORIGIN.search(folded(table.header[j]))]
    by_content = [j for j in before if len(set(table.texts(j))) > 1 and _names_origins(table.texts(j), True)]
    first = [j for j in columns[:1] if _names_origins(table.texts(j), has_header)]
    if not (found := by_name or by_content or before or first) and has_header and len(ages) < 2:
        raise InputError(f"which of {listed(table, columns)} names the origin periods? Say so with --origin")
    return next(iter(found), None)


def _age_columns(table: DataTable, columns: list[int]) -> list[int]:
    if len(ages := _periods(table, columns)) < 2:
        return columns
    # A last period such as "10+" has a name of its own, but unlike a total it is not known for the newest row.
    after = ages[-1] + 1
    if after in columns and is_number(table.texts(after)[0]) and table.texts(after)[-1] in MISSING:
        ages.append(after)
    if left_out := [j for j in columns if j not in ages and any(table.texts(j))]:
        if odd := [j for j in left_out if ages[0] < j < ages[-1]]:
            raise InputError(f"{listed(table, odd)} stands among the periods, but is not named like them")
        _warn(f"these columns are no development periods, and were left out: {listed(table, left_out)}")
    return ages


def _wide(table: DataTable, named: dict[str, int]) -> Cells:
    others = [j for j in range(len(table.header)) if j not in named.values()]
    origin = named["origin"] if "origin" in named else _origin_column(table, others)
    ages = _age_columns(table, [j for j in others if j != origin])
    if origin is None and len(ages) > 1 and table.texts(ages[1])[-1] not in MISSING:
        _warn("the first column was taken for claims; if it names the origins, head it and give --origin")
    names = [table.header[j] or str(k + 1) for k, j in enumerate(ages)]
    origins = [str(i + 1) for i in range(len(table.rows))] if origin is None else table.labels(origin)
    for labels, what in ((origins, "rows have the origin"), (names, "columns are called")):
        if twice := next((label for label in labels if labels.count(label) > 1), None):
            raise InputError(f"two {what} '{twice[:40]}'; for one of several triangles, choose its rows with --where")
    by_age = dict(zip(names, map(table.numbers_or_blanks, ages), strict=True))
    names = _in_order(names)
    values = {(o, age): by_age[age][i] for i, o in enumerate(origins) for age in names}
    if _are_dates(names) and not _are_dates(origins) and not _is_by_calendar(values, origins, names):
        _warn("the columns are dates and the rows are not, so each column was taken for an origin period")
        if "volume" in named:
            raise InputError("premiums and priors need a table with a row for each origin period")
        return _arranged({(age, o): value for (o, age), value in values.items()}, names, origins, ())
    return _arranged(values, origins, names, table.numbers(named["volume"]) if "volume" in named else ())


def _is_by_calendar(values: Values, origins: Sequence[str], ages: Sequence[str]) -> bool:
    """Whether the periods are dates of valuation, so that each row starts one period after the row above."""
    before_start = (values.get((origin, age)) for i, origin in enumerate(origins) for age in ages[:i])
    return _are_dates(ages) and not any(before_start)


def _arranged(values: Values, origins: Sequence[str], ages: Sequence[str], volumes: Sequence[Fraction]) -> Cells:
    if not _is_by_calendar(values, origins, ages):
        if _are_dates(ages) and _is_by_calendar(values, origins[::-1], ages):
            raise InputError(f"the triangle is upside down: it starts with '{origins[0][:40]}'; put the oldest first")
        rows = [[values.get((origin, age)) for age in ages] for origin in origins]
    else:
        rows = [[values.get((origin, age)) for age in ages[i:]] or [None] for i, origin in enumerate(origins)]
        ages = [str(k + 1) for k in range(len(ages))]
    return Cells(rows, origins, ages, volumes)


def _long(table: DataTable, named: dict[str, int]) -> Cells:
    others = remaining(table, named.values()) if any(table.header) else list(range(len(table.header)))
    for role, pattern in (("development", _DEVELOPMENT), ("origin", _ORIGIN)):
        if role not in named and len(found := [j for j in others if pattern.search(folded(table.header[j]))]) == 1:
            named[role] = found[0]
            others.remove(found[0])
    missing = [role for role in ("origin", "development", "value") if role not in named]
    if missing == ["value"]:
        others = [j for j in others if any(map(is_number, table.texts(j)))]
    if len(others) < len(missing):
        raise InputError("a table with a row for each cell needs a column each of origins, developments and claims")
    if len(others) > len(missing) > 0:
        options = ", ".join(f"--{role}" for role in missing)
        raise InputError(f"the table has a row for each cell; choose with {options} among {listed(table, others)}")
    named |= zip(missing, others, strict=False)
    if len(missing) > 1:
        _warn("taken in their order: " + ", ".join(f"{listed(table, [named[role]])} as --{role}" for role in missing))
    keys = list(zip(table.labels(named["origin"]), table.labels(named["development"]), strict=True))
    entries: dict[tuple[str, str], int] = {}
    for entry, key in enumerate(keys):
        if (earlier := entries.setdefault(key, entry)) != entry:
            raise InputError(
                f"rows {table.rows[earlier]} and {table.rows[entry]} are both origin '{key[0][:40]}', development "
                f"'{key[1][:40]}'; for one of several triangles, choose its rows with --where"
            )
    origins, ages = map(_in_order, zip(*keys, strict=True))
    values = dict(zip(keys, table.numbers_or_blanks(named["value"]), strict=True))
    volumes = _one_each(table, named["volume"], [key[0] for key in keys], origins) if "volume" in named else ()
    return _arranged(values, origins, ages, volumes)


def _one_each(table: DataTable, column: int, labels: list[str], origins: list[str]) -> list[Fraction]:
    """Each origin's premium or prior, which stands in one of its rows or alike in several."""
    found: dict[str, Fraction] = {}
    for entry, (label, value) in enumerate(zip(labels, table.numbers_or_blanks(column), strict=True)):
        if value is not None and found.setdefault(label, value) != value:
            raise InputError(f"{table.place(entry, column)}: origin '{label[:40]}' has another value in an earlier row")
    if lacking := next((origin for origin in origins if origin not in found), None):
        raise InputError(f"origin '{lacking[:40]}' has no value in the column '{table.header[column]}'")
    return [found[origin] for origin in origins]
