"""The `%%prem` cell of IPython and Jupyter."""

import sys
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic_arguments import argument, magic_arguments, parse_argstring
from IPython.display import display

from symprem.api.worksheet import Worksheet
from symprem.errors import SympremError
from symprem.pages.derivation import DEFAULT_DIGITS
from symprem.render.blocks import Block, Figure
from symprem.render.escaping import printable
from symprem.render.writers import writer


@magic_arguments()
@argument("--values", action="store_true", help="Show the values without their derivations.")
@argument("--brief", action="store_true", help="Only state the parts of each derivation.")
@argument("--detail", action="store_true", help="Also derive the standard results.")
@argument("--digits", type=int, default=DEFAULT_DIGITS, help="Significant digits.")
@argument("--set", action="append", metavar="NAME=VALUE", help="Override an assignment. $x is Python's variable x.")
def prem(line: str, cell: str) -> None:
    """Typeset the cell, which is a worksheet of its own."""
    options = parse_argstring(prem, line)
    settings = [setting.strip("'\"") for setting in options.set or ()]
    sheet = Worksheet(
        cell, not options.values, detail=options.detail, brief=options.brief, digits=options.digits, settings=settings
    )
    try:
        for entry in sheet.entries():
            if entry.blocks:
                display(_forms(entry.blocks), raw=True)
            if entry.error:
                print(f"error: {printable(str(entry.error))}", file=sys.stderr)
    except SympremError as error:
        raise UsageError("\n".join(map(printable, str(error).split("\n")))) from None


def _forms(blocks: list[Block]) -> dict[str, Any]:
    """A terminal takes the text, and a notebook the Markdown, except that not every one shows a picture inside it."""
    forms = {"text/plain": writer("text").write(blocks).rstrip("\n"), "text/markdown": writer("markdown").write(blocks)}
    if isinstance(blocks[-1], Figure) and forms["text/markdown"].startswith("!["):
        from symprem.render.figures.drawing import image

        return {"text/plain": forms["text/plain"], "image/svg+xml": image(blocks[-1].chart, "svg").decode()}
    return forms
