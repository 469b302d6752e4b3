"""The child process's side of `symprem table`."""

import csv
import io
from collections.abc import Callable, Iterator
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

from sympy import Eq, Expr, Le, Symbol

from symprem.algebra.digits.conversions import decimal_text, rounded
from symprem.api.evaluation import last_statement
from symprem.cli.supervisor import Message
from symprem.core.risk import label_of, risks_in
from symprem.core.rules import Table, Words
from symprem.errors import InputError, SympremError
from symprem.files.decoding import decode
from symprem.numerics.recursions import reporting
from symprem.probability.outcomes import finite_law, lattice_step
from symprem.probability.quantities import PDF, P, StopLoss
from symprem.probability.sums.columns import table_at_steps
from symprem.probability.sums.lattice.columns import distribution_table
from symprem.render.blocks import prose
from symprem.render.printers import to_text
from symprem.render.writers import writer

_REPORT_EVERY = 2048
_MOST_PLACES = 30


def run(**job: Any) -> Iterator[Message]:
    """The work runs in a thread, so that its progress can be sent while it lasts."""
    queue: SimpleQueue[Message | Exception] = SimpleQueue()

    def work() -> None:
        try:
            queue.put(Message("part", _written(lambda *state: queue.put(Message("progress", state)), **job)))
        except Exception as error:
            queue.put(error)

    Thread(target=work, daemon=True).start()
    while True:
        if isinstance(message := queue.get(), Exception):
            raise message
        yield message
        if message.kind == "part":
            return


def _written(
    report: Callable[..., None],
    source: str | bytes,
    encoding: str | None,
    data: list[Path],
    upto: str,
    step: str | None,
    form: str,
    digits: int | None,
) -> str:
    risk = last_statement(source if isinstance(source, str) else decode(source, encoding), data)[0]
    last, cell = _option("upto", upto), rounded if form == "latex" else decimal_text
    has_density = isinstance(risk, Expr) and bool(risks_in(risk)) and not (lattice_step(risk) or finite_law(risk))
    with reporting(lambda done, total: report("recursion", done, total)):
        if has_density or (step and isinstance(risk, Expr)):
            table = table_at_steps(risk, last, step and _option("step", step), digits, cell)
        else:
            table = distribution_table(risk, last, digits, cell)
    rows = []
    for row in table.rows:
        rows.append(row if form == "latex" else tuple(map(_plain, row)))
        if len(rows) % _REPORT_EVERY == 0:
            report("writing", len(rows), table.length)
    if form == "csv":
        lines = io.StringIO()
        csv.writer(lines, lineterminator="\n").writerows(
            [("x", "density" if has_density else "mass", "cdf", "stop_loss"), *map(_inert, rows)]
        )
        return lines.getvalue()
    S, x = Symbol(label_of(risk) or "S"), Symbol("x")
    header = (x, PDF.build(S, x) if has_density else P(Eq(S, x)), P(Le(S, x)), StopLoss(S, x))
    cells = tuple(tuple(prose(cell) if isinstance(cell, str) else cell for cell in row) for row in rows)
    beyond = prose(table.beyond) if isinstance(table.beyond, str) else Words("{}", table.beyond)
    return writer(form).write([Table(header, cells), Words.join("", [Words("Mass beyond the table: "), beyond])])


def _option(name: str, text: str) -> Any:
    try:
        return last_statement(text)[0]
    except SympremError as error:
        raise InputError(f"--{name}: {error}") from None


def _plain(cell: Expr | str) -> str:
    """Short fractions as decimals, so that a spreadsheet reads them as numbers and not as dates."""
    if isinstance(cell, str) or cell.is_Integer:
        return str(cell)
    if cell.is_Rational and 10**_MOST_PLACES % cell.q == 0:
        whole, part = divmod(cell.p * 10**_MOST_PLACES // cell.q, 10**_MOST_PLACES)
        return f"{whole}.{part:0{_MOST_PLACES}}".rstrip("0")
    return to_text(cell)


def _inert(row: tuple[str, ...]) -> list[str]:
    """A spreadsheet would run an exact entry that starts with a minus sign as a formula."""
    return [f"({cell})" if cell.startswith("-") else cell for cell in row]
