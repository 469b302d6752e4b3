"""What a worker does for the page. Each task gives a plain table, and none raises."""

import warnings
from base64 import b64encode
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from symprem.api.reference import worksheet_entries
from symprem.api.worksheet import TABLE, Entry, Worksheet, status_word
from symprem.checking.claims import Solution
from symprem.cli.jobs.worksheets import exit_status, written
from symprem.cli.supervisor import WRONG
from symprem.cli.workbench.outline import Card, waiting_for
from symprem.errors import InputError, SympremError, SympremWarning, UndecidedError
from symprem.language.recovery import Broken
from symprem.language.syntax import Prose, Statement, unlocated
from symprem.render.book import compiled
from symprem.render.pages import page
from symprem.render.writers import writer

Content = dict[str, Any]


def done(task: Callable[..., Content], *arguments: Any) -> Content:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", SympremWarning)
        try:
            content = task(*arguments)
        except SympremError as error:
            content = failure(error)
        except Exception as error:
            content = failure(UndecidedError(f"an internal fault stopped the work: {error!r}"))
    cautions = list(dict.fromkeys(str(warning.message) for warning in caught))
    if isinstance(card := next(iter(arguments), None), Card):
        cautions = [unlocated(caution)[2] for caution in cautions if not _culprit(card, caution)]
    return {"status": "ok", "warnings": cautions} | content


def failure(error: SympremError) -> Content:
    return {"status": status_word(error), "message": str(error)}


def _unplaced(error: SympremError) -> Content:
    return failure(error) | {"message": unlocated(str(error))[2]}


def _culprit(card: Card, message: str) -> Statement | None:
    """The other statement that a message is about, if it is not about the card's own."""
    line, column, _ = unlocated(message)
    statements = (part for part in card.parts if isinstance(part, Statement))
    before = [part for part in statements if (part.line, part.column) <= (line, column or part.column)]
    return before[-1] if before and before[-1] is not card.part else None


def _entries(card: Card, detail: bool, is_alone: bool = False) -> list[Entry]:
    parts = list(card.parts)
    if isinstance(part := card.part, Prose) and part.level:
        parts[card.place] = replace(part, text=part.text.removeprefix(TABLE).strip())
    return Worksheet(parts, detail=detail).entries_of(card.place, card.taken, is_alone)


def typeset(card: Card, detail: bool) -> Content:
    """It names no line, since it is kept while the lines move."""
    try:
        entries = _entries(card, detail)
    except SympremError as error:
        if isinstance(card.part, Prose):
            return typeset(replace(card, parts=[card.part]), detail)
        culprit = _culprit(card, str(error))
        return waiting_for(culprit) if culprit else _unplaced(error)
    pages = (writer("html").write(entry.blocks) for entry in entries if entry.blocks and "message" not in entry.record)
    content: Content = {"html": "".join(pages)}
    for entry in entries:
        if entry.error:
            return content | _unplaced(entry.error) | ({"status": "wrong"} if exit_status(entry) == WRONG else {})
    return content


def latex(card: Card, detail: bool) -> Content:
    blocks = [block for entry in _entries(card, detail, is_alone=True) for block in entry.blocks]
    return {"text": page("latex", [writer("latex").write(blocks)], fragment=True).lstrip("\n")}


def marked(cards: list[Card], solution: str) -> Content:
    """The last card is the problem. A solution may use any earlier name that has a meaning."""
    *earlier, problem = cards
    if fault := problem.known_fault():
        return fault
    parts = [card.part for card in earlier if card.kind == "definition" and not card.known_fault()]
    try:
        entry = Worksheet([*parts, problem.part], steps=False).marked(Solution(solution, is_listed=True))
    except SympremError:
        entry = Worksheet(problem.parts, steps=False).marked(Solution(solution, is_listed=True))
    if entry.error and "message" in entry.record:
        return failure(entry.error)
    return {"html": writer("html").write(entry.blocks), "verdict": entry.record["verdict"]}


def document(cards: list[Card], form: str) -> Content:
    for part in (card.part for card in cards if isinstance(card.part, Broken)):
        raise InputError(part.error)
    inner = "html" if form == "html" else "latex"
    messages = list(written(Worksheet([card.part for card in cards]).entries(), inner))
    for message in (message for message in messages if message.kind != "part"):
        warnings.warn(message.content, SympremWarning, 2)
    text = page(inner, [message.content for message in messages if message.kind == "part"])
    return {"file": b64encode(compiled(text)[0] if form == "pdf" else text.encode(errors="replace")).decode()}


def names() -> Content:
    return {"names": {name: entry._asdict() for name, entry in worksheet_entries().items()}}
