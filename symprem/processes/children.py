"""Starting a child process that cannot outlive this one. This module does not need SymPy."""

import os
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from multiprocessing import connection
from typing import Any, NoReturn

CRASHED = "the computation ended abnormally, perhaps for lack of memory"
_PR_SET_PDEATHSIG = 1
_SPARE_MEMORY = 2 << 30


def can_fork() -> bool:
    """Only while no other thread is alive, of Python or of a library: its locks would stay locked in the copy."""
    with suppress(OSError):
        return sys.platform == "linux" and len(os.listdir("/proc/self/task")) == 1
    return False


def end_with_parent(parent: int) -> None:
    """Called first in a child, with the id of its parent, who alone answers Ctrl-C.

    Linux kills the child, whatever it is doing, as soon as the thread that started it ends. Elsewhere a thread waits.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        with suppress(ImportError, OSError, AttributeError):
            from ctypes import CDLL, c_ulong

            if CDLL(None).prctl(_PR_SET_PDEATHSIG, c_ulong(signal.SIGKILL)) == 0:
                if os.getppid() != parent:
                    os._exit(1)
                return
    threading.Thread(target=_end_after, args=(parent,), daemon=True).start()


def _end_after(parent: int) -> NoReturn:
    if sys.platform == "win32":
        import _winapi

        _winapi.WaitForSingleObject(_winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent), _winapi.INFINITE)
    else:
        while os.getppid() == parent:
            time.sleep(0.2)
    os._exit(1)


class Child:
    """A process that runs `serve` on the other end of `pipe`. A `fresh` one shares nothing with this process."""

    def __init__(self, serve: Callable[[Any], None], fresh: bool = False) -> None:
        self.pipe, far_end = connection.Pipe()
        self._parent = os.getpid()
        self._process: subprocess.Popen[bytes] | None = None
        if fresh or not can_fork():
            self._process = _interpreter(serve, far_end.fileno())
            self.pid = self._process.pid
        else:
            self.pid = os.fork()
            if not self.pid:
                self.pipe.close()
                _live(serve, far_end, self._parent)
        far_end.close()

    @property
    def is_ours(self) -> bool:
        """False once it is stopped, and in a fork of the process that started it."""
        return self._parent == os.getpid() and not self.pipe.closed

    def stop(self) -> None:
        if not self.is_ours:
            return
        self.pipe.close()
        if self._process:
            self._process.kill()
            self._process.wait()
        else:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)


def _interpreter(serve: Callable[[Any], None], handle: int) -> subprocess.Popen[bytes]:
    """Unlike the "spawn" of multiprocessing, this does not run the user's main script again."""
    passed: dict[str, Any]
    if sys.platform == "win32":
        os.set_handle_inheritable(handle, True)
        passed = {"startupinfo": subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})}
    else:
        passed = {"pass_fds": [handle]}
    start = f"import sys; sys.path[:] = sys.argv[5:]; from {__name__} import _start; _start(*sys.argv[1:5])"
    arguments = map(str, [serve.__module__, serve.__name__, handle, os.getpid(), *sys.path])
    command = [sys.executable, "-c", start, *arguments]
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, **passed)


def _start(module: str, function: str, handle: str, parent: str) -> NoReturn:
    pipe = getattr(connection, "PipeConnection", connection.Connection)(int(handle))
    _live(lambda pipe: getattr(import_module(module), function)(pipe), pipe, int(parent))


def _live(serve: Callable[[Any], None], pipe: Any, parent: int) -> NoReturn:
    try:
        end_with_parent(parent)
        with suppress(EOFError, ConnectionError):
            serve(pipe)
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def limit_memory() -> None:
    if sys.platform == "linux":
        import resource

        with suppress(OSError, ValueError), open("/proc/self/statm") as status:
            most = int(status.read().split()[0]) * resource.getpagesize() + _SPARE_MEMORY
            resource.setrlimit(resource.RLIMIT_AS, (most, most))
