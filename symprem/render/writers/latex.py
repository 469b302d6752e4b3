"""LaTeX for pdfLaTeX, LuaLaTeX and XeLaTeX."""

import re

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Chain, Code, Figure, Heading, Listing
from symprem.render.breaking import PAGE_EMS, break_lines, width
from symprem.render.escaping import escape_latex
from symprem.render.printers import to_latex
from symprem.render.tex_characters import for_every_engine, warn_of_losses
from symprem.render.writers.base import Writer
from symprem.render.writers.tex_lines import TexRow, displays, math_words


class LatexWriter(Writer):
    def joined(self, parts: list[tuple[type, str]]) -> str:
        latex = for_every_engine(super().joined(parts))
        warn_of_losses(latex)
        return latex

    def picture(self, block: Figure) -> str:
        from symprem.render.figures.picture import picture

        return picture(block.chart, self.phrase)

    def escape(self, text: str) -> str:
        return escape_latex(text)

    def inline(self, expr: Basic) -> str:
        return " ".join(f"${part}$" for part in break_lines(to_latex(expr, elide=True), self.room, is_optional=True))

    def heading(self, block: Heading) -> str:
        return f"\n\\{'sub' * (block.level > 1)}section*{{{escape_latex(block.text)}}}"

    def code(self, block: Code) -> str:
        return f"\n{{\\raggedright\\noindent\\texttt{{{escape_latex(block.text)}}}\\par}}"

    def listing(self, block: Listing) -> str:
        lines = []
        for line in block.lines:
            label = rf"\makebox[2em][r]{{{line.number}}}\makebox[2em]{{{escape_latex(line.sign)}}}"
            # A formula without spaces must be able to break.
            pieces = re.findall(r"\S{1,20}\s*|\s+", line.text)
            text = r"\allowbreak{}".join(map(escape_latex, pieces))
            notes = "".join(rf"\newline{{\itshape {self.phrase(note)}}}" for note in line.notes)
            lines.append(rf"\noindent\hangindent=4em{label}\texttt{{{text}}}{notes}\par")
        return "\n{\\raggedright\\small\\setlength{\\parskip}{1pt}\n" + "\n".join(lines) + "}"

    def words(self, block: Words) -> str:
        return f"\n\\noindent {self.phrase(block)}"

    def formulas(self, blocks: list[Chain | Line]) -> str:
        return "\n".join(map(self._display, displays(blocks)))

    def _display(self, rows: list[TexRow]) -> str:
        lines, closing = [], []
        for left, right, reason in rows:
            words = self.phrase(reason)
            if reason and width(math_words(reason)) > 1.2 * PAGE_EMS:
                closing.append(f"\n\\noindent ({words})")
                words = ""
            lines.append(f"{left} &{right}" + (rf" \tag*{{\footnotesize {words}}}" if words else ""))
        # No page may end after the first line or before the last.
        ends = [r" \\*" if j in (0, len(lines) - 2) else r" \\" for j in range(len(lines) - 1)]
        body = "".join(f"{line}{end}\n" for line, end in zip(lines, [*ends, ""], strict=True))
        return "\\begin{align*}\n" + body + "\\end{align*}" + "".join(closing)

    def table(self, block: Table) -> str:
        cells = [[width(_as_formula(cell)) for cell in row] for row in (block.header, *block.rows)]
        widths = [max(column) + 1.2 for column in zip(*cells, strict=True)]
        if sum(widths) > 1.15 * PAGE_EMS and len(widths) <= _MOST_WRAPPED_COLUMNS:
            return self._wrapped_table(block, _shared_out(widths))
        header, *rows = (" & ".join(map(self.phrase, row)) + r" \\" for row in (block.header, *block.rows))
        parts = []
        for start in range(0, len(rows) or 1, 35):
            body = "\n".join(
                [
                    rf"\begin{{tabular}}{{{'l' * len(block.header)}}}",
                    r"\hline",
                    header,
                    r"\hline",
                    *rows[start : start + 35],
                    r"\hline",
                    r"\end{tabular}",
                ]
            )
            parts.append(f"\\begin{{center}}\\renewcommand{{\\arraystretch}}{{1.3}}\n{_FIT}{{{body}}}\n\\end{{center}}")
        return "\n".join(parts)

    def _wrapped_table(self, block: Table, widths: list[float]) -> str:
        """Each row is a table of its own with the same columns, so that a page may end between any two."""
        columns = "".join(rf"p{{{(size - 1.3) / sum(widths):.3f}\linewidth}}" for size in widths)

        def row(cells: tuple[Basic | Words, ...]) -> str:
            texts = (
                rf"\raggedright {self.within(cell, _SMALLER * (size - 1.3))}"
                for cell, size in zip(cells, widths, strict=True)
            )
            return rf"\noindent\begin{{tabular}}[t]{{{columns}}}{' & '.join(texts)}\tabularnewline\end{{tabular}}\par"

        rule = r"\nopagebreak\smallskip\hrule\nopagebreak"
        lines = [r"\par\medskip\hrule", row(block.header), rule, *map(row, block.rows), r"\nopagebreak\smallskip\hrule"]
        return "\n{\\small\\setlength{\\parskip}{3pt}" + "\n".join(lines) + "}\\addvspace{\\medskipamount}"


def _as_formula(cell: Basic | Words) -> str:
    return math_words(cell) if isinstance(cell, Words) else to_latex(cell, elide=True)


def _shared_out(widths: list[float]) -> list[float]:
    """Narrow columns keep their width, and the others share the rest of the page."""
    room, shares = PAGE_EMS, {}
    for count, place in enumerate(sorted(range(len(widths)), key=widths.__getitem__)):
        shares[place] = min(widths[place] + 0.5, room / (len(widths) - count))
        room -= shares[place]
    return [shares[place] for place in range(len(widths))]


_MOST_WRAPPED_COLUMNS = 4
_SMALLER = 1.2
"""How much narrower a formula is in a cell than in a display."""
# Scales a table down to the page where graphicx is loaded, as it is in symprem's own documents.
_FIT = r"\providecommand{\sympremfit}[1]{#1}\sympremfit"
