"""`symprem check`."""

from typing import Annotated, Any

from typer import Option

from symprem.cli import options
from symprem.cli.commands.worksheets import source
from symprem.cli.output import check_destination, deliver, form_for
from symprem.cli.supervisor import supervised

Tolerance = Annotated[
    str | None, Option(metavar="SHARE", help="Accept answers that are off by this share, such as 0.5%.")
]


def check(
    file: options.File = None,
    text: options.Text = None,
    answer: Annotated[str | None, Option("--answer", "-a", help="An answer to the last statement.")] = None,
    tolerance: Tolerance = None,
    form: options.Format = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
    output: options.Output = None,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
    encoding: options.Encoding = None,
) -> None:
    """Verify a worksheet's check and refute lines, or one answer."""
    check_destination(output, file)
    written = form_for(form, output)
    job: dict[str, Any] = {"source": source(file, text), "encoding": encoding, "form": written, "answer": answer}
    job |= {"tolerance": tolerance, "digits": digits, "settings": settings or []}
    deliver(supervised("symprem.cli.jobs.checking:check", job, timeout), written, output, fragment)


COMMANDS = {"check": check}
