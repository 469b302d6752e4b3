"""Choosing several columns at once, without ever pooling unlike ones."""

import re
import warnings
from collections.abc import Collection

from symprem.errors import InputError, SympremWarning
from symprem.files.cells import folded
from symprem.files.tables import DataTable

_MONTHS = "january february march april may june july august september october november december".split()
_PERIOD = re.compile(
    rf"\d+|\b(?:{'|'.join(f'{month}|{month[:3]}' for month in _MONTHS)}|sept|i{{1,3}}|iv|vi{{0,3}}|ix|xi{{0,2}})\b"
)
# What R and pandas call a column without a name when they read it, and so when they save it again.
_RENAMED = re.compile(r"X(\.\d+)?|Unnamed: \d+(\.\d+)?|\.\.\.\d+|index")


def _pattern(name: str) -> str:
    """The name with # for its period: "cost 2021", "Cost.7" and "cost_jan" are alike."""
    return re.sub(r"[#\W]*#[#\W]*", "#", _PERIOD.sub("#", folded(name).replace("#", " ")))


def listed(table: DataTable, columns: Collection[int]) -> str:
    names = [f"'{table.header[j][:40]}'" if table.header[j] else f"column {j + 1}" for j in columns]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def named(table: DataTable, names: list[str], option: str, taken: Collection[int] = ()) -> list[int]:
    """The columns with these names. A name that no column has stands for the periods whose names begin with it."""
    headers, found = list(map(folded, table.header)), []
    for name in names:
        beginning = [j for j, header in enumerate(headers) if header.startswith(folded(name)) and j not in taken]
        if len(beginning) < 2 or folded(name) in headers:
            found.append(table.index(name))
        elif len({_pattern(table.header[j]) for j in beginning}) == 1:
            found += beginning
        else:
            raise InputError(
                f"{listed(table, beginning)} all begin with '{name}', but differ in more than a period; "
                f"which do you mean? Give {option} with the whole name of each"
            )
    return found


def remaining(table: DataTable, taken: Collection[int]) -> list[int]:
    """The other columns that hold anything, without row names."""
    others = [j for j in range(len(table.header)) if j not in taken and any(table.texts(j))]
    names = [j for j in others if _has_row_names(table, j)]
    if not names or names == others:
        return others
    for j in names:
        cause = f"the column '{table.header[j]}' numbers the rows" if table.header[j] else f"column {j + 1} has no name"
        warnings.warn(f"{cause}, so it was taken for row names and left out", SympremWarning, stacklevel=2)
    return [j for j in others if j not in names]


def _has_row_names(table: DataTable, column: int) -> bool:
    if not any(table.header[: column + 1]):
        return True
    texts = table.texts(column)
    counts_rows = any(all(text == str(j) for j, text in enumerate(texts, start)) for start in (0, 1))
    return counts_rows and all(not name or _RENAMED.fullmatch(name) for name in table.header[: column + 1])


def check_periods(table: DataTable, columns: list[int], option: str) -> None:
    """Columns that nobody named are the periods of one quantity only if their names allow it."""
    patterns = {_pattern(table.header[j]) for j in columns}
    if len(patterns) == 1:
        return
    if "" in patterns or any("#" in pattern for pattern in patterns):
        raise InputError(f"{listed(table, columns)} are not all periods of one quantity; say with {option} which are")
    note = f"{listed(table, columns)} were taken for periods of one quantity; if they are not, give {option}"
    warnings.warn(note, SympremWarning, stacklevel=2)
