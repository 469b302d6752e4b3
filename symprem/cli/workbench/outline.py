"""A worksheet as cards, each of which is computed from the few statements that it needs."""

import hashlib
from dataclasses import dataclass
from typing import Any

from lark import Token

from symprem.errors import LimitError
from symprem.language.dependencies import needs_of
from symprem.language.recovery import Broken, parse_what_can_be
from symprem.language.syntax import Prose, Statement, unlocated
from symprem.language.varying import shown_in_prose

MOST_PARTS = 2000


@dataclass
class Card:
    part: Prose | Statement
    parts: list[Prose | Statement]
    """It and the statements that it needs, in their order."""
    key: str
    """The same wherever the same text depends on the same text."""
    taken: tuple[str, ...]
    """The other names of its section."""

    @property
    def place(self) -> int:
        return next(place for place, part in enumerate(self.parts) if part is self.part)

    @property
    def kind(self) -> str:
        if isinstance(part := self.part, Prose):
            return "prose"
        if isinstance(part, Broken):
            return "broken"
        return "claim" if part.keyword else "result" if part.tree.data == "show" else "definition"

    def summary(self) -> dict[str, Any]:
        part = self.part
        source = "" if isinstance(part, Prose) else part.source
        return {"key": self.key, "kind": self.kind, "line": part.line, "last": _last_line(part), "source": source[:80]}

    def known_fault(self) -> dict[str, Any] | None:
        """Its content, if it or a statement that it needs cannot be read."""
        if isinstance(self.part, Broken):
            return {"status": "invalid", "message": unlocated(self.part.error)[2]}
        return next((waiting_for(part) for part in self.parts if isinstance(part, Broken)), None)


def waiting_for(part: Statement) -> dict[str, Any]:
    return {"status": "waiting", "message": f"this waits for {', '.join(part.assigned)}, which has an error"}


def cards_of(text: str) -> list[Card]:
    if len(parts := parse_what_can_be(text)) > MOST_PARTS:
        raise LimitError(f"the workbench takes {MOST_PARTS:,} statements and paragraphs at most; use symprem derive")
    needs, shown, taken = needs_of(parts), shown_in_prose(parts), _names_by_section(parts)
    texts, cards = list(map(_text, parts)), []
    for place, part in enumerate(parts):
        needed = needs[place].union(*(needs[at] | {at} for at in shown.get(place, {}).values()))
        if isinstance(part, Prose) and any(isinstance(parts[at], Broken) for at in needed):
            needed = frozenset()
        order = sorted({place, *needed})
        key = hashlib.sha256(repr([order.index(place), *(texts[at] for at in order)]).encode()).hexdigest()[:24]
        cards.append(Card(part, [parts[at] for at in order], key, taken[place]))
    return cards


def _text(part: Prose | Statement) -> tuple[object, ...]:
    if isinstance(part, Prose):
        return part.level, part.text
    # The tree is the same however the statement is spaced.
    return (part.source, part.error) if isinstance(part, Broken) else (part.keyword, str(part.tree), part.answer)


def _names_by_section(parts: list[Prose | Statement]) -> list[tuple[str, ...]]:
    sections: list[list[Prose | Statement]] = []
    for part in parts:
        if not sections or isinstance(part, Prose) and part.level:
            sections.append([])
        sections[-1].append(part)
    names = (tuple(n for part in section if isinstance(part, Statement) for n in part.assigned) for section in sections)
    return [own for section, own in zip(sections, names, strict=True) for _ in section]


def _last_line(part: Prose | Statement) -> int:
    if isinstance(part, Prose):
        return part.line
    if isinstance(part, Broken):
        return part.line + part.source.count("\n")
    tokens = part.tree.scan_values(lambda value: isinstance(value, Token))
    return max((part.place(token)[0] for token in tokens), default=part.line)
