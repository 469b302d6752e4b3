"""The child process's side of `symprem help`."""

from collections.abc import Iterator

from symprem.api.reference import entry, index
from symprem.cli.supervisor import Message


def run(name: str | None, form: str) -> Iterator[Message]:
    yield Message("part", index() if name is None else str(entry(name)))
