"""Plain text for a terminal."""

import textwrap
from collections.abc import Iterable

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Block, Chain, Code, Figure, Heading
from symprem.render.escaping import printable
from symprem.render.printers import to_text
from symprem.render.writers.base import Writer, mention

COLUMNS = 100


class TextWriter(Writer):
    def write(self, blocks: Iterable[Block]) -> str:
        """A blank line keeps two tables apart."""
        parts = list(blocks)
        gaps = [isinstance(a, Table) and isinstance(b, Table) for a, b in zip([None, *parts], parts, strict=False)]
        return "".join("\n" * gap + Writer.write(self, [part]) for gap, part in zip(gaps, parts, strict=True)) or "\n"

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

    def words(self, block: Words) -> str:
        return textwrap.fill(self.phrase(block), COLUMNS)

    def line(self, block: Line) -> str:
        return self._aligned([(_wrapped("  ", self.inline(block.statement)), self.phrase(block.reason))])

    def chain(self, block: Chain) -> str:
        head = self.inline(block.head)
        entries = [(_wrapped("  ", head), "")] if len(head) > 32 else []
        lead = "    " if entries else f"  {head} "
        rows = list(block.rows)
        if len(rows) == 2 and rows[1].expression.is_Float and not (rows[0].reason or rows[1].reason):
            sign = " ≈ " if rows[1].approximate else " = "
            return self._aligned(
                [*entries, (_wrapped(lead + "= ", sign.join(self.inline(row.expression) for row in rows)), "")]
            )
        for row in rows:
            entries.append(
                (
                    _wrapped(lead + ("≈ " if row.approximate else f"{row.relation} "), self.inline(row.expression)),
                    self.phrase(row.reason),
                )
            )
            lead = " " * len(lead)
        return self._aligned(entries)

    def _aligned(self, entries: list[tuple[list[str], str]]) -> str:
        """Reasons in one column where they fit, else flush right on a line of their own."""
        fits = [len(lines[-1]) for lines, reason in entries if reason and len(lines[-1]) + len(reason) + 4 <= COLUMNS]
        column, output = max(fits, default=0) + 4, []
        for lines, reason in entries:
            start = min(column, COLUMNS - len(reason))
            if reason and start >= len(lines[-1]) + 3:
                output += [*lines[:-1], lines[-1].ljust(start) + reason]
            else:
                output += lines + [
                    part.rjust(min(COLUMNS, column + len(part))) for part in textwrap.wrap(reason, COLUMNS - 8)
                ]
        return "\n".join(output)

    def table(self, block: Table) -> str:
        rows = [[self.phrase(cell) for cell in row] for row in (block.header, *block.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        rows.insert(1, ["-" * size for size in widths])
        return "\n".join(("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows)


def _wrapped(lead: str, text: str) -> list[str]:
    # An operator stays with the term after it.
    glued = text.replace(" + ", " +\0").replace(" - ", " -\0")
    lines = textwrap.wrap(
        glued, COLUMNS, initial_indent=lead, subsequent_indent=" " * (len(lead) + 2), break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]
