"""Plain text for a terminal."""

import re
import textwrap
import unicodedata
from string import Formatter

from sympy import Basic, S

from symprem.core.rules import Line, Row, Table, Words
from symprem.render.blocks import Brace, Chain, Code, Figure, Heading, Listing
from symprem.render.escaping import printable
from symprem.render.printers import to_text
from symprem.render.writers.base import Writer, in_lines, mention, reason_of

COLUMNS = 100
_LONGEST_HEAD, _LONGEST_LINE, _MOST_PADDING = 32, 76, 8


class TextWriter(Writer):
    def joined(self, parts: list[tuple[type, str]]) -> str:
        """A blank line keeps two tables apart."""
        before = [None, *(kind for kind, _ in parts)]
        return "\n".join(
            "\n" * (kind is last is Table) + text for (kind, text), last in zip(parts, before, strict=False)
        )

    def figure(self, block: Figure) -> str:
        return self.phrase(mention(block))

    def escape(self, text: str) -> str:
        return printable(text)

    def inline(self, expr: Basic) -> str:
        return printable(to_text(expr, elide=True))

    def heading(self, block: Heading) -> str:
        return f"{printable(block.text)}\n{'=-'[block.level > 1] * min(len(block.text), COLUMNS)}"

    def code(self, block: Code) -> str:
        return "  " + printable(block.text)

    def listing(self, block: Listing) -> str:
        size, lines = len(str(block.lines[-1].number)), []
        indent = " " * (size + 9)
        for line in block.lines:
            lines.append(f"  {line.number:>{size}} {line.sign:1}  {printable(line.text)}".rstrip())
            for note in map(self.phrase, line.notes):
                lines += textwrap.wrap(note, COLUMNS, initial_indent=indent[2:] + "↳ ", subsequent_indent=indent)
        return "\n".join(lines)

    def words(self, block: Words) -> str:
        """A short formula is not broken across lines."""
        glued = (text.replace(" ", "\0") if len(text) < 50 else text for text in map(self.inline, block.values))
        text = "".join(
            self.escape(part) + ("" if slot is None else next(glued))
            for part, slot, _, _ in Formatter().parse(block.template)
        )
        return textwrap.fill(text, COLUMNS, break_on_hyphens=False).replace("\0", " ")

    def formulas(self, blocks: list[Chain | Line]) -> str:
        heads = [_width(self.inline(block.head)) for block in blocks if isinstance(block, Chain)]
        column = max((size for size in heads if size <= min(heads) + _MOST_PADDING), default=0)
        entries: list[tuple[list[str], str]] = []
        for block in blocks:
            if isinstance(block, Line):
                entries.append((_wrapped("  ", self.inline(block.statement)), self.phrase(block.reason)))
            else:
                entries += self._chain(block, column)
        return self._aligned(entries)

    def _chain(self, block: Chain, column: int) -> list[tuple[list[str], str]]:
        head = self.inline(block.head)
        texts = {
            id(row): f"{'≈' if row.approximate else row.relation} {self.inline(row.expression)}" for row in block.rows
        }

        def text_of(line: list[Row]) -> str:
            return " ".join(texts[id(row)] for row in line)

        is_long = len(head) > _LONGEST_HEAD and len(head) + max(map(len, texts.values()), default=0) > _LONGEST_LINE
        entries = [(_wrapped("  ", head), "")] if is_long else []
        lead = "    " if is_long else f"  {_padded(head, column)} "
        room = _LONGEST_LINE - len(lead)
        for line in in_lines(block.rows, lambda line: len(text_of(line)) <= room):
            is_brace = isinstance(line[0].expression, Brace)
            lines = self._brace(lead, line[0].expression) if is_brace else _wrapped(lead, text_of(line))
            entries.append((lines, self.phrase(reason_of(line))))
            lead = " " * _width(lead)
        return entries

    def _brace(self, lead: str, brace: Brace) -> list[str]:
        cases = [(self.inline(v), "otherwise" if c is S.true else f"for {self.inline(c)}") for v, c in brace.args]
        middle, widest = (len(cases) - 1) // 2, min(max(len(value) for value, _ in cases), COLUMNS // 2)
        signs = ["⎧", *("⎨" if j == middle else "⎪" for j in range(1, len(cases) - 1)), "⎩"]
        starts = [lead + "= " if j == middle else " " * (len(lead) + 2) for j in range(len(cases))]
        lines = []
        for start, sign, (value, where) in zip(starts, signs, cases, strict=False):
            if len(whole := f"{start}{sign} {_padded(value, widest)}    {where}") <= COLUMNS:
                lines.append(whole)
            else:
                lines += _wrapped(f"{start}{sign} ", value) + _wrapped(" " * (len(start) + 6), where)
        return lines

    def _aligned(self, entries: list[tuple[list[str], str]]) -> str:
        """Reasons in one column where they fit, else flush right on a line of their own."""
        fits = [len(lines[-1]) for lines, reason in entries if reason and len(lines[-1]) + len(reason) + 4 <= COLUMNS]
        column, output = max(fits, default=0) + 4, []
        for lines, reason in entries:
            start = min(column, COLUMNS - len(reason))
            if reason and start >= len(lines[-1]) + 3:
                output += [*lines[:-1], _padded(lines[-1], start) + reason]
            else:
                output += lines + [
                    part.rjust(min(COLUMNS, column + len(part))) for part in textwrap.wrap(reason, COLUMNS - 8)
                ]
        return "\n".join(output)

    def table(self, block: Table) -> str:
        rows = [[self.phrase(cell) for cell in row] for row in (block.header, *block.rows)]
        widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * size for size in widths])
        return "\n".join(("  " + "  ".join(map(_padded, row, widths))).rstrip() for row in rows)


def _width(text: str) -> int:
    """A bar or a hat takes no column of its own."""
    return len(text) - sum(map(bool, map(unicodedata.combining, text)))


def _padded(text: str, width: int) -> str:
    return text + " " * (width - _width(text))


def _wrapped(lead: str, text: str) -> list[str]:
    if len(lead) + len(text) <= COLUMNS:
        return [lead + text]
    # An operator stays with the term after it, and a short bracket stays whole.
    glued = re.sub(r"[(\[][^()\[\]]{1,24}[)\]]", lambda found: found[0].replace(" ", "\0"), text)
    glued = glued.replace(" + ", " +\0").replace(" - ", " -\0")
    lines = textwrap.wrap(
        glued, COLUMNS, initial_indent=lead, subsequent_indent=" " * (len(lead) + 2), break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]
