"""A call with a time limit. Each thread that makes one keeps a child process for the next, until a limit kills it."""

import pickle
import threading
import traceback
import warnings
import weakref
from collections.abc import Callable
from decimal import Decimal
from importlib import import_module
from numbers import Real
from typing import Any, TypeVar

from symprem.errors import InputError, SympremError, UndecidedError
from symprem.processes.children import CRASHED, Child
from symprem.processes.pickling import pickled

LONGEST_TIMEOUT = 1_000_000
_START_UP_SECONDS = 120
_own = threading.local()

T = TypeVar("T")


class Stopped(UndecidedError):
    """The work ran out of time, or its process ended."""


def within(timeout: float, function: Callable[..., T], *arguments: Any, **keywords: Any) -> T:
    """The result of the call, with its errors and warnings. Starting the process does not count as time."""
    is_number = isinstance(timeout, Real | Decimal) and not isinstance(timeout, bool)
    if not (is_number and timeout == timeout and 0 < timeout <= LONGEST_TIMEOUT):
        raise InputError(f"timeout must be a number of seconds, above 0 and at most {LONGEST_TIMEOUT:,}, or None")
    try:
        call = pickled((function, arguments, keywords))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise _not_portable(error) from None
    if not (worker := getattr(_own, "worker", None)) or not worker.is_idle():
        worker = _own.worker = _Worker()
    result, failure, cautions = pickle.loads(worker.answer(function.__module__, call, float(timeout)))
    for caution in cautions:
        warnings.warn(caution, stacklevel=3)
    if failure:
        raise failure
    return result


def _not_portable(error: Exception) -> InputError:
    return InputError(f"with a timeout the work runs in another process, which cannot be given this input: {error}")


class _Worker:
    def __init__(self) -> None:
        # A fork would keep the program's files and sockets open for as long as it waits.
        self._child = Child(_serve, fresh=True)
        weakref.finalize(self, self._child.stop)

    def is_idle(self) -> bool:
        try:
            return self._child.is_ours and not self._child.pipe.poll()
        except OSError:
            return False

    def answer(self, module: str, call: bytes, seconds: float) -> bytes:
        pipe, answer = self._child.pipe, None
        try:
            pipe.send(module)
            if not (pipe.poll(_START_UP_SECONDS) and pipe.recv()):
                raise Stopped("the process for the work did not start")
            pipe.send_bytes(call)
            if not pipe.poll(seconds):
                raise Stopped(f"stopped at the time limit of {seconds:g} s")
            return (answer := pipe.recv_bytes())
        except (EOFError, ConnectionError):
            raise Stopped(CRASHED) from None
        finally:
            if answer is None:
                self._child.stop()


def _serve(pipe: Any) -> None:
    while True:
        import_module(pipe.recv())
        pipe.send(True)
        call = pipe.recv_bytes()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                answer = pickled((_result(call), None, [caution.message for caution in caught]))
            except Exception as error:
                if not isinstance(error, SympremError):
                    error.add_note(traceback.format_exc())
                answer = pickled((None, error, [caution.message for caution in caught]))
        pipe.send_bytes(answer)


def _result(call: bytes) -> Any:
    try:
        function, arguments, keywords = pickle.loads(call)
    except (AttributeError, ImportError) as error:
        raise _not_portable(error) from None
    return function(*arguments, **keywords)
