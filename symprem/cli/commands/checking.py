"""`symprem check`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import Sheet, source
from symprem.cli.output import Page, check_destination, refuse


def check(
    sheet: Sheet,
    page: Page,
    answer: Annotated[str | None, Option("--answer", "-a", help="An answer to the last statement.")] = None,
    solution: Annotated[
        Path | None, Option(metavar="FILE", help="A whole solution in LaTeX, Markdown or text; - for standard input.")
    ] = None,
    tolerance: options.Tolerance = None,
    exact: options.Exact = False,
    decimal: Annotated[str | None, Option(help="The solution's decimal mark: . or ,")] = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
) -> None:
    """Verify a worksheet's check and refute lines, one answer, or a whole solution."""
    if answer is not None and solution is not None:
        refuse("give --answer or --solution, not both")
    if str(solution) == str(sheet.file) == "-":
        refuse("the worksheet and the solution cannot both come from standard input")
    check_destination(page.output, sheet.file, solution)
    given = {
        "answer": answer if solution is None else source(solution, None),
        "marking": {"decimal": decimal, "exact": exact},
        "tolerance": tolerance,
        "digits": digits,
        "settings": settings or [],
    }
    page.write("checking:check", **sheet.read(), **given)


COMMANDS = {"check": check}
