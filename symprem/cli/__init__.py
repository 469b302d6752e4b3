"""The `symprem` command. Nothing here imports SymPy: the work runs in a child process that can be stopped."""

from symprem.cli.streams import prepare_streams
from symprem.cli.supervisor import warm_worker


def main() -> None:
    prepare_streams()
    with warm_worker():
        from symprem.cli.app import app

        app(prog_name="symprem")
