"""Try many random problems, on Linux or macOS: `python -m random_problems FIRST COUNT` from the tests folder."""

import argparse
import sys
from collections import Counter

from random_problems.trial import DECIDED, INTERNAL, WRONG
from random_problems.workers import reports

SLOW_SECONDS = 3


def _options():
    parser = argparse.ArgumentParser(prog="python -m random_problems", description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=0)
    parser.add_argument("count", type=int, nargs="?", default=100)
    parser.add_argument("--seeds", type=int, nargs="+", help="try these instead, and print every one")
    parser.add_argument("--jobs", type=int, default=1)
    return parser.parse_args()


def _print_tally(done):
    outcomes, seconds = Counter(report.outcome for report in done), sum(report.seconds for report in done)
    print(f"{len(done)} problems: {', '.join(f'{n} {outcome}' for outcome, n in outcomes.most_common())}")
    print(f"{outcomes[DECIDED] / len(done):.1%} decided; the oracle judged {sum(r.by_oracle for r in done)} answers")
    relations = Counter((report.relation, report.relation_ran) for report in done if report.relation)
    for name in sorted({name for name, _ in relations}):
        print(f"{name}: {relations[name, True]} run, {relations[name, False]} skipped")
    print(f"{seconds:.0f} s of CPU, {seconds / len(done):.2f} s a problem")


def main():
    options, done = _options(), []
    for report in reports(options.seeds or range(options.first, options.first + options.count), options.jobs):
        done.append(report)
        if options.seeds or report.outcome != DECIDED or report.own_seconds > SLOW_SECONDS:
            detail = " ".join(report.detail.split())[:600]
            print(f"{report.seed} {report.outcome} ({report.seconds:.1f} s) | {report.text} | {detail}", flush=True)
    if done:
        _print_tally(done)
    return any(report.outcome in (WRONG, INTERNAL) for report in done)


sys.exit(main())
