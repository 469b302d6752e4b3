"""The `symprem` command. Nothing here imports SymPy: the work runs in a child process that can be stopped."""

import sys


def main() -> None:
    from symprem.cli.app import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    app(prog_name="symprem")
