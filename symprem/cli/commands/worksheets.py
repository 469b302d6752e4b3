"""`symprem derive` and `symprem eval`."""

from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import Sheet
from symprem.cli.output import Page, check_destination


def derive(
    sheet: Sheet,
    page: Page,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
    detail: Annotated[bool, Option("--detail", help="Also derive the standard results that are quoted.")] = False,
    brief: Annotated[bool, Option("--brief", help="State the parts of each result without deriving them.")] = False,
) -> None:
    """Derive every quantity of a worksheet, step by step."""
    check_destination(page.output, sheet.file)
    page.write("worksheets:run", **sheet.read(), digits=digits, settings=settings or [], detail=detail, brief=brief)


def evaluate(
    sheet: Sheet, page: Page, digits: options.Digits = options.DEFAULT_DIGITS, settings: options.Settings = None
) -> None:
    """Print the value of every quantity of a worksheet, exactly and as a decimal."""
    check_destination(page.output, sheet.file)
    page.write("worksheets:run", **sheet.read(), digits=digits, settings=settings or [], steps=False)


COMMANDS = {"derive": derive, "eval": evaluate}
