"""Run many random problems: `python -m random_problems FIRST_SEED COUNT` from the tests folder, on Linux or macOS."""

import signal
import sys
import time
import warnings
from collections import Counter

from random_problems.trial import outcome, problem

SECONDS = 20


class OutOfTime(BaseException):
    pass


def _interrupt(*_):
    raise OutOfTime


def main(first, count):
    signal.signal(signal.SIGVTALRM, _interrupt)
    warnings.simplefilter("ignore")
    tally = Counter()
    for seed in range(first, first + count):
        posed, start = problem(seed), time.process_time()
        signal.setitimer(signal.ITIMER_VIRTUAL, SECONDS)
        try:
            kind, detail = outcome(*posed)
        except OutOfTime:
            kind, detail = "out of time", ""
        except Exception as error:
            kind, detail = "crash", repr(error)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        tally[kind] += 1
        seconds = time.process_time() - start
        if kind not in ("closed form", "numerical") or seconds > 3:
            print(f"{seed} {kind} ({seconds:.1f} s): {posed.text} @ {posed.point}\n    {str(detail)[:200]}", flush=True)
    print(dict(tally))
    return bool(tally["wrong"] or tally["crash"])


sys.exit(main(*map(int, sys.argv[1:])))
