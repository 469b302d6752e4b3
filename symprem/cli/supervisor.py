"""Run a job in a child process, so that a time limit really stops it on every operating system."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from importlib import import_module
from typing import Any, NamedTuple

from symprem.errors import SympremError, SympremWarning, UndecidedError

SUCCESS, WRONG, BAD_INPUT, UNDECIDED = 0, 1, 2, 3


class Message(NamedTuple):
    """From the job: "part" of the output, "warning", "problem" (the job goes on) or "fatal" (the output is void)."""

    kind: str
    content: Any
    status: int = SUCCESS


def status_of(error: SympremError) -> int:
    return UNDECIDED if isinstance(error, UndecidedError) else BAD_INPUT


def supervised(job: str, arguments: dict[str, Any], timeout: float) -> Iterator[Message]:
    """The messages of a generator, named as "module:function" so that only the child imports it."""
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_work, args=(job, arguments, sender))  # type: ignore[attr-defined]
    deadline = time.monotonic() + timeout
    child.start()
    sender.close()
    try:
        while (left := deadline - time.monotonic()) > 0 and receiver.poll(left):
            if (message := receiver.recv()) is None:
                return
            yield message
        yield Message("timeout", f"stopped at the time limit of {timeout:g} s; --timeout raises it", UNDECIDED)
    except EOFError:
        yield Message("timeout", "the computation ended abnormally, perhaps for lack of memory", UNDECIDED)
    finally:
        child.kill()
        child.join()


def _work(job: str, arguments: dict[str, Any], sender: Any) -> None:
    def warn(message: Any, category: type, *rest: Any, **more: Any) -> None:
        if issubclass(category, SympremWarning):
            sender.send(Message("warning", str(message)))

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.set_int_max_str_digits(0)
    # Imports create many objects and no garbage; collecting during them costs a fifth of the start-up time.
    gc.disable()
    module, function = job.split(":")
    run = getattr(import_module(module), function)
    gc.freeze()
    gc.enable()
    warnings.showwarning = warn
    try:
        for message in run(**arguments):
            sender.send(message)
    except SympremError as error:
        sender.send(Message("fatal", str(error), status_of(error)))
    except Exception as error:
        sender.send(Message("problem", f"an internal fault stopped the work: {error!r}", UNDECIDED))
    sender.send(None)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(UNDECIDED)
