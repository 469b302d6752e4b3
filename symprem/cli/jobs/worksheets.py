"""The child process's side of the worksheet commands."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from symprem.api.worksheet import Entry, Worksheet
from symprem.cli.supervisor import SUCCESS, WRONG, Message, status_of
from symprem.files.decoding import decode
from symprem.render.writers import writer

# Between two entries. In LaTeX it keeps one derivation apart from the next.
_GAPS = {"text": "\n", "latex": "%\n"}


def run(source: str | bytes, encoding: str | None, form: str, **options: Any) -> Iterator[Message]:
    return written(Worksheet(text_of(source, encoding), records=form == "json", **options).entries(), form)


def text_of(source: str | bytes, encoding: str | None) -> str:
    return source if isinstance(source, str) else decode(source, encoding)


def written(entries: Iterable[Entry], form: str) -> Iterator[Message]:
    """Each entry in the output's format, followed by its error if it has one."""
    gap = ""
    for entry in entries if form == "json" else _joining_definitions(entries):
        if form == "json":
            yield Message("part", entry.record)
        elif entry.blocks:
            yield Message("part", gap + writer(form).write(entry.blocks))
            gap = _GAPS.get(form, "")
        if entry.error:
            yield Message("problem", str(entry.error), exit_status(entry))


def _joining_definitions(entries: Iterable[Entry]) -> Iterator[Entry]:
    for defines, group in groupby(entries, key=lambda entry: entry.record["kind"] == "definition"):
        if defines:
            yield Entry([block for entry in group for block in entry.blocks], {"kind": "definition"})
        else:
            yield from group


def exit_status(entry: Entry) -> int:
    if not entry.error:
        return SUCCESS
    return WRONG if entry.record.get("verdict") in ("correct", "wrong") else status_of(entry.error)
