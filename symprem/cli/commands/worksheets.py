"""`symprem derive` and `symprem eval`."""

import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from symprem.cli import options
from symprem.cli.output import check_destination, deliver, form_for, refuse
from symprem.cli.supervisor import supervised
from symprem.errors import SympremError
from symprem.language.decoding import read_bytes

LARGEST_FILE = 2_000_000


def source(file: Path | None, text: str | None) -> str | bytes:
    """The worksheet, from exactly one of the two places."""
    if (file is None) == (text is None):
        refuse("give either a worksheet file or -e TEXT")
    try:
        if file is None:
            return text or ""
        return sys.stdin.buffer.read(LARGEST_FILE + 1) if str(file) == "-" else read_bytes(file, LARGEST_FILE)
    except SympremError as error:
        refuse(str(error))


def _run(
    file: Path | None,
    text: str | None,
    form: options.Form | None,
    output: Path | None,
    fragment: bool,
    timeout: float,
    **job: Any,
) -> None:
    check_destination(output, file)
    job |= {"source": source(file, text), "form": form_for(form, output)}
    deliver(supervised("symprem.cli.jobs.worksheets:run", job, timeout), job["form"], output, fragment)


def derive(
    file: options.File = None,
    text: options.Text = None,
    form: options.Format = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
    output: options.Output = None,
    detail: Annotated[bool, Option("--detail", help="Also derive the laws' formulas that the steps use.")] = False,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
    encoding: options.Encoding = None,
) -> None:
    """Derive every quantity of a worksheet, step by step."""
    _run(
        file,
        text,
        form,
        output,
        fragment,
        timeout,
        encoding=encoding,
        digits=digits,
        settings=settings or [],
        detail=detail,
    )


def evaluate(
    file: options.File = None,
    text: options.Text = None,
    form: options.Format = None,
    digits: options.Digits = options.DEFAULT_DIGITS,
    settings: options.Settings = None,
    output: options.Output = None,
    fragment: options.Fragment = False,
    timeout: options.Timeout = options.DEFAULT_TIMEOUT,
    encoding: options.Encoding = None,
) -> None:
    """Print the value of every quantity of a worksheet, exactly and as a decimal."""
    _run(
        file,
        text,
        form,
        output,
        fragment,
        timeout,
        encoding=encoding,
        digits=digits,
        settings=settings or [],
        steps=False,
    )


COMMANDS = {"derive": derive, "eval": evaluate}
