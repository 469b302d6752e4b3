"""`symprem credibility`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from symprem.cli import options, table_options
from symprem.cli.output import check_destination, deliver, form_for, refuse
from symprem.cli.supervisor import supervised

_COLUMNS = "a column, or the common beginning of one column for each period; may be repeated"


def credibility(
    file: Annotated[Path, Argument(help="A table: CSV, TSV or xlsx.", show_default=False)],
    group: Annotated[
        str | None,
        Option(metavar="NAME", help="The column that names the groups. Without it, each --value is a group."),
    ] = None,
    value: Annotated[
        list[str] | None, Option(metavar="NAME", help=f"The ratios: {_COLUMNS}. By default, all other columns.")
    ] = None,
    weight: Annotated[list[str] | None, Option(metavar="NAME", help=f"The exposures: {_COLUMNS}.")] = None,
    totals: Annotated[bool, Option("--totals", help="The values are totals, to be divided by their weights.")] = False,
    collective: Annotated[
        str, Option(help="The collective mean: weighted by credibility, by exposure, or a known number.")
    ] = "credibility",
    poisson: Annotated[bool, Option("--poisson", help="The ratios are frequencies of Poisson claims.")] = False,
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
    """Estimate Bühlmann-Straub credibility premiums from a table of experience."""
    check_destination(output, file)
    if group is None and not value:
        refuse("give --group NAME for the column of groups, or a --value NAME for each group's column")
    if totals and not weight:
        refuse("--totals needs --weight")
    job = {
        "file": file,
        "columns": {"group": group, "values": value or [], "weights": weight or [], "totals": totals},
        "dialect": (encoding, separator, decimal, sheet, header_row),
        "collective": collective,
        "poisson": poisson,
        "form": (chosen := form_for(form, output)),
        "digits": digits,
    }
    deliver(supervised("symprem.cli.jobs.credibility:run", job, timeout), chosen, output, fragment)


COMMANDS = {"credibility": credibility}
