"""`symprem fit` and `symprem plot`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import TableDialect, source
from symprem.cli.output import Page, check_destination, refuse, write_image


class Method(StrEnum):
    mle = "mle"
    moments = "moments"
    percentiles = "percentiles"


_VALUES = "The column of observations, or the common beginning of several; may be repeated."
Columns = Annotated[list[str] | None, Option("--column", metavar="NAME", help=_VALUES)]
Count = Annotated[str | None, Option(metavar="NAME", help="The column that says how often each row was observed.")]


def fit(
    file: options.TableFile,
    law: Annotated[list[str], Option(metavar="TEXT", help='Such as "Gamma(shape=a, rate=b)"; repeat it to compare.')],
    page: Page,
    dialect: TableDialect,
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
    exposure: Annotated[
        str | None, Option(metavar="NAME", help="For counts, the column of exposures; the law is that of one unit.")
    ] = None,
    where: options.Where = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
) -> None:
    """Fit a law to a column of a table."""
    check_destination(page.output, file)
    layout = (columns or [], count, upper, censored, limit, truncated, exposure)
    estimation = {"laws": law, "method": method.value, "levels": levels, "where": where}
    page.write("fitting:fit", file=file, dialect=tuple(dialect), layout=layout, digits=digits, **estimation)


def plot(
    output: Annotated[Path, Option("--output", "-o", help="A file that ends in .png, .svg or .pdf.")],
    dialect: TableDialect,
    file: options.File = None,
    text: options.Text = None,
    data: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="A table, which the worksheet gets as `data` or reads with Data."),
    ] = None,
    columns: Columns = None,
    count: Count = None,
    where: options.Where = None,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
) -> None:
    """Draw a worksheet's last statement: a Plot, or anything that Plot takes."""
    check_destination(output, file, *data or ())
    if not data and (columns or count or where is not None):
        refuse("--column, --count and --where need --data FILE")
    job = {
        "source": source(file, text),
        "data": data or [],
        "where": where,
        "dialect": tuple(dialect),
        "layout": (columns or [], count),
    }
    write_image(output, "fitting:plot", job, timeout)


COMMANDS = {"fit": fit, "plot": plot}
