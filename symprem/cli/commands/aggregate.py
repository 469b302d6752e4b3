"""`symprem table`."""

import sys
import time
from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import Sheet
from symprem.cli.output import check_destination, deliver, form_for
from symprem.cli.supervisor import Message, supervised

_QUIET_SECONDS = 1.0


class TableForm(StrEnum):
    text = "text"
    csv = "csv"
    latex = "latex"


def _with_progress(messages: Iterable[Message]) -> Iterator[Message]:
    """Draw a bar on a terminal once the work has lasted a while. A table that was cut short is void."""
    start, bar = time.monotonic(), None
    try:
        for message in messages:
            if message.kind != "progress":
                if bar:
                    bar.stop()
                yield message._replace(kind="fatal") if message.kind in ("timeout", "problem") else message
            elif sys.stderr.isatty() and time.monotonic() - start > _QUIET_SECONDS:
                if bar is None:
                    from rich.console import Console
                    from rich.progress import Progress

                    bar = Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
                    task = bar.add_task("")
                    bar.start()
                stage, done, total = message.content
                bar.update(task, description=stage, completed=done, total=total)
    finally:
        if bar:
            bar.stop()


def table(
    upto: Annotated[str, Option(metavar="VALUE", help="The last value of the risk in the table.", show_default=False)],
    sheet: Sheet,
    form: Annotated[TableForm | None, Option("--format", "-f", help="By default text, or the output's suffix.")] = None,
    step: Annotated[
        str | None, Option(metavar="VALUE", help="Between rows; by default the lattice's, or a round one for 20 to 50.")
    ] = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    exact: Annotated[bool, Option("--exact", help="Exact entries instead of certified decimals.")] = False,
    output: options.Output = None,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
) -> None:
    """Tabulate the mass or density, distribution function and stop-loss premium of the last risk."""
    check_destination(output, sheet.file, *sheet.data or ())
    by_suffix = "csv" if output and output.suffix.lower() == ".csv" else form_for(None, output)
    name = form.value if form else by_suffix if by_suffix in tuple(TableForm) else "text"
    job = sheet.read() | {"upto": upto, "step": step, "form": name}
    messages = supervised("symprem.cli.jobs.aggregate:run", job | {"digits": None if exact else digits}, timeout)
    deliver(_with_progress(messages), name, output, fragment)


COMMANDS = {"table": table}
