"""A chain as lines of LaTeX that fit the page, for every format that sets mathematics."""

import re
from itertools import groupby
from string import Formatter

from sympy import S

from symprem.core.rules import Line, Words
from symprem.render.blocks import Brace, Chain, Row
from symprem.render.breaking import PAGE_EMS, break_lines, width
from symprem.render.escaping import printable
from symprem.render.printers import to_latex
from symprem.render.writers.base import in_lines, reason_of

LONGEST_HEAD_EMS, _LONGEST_LINE_EMS = 9.0, 29.0
# Left of the alignment point, right of it, and the reason.
TexRow = tuple[str, str, Words | None]
_TEX_RELATIONS = {"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "⇔": r"\iff"}


def tex_rows(block: Chain | Line, column: float = 0) -> list[TexRow]:
    """Lines that fit the page, where the widest head of the display takes up the `column`."""
    if isinstance(block, Line):
        return _continued("", "", to_latex(block.statement, elide=True), PAGE_EMS, block.reason)
    head, lines = to_latex(block.head, elide=True), []
    texts = {id(row): _relation(row) + _tex_of(row) for row in block.rows}
    widths = {key: width(text) for key, text in texts.items()}
    size = width(head)
    if size > LONGEST_HEAD_EMS and size + max(widths.values(), default=0) > _LONGEST_LINE_EMS:
        head, size, lines = "", 0, _continued("", "", head, PAGE_EMS, None)
    room, indent = PAGE_EMS - max(size, column if head else 0) - 2.5, "" if head else r"\quad "

    def fits(line: list[Row]) -> bool:
        return max(size, column) + sum(widths[id(row)] for row in line) <= _LONGEST_LINE_EMS

    for line in in_lines(block.rows, fits):
        text = " ".join([_tex_of(line[0]), *(texts[id(row)] for row in line[1:])])
        lines += _continued(head, indent + _relation(line[0]), text, room, reason_of(line))
        head = ""
    return lines


def displays(blocks: list[Chain | Line]) -> list[list[TexRow]]:
    """Consecutive formulas as displays. Chains with short heads share one, and so do plain lines."""
    blocks = [part for block in blocks for part in _case_by_case(block)]
    sizes = [width(to_latex(block.head, elide=True)) if isinstance(block, Chain) else None for block in blocks]
    kinds = ["line" if size is None else "short" if size <= LONGEST_HEAD_EMS else j for j, size in enumerate(sizes)]
    found = []
    for _, places in groupby(range(len(blocks)), key=kinds.__getitem__):
        group = [(blocks[j], sizes[j] or 0) for j in places]
        column = max(size for _, size in group) if len(group) > 1 else 0
        found.append([row for block, _ in group for row in tex_rows(block, column)])
    return found


def _case_by_case(block: Chain | Line) -> list[Chain | Line]:
    """A brace cannot be broken, so each case of a wide one becomes an equation with its condition beside it."""
    if not isinstance(block, Chain) or not any(map(_is_wide_brace, block.rows)):
        return [block]
    plain = tuple(row for row in block.rows if not _is_wide_brace(row))
    *_, last = filter(_is_wide_brace, block.rows)
    rows = (Row(v, Words("otherwise") if c is S.true else Words("for {}", c)) for v, c in last.expression.args)
    return [*[Chain(block.head, plain)] * bool(plain), *(Chain(block.head, (row,)) for row in rows)]


def _is_wide_brace(row: Row) -> bool:
    return isinstance(row.expression, Brace) and width(_tex_of(row)) > _LONGEST_LINE_EMS + 2


def _relation(row: Row) -> str:
    return r"\approx " if row.approximate else _TEX_RELATIONS.get(row.relation, row.relation) + " "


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
