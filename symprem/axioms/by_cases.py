"""Turning a decision that depends on symbols into a finding."""

from collections.abc import Callable, Iterable
from contextlib import suppress

from sympy import And, Basic, S

from symprem.algebra.cases.exploring import Case, explore, union
from symprem.algebra.cases.signs import assuming
from symprem.core.claim import Finding
from symprem.core.rewriting import standing_facts
from symprem.core.rules import Words, Working
from symprem.errors import UndecidedError

_MOST_CASES_SHOWN = 8


def verdict_words(truth: Basic | None) -> Words:
    if truth in (S.true, S.false, None):
        return Words({S.true: "true", S.false: "false", None: "undecided"}[truth])
    return Words("true exactly for {}", truth)


def first_decision(
    criteria: Iterable[Callable[..., tuple[bool, Working] | None]], *subject: object
) -> tuple[bool, Working] | None:
    """That of the first criterion which applies and can be carried out."""
    for criterion in criteria:
        with suppress(UndecidedError):
            if found := criterion(*subject):
                return found
    return None


def finding_by_cases(decide: Callable[[], tuple[bool, Working]], subject: Basic) -> Finding:
    """One undecided case leaves the whole claim undecided."""
    try:
        with assuming(*standing_facts(subject)):
            cases = explore(decide)
    except UndecidedError as error:
        cases = [Case((), None, error)]
    true = [case.conditions for case in cases if case.result and case.result[0]]
    foreign = any(condition.free_symbols - subject.free_symbols for case in cases for condition in case.conditions)
    truth = None if foreign or any(case.error for case in cases) else S.true if len(true) == len(cases) else union(true)
    working: Working = ()
    for case in sorted(cases, key=lambda case: not (case.result and case.result[0]))[:_MOST_CASES_SHOWN]:
        if len(cases) > 1:
            verdict = verdict_words(S(case.result[0]) if case.result else None)
            working += (Words(f"For {{}} it is {verdict}.", And(*case.conditions)),)
        excuse = str(case.error).replace("{", "{{").replace("}", "}}")
        working += case.result[1] if case.result else (Words(f"Undecided: {excuse}."),)
    working += (Words(f"Cases not shown: {len(cases) - _MOST_CASES_SHOWN}."),) * (len(cases) > _MOST_CASES_SHOWN)
    return Finding(truth, verdict_words(truth), working)
