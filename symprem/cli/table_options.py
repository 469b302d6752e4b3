"""Options of every command that reads a data file. Their values make a `language.tables.Dialect`."""

from typing import Annotated

from typer import Option

_PANEL = "Reading the table (each is detected unless given)"

Encoding = Annotated[str | None, Option(help="Such as cp1250 or utf-16.", rich_help_panel=_PANEL)]
Separator = Annotated[str | None, Option(help="The character between cells, or tab.", rich_help_panel=_PANEL)]
Decimal = Annotated[str | None, Option(help="The decimal mark: . or ,", rich_help_panel=_PANEL)]
Sheet = Annotated[str | None, Option(help="The name of a workbook's sheet.", rich_help_panel=_PANEL)]
HeaderRow = Annotated[
    int | None, Option(min=0, help="The row of the column names; 0 if there is none.", rich_help_panel=_PANEL)
]
