"""Standard output and error that fail cleanly, whoever writes to them."""

import io
import os
import sys
from contextlib import suppress
from typing import Any

from symprem.cli.supervisor import BAD_INPUT, CLOSED_PIPE


class _Stream(io.FileIO):
    """Typer would turn a closed pipe into exit code 1, which here means a wrong answer."""

    _has_failed = False

    def write(self, data: Any) -> int:
        try:
            return len(data) if self._has_failed else super().write(data)
        except OSError as error:
            self._has_failed = True
            # A lost message does not change the outcome.
            if self.fileno() == 2:
                return len(data)
            if isinstance(error, BrokenPipeError):
                raise SystemExit(CLOSED_PIPE) from None
            with suppress(OSError):
                os.write(2, f"error: cannot write the output: {error.strerror}\n".encode())
            raise SystemExit(BAD_INPUT) from None


def prepare_streams() -> None:
    for number, name in enumerate(("stdin", "stdout", "stderr")):
        stream = getattr(sys, name)
        if stream is None:
            # It is closed. This takes its number, reads as empty, and cannot be written.
            os.open(os.devnull, os.O_RDONLY)
        if name == "stdin":
            sys.stdin = stream or io.TextIOWrapper(io.BytesIO())
        elif stream is getattr(sys, f"__{name}__") and not os.isatty(number):
            buffer = io.BufferedWriter(_Stream(number, "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(buffer, "utf-8", "replace", line_buffering=True))
        elif hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
