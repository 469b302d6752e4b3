"""The child process's side of `symprem reserve`."""

import re
import warnings
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from symprem.cli.jobs.numbers import json_number
from symprem.cli.supervisor import Message
from symprem.errors import InputError, SympremWarning, UndefinedError
from symprem.files.tables import Dialect
from symprem.files.triangles import Columns, triangle_cells, triangle_table
from symprem.render.blocks import Block
from symprem.render.style import Style
from symprem.render.writers import writer
from symprem.reserving.mack import Mack
from symprem.reserving.methods import Benktander, BornhuetterFerguson, CapeCod, ChainLadder, Reserving
from symprem.reserving.triangle import read_triangle

_METHODS: dict[str, Any] = {
    "chain-ladder": ChainLadder,
    "bornhuetter-ferguson": BornhuetterFerguson,
    "benktander": Benktander,
    "cape-cod": CapeCod,
}


def _reserving(
    file: Path,
    columns: tuple[Any, ...],
    dialect: tuple[Any, ...],
    where: str | None,
    method: str,
    incremental: bool,
    tail: str,
) -> Reserving:
    if not re.fullmatch(r"\d{1,20}(\.\d{0,40})?", tail):
        raise InputError("--tail must be a number such as 1.05")
    table = triangle_table(file, Columns(*columns), Dialect(*dialect))
    if where is not None:
        from symprem.api.tables.conditions import rows_where

        table = rows_where(table, where)
    cells = triangle_cells(table, Columns(*columns))
    triangle = read_triangle(cells.rows, incremental, cells.origins, cells.ages)
    return _METHODS[method](triangle, *filter(None, [cells.volumes]), tail=Fraction(tail))


def _record(reserving: Reserving, method: str, digits: int) -> dict[str, Any]:
    number = partial(json_number, digits=digits)

    def error(origin: int | None) -> dict[str, Any]:
        try:
            return {"standard_error": number(mack.standard_error(origin))} if method == "chain-ladder" else {}
        except UndefinedError as undefined:
            causes[str(undefined)] = None
            return {"standard_error": None}

    projection, causes = reserving._projection, dict[str, None]()
    triangle, mack = projection.triangle, Mack(projection)
    rows = zip(triangle.origins, triangle.latest, projection.ultimates, projection.reserves, strict=True)
    origins = [
        {"origin": name, **dict(zip(("latest", "ultimate", "reserve"), map(number, row), strict=True)), **error(i)}
        for i, (name, *row) in enumerate(rows)
    ]
    totals = {"reserve": number(projection.reserve), **error(None)}
    totals |= {"loss_ratio": number(projection.loss_ratio)} if method == "cape-cod" else {}
    for cause in causes:
        warnings.warn(cause, SympremWarning, stacklevel=2)
    factors = list(map(number, projection.factors))
    return {"kind": "reserve", "status": "ok", "method": method, **totals, "factors": factors, "origins": origins}


def run(form: str, digits: int, **source: Any) -> Iterator[Message]:
    reserving = _reserving(**source)
    if form == "json":
        yield Message("part", _record(reserving, source["method"], digits))
        return
    projection = reserving._projection
    given = [projection.tail, *(cell for row in projection.triangle.given for cell in row)]
    blocks: list[Block] = [Style(frozenset(abs(number) for number in given if not number.is_Integer))]
    blocks += reserving.report(digits, steps=True) or ()
    if form in ("html", "latex"):
        from symprem.plots.plot import Plot

        blocks += Plot(reserving).report(digits, steps=True)
    yield Message("part", writer(form).write(blocks))


def plot(form: str, **source: Any) -> Iterator[Message]:
    from symprem.plots.plot import Plot

    with warnings.catch_warnings():
        # The page's job gives them.
        warnings.simplefilter("ignore", SympremWarning)
        reserving = _reserving(**source)
    yield Message("part", Plot(reserving)._image(form))
