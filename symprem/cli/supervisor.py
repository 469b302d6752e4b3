"""Run a job in a child process, so that a time limit really stops it, and one slow step does not starve the others.

When a step overstays its turn, its process goes on, and a stand-in runs the job without that step. If the step ends
in time after all, the stand-in is dropped. Otherwise the stand-in's output is used from that step on.
"""

import gc
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from math import inf
from multiprocessing.connection import wait
from typing import Any, NamedTuple

from symprem.errors import SympremError, SympremWarning, UndecidedError
from symprem.processes.children import CRASHED, Child, can_fork
from symprem.processes.steps import Draft, Place, Step, supervision

SUCCESS, WRONG, BAD_INPUT, UNDECIDED = 0, 1, 2, 3
CLOSED_PIPE = 141
"""What a shell reports of any program whose reader has gone."""
_TURN = 1 / 8
"""Of the time that is left when a step begins."""
_SHORTEST_TURN = 0.4
_MOST_PROCESSES = 3


class Message(NamedTuple):
    """From the job: "part" of the output, "warning", "problem" (the job goes on) or "fatal" (the output is void)."""

    kind: str
    content: Any
    status: int = SUCCESS


def status_of(error: SympremError) -> int:
    return UNDECIDED if isinstance(error, UndecidedError) else BAD_INPUT


_waiting: list[Child] = []


@contextmanager
def warm_worker() -> Iterator[None]:
    """Start the first job's process now, so that it imports while this one reads the command line."""
    _waiting.append(Child(_work))
    try:
        yield
    finally:
        dismiss_worker()


def dismiss_worker() -> None:
    while _waiting:
        _waiting.pop().stop()


class _Run:
    """One process's attempt at a job. What it says up to the last step that is `given_up` has been said before."""

    def __init__(self, job: str, arguments: dict[str, Any], given_up: dict[Place, str], deadline: float) -> None:
        self.child, self.given_up = _waiting.pop() if _waiting else Child(_work), given_up
        self.step: Step | None = None
        self.turn_ends = inf
        self.finished: list[Message] = []
        self.pending: list[Message] = []
        """The messages of the current step."""
        self.drafts: list[Message] = []
        self.is_complete = self.has_crashed = False
        self._deadline, self._start = deadline, max(given_up, default=())
        with suppress(ConnectionError):
            self.child.pipe.send((job, arguments, given_up))

    @property
    def is_running(self) -> bool:
        return self.child.is_ours

    def listen(self) -> bool:
        """Take one message. True if it ends a step, well or badly."""
        try:
            message = self.child.pipe.recv()
        except (EOFError, OSError):
            self.child.stop()
            self.has_crashed, self.turn_ends = True, -inf if self.turn_ends < inf else inf
            return True
        if isinstance(message, Draft):
            self.drafts = [Message("part", message.content)]
            return False
        if isinstance(message, Message):
            if message.kind == "part":
                self.drafts.clear()
            if self.step or not self.given_up:
                (self.pending if self.step else self.finished).append(message)
            return False
        self.finished += self.pending
        self.pending, self.turn_ends = [], inf
        if message is None:
            self.child.stop()
            self.is_complete = bool(self.step or not self.given_up)
        elif message.place >= self._start:
            self.step, now = message, time.monotonic()
            if message.place > self._start:
                self.turn_ends = now + max(_TURN * (self._deadline - now), _SHORTEST_TURN)
        return True


def supervised(job: str, arguments: dict[str, Any], timeout: float) -> Iterator[Message]:
    """The messages of a generator, named as "module:function" so that only the child imports it."""
    deadline = time.monotonic() + timeout
    late = f"stopped at the time limit of {timeout:g} s; --timeout raises it"
    runs = [_Run(job, arguments, {}, deadline)]
    try:
        while (now := time.monotonic()) < deadline:
            if (last := runs[-1]).step and now >= last.turn_ends:
                given_up = last.given_up | {last.step.place: CRASHED if last.has_crashed else late}
                for run in [run for run in runs if run.is_running][1 : 2 - _MOST_PROCESSES]:
                    run.child.stop()
                if can_fork():
                    # Once here, instead of in every stand-in.
                    import_module(job.partition(":")[0])
                runs.append(_Run(job, arguments, given_up, deadline))
            if not (running := {run.child.pipe: run for run in runs if run.is_running}):
                break
            ready = wait(list(running), max(0, min(deadline, runs[-1].turn_ends) - time.monotonic()))
            for run in (run for pipe, run in running.items() if pipe in ready and run.is_running):
                if run.listen():
                    while runs[-1] is not run:
                        runs.pop().child.stop()
            yield from runs[0].finished
            runs[0].finished.clear()
    finally:
        for run in runs:
            run.child.stop()
    yield from _remainder(runs, late)


def _remainder(runs: list[_Run], late: str) -> Iterator[Message]:
    """Each run's output up to the step at which the next one takes over."""
    while len(runs) > 1 and not (runs[-1].finished or runs[-1].is_complete):
        runs = runs[:-1]
    for run in runs:
        yield from run.finished
    if not (last := runs[-1]).is_complete:
        yield from last.pending + last.drafts
        where = f"{last.step.name}: " if last.step else ""
        yield Message("timeout", where + (CRASHED if last.has_crashed else late), UNDECIDED)


def _work(pipe: Any) -> None:
    def warn(message: Any, category: type, *rest: Any, **more: Any) -> None:
        if issubclass(category, SympremWarning):
            pipe.send(Message("warning", str(message)))

    sys.set_int_max_str_digits(0)
    # Imports create many objects and no garbage; collecting during them costs a fifth of the start-up time.
    gc.disable()
    import_module("sympy")
    job, arguments, given_up = pipe.recv()
    module, function = job.split(":")
    run = getattr(import_module(module), function)
    gc.freeze()
    gc.enable()
    warnings.showwarning = warn
    try:
        with supervision(pipe.send, given_up):
            for message in run(**arguments):
                pipe.send(message)
    except SympremError as error:
        pipe.send(Message("fatal", str(error), status_of(error)))
    except Exception as error:
        pipe.send(Message("problem", f"an internal fault stopped the work: {error!r}", UNDECIDED))
    pipe.send(None)
