"""The verdict on a whole solution, from the marks of its statements and its final answer."""

import re
from collections.abc import Iterator
from dataclasses import replace

from symprem.checking.judging import explaining
from symprem.checking.judging.judge import judged
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.problem import Problem
from symprem.checking.solutions.answers import Answers, Final
from symprem.checking.solutions.background import background_of
from symprem.checking.solutions.chains import Chain
from symprem.checking.solutions.following import Follower
from symprem.checking.solutions.steps import Step
from symprem.checking.verdicts import (
    CORRECT,
    DEFINITION,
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
from symprem.language.answers.markup import Plain
from symprem.language.answers.solutions import Answer, Member
from symprem.language.solutions.statements import Statement, line_of

_MOST_NAMED, _LONGEST_QUOTE = 3, 70


def verdict_on(problem: Problem, statements: list[Statement], tolerance: Tolerance, decimal: str | None) -> Verdict:
    follower = Follower(background_of(problem), statements, tolerance, decimal)
    final = Answers(follower).final()
    steps = sorted((step for chain in follower.chains for step in chain.steps), key=lambda step: step.source.origins[0])
    _settle_doubts(steps, final)
    marked = sorted(
        (pair for chain in follower.chains for pair in _marked(chain, final)),
        key=lambda pair: pair[0].source.origins[0],
    )
    statements_ = tuple(mark for _, mark in marked)
    rivals = {id(step) for rival in final.rivals for step in rival.segment}
    false = [(step, mark) for step, mark in marked if mark.mark == FALSE]
    if false and not (
        final.rivals and all(id(step) in rivals and len(step_chain(step, follower).steps) < 3 for step, _ in false)
    ):
        return replace(_wrong(problem, false[0][1], statements_, final, tolerance), statements=statements_)
    doubts = [mark for step, mark in marked if step.is_doubtful and mark.mark == UNCHECKED]
    if final.verdict.verdict == CORRECT and doubts:
        words = joined(
            f"the final answer is right, but line {doubts[0].line}, '{_short(doubts[0].source)}', seems to be false: ",
            doubts[0].words,
        )
        return Verdict(UNDECIDED, sentences(words), statements=statements_)
    is_carried = any(step.is_carried for step in steps) and final.verdict.verdict == CORRECT
    notes = sentences(
        "no statement is false" * (final.verdict.verdict == CORRECT),
        "rounded or table values are carried on, within the error that they allow" * is_carried,
        _unchecked(statements_),
    )
    words = joined(final.verdict.words, " " * bool(notes.template), notes)
    return replace(final.verdict, words=words, near_miss=final.verdict.near_miss or is_carried, statements=statements_)


def step_chain(step: Step, follower: Follower) -> Chain:
    return next(chain for chain in follower.chains if step in chain.steps)


def _settle_doubts(steps: list[Step], final: Final) -> None:
    """Once the answer is known to be wrong, the first doubtful step is taken for the cause."""
    for step in steps:
        step.mark = FALSE if step.is_formula and step.mark == UNCHECKED else step.mark
    if final.verdict.verdict == WRONG:
        first = next((step for step in steps if step.mark in (FALSE, FOLLOWS) or step.is_doubtful), None)
        if first := first or (final.candidate and final.candidate.step):
            first.words = first.words if first.mark != FOLLOWS and first.words.template else final.verdict.words
            first.mark = FALSE


def _marked(chain: Chain, final: Final) -> Iterator[tuple[Step, Marked]]:
    steps, statement = chain.steps, chain.statement
    last = final.candidate and final.candidate.step
    if not statement.relations:
        (step,) = steps
        is_formula = statement.is_table or re.search(
            r"[\w)}\]] ?[-+*/] ?[\w(\\]", re.sub(r"\([^()]*\)|\[[^][]*\]", "x", step.source.text)
        )
        if step is last or is_formula:
            words = (
                step.words
                if step is last
                else Words(
                    "columns with words at their head are not checked"
                    if statement.is_table
                    else "it is not said to equal anything"
                )
            )
            mark = step.mark if step is last and step.mark else UNCHECKED
            yield (
                step,
                Marked(
                    line_of(step.source),
                    "table" if statement.is_table else _typed(step.source, step.source),
                    mark,
                    words,
                    step is last,
                ),
            )
        return
    for place, step in enumerate(steps):
        if (
            step.mark == DEFINITION
            and not place
            or (step.mark is None and not (place == 1 and len(steps) == 2 or step is last))
        ):
            continue
        start = steps[0].source if place <= 1 else step.source
        sign = f"{statement.relations[place - 1]} " * (place > 1)
        text = (
            f"{steps[0].source.text} = {steps[-1].source.text}"
            if statement.is_table
            else sign + _typed(start, step.source)
        )
        mark = step.mark or DEFINITION
        yield (
            step,
            Marked(line_of(step.source), text, mark, step.words if mark != DEFINITION else Words(""), step is last),
        )


def _typed(first: Plain, last: Plain) -> str:
    """As the solver wrote it, with the commands and the braces at its two ends."""
    typed, start, end = first.typed, min(first.origins), max(last.origins) + 1
    opening = re.search(r"(?:\\[A-Za-z]+ ?\{?|\{)+$|$", typed[max(0, start - 40) : start])
    start -= len(opening[0]) if opening else 0
    while end < len(typed) and (
        typed[end].isalpha()
        and re.search(r"\\[A-Za-z]*$", typed[start:end])
        or typed[end] == "}"
        and typed.count("{", start, end) > typed.count("}", start, end)
    ):
        end += 1
    return " ".join(typed[start:end].replace("&", " ").split())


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
