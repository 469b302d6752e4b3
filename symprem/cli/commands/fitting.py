"""`symprem fit` and `symprem plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from symprem.cli import options, table_options
from symprem.cli.commands.worksheets import source
from symprem.cli.output import check_destination, complain, deliver, form_for, refuse, write_file
from symprem.cli.supervisor import supervised


class Method(StrEnum):
    mle = "mle"
    moments = "moments"
    percentiles = "percentiles"


_VALUES = "The column of observations, or the common beginning of several; may be repeated."
Columns = Annotated[list[str] | None, Option("--column", metavar="NAME", help=_VALUES)]
Count = Annotated[str | None, Option(metavar="NAME", help="The column that says how often each row was observed.")]


def _image_format(path: Path) -> str:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        refuse(f"cannot write {path}: a plot's file must end in .png, .svg or .pdf")
    return path.suffix.lower()[1:]


def fit(
    file: Annotated[Path, Argument(help="A table: CSV, TSV or xlsx.", show_default=False)],
    law: Annotated[list[str], Option(metavar="TEXT", help='Such as "Gamma(shape=a, rate=b)"; repeat it to compare.')],
    columns: Columns = None,
    method: Annotated[Method, Option(help="Maximum likelihood, or matching.")] = Method.mle,
    levels: Annotated[
        list[str] | None, Option("--level", metavar="LEVEL", help="A level to match percentiles at; repeat it.")
    ] = None,
    count: Count = None,
    upper: Annotated[
        str | None, Option(metavar="NAME", help="For grouped data, the upper ends; --column then has the lower ones.")
    ] = None,
    censored: Annotated[
        str | None, Option(metavar="NAME", help="The column that says yes or 1 where the true value is that or more.")
    ] = None,
    limit: Annotated[
        str | None, Option(metavar="NUMBER|NAME", help="Values that reach this limit are censored at it.")
    ] = None,
    truncated: Annotated[
        str | None, Option(metavar="NUMBER|NAME", help="Only values above this deductible were recorded.")
    ] = None,
    form: options.Format = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    output: options.Output = None,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
    encoding: table_options.Encoding = None,
    separator: table_options.Separator = None,
    decimal: table_options.Decimal = None,
    sheet: table_options.Sheet = None,
    header_row: table_options.HeaderRow = None,
) -> None:
    """Fit a law to a column of a table."""
    check_destination(output, file)
    job = {
        "file": file,
        "dialect": (encoding, separator, decimal, sheet, header_row),
        "layout": (columns or [], count, upper, censored, limit, truncated),
        "laws": law,
        "method": method.value,
        "levels": levels,
        "form": (chosen := form_for(form, output)),
        "digits": digits,
    }
    deliver(supervised("symprem.cli.jobs.fitting:fit", job, timeout), chosen, output, fragment)


def plot(
    output: Annotated[Path, Option("--output", "-o", help="A file that ends in .png, .svg or .pdf.")],
    file: options.File = None,
    text: options.Text = None,
    data: Annotated[
        Path | None, Option(metavar="FILE", help="A table, whose observations the worksheet gets as `data`.")
    ] = None,
    columns: Columns = None,
    count: Count = None,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
    encoding: table_options.Encoding = None,
    separator: table_options.Separator = None,
    decimal: table_options.Decimal = None,
    sheet: table_options.Sheet = None,
    header_row: table_options.HeaderRow = None,
) -> None:
    """Draw a worksheet's last statement: a Plot, or anything that Plot takes."""
    check_destination(output, file, data)
    if data is None and (columns or count):
        refuse("--column and --count need --data FILE")
    job = {
        "source": source(file, text),
        "file": data,
        "dialect": (encoding, separator, decimal, sheet, header_row),
        "layout": (columns or [], count),
        "form": _image_format(output),
    }
    for message in supervised("symprem.cli.jobs.fitting:plot", job, timeout):
        if message.kind == "part":
            write_file(output, message.content)
            continue
        complain("warning" if message.kind == "warning" else "error", message.content)
        if message.kind != "warning":
            raise Exit(message.status)


COMMANDS = {"fit": fit, "plot": plot}
