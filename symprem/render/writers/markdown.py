"""Markdown with LaTeX mathematics."""

from base64 import b64encode
from collections.abc import Iterable

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Block, Chain, Code, Figure, Heading
from symprem.render.escaping import escape_markdown, printable
from symprem.render.printers import to_latex
from symprem.render.writers.base import Writer
from symprem.render.writers.tex_lines import math_words, tex_rows
from symprem.render.writers.text import TextWriter


def embedded(block: Figure) -> tuple[str, str]:
    """The figure's description, and an address that contains the picture itself."""
    from symprem.render.figures.drawing import image

    address = "data:image/svg+xml;base64," + b64encode(image(block.chart, "svg")).decode()
    return TextWriter().phrase(block.chart.description), address


class MarkdownWriter(Writer):
    def write(self, blocks: Iterable[Block]) -> str:
        return "\n".join(super(MarkdownWriter, self).write([block]) for block in blocks)

    def picture(self, block: Figure) -> str:
        description, address = embedded(block)
        return f"![{self.escape(description)}]({address})"

    def escape(self, text: str) -> str:
        return escape_markdown(text)

    def inline(self, expr: Basic) -> str:
        return f"${to_latex(expr, elide=True)}$".replace("|", r"\vert ")

    def heading(self, block: Heading) -> str:
        return f"{'#' * block.level} {escape_markdown(block.text)}"

    def code(self, block: Code) -> str:
        return "    " + printable(block.text)

    def words(self, block: Words) -> str:
        return self.phrase(block)

    def chain(self, block: Chain | Line) -> str:
        lines = [
            f"{left} &{right}" + (f" && {math_words(reason)}" if reason else "")
            for left, right, reason in tex_rows(block)
        ]
        return "$$\n\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n$$"

    line = chain

    def table(self, block: Table) -> str:
        rows = [[self.phrase(cell) for cell in row] for row in (block.header, *block.rows)]
        rows.insert(1, ["---"] * len(block.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)
