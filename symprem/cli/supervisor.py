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
from contextlib import contextmanager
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


class _Worker:
    """A child process that imports SymPy and then waits for one job."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end,))  # type: ignore[attr-defined]
        self._process.start()
        far_end.close()

    def stop(self) -> None:
        self._process.kill()
        self._process.join()


_waiting: list[_Worker] = []


@contextmanager
def warm_worker() -> Iterator[None]:
    """Start the first job's process now, so that it imports while this one reads the command line."""
    _waiting.append(_Worker())
    try:
        yield
    finally:
        while _waiting:
            _waiting.pop().stop()


def supervised(job: str, arguments: dict[str, Any], timeout: float) -> Iterator[Message]:
    """The messages of a generator, named as "module:function" so that only the child imports it."""
    worker = _waiting.pop() if _waiting else _Worker()
    deadline = time.monotonic() + timeout
    try:
        worker.pipe.send((job, arguments))
        while (left := deadline - time.monotonic()) > 0 and worker.pipe.poll(left):
            if (message := worker.pipe.recv()) is None:
                return
            yield message
        yield Message("timeout", f"stopped at the time limit of {timeout:g} s; --timeout raises it", UNDECIDED)
    except (EOFError, ConnectionError):
        yield Message("timeout", "the computation ended abnormally, perhaps for lack of memory", UNDECIDED)
    finally:
        worker.stop()


def _work(pipe: Any) -> None:
    def warn(message: Any, category: type, *rest: Any, **more: Any) -> None:
        if issubclass(category, SympremWarning):
            pipe.send(Message("warning", str(message)))

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    sys.set_int_max_str_digits(0)
    # Imports create many objects and no garbage; collecting during them costs a fifth of the start-up time.
    gc.disable()
    import_module("sympy")
    job, arguments = pipe.recv()
    module, function = job.split(":")
    run = getattr(import_module(module), function)
    gc.freeze()
    gc.enable()
    warnings.showwarning = warn
    try:
        for message in run(**arguments):
            pipe.send(message)
    except SympremError as error:
        pipe.send(Message("fatal", str(error), status_of(error)))
    except Exception as error:
        pipe.send(Message("problem", f"an internal fault stopped the work: {error!r}", UNDECIDED))
    pipe.send(None)


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent:
        parent.join()
        os._exit(UNDECIDED)
