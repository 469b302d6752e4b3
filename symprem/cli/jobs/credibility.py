"""The child process's side of `symprem credibility`: from a long or a wide table to premiums."""

import re
import warnings
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from sympy import Expr

from symprem.algebra.digits.decimals import decimal
from symprem.api.tables.conditions import rows_where
from symprem.cli.supervisor import Message
from symprem.credibility.empirical.buhlmann_straub import COLLECTIVES, BuhlmannStraub
from symprem.errors import InputError, SympremWarning
from symprem.files.columns import check_periods, named, remaining
from symprem.files.tables import DataTable, Dialect, folded, read_table
from symprem.language.limits import read_number
from symprem.render.blocks import prose
from symprem.render.printers import to_text
from symprem.render.writers import writer

Histories = dict[str, list[Fraction | None]]
_LONGEST_EXACT_BITS = 2000


def _layout(table: DataTable, group: str | None, values: list[str], weights: list[str]) -> tuple[list[int], list[int]]:
    """The columns of the values, and those of their weights."""
    naming = [] if group is None else [table.index(group)]
    sizes = named(table, weights, "--weight", naming)
    ratios = named(table, values, "--value", naming) if values else remaining(table, sizes + naming)
    if not ratios or len({*naming, *ratios, *sizes}) < len(naming + ratios + sizes):
        raise InputError("--group, --value and --weight must name different columns")
    if len(sizes) > 1 and not values:
        raise InputError("name the columns of the values with --value, so that each is paired with its weight")
    if sizes and len(sizes) != len(ratios):
        raise InputError(
            f"there are {len(ratios)} columns of values but {len(sizes)} of weights; name them with --value"
        )
    if len(values) == len(weights) == 1 and len(ratios) > 1:
        # Pair the columns by what follows their common beginning, whatever their order.
        periods = [
            {folded(table.header[j]).removeprefix(folded(name)).strip(" .-"): j for j in columns}
            for (name,), columns in ((values, ratios), (weights, sizes))
        ]
        if set(periods[0]) != set(periods[1]) or len(periods[0]) < len(ratios):
            raise InputError("the columns of values and of weights do not have the same endings; name each of them")
        sizes = [periods[1][period] for period in periods[0]]
    found = len(ratios) > max(len(values), 1)
    if found and group is not None and len(set(table.labels(group))) < len(table.rows):
        raise InputError("a group has several rows, so say with --value which column holds the ratios")
    return ratios, sizes


def _check_for_totals(table: DataTable, ratios: list[int], columns: list[list[Fraction | None]]) -> None:
    rows = list(zip(*columns, strict=True))
    if len(ratios) > 2 and all(row[-1] == sum(filter(None, row[:-1])) for row in rows) and any(columns[-1]):
        raise InputError(
            f"the column '{table.header[ratios[-1]]}' is the sum of the others; name the periods with --value"
        )


def _one_spelling(labels: list[str]) -> list[str]:
    """Names that differ only in case or a full stop are one group. Short codes such as a and A may well be two."""
    first: dict[str, str] = {}
    spelling = {}
    if "NA" in labels:
        warnings.warn("'NA' was taken for the name of a group, not for a missing one", SympremWarning, stacklevel=2)
    for name, _ in Counter(labels).most_common():
        usual = first.setdefault(key := folded(name).rstrip("."), name)
        spelling[name] = usual if len(key) > 2 else name
        if usual != name:
            taken = "one group" if len(key) > 2 else "different groups"
            warnings.warn(f"'{usual}' and '{name}' were taken as {taken}", SympremWarning, stacklevel=2)
    return [spelling[name] for name in labels]


def histories(
    table: DataTable, group: str | None, values: list[str], weights: list[str], totals: bool
) -> tuple[Histories, Histories, list[str]]:
    """The ratios and the weights of each group, and the names of the columns that hold the ratios."""
    ratios, sizes = _layout(table, group, values, weights)
    if len(ratios) == 1:
        table = table.without_missing(*ratios, *sizes)
    # In a wide table an empty cell is a period without experience; in a long one it is a mistake.
    read: Any = table.numbers_or_blanks if len(ratios) > 1 else table.numbers
    columns, exposures = [read(j) for j in ratios], [read(j) for j in sizes]
    if len(ratios) > len(values):
        _check_for_totals(table, ratios, columns)
    if not values:
        check_periods(table, ratios, "--value")
    labels = None if group is None else _one_spelling(table.labels(group))
    found: tuple[Histories, Histories] = ({}, {})
    for place, (j, column) in enumerate(zip(ratios, columns, strict=True)):
        for i, x in enumerate(column):
            w = exposures[place][i] if sizes else None if x is None else Fraction(1)
            if sizes and (x is None and w or w is None and x is not None):
                empty = table.place(i, j if x is None else sizes[place])
                raise InputError(f"{empty}: the value is missing; give both the value and its weight, or neither")
            if w is not None and (w < 0 or w == 0 and totals and x):
                raise InputError(
                    f"{table.place(i, sizes[place])}: the weight is {'negative' if w else '0, but the total is not'}"
                )
            name = table.header[j] if labels is None else labels[i]
            found[0].setdefault(name, []).append(x / w if totals and w else x)
            found[1].setdefault(name, []).append(w)
    return *found, [table.header[j] for j in ratios]


def _collective(text: str) -> str | Expr:
    if text in COLLECTIVES:
        return text
    if not re.fullmatch(r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", text):
        raise InputError("--collective must be credibility, exposure or a number such as 1250.5")
    return read_number(text)


def _record(fit: BuhlmannStraub, digits: int) -> dict[str, Any]:
    def number(value: Expr) -> dict[str, str | None]:
        short = value.is_Rational and value.q.bit_length() <= _LONGEST_EXACT_BITS
        return {
            "exact": str(value) if short else None,
            "decimal": to_text(decimal(value, digits)) if value.is_finite else None,
        }

    values = fit.results()
    rows = zip(fit.names, fit.weights, values["means"], values["factors"], values["premiums"], strict=True)
    groups = [
        {"group": name, **dict(zip(("weight", "mean", "factor", "premium"), map(number, numbers), strict=True))}
        for name, *numbers in rows
    ]
    structure = {field: number(values[field]) for field in ("within", "between", "k", "collective")}
    return {"kind": "credibility", "status": "ok", **structure, "groups": groups}


def run(
    file: Path,
    columns: dict[str, Any],
    dialect: tuple[Any, ...],
    collective: str,
    poisson: bool,
    form: str,
    digits: int,
    where: str | None = None,
) -> Iterator[Message]:
    centre = _collective(collective)
    wanted = columns["values"] if columns["group"] is None else [columns["group"]]
    table = rows_where(read_table(file, wanted, Dialect(*dialect)), where)
    ratios, weights, used = histories(table, **columns)
    fit = BuhlmannStraub(ratios, weights, collective=centre, poisson=poisson)
    if form == "json":
        yield Message("part", _record(fit, digits))
        return
    periods = [prose(f"The periods are the columns {', '.join(used)}.")] * (len(used) > 1 and bool(columns["group"]))
    yield Message("part", writer(form).write([*periods, *fit.report(digits, steps=True)]))
