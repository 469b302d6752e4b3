"""`symprem serve`."""

import errno
import os
import socket
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from symprem.cli import options
from symprem.cli.output import refuse
from symprem.cli.supervisor import dismiss_worker
from symprem.errors import InputError, SympremError

# A browser keeps drafts by port, so the port stays the same where it can.
_USUAL_PORTS = range(8642, 8662)


def serve(
    file: Annotated[Path | None, Argument(help="The worksheet to edit; it need not exist.", show_default=False)] = None,
    port: Annotated[
        int | None, Option(min=0, max=65535, help="By default 8642 or the next free one; 0 for any.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
    encoding: options.Encoding = None,
    timeout: Annotated[float, Option(min=0.01, max=1e6, help="Seconds for a statement or a download.")] = 120,
) -> None:
    """Open the workbench in a browser: derivations as you type, and solutions marked line by line."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        refuse('the workbench needs Starlette and uvicorn; install them with: pip install "symprem[web]"')
    import secrets
    import threading
    import webbrowser

    from symprem.cli.workbench.server import run
    from symprem.cli.workbench.stored import StoredFile

    dismiss_worker()
    stored = StoredFile(file, encoding) if file else None
    if file and not file.parent.is_dir():
        refuse(f"cannot write {file}: its folder does not exist")
    try:
        if stored:
            stored.read()
        listener, token = _listening(port), secrets.token_urlsafe(24)
    except SympremError as error:
        refuse(str(error))
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/?token={token}"
    print(f"The workbench is at {address}\nCtrl-C stops it.", flush=True)
    if not no_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    run(listener, token, stored, timeout)


def _listening(port: int | None) -> socket.socket:
    for number in [*_USUAL_PORTS, 0] if port is None else [port]:
        try:
            return socket.create_server(("127.0.0.1", number))
        except OSError as error:
            trouble = "it is in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
    raise InputError(f"cannot listen on port {port}: {trouble}; give another with --port")


COMMANDS = {"serve": serve}
