"""HTML that needs no scripts and no network."""

import html

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Chain, Code, Figure, Heading, Listing
from symprem.render.breaking import PAGE_EMS, break_lines
from symprem.render.escaping import printable
from symprem.render.printers import to_latex
from symprem.render.writers.base import Writer
from symprem.render.writers.markdown import embedded
from symprem.render.writers.mathml import mathml
from symprem.render.writers.tex_lines import TexRow, displays


class HtmlWriter(Writer):
    """Mathematics as MathML, which browsers set without scripts or downloads."""

    def picture(self, block: Figure) -> str:
        description, address = embedded(block)
        return f'<figure><img alt="{self.escape(description)}" src="{address}"></figure>'

    def escape(self, text: str) -> str:
        return html.escape(printable(text))

    def inline(self, expr: Basic) -> str:
        return " ".join(map(mathml, break_lines(to_latex(expr, elide=True), self.room, is_optional=True)))

    def heading(self, block: Heading) -> str:
        return f"<h{block.level}>{self.escape(block.text)}</h{block.level}>"

    def code(self, block: Code) -> str:
        return f"<pre>{self.escape(block.text)}</pre>"

    def listing(self, block: Listing) -> str:
        rows = (
            f'<tr class="is-{line.mark or "prose"}"><td>{line.number}</td><td title="{line.mark}">{line.sign}</td>'
            f"<td><code>{self.escape(line.text)}</code>"
            + "".join(f"<p>{self.phrase(note)}</p>" for note in line.notes)
            + "</td></tr>"
            for line in block.lines
        )
        return "\n".join(['<table class="listing">', *rows, "</table>"])

    def words(self, block: Words) -> str:
        return f"<p>{self.phrase(block)}</p>"

    def formulas(self, blocks: list[Chain | Line]) -> str:
        return "\n".join(map(self.display, displays(blocks)))

    def display(self, rows: list[TexRow]) -> str:
        cells = [
            f'<div class="head">{mathml(left, True)}</div><div class="step">{mathml(right, True)}'
            f'<span class="reason">{self.phrase(reason)}</span></div>'
            for left, right, reason in rows
        ]
        return '<div class="chain">\n' + "\n".join(cells) + "\n</div>"

    def table(self, block: Table) -> str:
        room = PAGE_EMS / min(len(block.header), 3)

        def row(cells: tuple[Basic | Words, ...], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{self.within(cell, room)}</{tag}>" for cell in cells) + "</tr>"

        rows = [row(block.header, "th"), *(row(cells, "td") for cells in block.rows)]
        return "\n".join(['<div class="wide"><table>', *rows, "</table></div>"])
