"""A solution as its writer typed it, with a mark beside each line."""

from symprem.checking.verdicts import DEFINITION, FALSE, FOLLOWS, TRUE, UNCHECKED, Marked, Verdict, joined
from symprem.core.rules import Words
from symprem.render.blocks import Block, Listing, Noted

# In the order in which a line with several statements gets its mark.
_SIGNS = {FALSE: "✗", FOLLOWS: "→", UNCHECKED: "?", TRUE: "✓", DEFINITION: "·"}
_PREFACES = {FALSE: "false", UNCHECKED: "not checked"}


def marked_blocks(typed: str, verdict: Verdict) -> list[Block]:
    on_line: dict[int, list[Marked]] = {}
    for statement in verdict.statements:
        on_line.setdefault(statement.line, []).append(statement)
    lines = [
        _noted(number, text.rstrip(), on_line.get(number, []))
        for number, text in enumerate(typed.split("\n"), 1)
        if text.strip()
    ]
    return [Listing(tuple(lines))] if lines else []


def _noted(number: int, text: str, statements: list[Marked]) -> Noted:
    mark = next((mark for mark in _SIGNS if any(statement.mark == mark for statement in statements)), "")
    told = (statement for statement in statements if statement.mark != FOLLOWS or mark != FALSE)
    notes = (_note(statement, is_alone=len(statements) == 1) for statement in told)
    distinct = {(note.template, note.values): note for note in notes if note.template}
    return Noted(number, text, mark, _SIGNS.get(mark, ""), tuple(distinct.values()))


def _note(statement: Marked, is_alone: bool) -> Words:
    """Among several statements of a line, it says which one is meant."""
    if not (preface := _PREFACES.get(statement.mark)):
        return statement.words
    subject = "" if is_alone else f"'{statement.source}' is "
    return joined(subject + preface, ": " * bool(statement.words.template), statement.words)
