"""The verdict on a whole solution, from the marks of its statements and its final answer."""

from dataclasses import replace

from symprem.checking.judging import explaining
from symprem.checking.judging.judge import judged
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.solutions.answers import Answers, Final
from symprem.checking.solutions.background import background_of
from symprem.checking.solutions.following import Follower
from symprem.checking.solutions.quoting import marks_of
from symprem.checking.solutions.steps import Step
from symprem.checking.verdicts import (
    CORRECT,
    FALSE,
    FOLLOWS,
    UNCHECKED,
    UNDECIDED,
    WRONG,
    Marked,
    Verdict,
    joined,
    sentences,
)
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.answers.solutions import Answer, Member
from symprem.language.solutions.statements import Statement

_MOST_NAMED, _LONGEST_QUOTE = 3, 70


def verdict_on(problem: Problem, statements: list[Statement], tolerance: Tolerance, decimal: str | None) -> Verdict:
    follower = Follower(background_of(problem), statements, tolerance, decimal)
    final = Answers(follower).final()
    steps = sorted((step for chain in follower.chains for step in chain.steps), key=lambda step: step.source.origins[0])
    _settle_doubts(steps, final)
    last = final.candidate.step if final.candidate else None
    pairs = (pair for chain in follower.chains for pair in marks_of(chain, last))
    marked = sorted(pairs, key=lambda pair: pair[0].source.origins[0])
    marks = tuple(mark for _, mark in marked)
    # A bare second answer leaves the solution undecided, though it is false too.
    rivals = {step for rival in final.rivals if len(rival.chain.steps) < 3 for step in rival.segment}
    false = [(step, mark) for step, mark in marked if mark.mark == FALSE]
    if any(step not in rivals for step, _ in false):
        return replace(_wrong(problem, false[0][1], marks, final, tolerance), statements=marks)
    doubts = [mark for step, mark in marked if step.is_doubtful and mark.mark == UNCHECKED]
    if final.verdict.verdict == CORRECT and doubts:
        words = joined(
            f"the final answer is right, but line {doubts[0].line}, '{_short(doubts[0].source)}', seems to be false: ",
            doubts[0].words,
        )
        return Verdict(UNDECIDED, sentences(words), statements=marks)
    is_carried = any(step.is_carried for step in steps) and final.verdict.verdict == CORRECT
    notes = sentences(
        "no statement is false" * (final.verdict.verdict == CORRECT),
        "rounded or table values are carried on, within the error that they allow" * is_carried,
        _unchecked(marks),
    )
    words = joined(final.verdict.words, " " * bool(notes.template), notes)
    return replace(final.verdict, words=words, near_miss=final.verdict.near_miss or is_carried, statements=marks)


def _settle_doubts(steps: list[Step], final: Final) -> None:
    """Once the answer is known to be wrong, the first doubtful step is taken for the cause."""
    for step in steps:
        step.mark = FALSE if step.is_formula and step.mark == UNCHECKED else step.mark
    if final.verdict.verdict == WRONG:
        last = final.candidate.step if final.candidate else None
        if first := next((step for step in steps if step.mark in (FALSE, FOLLOWS) or step.is_doubtful), last):
            first.words = first.words if first.mark != FOLLOWS and first.words.template else final.verdict.words
            first.mark = FALSE


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[: _LONGEST_QUOTE - 1] + "…"


def _unchecked(marks: tuple[Marked, ...]) -> Words | None:
    open_marks = list({mark.line: mark for mark in reversed(marks) if mark.mark == UNCHECKED}.values())[::-1]
    named = [
        joined(f"line {mark.line} (", mark.words, ")")
        for mark in sorted(open_marks, key=lambda m: m.line)[:_MOST_NAMED]
    ]
    more = [Words(f"{len(open_marks) - _MOST_NAMED} more")] * (len(open_marks) > _MOST_NAMED)
    return Words("not checked: ") + Words.listing(named + more) if named else None


def _wrong(problem: Problem, first: Marked, marks: tuple[Marked, ...], final: Final, tolerance: Tolerance) -> Verdict:
    slip, is_right = None, final.verdict.verdict == CORRECT
    if final.candidate and not is_right and problem.kind == "formula":
        term = final.candidate.term
        try:
            slip = judged(problem, Answer((Member(term.believed, literal=term.literal),)), tolerance).slip
        except SympremError:
            slip = None
    others = sorted({mark.line for mark in marks if mark.mark == FALSE} - {first.line})
    words = sentences(
        joined(
            f"the first false statement is on line {first.line}, '{_short(first.source)}'",
            ": " * bool(first.words.template),
            first.words,
        ),
        f"line{'s' * (len(others) > 1)} {', '.join(map(str, others[:8]))} also fail{'s' * (len(others) == 1)}"
        * bool(others),
        "the final answer is right all the same"
        if is_right
        else joined("for the final answer, ", explaining.right_value(problem)),
        slip and f"likely slip: {slip}",
        _unchecked(marks),
    )
    return Verdict(WRONG, words, slip=slip)
