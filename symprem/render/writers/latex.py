"""LaTeX for pdflatex."""

from collections.abc import Iterable
from itertools import groupby

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.render.blocks import Block, Chain, Code, Figure, Heading
from symprem.render.breaking import break_lines, width
from symprem.render.escaping import escape_latex
from symprem.render.printers import to_latex
from symprem.render.writers.base import Writer
from symprem.render.writers.tex_lines import PAGE_EMS, TexRow, math_words, tex_rows


class LatexWriter(Writer):
    def picture(self, block: Figure) -> str:
        from symprem.render.figures.picture import picture

        return picture(block.chart, self.phrase)

    def escape(self, text: str) -> str:
        return escape_latex(text)

    def inline(self, expr: Basic) -> str:
        return " ".join(f"${part}$" for part in break_lines(to_latex(expr, elide=True), PAGE_EMS * 0.7))

    def heading(self, block: Heading) -> str:
        return f"\n\\{'sub' * (block.level > 1)}section*{{{escape_latex(block.text)}}}"

    def code(self, block: Code) -> str:
        return f"\n{{\\raggedright\\noindent\\texttt{{{escape_latex(block.text)}}}\\par}}"

    def words(self, block: Words) -> str:
        return f"\n\\noindent {self.phrase(block)}"

    def chain(self, block: Chain | Line) -> str:
        return self._display(tex_rows(block))

    def write(self, blocks: Iterable[Block]) -> str:
        """Consecutive single lines share one display, and short ones without a reason share a row."""
        parts = []
        for are_lines, group in groupby(blocks, key=lambda block: isinstance(block, Line)):
            if not are_lines:
                parts.append(super().write(group))
                continue
            rows: list[TexRow] = []
            joinable = False
            for line in group:
                new = tex_rows(line)  # type: ignore[arg-type]
                short = len(new) == 1 and not new[0][2]
                if short and joinable and width(joined := rf"{rows[-1][1]}, \qquad {new[0][1]}") < PAGE_EMS - 3:
                    rows[-1] = ("", joined, None)
                else:
                    rows += new
                joinable = short
            parts.append(self._display(rows) + "\n")
        return "".join(parts)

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


# Scales a table down to the page where graphicx is loaded, as it is in symprem's own documents.
_FIT = r"\providecommand{\sympremfit}[1]{#1}\sympremfit"
