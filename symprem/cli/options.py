"""Options that the commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

DEFAULT_DIGITS = 12
DEFAULT_TIMEOUT = 120.0


class Form(StrEnum):
    text = "text"
    latex = "latex"
    markdown = "markdown"
    html = "html"
    json = "json"


TableFile = Annotated[Path, Argument(help="A table: CSV, TSV or xlsx.", show_default=False)]
File = Annotated[Path | None, Argument(help="A worksheet, or - for standard input.", show_default=False)]
Text = Annotated[str | None, Option("--expression", "-e", help="Worksheet text, instead of a file.")]
Format = Annotated[Form | None, Option("--format", "-f", help="By default text, or what the output's suffix says.")]
Digits = Annotated[int, Option(min=1, max=10_000, help="Significant digits of decimal values.")]
Settings = Annotated[list[str] | None, Option("--set", metavar="NAME=VALUE", help="Give a name a value.")]
Output = Annotated[Path | None, Option("--output", "-o", help="Write to this file.")]
Timeout = Annotated[
    float, Option(min=0.01, max=1e6, help="Seconds after which the work stops; finished results are kept.")
]
Fragment = Annotated[bool, Option("--fragment", help="LaTeX or HTML without the surrounding document.")]
Encoding = Annotated[str | None, Option(help="The file's encoding, where it is detected wrongly.")]
Data = Annotated[
    list[Path] | None, Option("--data", metavar="FILE", help="A table that the worksheet's Data may read; repeatable.")
]
Where = Annotated[str | None, Option(metavar="CONDITION", help="Keep only the rows that meet it, such as 'loss > 10'.")]
Tolerance = Annotated[
    str | None, Option(metavar="SHARE", help="Accept answers that are off by this share, such as 0.5%.")
]
