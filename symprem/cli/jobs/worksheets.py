"""The child process's side of the worksheet commands."""

from collections.abc import Iterable, Iterator
from typing import Any

from symprem.api.worksheet import Entry, Worksheet
from symprem.cli.supervisor import SUCCESS, WRONG, Message, status_of
from symprem.language.decoding import decode
from symprem.render.writers import writer


def run(source: str | bytes, encoding: str | None, form: str, **options: Any) -> Iterator[Message]:
    return written(Worksheet(text_of(source, encoding), records=form == "json", **options).entries(), form)


def text_of(source: str | bytes, encoding: str | None) -> str:
    return source if isinstance(source, str) else decode(source, encoding)


def written(entries: Iterable[Entry], form: str) -> Iterator[Message]:
    """Each entry in the output's format, followed by its error if it has one."""
    previous = None
    for entry in entries:
        if form == "json":
            yield Message("part", entry.record)
        elif entry.blocks:
            # In plain text, a blank line separates everything but consecutive definitions.
            gap = form == "text" and previous is not None and {previous, entry.record["kind"]} != {"definition"}
            yield Message("part", "\n" * gap + writer(form).write(entry.blocks))
            previous = entry.record["kind"]
        if entry.error:
            yield Message("problem", str(entry.error), exit_status(entry))


def exit_status(entry: Entry) -> int:
    if not entry.error:
        return SUCCESS
    return WRONG if entry.record.get("verdict") in ("correct", "wrong") else status_of(entry.error)
