"""`symprem axioms`."""

from typing import Annotated

from typer import Argument, Option

from symprem.cli.output import Page, check_destination


def axioms(
    page: Page,
    principles: Annotated[
        list[str] | None,
        Argument(help='Principles such as "VariancePrinciple(1/10)"; by default fourteen classical ones.'),
    ] = None,
    proofs: Annotated[bool, Option("--proofs", help="Also print every proof and counterexample.")] = False,
) -> None:
    """Prove or refute fifteen properties of premium principles, and print the table."""
    check_destination(page.output)
    page.write("axioms:run", principles=principles or [], proofs=proofs)


COMMANDS = {"axioms": axioms}
