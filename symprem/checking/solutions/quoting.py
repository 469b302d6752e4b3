"""The steps of a chain as marked statements, each with the text that the solver typed."""

import re
from collections.abc import Iterator

from symprem.checking.solutions.chains import Chain
from symprem.checking.solutions.steps import Step
from symprem.checking.verdicts import DEFINITION, UNCHECKED, Marked
from symprem.core.rules import Words
from symprem.language.answers.markup import Plain
from symprem.language.solutions.statements import line_of

_SIGN_OR_SPACE = r"^(?:\\(?:[lg]eq?|approx|neq?|doteq|sim|propto|q?quad|(?:Long)?[Rr]ightarrow|implies)(?![a-z]) ?)+"
_SCRIPTS = "[⁺⁻⁰¹²³⁴-⁹ⁿ₊₀-₉]"


def marks_of(chain: Chain, final: Step | None) -> Iterator[tuple[Step, Marked]]:
    steps, statement = chain.steps, chain.statement
    if not statement.relations:
        yield from ((steps[0], mark) for mark in _alone(steps[0], statement.is_table, steps[0] is final))
        return
    for place, step in enumerate(steps):
        is_definition = place == 1 and len(steps) == 2
        if (step.mark == DEFINITION and not place) or (step.mark is None and not (is_definition or step is final)):
            continue
        if statement.is_table:
            text = f"{steps[0].source.text} = {steps[-1].source.text}"
        elif place <= 1:
            text = _typed(steps[0].source, step.source)
        else:
            text = f"{statement.relations[place - 1]} {_typed(step.source, step.source)}"
        mark = step.mark or DEFINITION
        words = Words("") if mark == DEFINITION else step.words
        yield step, Marked(line_of(step.source), text, mark, words, step is final)


def _alone(step: Step, is_table: bool, is_final: bool) -> Iterator[Marked]:
    """A letter or a number in the prose gets no mark, but a calculation does."""
    line, outline = line_of(step.source), re.sub(r"\([^()]*\)|\[[^][]*\]", "x", step.source.text)
    if is_table:
        yield Marked(line, "table", UNCHECKED, Words("columns with words at their head are not checked"))
    elif is_final:
        yield Marked(line, _typed(step.source, step.source), step.mark or UNCHECKED, step.words, True)
    elif re.search(r"[\w)}\]] ?[-+*/] ?[\w(\\]", outline):
        yield Marked(line, _typed(step.source, step.source), UNCHECKED, Words("it is not said to equal anything"))


def _typed(first: Plain, last: Plain) -> str:
    """With the commands and the braces at its two ends."""
    typed, start, end = first.typed, min(first.origins), max(last.origins) + 1
    opening = re.search(r"(?:\\[A-Za-z]+ ?\{?|\{)+$|$", typed[max(0, start - 40) : start])
    start -= len(opening[0]) if opening else 0
    while end < len(typed) and _goes_on(typed[start:end], typed[end]):
        end += 1
    return re.sub(_SIGN_OR_SPACE, "", " ".join(typed[start:end].replace("&", " ").split()))


def _goes_on(text: str, sign: str) -> bool:
    is_in_command = sign.isalpha() and re.search(r"\\[A-Za-z]*$", text)
    return bool(is_in_command or re.match(_SCRIPTS, sign) or (sign == "}" and text.count("{") > text.count("}")))
