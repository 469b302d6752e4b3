"""The child process's side of `symprem credibility`: from a long or a wide table to premiums."""

import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from sympy import Expr

from symprem.api.tables.conditions import rows_where
from symprem.cli.jobs.numbers import json_number
from symprem.cli.supervisor import Message
from symprem.credibility.empirical.buhlmann_straub import COLLECTIVES, BuhlmannStraub
from symprem.credibility.empirical.hierarchical import ESTIMATORS, HierarchicalCredibility
from symprem.credibility.empirical.regression import RegressionCredibility
from symprem.errors import InputError, SympremWarning
from symprem.files.columns import check_periods, named, remaining
from symprem.files.tables import DataTable, Dialect, folded, read_table
from symprem.language.limits import read_number
from symprem.render.blocks import prose
from symprem.render.writers import writer

Histories = dict[tuple[str, ...], list[Fraction | None]]
"""By the names of a group's sectors and then its own."""
_NUMBER = r"(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"


class Experience(NamedTuple):
    ratios: Histories
    weights: Histories
    times: Histories
    columns: list[str]
    """The names of those that hold the ratios."""


def _layout(
    table: DataTable, keys: list[str], time: str | None, values: list[str], weights: list[str]
) -> tuple[list[int], list[int]]:
    """The columns of the values, and those of their weights. The `keys` name the groups."""
    naming = [table.index(name) for name in (*keys, time) if name is not None]
    sizes = named(table, weights, "--weight", naming)
    ratios = named(table, values, "--value", naming) if values else remaining(table, sizes + naming)
    if not ratios or len({*naming, *ratios, *sizes}) < len(naming + ratios + sizes):
        raise InputError(
            "--group, --value and --weight must name different columns"
            + ", as must --sector and --time" * (len(naming) > 1)
        )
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
    if found and keys and len(set(zip(*map(table.labels, keys), strict=True))) < len(table.rows):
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
    table: DataTable,
    group: str | None,
    values: list[str],
    weights: list[str],
    totals: bool,
    sectors: Sequence[str] = (),
    time: str | None = None,
) -> Experience:
    keys = [] if group is None else [*sectors, group]
    ratios, sizes = _layout(table, keys, time, values, weights)
    if len(ratios) == 1:
        table = table.without_missing(*ratios, *sizes)
    # In a wide table an empty cell is a period without experience; in a long one it is a mistake.
    read: Any = table.numbers_or_blanks if len(ratios) > 1 else table.numbers
    columns, exposures = [read(j) for j in ratios], [read(j) for j in sizes]
    if len(ratios) > len(values):
        _check_for_totals(table, ratios, columns)
    if not values:
        check_periods(table, ratios, "--value")
    labels = list(zip(*(_one_spelling(table.labels(key)) for key in keys), strict=True))
    times = [] if time is None else table.numbers(time)
    found = Experience({}, {}, {}, [table.header[j] for j in ratios])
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
            name = labels[i] if keys else (table.header[j],)
            found.ratios.setdefault(name, []).append(x / w if totals and w else x)
            found.weights.setdefault(name, []).append(w)
            found.times.setdefault(name, []).extend(times[i : i + 1])
    return found


def _collective(text: str) -> str | Expr:
    if text in COLLECTIVES:
        return text
    if not re.fullmatch(_NUMBER, text):
        raise InputError("--collective must be credibility, exposure or a number such as 1250.5")
    return read_number(text)


