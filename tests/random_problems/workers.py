"""Forked workers that try problems. The kernel kills one at its CPU limit, in C code too, and another is forked.

Killing, unlike an exception from a signal handler, leaves no half-updated cache to spoil later problems.
"""

import gc
import multiprocessing
import signal
import time
import warnings
from collections import deque
from multiprocessing.connection import wait

from random_problems.trial import INTERNAL, UNJUDGED, Report, trial
from symprem import check

_WARM_UP = [
    "TVaR(Min(Gamma(shape=2, scale=3), 9), level=0.9)",
    "X = Lomax(shape=3, scale=2); E(log(1 + X^2)) + Var(Max(X - 1, 0))",
    "Limit(P(Exponential(mean=a) > t), t, 0) + Solve(P(Poisson(t) == 0) == 0.3, t)",
]


def _serve(connection, parents_end):
    parents_end.close()  # Or the worker would wait for ever once its parent is killed.
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    warnings.simplefilter("ignore")
    while True:
        report = connection.recv()
        start = time.process_time() - report.seconds
        for limit in trial(report):
            signal.setitimer(signal.ITIMER_PROF, limit)
            report.seconds = time.process_time() - start + limit
            connection.send((False, report))
        signal.setitimer(signal.ITIMER_PROF, 0)
        report.seconds = time.process_time() - start
        connection.send((True, report))


class _Worker:
    def __init__(self):
        context = multiprocessing.get_context("fork")
        self.connection, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs, self.connection), daemon=True)
        self.process.start()
        theirs.close()
        self.report, self.alive = None, True

    def fileno(self):
        return self.connection.fileno()

    def begin(self, report):
        self.report = report
        self.connection.send(report)

    def finished(self):
        """Reads one message. If the worker has died, its last report stands."""
        try:
            done, self.report = self.connection.recv()
        except EOFError:
            self.process.join()
            self.stop()
            if self.process.exitcode != -signal.SIGPROF:
                self.report.outcome, self.report.detail = INTERNAL, f"the worker exited with {self.process.exitcode}"
            return True
        return done

    def stop(self):
        self.process.kill()
        self.process.join()
        self.connection.close()
        self.alive = False


def reports(seeds, jobs=1):
    """A report for each seed, as each is finished."""
    # Lazy imports and parsers are then loaded once, and no worker's collector copies them.
    for text in _WARM_UP:
        check(text, "1.23")
    gc.freeze()
    waiting, busy, idle = deque(map(Report, seeds)), [], []
    try:
        while waiting or busy:
            while waiting and len(busy) < jobs:
                busy.append(idle.pop() if idle else _Worker())
                busy[-1].begin(waiting.popleft())
            for worker in filter(_Worker.finished, wait(busy)):
                busy.remove(worker)
                idle += [worker] * worker.alive
                report = worker.report
                if report.outcome == UNJUDGED and report.relations_left:
                    waiting.appendleft(Report(report.seed, report.attempt + 1, seconds=report.seconds))
                else:
                    yield report
    finally:
        gc.unfreeze()
        for worker in busy + idle:
            worker.stop()
