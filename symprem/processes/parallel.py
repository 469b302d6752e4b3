"""Tasks on all cores. A task that hangs or crashes loses only its own result."""

import multiprocessing
import os
import signal
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from symprem.processes.children import can_fork, cores, end_with_parent, limit_memory

_START_UP_SECONDS = 120

T = TypeVar("T")


class _Worker:
    """A process and the task that it is on. It has none while it starts."""

    def __init__(self, work: Callable[[Any], Any], seconds: float) -> None:
        context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
        self.pipe, other_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(work, other_end, seconds, os.getpid()), daemon=True)
        self.process.start()
        other_end.close()
        self.task: int | None = None
        self.deadline = time.monotonic() + _START_UP_SECONDS

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def in_parallel(
    work: Callable[[Any], T], tasks: Sequence[Any], seconds: float, jobs: int | None = None
) -> Iterator[tuple[int, T | None]]:
    """Each task's index with its result, as they finish. The result is None after `seconds`, or after a crash."""
    waiting = deque(range(len(tasks)))
    workers = [_Worker(work, seconds) for _ in range(min(jobs or cores(), len(tasks)))]
    try:
        while workers:
            soonest = min(worker.deadline for worker in workers)
            wait([worker.pipe for worker in workers], max(0, soonest - time.monotonic()))
            for worker in [w for w in workers if w.pipe.poll() or w.deadline <= time.monotonic()]:
                alive, result, task = False, None, worker.task
                with suppress(EOFError, OSError):
                    if worker.pipe.poll():
                        result, alive = worker.pipe.recv(), True
                if task is None and not alive:
                    raise ChildProcessError("a worker process did not start")
                if alive and waiting:
                    worker.task, worker.deadline = waiting.popleft(), time.monotonic() + seconds
                    with suppress(OSError):
                        worker.pipe.send(tasks[worker.task])
                else:
                    worker.stop()
                    workers.remove(worker)
                    workers += [_Worker(work, seconds)] if waiting else []
                if task is not None:
                    yield task, result
    finally:
        for worker in workers:
            worker.stop()


def _serve(work: Callable[[Any], Any], pipe: Any, seconds: float, parent: int) -> None:
    end_with_parent(parent)
    limit_memory()
    # The alarm ends an orphan even inside a long call into C, where no thread can run.
    alarm = getattr(signal, "alarm", lambda seconds: 0)
    result = None
    with suppress(EOFError, OSError):
        while True:
            pipe.send(result)
            task, result = pipe.recv(), None
            alarm(int(seconds) + 5)
            try:
                result = work(task)
            except (MemoryError, RecursionError):
                pass
            except Exception:  # a fault of ours is shown, and the other tasks go on
                traceback.print_exc()
            alarm(0)
