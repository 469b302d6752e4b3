"""Delivering a job's messages: results to the terminal or a file, problems to standard error."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import typer

from symprem.cli import options
from symprem.cli.saving import check_writable, descriptor, save
from symprem.cli.supervisor import BAD_INPUT, CLOSED_PIPE, SUCCESS, UNDECIDED, WRONG, Message, supervised
from symprem.errors import SympremError
from symprem.render.book import compiled, find_pdflatex
from symprem.render.escaping import printable
from symprem.render.pages import page, remark

_SUFFIXES = {".tex": "latex", ".md": "markdown", ".html": "html", ".htm": "html", ".json": "json", ".pdf": "latex"}
_SEVERITY = [SUCCESS, UNDECIDED, WRONG, BAD_INPUT]


def is_pdf(output: Path | None) -> bool:
    return output is not None and output.suffix.lower() == ".pdf"


def as_pdf(latex: str) -> bytes:
    try:
        content, overfull = compiled(latex)
    except SympremError as error:
        refuse(str(error))
    except OSError as error:
        refuse(f"cannot compile the PDF: {error.strerror}")
    if overfull:
        complain("warning", f"{overfull} lines run past the margin")
    return content


def require_pdflatex() -> None:
    try:
        find_pdflatex()
    except SympremError as error:
        refuse(str(error))


def form_for(form: options.Form | None, output: Path | None) -> str:
    return form.value if form else _SUFFIXES.get(output.suffix.lower(), "text") if output else "text"


def complain(label: str, message: str) -> None:
    lines = "\n".join(map(printable, message.split("\n")))
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        style = "bold yellow" if label == "warning" else "bold red"
        Console(stderr=True, soft_wrap=True).print(Text.assemble((f"{label}: ", style), lines))
    else:
        print(f"{label}: {lines}", file=sys.stderr)


def refuse(message: str) -> NoReturn:
    complain("error", message)
    raise typer.Exit(BAD_INPUT)


def check_destination(output: Path | None, *inputs: Path | None) -> None:
    """Refuse before the work, not after it."""
    if output is None:
        return
    try:
        is_stream = descriptor(output) is not None
        if not is_stream and output.is_file() and any(path and _is_same(path, output) for path in inputs):
            refuse(f"the output {output} would overwrite the input")
        check_writable(output)
    except OSError as error:
        refuse(f"cannot write {output}: {error.strerror}")


def _is_same(path: Path, other: Path) -> bool:
    return os.path.exists(path) and other.samefile(path)


def write_file(path: Path, content: str | bytes) -> None:
    """All or nothing: an existing file is replaced only by a complete new one."""
    try:
        save(path, content.encode(errors="replace") if isinstance(content, str) else content)
    except BrokenPipeError:
        raise typer.Exit(CLOSED_PIPE) from None
    except OSError as error:
        refuse(f"cannot write {path}: {error.strerror}")


def write_image(path: Path, job: str, arguments: dict[str, Any], timeout: float) -> None:
    """Run a job that draws a plot in the format of the file's suffix."""
    if (suffix := path.suffix.lower()) not in (".png", ".svg", ".pdf"):
        refuse(f"cannot write {path}: a plot's file must end in .png, .svg or .pdf")
    for message in supervised(f"symprem.cli.jobs.{job}", arguments | {"form": suffix[1:]}, timeout):
        if message.kind == "part":
            write_file(path, message.content)
            continue
        complain("warning" if message.kind == "warning" else "error", message.content)
        if message.kind != "warning":
            raise typer.Exit(message.status)


def collect(messages: Iterable[Message], form: str, streaming: bool = False) -> tuple[list[Any], list[str], int]:
    """The parts of the output, the problems, which are also reported as they come, and the exit status."""
    parts, notices, status = [], [], SUCCESS
    for message in messages:
        status = max(status, message.status, key=_SEVERITY.index)
        if message.kind == "part":
            if streaming:
                print(message.content, end="", flush=True)
            parts.append(message.content)
            continue
        complain("warning" if message.kind == "warning" else "error", message.content)
        notices.append(message.content)
        if message.kind == "fatal":
            raise typer.Exit(message.status)
        if message.kind == "timeout" and form != "json":
            parts.append(remark(form, "The work stopped here, before the end."))
    return parts, notices, status


def deliver(messages: Iterable[Message], form: str, output: Path | None, fragment: bool = False) -> NoReturn:
    """Text goes to the terminal as it comes; a document is written once, with whatever was finished."""
    streaming = form == "text" and output is None
    parts, notices, status = collect(messages, form, streaming)
    document = page(form, parts, fragment, notices)
    if output:
        write_file(output, as_pdf(document) if is_pdf(output) else document)
    elif not streaming:
        print(document, end="", flush=True)
    raise typer.Exit(status)


class Page(NamedTuple):
    """The options of a command that writes a page."""

    form: options.Format = None
    output: options.Output = None
    fragment: options.Fragment = False
    timeout: options.Timeout = options.DEFAULT_TIMEOUT

    def write(self, job: str, **arguments: Any) -> NoReturn:
        """Run a job, named as "module:function" under `cli.jobs`, and deliver what it finds."""
        form = form_for(self.form, self.output)
        if data := arguments.get("data"):
            check_destination(self.output, *data)
        if is_pdf(self.output):
            if form != "latex" or self.fragment:
                refuse("a PDF is compiled from a whole LaTeX document, so it takes no other --format and no --fragment")
            require_pdflatex()
        messages = supervised(f"symprem.cli.jobs.{job}", arguments | {"form": form}, self.timeout)
        deliver(messages, form, self.output, self.fragment)
