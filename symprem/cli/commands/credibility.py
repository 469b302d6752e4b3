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
    sector: Annotated[
        list[str] | None,
        Option(
            metavar="NAME", help="The column of the groups' sectors, for a hierarchical model; repeat from the top."
        ),
    ] = None,
    estimator: Annotated[
        str | None, Option(metavar="NAME", help="With --sector: buhlmann-gisler, the default, or ohlsson.")
    ] = None,
    trend: Annotated[bool, Option("--trend", help="Give each group a line in time: Hachemeister's model.")] = False,
    time: Annotated[
        str | None, Option(metavar="NAME", help="The column of the times, where a row is a period. Implies --trend.")
    ] = None,
    at: Annotated[
        str | None, Option(metavar="TIME", help="With --trend: the time to price. By default, one after the last.")
    ] = None,
    where: options.Where = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
) -> None:
    """Estimate Bühlmann-Straub, hierarchical or regression credibility premiums from a table."""
    check_destination(page.output, file)
    if group is None and not value:
        refuse("give --group NAME for the column of groups, or a --value NAME for each group's column")
    if totals and not weight:
        refuse("--totals needs --weight")
    trend = trend or time is not None
    if sector and (trend or group is None):
        refuse("--sector needs --group, and cannot be combined with a trend")
    if (sector or trend) and (poisson or collective != "credibility"):
        refuse("--poisson and --collective are for the Bühlmann-Straub model, without --sector or --trend")
    if estimator is not None and not sector or at is not None and not trend:
        refuse("--estimator needs --sector, and --at needs --trend")
    columns = {"group": group, "values": value or [], "weights": weight or [], "totals": totals}
    model: dict[str, object] = {"collective": collective, "poisson": poisson, "where": where}
    model |= {"sectors": sector or [], "estimator": estimator, "trend": {"time": time, "at": at} if trend else None}
    page.write("credibility:run", file=file, columns=columns, dialect=tuple(dialect), digits=digits, **model)


COMMANDS = {"credibility": credibility}
