"""How symprem does on one problem."""

import random
import time
from dataclasses import dataclass

from random_problems.answers import Wrong, agree, answer, is_internal
from random_problems.problems import problem
from random_problems.relations import relations_for
from symprem import InputError, LimitError, SympremError, evaluate

DECIDED, UNDECIDED, OUT_OF_TIME, WRONG, INTERNAL = "decided", "undecided", "out of time", "wrong", "internal error"
# An answer that neither the oracle nor any relation could judge does not count as decided.
UNJUDGED = "unjudged"
SECONDS, RELATION_SECONDS, ORACLE_SECONDS = 10, 1.5, 60


@dataclass
class Report:
    seed: int
    attempt: int = 0
    """Which of the problem's relations is tried. A later one is needed only while the answer is unjudged."""
    text: str = ""
    outcome: str = INTERNAL
    detail: str = "the generator or the oracle did not finish"
    by_oracle: bool = False
    relation: str = ""
    relation_ran: bool = False
    relations_left: int = 0
    own_seconds: float = 0
    seconds: float = 0


def _matches_oracle(posed, got, expected):
    if expected == 0 and not isinstance(got, str):
        # The oracle's 0 is anything too far out in a tail for it to see.
        return abs(got) <= 1e-30 * posed.unit**posed.degree
    return agree(got, expected, 1e-6)


def _is_past_floats(got):
    """The oracle cannot tell such a number from infinity."""
    return not isinstance(got, str) and bool(got.is_Float and abs(got) > 1e300)


def _fault(error):
    """The outcome that an exception stands for, and its detail."""
    if isinstance(error, Wrong):
        return WRONG, str(error)
    ours = isinstance(error, SympremError) and not is_internal(str(error))
    return UNDECIDED if ours else INTERNAL, f"{type(error).__name__}: {error}"


def trial(report):
    """Fills in the report. Before each stage it yields the stage's CPU limit, with the report as it would stand
    if the stage never ended."""
    yield ORACLE_SECONDS
    posed = problem(report.seed)
    report.text, expected = posed.text(), posed.expected()
    report.outcome, report.detail = OUT_OF_TIME, f"the oracle has {expected}"
    yield SECONDS
    start = time.process_time()
    try:
        got = answer(lambda: evaluate(report.text))
        report.by_oracle = expected is not None and not _is_past_floats(got)
        if (report.by_oracle and not _matches_oracle(posed, got, expected)) or str(got).startswith("not a number"):
            raise Wrong(f"{got}, but the oracle has {expected}")
    except Exception as error:
        report.outcome, report.detail = _fault(error)
        if isinstance(error, InputError) and not isinstance(error, LimitError) and report.outcome == UNDECIDED:
            report.outcome = WRONG  # Every problem is valid input.
        return
    finally:
        report.own_seconds = time.process_time() - start
    relation, *others = relations_for(posed, got, report.seed)[report.attempt :]
    report.outcome, report.detail = DECIDED if report.by_oracle else UNJUDGED, str(got)
    report.relation, report.relations_left = relation.__name__, len(others)
    # Where the relation is the only judge, it gets time to do at least the same work again.
    yield RELATION_SECONDS + (0 if report.by_oracle else 2 * report.own_seconds)
    try:
        relation(posed, got, random.Random(report.seed))
        report.outcome, report.relation_ran = DECIDED, True
    except Exception as error:
        outcome, detail = _fault(error)
        if outcome != UNDECIDED:
            report.outcome, report.relation_ran = outcome, True
            report.detail = f"{report.relation}: {detail}; the oracle has {expected}"
