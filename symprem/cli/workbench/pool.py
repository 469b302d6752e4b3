"""Tasks in warm workers. One that nobody wants any more is stopped, and slow ones do not hold up the others."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import inf
from typing import Any

from symprem.cli.workbench.tasks import Content, done
from symprem.processes.children import CRASHED, Child, limit_memory

_MOST_WORKERS = 4
_PATIENCE = 0.25
"""Seconds for which a task waits for a worker with warm caches, before another is started."""
_TURN = 2.0
_GRACE = 0.4
"""An edit cancels its request before the next one comes, which may want the same task again."""
_TASKS_IN_A_LIFE = 100
"""A worker's caches fill, so it is replaced."""


@dataclass(eq=False)
class Task:
    key: str
    call: tuple[Any, ...]
    """A function of `tasks`, and its arguments."""
    wanted_by: set[int] = field(default_factory=set)
    unwanted_since: float = inf
    is_slow: bool = False


@dataclass(eq=False)
class _Worker:
    child: Child = field(default_factory=lambda: Child(_work))
    task: Task | None = None
    since: float = 0
    tasks_begun: int = 0


def _work(pipe: Any) -> None:
    sys.set_int_max_str_digits(0)
    limit_memory()
    while True:
        pipe.send(done(*pipe.recv()))


class Pool:
    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._tasks: dict[str, Task] = {}
        self._waiting: list[Task] = []
        self._workers = [_Worker()]

    @property
    def busy_pipes(self) -> list[Any]:
        return [worker.child.pipe for worker in self._workers if worker.task]

    def want(self, request: int, key: str, function: Callable[..., Content], *arguments: Any) -> None:
        if key not in self._tasks:
            self._tasks[key] = Task(key, (function, *arguments))
            self._waiting.append(self._tasks[key])
        self._tasks[key].wanted_by.add(request)
        self._tasks[key].unwanted_since = inf

    def cancel(self, request: int) -> None:
        for task in (task for task in self._tasks.values() if task.wanted_by == {request}):
            task.unwanted_since = time.monotonic()
        for task in self._tasks.values():
            task.wanted_by.discard(request)
        for task in (task for task in self._waiting if not task.wanted_by):
            del self._tasks[task.key]
        self._waiting = [task for task in self._waiting if task.wanted_by]

    def advance(self) -> list[tuple[Task, Content]]:
        """The tasks that have ended since the last call. Others take their places."""
        ended = list(self._ended())
        for task, _ in ended:
            del self._tasks[task.key]
        while self._waiting and (worker := self._free_worker()):
            task = min(self._waiting, key=lambda task: task.is_slow)
            self._waiting.remove(task)
            worker.task, worker.since, worker.tasks_begun = task, time.monotonic(), worker.tasks_begun + 1
            with suppress(OSError):
                worker.child.pipe.send(task.call)
        for worker in [worker for worker in self._workers if not worker.task][2:]:
            self._stop(worker)
        return ended

    def _ended(self) -> Iterator[tuple[Task, Content]]:
        now = time.monotonic()
        for worker, task in [(worker, worker.task) for worker in self._workers if worker.task]:
            try:
                if worker.child.pipe.poll():
                    yield task, worker.child.pipe.recv()
                    worker.task = None
                    if worker.tasks_begun >= _TASKS_IN_A_LIFE:
                        self._stop(worker)
                elif now - worker.since > self._seconds:
                    self._stop(worker)
                    yield task, _undecided(f"stopped at the time limit of {self._seconds:g} s; --timeout raises it")
                elif now - task.unwanted_since > _GRACE:
                    self._stop(worker)
                    del self._tasks[task.key]
            except (EOFError, OSError):
                self._stop(worker)
                yield task, _undecided(CRASHED)

    def _free_worker(self) -> _Worker | None:
        if idle := next((worker for worker in self._workers if not worker.task), None):
            return idle
        latest = max(self._workers, key=lambda worker: worker.since, default=None)
        age = time.monotonic() - latest.since if latest else inf
        if latest and latest.task and len(self._workers) >= _MOST_WORKERS:
            if age < _TURN or all(task.is_slow for task in self._waiting):
                return None
            # It starts again when the quick ones are through.
            latest.task.is_slow = True
            self._waiting.append(latest.task)
            self._stop(latest)
        elif age < _PATIENCE:
            return None
        self._workers.append(_Worker())
        return self._workers[-1]

    def _stop(self, worker: _Worker) -> None:
        worker.child.stop()
        self._workers.remove(worker)
        # Where a process cannot be forked it takes seconds to start, so one is always at hand.
        self._workers = self._workers or [_Worker()]


def _undecided(message: str) -> Content:
    return {"status": "undecided", "message": message}
