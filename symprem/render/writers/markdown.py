"""Markdown with LaTeX mathematics."""

import re
from base64 import b64encode
from string import Formatter

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Chain, Code, Figure, Heading, Listing, prose
from symprem.render.escaping import escape_latex, escape_markdown, printable, with_texts
from symprem.render.printers import to_latex
from symprem.render.writers.base import Writer
from symprem.render.writers.tex_lines import TexRow, displays
from symprem.render.writers.text import TextWriter


def embedded(block: Figure) -> tuple[str, str]:
    """The figure's description, and an address that contains the picture itself."""
    from symprem.render.figures.drawing import image

    address = "data:image/svg+xml;base64," + b64encode(image(block.chart, "svg")).decode()
    return TextWriter().phrase(block.chart.description), address


class MarkdownWriter(Writer):
    def joined(self, parts: list[tuple[type, str]]) -> str:
        return "\n\n".join(text for _, text in parts)

    def picture(self, block: Figure) -> str:
        description, address = embedded(block)
        return f"![{self.escape(description)}]({address})"

    def escape(self, text: str) -> str:
        return escape_markdown(text)

    def inline(self, expr: Basic) -> str:
        return f"${with_texts(to_latex(expr, elide=True), _portable)}$".replace("|", r"\vert ")

    def heading(self, block: Heading) -> str:
        return f"{'#' * block.level} {escape_markdown(block.text)}"

    def code(self, block: Code) -> str:
        return "    " + printable(block.text)

    def listing(self, block: Listing) -> str:
        rows = (
            (Words(str(line.number)), Words(line.sign), prose(line.text), Words.join("; ", list(line.notes)))
            for line in block.lines
        )
        return self.table(Table(tuple(map(Words, ("line", "", "solution", ""))), tuple(rows)))

    def words(self, block: Words) -> str:
        return self.phrase(block)

    def formulas(self, blocks: list[Chain | Line]) -> str:
        return "\n\n".join(map(self.display, displays(blocks)))

    def display(self, rows: list[TexRow]) -> str:
        lines = [f"{left} &{right}" + (f" && {_in_formula(reason)}" if reason else "") for left, right, reason in rows]
        body = with_texts(" \\\\\n".join(lines), _portable)
        return "$$\n\\begin{aligned}\n" + body + "\n\\end{aligned}\n$$"

    def table(self, block: Table) -> str:
        rows = [[self.phrase(cell) for cell in row] for row in (block.header, *block.rows)]
        rows.insert(1, ["---"] * len(block.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)


_SIGNS = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{"\\": r"\backslash ", "~": r"\sim ", "^": r"\hat{}", "<": r"\lt ", ">": r"\gt ", "|": r"\vert ", "`": "'"},
}


def _portable(text: str, italic: bool) -> str:
    """MathJax prints a command inside text as it stands, and KaTeX obeys it, so TeX's signs go between the texts."""
    parts = filter(None, re.split(f"([{re.escape(''.join(_SIGNS))}])", text))
    written = [_SIGNS.get(part) or rf"\text{'it' * italic}{{{part}}}" for part in parts]
    return "".join(written) if len(written) == 1 else "{" + "".join(written) + "}"


def _in_formula(words: Words) -> str:
    values, parts = iter(words.values), []
    for text, slot, _, _ in Formatter().parse(words.template):
        parts += [rf"\text{{{escape_latex(text)}}}"] if text else []
        parts += [] if slot is None else [to_latex(next(values), elide=True)]
    return "".join(parts)
