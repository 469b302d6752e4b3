"""From the columns of a table to the data of a fit."""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

from sympy import oo

from symprem.api.tables.conditions import rows_where
from symprem.data.entries import Censored, Grouped
from symprem.errors import InputError
from symprem.files import columns
from symprem.files.tables import DataTable, Dialect, folded, read_table
from symprem.language.limits import read_number

_YES = set("1 1.0 1,0 yes y true t x censored ano pravda tak prawda ja wahr".split())
_NO = {"", *"0 0.0 0,0 no n false f ne nepravda nie fałsz nein falsch".split()}
_ENDLESS = {"", "oo", "inf", "+inf", "infinity", "∞"}


class Layout(NamedTuple):
    """The options that name columns. `limit` and `truncated` may be numbers instead."""

    columns: list[str]
    frequency: str | None = None
    upper: str | None = None
    censored: str | None = None
    limit: str | None = None
    truncated: str | None = None
    exposure: str | None = None


def _typed(text: str | None) -> Fraction | None:
    """An option's value, if it is a number."""
    if text is None or not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        return None
    number = read_number(text)
    return Fraction(number.p, number.q)


def observations(
    file: Path, dialect: Dialect, layout: Layout, where: str | None = None
) -> tuple[Any, Any, list[str], Any]:
    """The data and the truncation points as `Fit` takes them, the names of the columns of values, and any exposures."""
    if layout.exposure and (layout.frequency or layout.truncated):
        raise InputError("--exposure does not go with --count or --truncated")
    if layout.upper and (layout.censored or layout.limit):
        raise InputError("--upper does not go with --censored or --limit; leave the last group's end empty instead")
    others = [name for name in layout[1:] if isinstance(name, str) and _typed(name) is None]
    table = rows_where(read_table(file, others or layout.columns, dialect), where)
    places = _value_columns(table, layout.columns, [table.index(name) for name in others])
    names = [table.header[j] for j in places]
    if len(places) > 1 and others:
        raise InputError("with several columns of values, no other column can describe their rows")
    if len(places) > 1:
        # In a wide table the columns may differ in length.
        values: list[Any] = [x for j in places for x in table.numbers_or_blanks(j) if x is not None]
    else:
        table = table.without_missing(places[0])
        values = table.numbers(places[0])
    points = _typed(layout.truncated) if layout.truncated not in others else table.numbers(layout.truncated)
    if isinstance(points, list) or (points is not None and len(places) == 1):
        _check_above(table, places[0], values, points)
    if layout.upper:
        values = _grouped(table, values, layout.upper)
    elif layout.censored or layout.limit:
        values = _censored(table, values, layout)
    if layout.frequency:
        values, points = _counted(table, values, points, layout.frequency)
    return values, points, names, _exposures(table, layout.exposure) if layout.exposure else None


def _exposures(table: DataTable, column: str) -> list[Fraction]:
    exposures = table.numbers(column)
    for row in (row for row, exposure in enumerate(exposures) if exposure <= 0):
        raise InputError(f"{table.place(row, column)}: an exposure must be positive; leave such rows out with --where")
    return exposures


def _value_columns(table: DataTable, names: list[str], taken: list[int]) -> list[int]:
    found = columns.named(table, names, "--column", taken) if names else columns.remaining(table, taken)
    if not names and len(found) != 1:
        choice = columns.listed(table, found or range(len(table.header)))
        raise InputError(f"say with --column which column holds the observations: {choice}")
    if len({*found, *taken}) < len(found + taken):
        raise InputError("the options must name different columns")
    return found


def _check_above(table: DataTable, column: int, values: list[Fraction], points: Any) -> None:
    for row, (value, point) in enumerate(
        zip(values, points if isinstance(points, list) else repeat(points), strict=False)
    ):
        if value < point:
            raise InputError(
                f"{table.place(row, column)}: the value is below its deductible; give losses, not payments"
            )


def _bounds(table: DataTable, j: int) -> list[Fraction | None]:
    """With None where there is no bound."""
    texts = ["" if folded(text) in _ENDLESS else text for text in table.texts(j)]
    return replace(table, columns=[*table.columns[:j], texts, *table.columns[j + 1 :]]).numbers_or_blanks(j)


def _grouped(table: DataTable, lows: list[Fraction], upper: str) -> list[Any]:
    highs = _bounds(table, j := table.index(upper))
    for row, (low, high) in enumerate(zip(lows, highs, strict=True)):
        if (high is None and low != max(lows)) or (high is not None and high <= low):
            trouble = "only the last group may have no end" if high is None else "the end must be above the start"
            raise InputError(f"{table.place(row, j)}: {trouble}")
    return [Grouped(low, oo if high is None else high) for low, high in zip(lows, highs, strict=True)]


def _censored(table: DataTable, values: list[Fraction], layout: Layout) -> list[Any]:
    marks = [folded(text) for text in table.texts(layout.censored)] if layout.censored else [""] * len(values)
    for row in (row for row, mark in enumerate(marks) if mark not in _YES and mark not in _NO):
        raise InputError(f"{table.place(row, layout.censored or 0)}: write yes or 1 if it is censored, else no or 0")
    limit = _typed(layout.limit)
    limits = _bounds(table, table.index(layout.limit)) if layout.limit and limit is None else [limit] * len(values)
    censored = cache(Censored)
    return [
        censored(top) if top is not None and value >= top else censored(value) if mark in _YES else value
        for value, mark, top in zip(values, marks, limits, strict=True)
    ]


def _counted(table: DataTable, values: list[Any], points: Any, column: str) -> tuple[Any, Any]:
    counts = table.numbers(column)
    for row in (row for row, count in enumerate(counts) if count < 0 or count.denominator != 1):
        raise InputError(f"{table.place(row, column)}: a count must be a whole number, 0 or more")
    if isinstance(points, list):
        raise InputError("--count goes with one deductible for all the rows, not with a column of them")
    frequencies = Counter[Any]()
    for value, count in zip(values, counts, strict=True):
        frequencies[value] += int(count)
    return frequencies, points
