"""Work for the supervisor's tests, which a child process must be able to import."""

import os
import sys
import time

from symprem.cli.supervisor import Message
from symprem.processes.steps import begin, send_draft


def run(words, signal):
    """A step "wait" ends only once another process has reached "signal"."""
    yield Message("part", "opening")
    for place, word in enumerate(words):
        if stopped := begin((place,), word):
            yield Message("problem", str(stopped))
            continue
        if word == "crash":
            os._exit(1)
        if word == "draft":
            send_draft("rough")
            continue
        if word == "signal":
            signal.touch()
        while word == "wait" and not signal.exists():
            time.sleep(0.01)
        yield Message("part", word)


def hog(pipe):
    """One long call into C, during which no thread can run."""
    print(os.getpid(), file=sys.stderr, flush=True)
    pow(7, 10**9)
