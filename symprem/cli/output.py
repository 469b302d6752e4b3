"""Delivering a job's messages: results to the terminal or a file, problems to standard error."""

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import typer

from symprem.cli import options
from symprem.cli.supervisor import BAD_INPUT, SUCCESS, UNDECIDED, WRONG, Message, supervised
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
    if output.is_dir() or not output.parent.is_dir():
        refuse(f"cannot write {output}: {'it is a folder' if output.is_dir() else 'its folder does not exist'}")
    if any(path and path.exists() and output.exists() and output.samefile(path) for path in inputs):
        refuse(f"the output {output} would overwrite the input")


def write_file(path: Path, content: str | bytes) -> None:
    """All or nothing: an existing file is replaced only by a complete new one."""
    data = content.encode() if isinstance(content, str) else content
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(data)
        else:
            draft.write_bytes(data)
            draft.replace(target)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        refuse(f"cannot write {path}: {error.strerror}")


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

    def write(self, job: str, **arguments: object) -> NoReturn:
        """Run a job, named as "module:function" under `cli.jobs`, and deliver what it finds."""
        form = form_for(self.form, self.output)
        if is_pdf(self.output):
            if form != "latex" or self.fragment:
                refuse("a PDF is compiled from a whole LaTeX document, so it takes no other --format and no --fragment")
            require_pdflatex()
        messages = supervised(f"symprem.cli.jobs.{job}", arguments | {"form": form}, self.timeout)
        deliver(messages, form, self.output, self.fragment)
