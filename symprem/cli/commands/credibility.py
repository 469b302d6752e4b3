"""`symprem credibility`."""

from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import TableDialect
from symprem.cli.output import Page, check_destination, refuse

_COLUMNS = "a column, or the common beginning of one column for each period; may be repeated"


def credibility(
    file: options.TableFile,
    page: Page,
    dialect: TableDialect,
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
    where: options.Where = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
) -> None:
    """Estimate Bühlmann-Straub credibility premiums from a table of experience."""
    check_destination(page.output, file)
    if group is None and not value:
        refuse("give --group NAME for the column of groups, or a --value NAME for each group's column")
    if totals and not weight:
        refuse("--totals needs --weight")
    columns = {"group": group, "values": value or [], "weights": weight or [], "totals": totals}
    model = {"collective": collective, "poisson": poisson, "where": where}
    page.write("credibility:run", file=file, columns=columns, dialect=tuple(dialect), digits=digits, **model)


COMMANDS = {"credibility": credibility}
