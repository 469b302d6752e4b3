"""The `symprem` command. Nothing here imports SymPy: the work runs in a child process that can be stopped."""

import sys

from symprem.cli.supervisor import warm_worker


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    with warm_worker():
        from symprem.cli.app import app

        app(prog_name="symprem")
