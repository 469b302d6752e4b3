"""Whether a formula that is right somewhere is claimed for the right values of its symbols."""

from sympy import And, Basic, Eq, Not, S
from sympy.core.relational import Relational

from symprem.algebra.tidy import weight
from symprem.checking import explaining
from symprem.checking.attempt import Attempt, needs_work
from symprem.checking.problem import Branch
from symprem.checking.values import Point, has_value, is_true
from symprem.checking.verdicts import CORRECT, UNDECIDED, WRONG, Verdict, joined, sentences
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Words

# A branch this large beside the main one may be the one that a textbook gives.
_RIVAL_WEIGHT = 0.6


def once_steps_hold(attempt: Attempt, how: Words) -> Verdict:
    """Correct, unless the stated condition leaves out part of the case that it describes."""
    branches, stated = attempt.problem.branches, attempt.stated
    covered = branches if attempt.everywhere else branches[:1]
    is_equation = all(member.relation == "==" for member in attempt.members)
    if stated is not None:
        covered = [branch for branch in branches if _inner_points(attempt, And(branch.region, stated), stated)]
        for branch in covered if is_equation and not attempt.everywhere else ():
            if missed := _inner_points(attempt, And(branch.region, Not(stated)), stated):
                return _wrong_condition(branch, joined(explaining.at(missed[0]), " the formula holds too"))
    left_out = [branch.formula for branch in branches if branch not in covered and is_equation]
    region = explaining.where(attempt.region if stated is None else S.true)
    confirmed = bool(stated is not None and is_equation and covered)
    words = sentences(
        joined(how, "," * bool(region.template), region, ", and the condition is right" * confirmed),
        "the value has other cases, which the answer leaves out" * any(has_value(f) and f != 0 for f in left_out),
    )
    worked_out = not needs_work(attempt.answer.members[-1].value) or is_abstract(attempt.problem.value)
    return Verdict(CORRECT, words, complete=is_equation and worked_out and branches[0] in covered)


def _inner_points(attempt: Attempt, region: Basic, stated: Basic) -> list[Point]:
    """Whether a boundary belongs to a condition matters only where the formula fails on it."""
    edges = [Eq(*part.args, evaluate=False) for part in stated.atoms(Relational) if not isinstance(part, Eq)]
    return [point for point in attempt.points(region) if not any(is_true(edge, point) for edge in edges)]


def _wrong_condition(branch: Branch, evidence: Words | None) -> Verdict:
    due = Words("no condition is needed") if branch.region is S.true else Words("it should be {}", branch.region)
    return Verdict(WRONG, sentences(joined("the formula is right, but the condition is not: ", due), evidence))


def right_elsewhere(attempt: Attempt, evidence: Words | None) -> Verdict | None:
    """A formula that fails in its region but is right in some branch has a wrong condition, or lacks one."""
    main, *others = attempt.problem.branches
    rivals = [
        branch
        for branch in others
        if has_value(branch.formula)
        and weight(branch.formula) >= _RIVAL_WEIGHT * weight(main.formula)
        and not any(isinstance(part, Eq) for part in And.make_args(branch.region))
    ]
    for branch in rivals if attempt.stated is None else [main, *rivals]:
        if all(attempt.match(attempt.truth, member, branch.region, prove=False).holds for member in attempt.members):
            if attempt.stated is not None:
                return _wrong_condition(branch, evidence)
            words = Words("this is the value only for {}, and the answer states no condition", branch.region)
            return Verdict(UNDECIDED, sentences(words, explaining.right_value(attempt.problem, attempt.last)))
    return None
