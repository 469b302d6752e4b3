"""Whether a formula that is right somewhere is claimed for the right values of its symbols."""

from sympy import And, Basic, Eq, Not, S
from sympy.core.relational import Relational

from symprem.checking.judging import explaining
from symprem.checking.judging.attempt import Attempt, needs_work
from symprem.checking.sampling.branches import Branch
from symprem.checking.sampling.comparison import Point, has_value
from symprem.checking.sampling.points import off_edges
from symprem.checking.verdicts import CORRECT, UNDECIDED, WRONG, Verdict, joined, sentences
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Words
from symprem.language.answers.solutions import Member
from symprem.numerics.unknown import UNKNOWN, Unknown, conjunction


def once_steps_hold(attempt: Attempt, how: Words) -> Verdict:
    """Correct, unless the stated condition leaves out part of the case that it describes."""
    branches, main, stated = attempt.problem.branches, attempt.problem.main, attempt.stated
    covered = branches if attempt.everywhere else main
    is_equation = all(member.relation == "==" for member in attempt.members)
    if stated is not None:
        covered = [branch for branch in branches if _inner_points(attempt, And(branch.region, stated), stated)]
        for branch in covered if is_equation and not attempt.everywhere else ():
            if missed := _inner_points(attempt, And(branch.region, Not(stated)), stated):
                if attempt.tolerance.lenient and branch in main:
                    due = joined("the formula also holds ", explaining.at(missed[0]), ", outside the stated condition")
                    return Verdict(CORRECT, sentences(how, due), near_miss=True)
                return _wrong_condition(branch, joined(explaining.at(missed[0]), " the formula holds too"))
    left_out = [branch.formula for branch in branches if branch not in covered and is_equation]
    region = explaining.where(attempt.region if stated is None else S.true)
    confirmed = bool(stated is not None and is_equation and covered)
    words = sentences(
        joined(how, "," * bool(region.template), region, ", and the condition is right" * confirmed),
        "the value has other cases, which the answer leaves out" * any(has_value(f) and f != 0 for f in left_out),
    )
    worked_out = not needs_work(attempt.answer.members[-1].value) or is_abstract(attempt.problem.value)
    return Verdict(CORRECT, words, complete=is_equation and worked_out and set(main) <= set(covered))


def _inner_points(attempt: Attempt, region: Basic, stated: Basic) -> list[Point]:
    """Whether a boundary belongs to a condition matters only where the formula fails on it."""
    lines = [part.lhs - part.rhs for part in stated.atoms(Relational) if not isinstance(part, Eq)]
    return off_edges(attempt.points(region), lines)


def _wrong_condition(branch: Branch, evidence: Words | None) -> Verdict:
    due = Words("no condition is needed") if branch.region is S.true else Words("it should be {}", branch.region)
    return Verdict(WRONG, sentences(joined("the formula is right, but the condition is not: ", due), evidence))


def right_elsewhere(attempt: Attempt, evidence: Words | None) -> Verdict | None:
    """A formula that fails in its region but is right in some branch has a wrong condition, or lacks one."""
    main, minor = attempt.problem.main, attempt.problem.minor
    for branch in [*main, *minor] if attempt.stated is not None or main[1:] else minor:
        found = conjunction(_holds(attempt, member, branch) for member in attempt.members)
        if found is True and attempt.stated is not None:
            return _wrong_condition(branch, evidence)
        if found is True or found is UNKNOWN and attempt.stated is None and branch in main:
            verb = "is" if found is True else "may be"
            words = Words(f"this {verb} the value only for {{}}, and the answer states no condition", branch.region)
            return Verdict(UNDECIDED, sentences(words, explaining.right_value(attempt.problem, attempt.last)))
    return None


def _holds(attempt: Attempt, member: Member, branch: Branch) -> bool | Unknown:
    holds = attempt.match(attempt.truth, member, branch.region, prove=False).holds
    return UNKNOWN if holds is None else holds