def _record(fit: BuhlmannStraub | HierarchicalCredibility | RegressionCredibility, digits: int) -> dict[str, Any]:
    def numbers(names: Iterable[str], entries: Iterable[Any]) -> dict[str, Any]:
        return {name: json_number(entry, digits) for name, entry in zip(names, entries, strict=True)}

    values, titles = fit.results(), ("weight", "mean", "factor", "premium")
    structure = [field for field in ("centre", "within", "between", "k", "collective") if field in values]
    record = {"kind": "credibility", "status": "ok", **numbers(structure, map(values.get, structure))}
    if isinstance(fit, HierarchicalCredibility):
        *sectors, groups = (
            [{"path": list(unit.path), **numbers(titles, row)} for unit, row in fit.rows(tier)]
            for tier in range(len(fit.tiers))
        )
        groups = [{"group": entry["path"][-1], **entry} for entry in groups]
        return record | {"model": "hierarchical", "estimator": fit.estimator, "sectors": sectors, "groups": groups}
    if isinstance(fit, RegressionCredibility):
        record |= {"model": "regression", "estimator": "buhlmann-gisler", "at": json_number(fit.at, digits)}
        titles, columns = ("own", "factors", "line", "premium"), [values[field] for field in fit.fields[4:]]
    else:
        columns = [fit.weights, values["means"], values["factors"], values["premiums"]]
    rows = zip(fit.names, *columns, strict=True)
    return record | {"groups": [{"group": name, **numbers(titles, row)} for name, *row in rows]}


def _nested(flat: Histories) -> dict[str, Any]:
    tree: dict[str, Any] = {}
    for (*sectors, group), history in flat.items():
        reduce(lambda branch, sector: branch.setdefault(sector, {}), sectors, tree)[group] = history
    return tree


def _by_group(flat: Histories) -> dict[str, list[Fraction | None]]:
    return {group: history for (group,), history in flat.items()}


def _with_a_trend(found: Experience, is_wide: bool, time: str | None, at: str | None) -> RegressionCredibility:
    if is_wide == (time is not None):
        raise InputError(
            "--time is for a table with a row for each period; where the periods are columns, give --trend alone"
            if is_wide
            else "say with --time NAME which column holds the times"
        )
    if at is not None and not re.fullmatch(f"-?{_NUMBER}", at):
        raise InputError("--at must be a number such as 2026")
    when = None if at is None else -read_number(at[1:]) if at.startswith("-") else read_number(at)
    times = _times_of_columns(found.columns) if is_wide else _by_group(found.times)
    return RegressionCredibility(_by_group(found.ratios), _by_group(found.weights), times=times, at=when)


def _times_of_columns(names: list[str]) -> list[int]:
    """The one number in which the names differ, as in "cost 2021"; failing that, their places from 1."""
    pieces = [re.split(r"(\d{1,9})", folded(name)) for name in names]
    if len(set(map(len, pieces))) == 1:
        varying = [part for part in zip(*pieces, strict=True) if len(set(part)) > 1]
        if len(varying) == 1 and all(map(str.isdecimal, varying[0])):
            return list(map(int, varying[0]))
    note = f"the columns were taken for the times 1 to {len(names)}, in their order"
    warnings.warn(note, SympremWarning, stacklevel=2)
    return list(range(1, len(names) + 1))


def run(
    file: Path,
    columns: dict[str, Any],
    dialect: tuple[Any, ...],
    collective: str,
    poisson: bool,
    form: str,
    digits: int,
    where: str | None = None,
    sectors: Sequence[str] = (),
    estimator: str | None = None,
    trend: dict[str, Any] | None = None,
) -> Iterator[Message]:
    centre = _collective(collective)
    if estimator is not None and estimator not in ESTIMATORS:
        raise InputError(f"--estimator must be {' or '.join(ESTIMATORS)}")
    wanted = columns["values"] if columns["group"] is None else [columns["group"]]
    table = rows_where(read_table(file, wanted, Dialect(*dialect)), where)
    found = histories(table, **columns, sectors=sectors, time=trend["time"] if trend else None)
    is_wide = len(found.columns) > 1 and bool(columns["group"])
    fit: BuhlmannStraub | HierarchicalCredibility | RegressionCredibility
    if sectors:
        ratios, weights = _nested(found.ratios), _nested(found.weights)
        fit = HierarchicalCredibility(ratios, weights, estimator=estimator or "buhlmann-gisler")
    elif trend:
        fit = _with_a_trend(found, is_wide, **trend)
    else:
        fit = BuhlmannStraub(_by_group(found.ratios), _by_group(found.weights), collective=centre, poisson=poisson)
    if form == "json":
        yield Message("part", _record(fit, digits))
        return
    periods = [prose(f"The periods are the columns {', '.join(found.columns)}.")] * is_wide
    yield Message("part", writer(form).write([*periods, *fit.report(digits, steps=True)]))
