"""The options that say what a command reads, in the groups that commands share."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated, NamedTuple

from typer import Option

from symprem.cli import options
from symprem.cli.output import refuse
from symprem.errors import SympremError
from symprem.files.decoding import read_bytes

LARGEST_FILE = 2_000_000


def source(file: Path | None, text: str | None) -> str | bytes:
    """The worksheet, from exactly one of the two places."""
    if (file is None) == (text is None):
        refuse("give either a worksheet file or -e TEXT")
    try:
        if file is None:
            return text or ""
        return sys.stdin.buffer.read(LARGEST_FILE + 1) if str(file) == "-" else read_bytes(file, LARGEST_FILE)
    except SympremError as error:
        refuse(str(error))


class Sheet(NamedTuple):
    """A worksheet."""

    file: options.File = None
    text: options.Text = None
    encoding: options.Encoding = None
    data: options.Data = None

    def read(self) -> dict[str, object]:
        """The arguments that a job takes it by."""
        return {"source": source(self.file, self.text), "encoding": self.encoding, "data": self.data or []}


_detected = partial(Option, rich_help_panel="Reading the table (each is detected unless given)")


class TableDialect(NamedTuple):
    """How a data file was saved, in the order of `files.tables.Dialect`."""

    encoding: Annotated[str | None, _detected(help="Such as cp1250 or utf-16.")] = None
    separator: Annotated[str | None, _detected(help="The character between cells; or tab, space or none.")] = None
    decimal: Annotated[str | None, _detected(help="The decimal mark: . or ,")] = None
    sheet: Annotated[str | None, _detected(help="The name of a workbook's sheet.")] = None
    header_row: Annotated[int | None, _detected(min=0, help="The row of the column names; 0 if there is none.")] = None
