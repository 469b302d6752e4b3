"""A solution as its writer typed it, with a mark beside each line."""

from symprem.checking.verdicts import DEFINITION, FALSE, FOLLOWS, TRUE, UNCHECKED, Marked, Verdict, joined
from symprem.core.rules import Table, Words
from symprem.render.blocks import Block, prose

# In the order in which a line with several statements gets its mark.
_SIGNS = {FALSE: "✗", FOLLOWS: "→", UNCHECKED: "?", TRUE: "✓", DEFINITION: "·"}
_MEANINGS = {FALSE: "false", FOLLOWS: "follows from an earlier error", UNCHECKED: "not checked", TRUE: "true"}


def marked_blocks(typed: str, verdict: Verdict) -> list[Block]:
    rows = []
    for number, text in enumerate(typed.split("\n"), 1):
        own = [statement for statement in verdict.statements if statement.line == number]
        sign = next((sign for mark, sign in _SIGNS.items() if any(s.mark == mark for s in own)), "")
        rows.append((prose(str(number)), Words(sign), prose(text), _notes(own)))
    return [Table(tuple(map(Words, ("line", "", "solution", ""))), tuple(rows))]


def _notes(statements: list[Marked]) -> Words:
    return joined(*(statement.words for statement in statements))
