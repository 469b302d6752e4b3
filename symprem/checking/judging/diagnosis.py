"""The verdict on a step that fails: the evidence, the likely slip, and what became of the later steps."""

from itertools import pairwise

from sympy import And, Or, S

from symprem.checking.judging import conditions, explaining
from symprem.checking.judging.attempt import Attempt
from symprem.checking.judging.matching import Match
from symprem.checking.sampling.comparison import has_value
from symprem.checking.sampling.points import FEW
from symprem.checking.verdicts import WRONG, Verdict, joined, sentences
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Words
from symprem.language.answers.solutions import Member


def diagnose(attempt: Attempt, step: int | None, anchor: Member, chain: list[Member], found: Match) -> Verdict:
    """`anchor` is the last value that is right. `chain` starts with the member that fails; a lone one has no step."""
    failing, problem = chain[0], attempt.problem
    of_value = anchor is attempt.truth and failing.relation == "=="
    general = is_abstract(anchor.value) or is_abstract(failing.value)
    evidence = found.how if general else _evidence(attempt, anchor, failing, found, of_value, step)
    if of_value and not attempt.everywhere:
        if (misplaced := conditions.right_elsewhere(attempt, evidence)) is not None:
            return misplaced
    slip, near = _slip(attempt, failing) if of_value else None, None
    if of_value and problem.kind == "formula" and not (slip or general):
        near = explaining.near_miss(anchor.value, failing, attempt.points(attempt.region, failing.value)[:FEW])
    words = sentences(
        f"step {step} is the first that fails" if step else None if of_value else "the inequality is false",
        explaining.right_value(problem, failing),
        evidence,
        slip and f"likely slip: {slip}",
        near,
        _aftermath(attempt, step, chain, of_value) if step and chain[1:] else None,
    )
    return Verdict(WRONG, words, step, slip, near is not None)


def _evidence(
    attempt: Attempt, anchor: Member, failing: Member, found: Match, of_value: bool, step: int | None
) -> Words | None:
    if attempt.problem.kind == "truth":
        conditional = found.witness and attempt.problem.value not in (S.true, S.false)
        return joined("the answer fails ", explaining.at(found.witness)) if conditional else None
    if not of_value:
        return explaining.difference(found.witness, ("the left side", anchor.value), ("the right side", failing.value))
    is_plain = failing.literal or failing.value.is_Rational and failing.value.q < 1000
    if not found.witness and (is_plain or not has_value(failing.value)):
        return None
    law = attempt.problem.kind == "law"
    subject = "its distribution function" if law else "its result" if step else "the answer"
    return explaining.difference(found.witness, (subject, failing.value), ("the right value", anchor.value))


def _slip(attempt: Attempt, failing: Member) -> str | None:
    for slip, value in attempt.problem.under_slips():
        # A slip may have conditions of its own.
        cases = value.args if value.is_Piecewise else [(value, S.true)]
        region = Or(*(where for formula, where in cases if has_value(formula) or formula == failing.value))
        if attempt.match(Member(value), failing, And(attempt.region, region), prove=False).holds:
            return slip.words
    return None


def _aftermath(attempt: Attempt, step: int, chain: list[Member], of_value: bool) -> str:
    links = [attempt.match(a, b, interim=True, prove=False).holds for a, b in pairwise(chain)]
    if all(links):
        return "the later steps follow from it"
    if False not in links:
        return f"whether step {step + 1 + links.index(None)} follows from it is undecided"
    same = of_value and attempt.last.relation == "==" and attempt.match(attempt.truth, attempt.last, prove=False).holds
    ending = ", though the final result is right" * bool(same)
    return f"step {step + 1 + links.index(False)} does not follow from the one before it{ending}"
