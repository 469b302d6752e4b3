"""The child process's side of `symprem formulas`."""

from collections.abc import Iterator

from symprem.api.formulas import sheet
from symprem.cli.jobs.worksheets import written
from symprem.cli.supervisor import Message


def run(name: str | None, form: str) -> Iterator[Message]:
    return written(sheet(name), form)
