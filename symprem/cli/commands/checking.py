"""`symprem check`."""

from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import Sheet
from symprem.cli.output import Page, check_destination


def check(
    sheet: Sheet,
    page: Page,
    answer: Annotated[str | None, Option("--answer", "-a", help="An answer to the last statement.")] = None,
    tolerance: options.Tolerance = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
) -> None:
    """Verify a worksheet's check and refute lines, or one answer."""
    check_destination(page.output, sheet.file)
    given = {"answer": answer, "tolerance": tolerance, "digits": digits, "settings": settings or []}
    page.write("checking:check", **sheet.read(), **given)


COMMANDS = {"check": check}
