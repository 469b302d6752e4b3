"""`symprem reserve`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from symprem.cli import options
from symprem.cli.inputs import TableDialect
from symprem.cli.output import Page, check_destination, refuse, write_image


class Method(StrEnum):
    chain_ladder = "chain-ladder"
    bornhuetter_ferguson = "bornhuetter-ferguson"
    benktander = "benktander"
    cape_cod = "cape-cod"


def _column(text: str) -> object:
    return Option(metavar="NAME", help=text)


def reserve(
    file: options.TableFile,
    page: Page,
    dialect: TableDialect,
    method: Annotated[
        Method | None,
        Option(
            metavar="NAME",
            help="chain-ladder; bornhuetter-ferguson (the default with --prior) or benktander; cape-cod (--premium).",
        ),
    ] = None,
    incremental: Annotated[bool, Option("--incremental", help="The claims are not cumulative.")] = False,
    tail: Annotated[str, Option(metavar="NUMBER", help="A factor for the development after the last period.")] = "1",
    origin: Annotated[str | None, _column("The column of origin periods.")] = None,
    development: Annotated[str | None, _column("In a long table, the column of development periods.")] = None,
    value: Annotated[str | None, _column("In a long table, the column of claims.")] = None,
    prior: Annotated[str | None, _column("The column of prior ultimates.")] = None,
    premium: Annotated[str | None, _column("The column of premiums.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Also draw the development in this .png, .svg or .pdf file.")
    ] = None,
    where: options.Where = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
) -> None:
    """Estimate claims reserves from a run-off triangle."""
    check_destination(page.output, file)
    check_destination(plot, file)
    if plot and page.output and plot.resolve() == page.output.resolve():
        refuse("--plot and --output must be different files")
    method = method or (Method.cape_cod if premium else Method.bornhuetter_ferguson if prior else Method.chain_ladder)
    needed = {Method.chain_ladder: None, Method.cape_cod: "--premium"}.get(method, "--prior")
    for flag, column in (("--prior", prior), ("--premium", premium)):
        if (flag == needed) != bool(column):
            refuse(f"{method.value} takes no {flag}" if column else f"{method.value} needs {flag} NAME")
    columns = origin, development, value, prior or premium or None
    model = {"method": method.value, "incremental": incremental, "tail": tail}
    job = {"file": file, "columns": columns, "dialect": tuple(dialect), "where": where, **model}
    if plot:
        write_image(plot, "reserving:plot", job, page.timeout)
    page.write("reserving:run", digits=digits, **job)


COMMANDS = {"reserve": reserve}
