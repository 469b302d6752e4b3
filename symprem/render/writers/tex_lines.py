"""A chain as lines of LaTeX that fit the page, for every format that sets mathematics."""

import re
from string import Formatter

from symprem.core.rules import Line, Words
from symprem.render.blocks import Chain, Row
from symprem.render.breaking import break_lines, width
from symprem.render.escaping import printable
from symprem.render.printers import to_latex

PAGE_EMS = 37.0
_LONGEST_HEAD_EMS = 9.0
# Left of the alignment point, right of it, and the reason.
TexRow = tuple[str, str, Words | None]
_TEX_RELATIONS = {"≤": r"\leq", "≥": r"\geq"}


def tex_rows(block: Chain | Line) -> list[TexRow]:
    """Lines that fit the page."""
    if isinstance(block, Line):
        return _continued("", "", to_latex(block.statement, elide=True), PAGE_EMS, block.reason)
    head, lines = to_latex(block.head, elide=True), []
    if width(head) > _LONGEST_HEAD_EMS:
        head, lines = "", _continued("", "", head, PAGE_EMS, None)
    room, indent = PAGE_EMS - width(head) - 2.5, "" if head else r"\quad "
    for row in block.rows:
        relation = indent + (r"\approx " if row.approximate else _TEX_RELATIONS.get(row.relation, row.relation) + " ")
        lines += _continued(head, relation, _tex_of(row), room, row.reason)
        head = ""
    return lines


def _tex_of(row: Row) -> str:
    text = to_latex(row.expression, elide=True)
    if row.approximate and len(text) > 60:
        return re.sub(r"(\d{10})(?=\d)", r"\1\\,", text)
    return text


def _continued(head: str, relation: str, latex: str, room: float, reason: Words | None) -> list[TexRow]:
    first, *rest = break_lines(latex, room)
    lines: list[TexRow] = [(head, relation + first, None)]
    lines += [("", r"\qquad {}" + line, None) for line in rest]
    return [*lines[:-1], (*lines[-1][:2], reason)]


def math_words(words: Words) -> str:
    """Words inside a formula, for renderers that know no LaTeX text commands."""
    values, parts = iter(words.values), []
    for text, slot, _, _ in Formatter().parse(words.template):
        plain = re.sub(r"[{}$%&#_^~<>\\]", " ", printable(text))
        parts += [rf"\text{{{plain}}}" * bool(text), "" if slot is None else to_latex(next(values), elide=True)]
    return "".join(parts)
