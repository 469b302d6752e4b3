"""`symprem axioms`."""

from typing import Annotated

from typer import Argument, Option

from symprem.cli import options
from symprem.cli.output import check_destination, deliver, form_for
from symprem.cli.supervisor import supervised


def axioms(
    principles: Annotated[
        list[str] | None,
        Argument(help='Principles such as "VariancePrinciple(1/10)"; by default fourteen classical ones.'),
    ] = None,
    proofs: Annotated[bool, Option("--proofs", help="Also print every proof and counterexample.")] = False,
    form: options.Format = None,
    output: options.Output = None,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
) -> None:
    """Prove or refute fifteen properties of premium principles, and print the table."""
    check_destination(output)
    job = {"principles": principles or [], "proofs": proofs, "form": (name := form_for(form, output))}
    deliver(supervised("symprem.cli.jobs.axioms:run", job, timeout), name, output, fragment)


COMMANDS = {"axioms": axioms}
