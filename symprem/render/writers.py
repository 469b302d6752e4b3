"""One writer for each format: blocks in, text out."""

import html
import re
import textwrap
import warnings
from base64 import b64encode
from collections.abc import Iterable
from string import Formatter

from sympy import Basic

from symprem.core.rules import Line, Table, Words
from symprem.errors import InputError, SympremWarning
from symprem.render.blocks import Block, Chain, Code, Figure, Heading, Row
from symprem.render.breaking import break_lines, width
from symprem.render.escaping import escape_latex, escape_markdown, printable
from symprem.render.printers import to_latex, to_text

COLUMNS = 100
PAGE_EMS = 37.0
_LONGEST_HEAD_EMS = 9.0
_TEX_RELATIONS = {"≤": r"\leq", "≥": r"\geq"}


class Writer:
    """A subclass has one method for each kind of block."""

    def write(self, blocks: Iterable[Block]) -> str:
        return "\n".join(getattr(self, type(block).__name__.lower())(block) for block in blocks) + "\n"

    def escape(self, text: str) -> str:
        raise NotImplementedError

    def inline(self, expr: Basic) -> str:
        raise NotImplementedError

    def words(self, block: Words) -> str:
        raise NotImplementedError

    def figure(self, block: Figure) -> str:
        """Without Matplotlib the page is still written, with a mention in the figure's place."""
        from symprem.render.plots.drawing import require_matplotlib

        try:
            require_matplotlib()
        except InputError as missing:
            warnings.warn(f"a figure is left out: {missing}", SympremWarning, stacklevel=2)
            return self.words(_mention(block))
        return self.picture(block)

    def picture(self, block: Figure) -> str:
        raise NotImplementedError

    def phrase(self, words: Words | Basic | None) -> str:
        """Words with their mathematics typeset."""
        if not isinstance(words, Words):
            return "" if words is None else self.inline(words)
        values = iter(words.values)
        pieces = Formatter().parse(words.template)
        return "".join(
            self.escape(text) + ("" if slot is None else self.inline(next(values))) for text, slot, _, _ in pieces
        )


def _mention(block: Figure) -> Words:
    return Words.join("", [Words("(Figure: "), block.chart.description, Words(".)")])


def _embedded(block: Figure) -> tuple[str, str]:
    """The figure's description, and an address that contains the picture itself."""
    from symprem.render.plots.drawing import image

    address = "data:image/svg+xml;base64," + b64encode(image(block.chart, "svg")).decode()
    return TextWriter().phrase(block.chart.description), address


class TextWriter(Writer):
    def write(self, blocks: Iterable[Block]) -> str:
        """A blank line keeps two tables apart."""
        parts = list(blocks)
        gaps = [isinstance(a, Table) and isinstance(b, Table) for a, b in zip([None, *parts], parts, strict=False)]
        return "".join("\n" * gap + Writer.write(self, [part]) for gap, part in zip(gaps, parts, strict=True)) or "\n"

    def figure(self, block: Figure) -> str:
        return self.phrase(_mention(block))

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
        if len(rows) == 2 and rows[1].approximate and not rows[0].reason:
            return self._aligned(
                [*entries, (_wrapped(lead + "= ", " ≈ ".join(self.inline(row.expression) for row in rows)), "")]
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


def _tex_rows(block: Chain | Line) -> list[tuple[str, str, Words | None]]:
    """Lines that fit the page: (left of the alignment point, right of it, reason)."""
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


def _continued(
    head: str, relation: str, latex: str, room: float, reason: Words | None
) -> list[tuple[str, str, Words | None]]:
    first, *rest = break_lines(latex, room)
    lines: list[tuple[str, str, Words | None]] = [(head, relation + first, None)]
    lines += [("", r"\qquad {}" + line, None) for line in rest]
    return [*lines[:-1], (*lines[-1][:2], reason)]


class LatexWriter(Writer):
    def picture(self, block: Figure) -> str:
        from symprem.render.plots.picture import picture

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
        lines, closing = [], []
        for left, right, reason in _tex_rows(block):
            words = self.phrase(reason)
            if reason and width(_math_words(reason)) > PAGE_EMS:
                closing.append(f"\n\\noindent ({words})")
                words = ""
            lines.append(f"{left} &{right}" + (rf" \tag*{{\footnotesize {words}}}" if words else ""))
        return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}" + "".join(closing)

    line = chain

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


class MarkdownWriter(Writer):
    def write(self, blocks: Iterable[Block]) -> str:
        return "\n".join(super(MarkdownWriter, self).write([block]) for block in blocks)

    def picture(self, block: Figure) -> str:
        description, address = _embedded(block)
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
            f"{left} &{right}" + (f" && {_math_words(reason)}" if reason else "")
            for left, right, reason in _tex_rows(block)
        ]
        return "$$\n\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}\n$$"

    line = chain

    def table(self, block: Table) -> str:
        rows = [[self.phrase(cell) for cell in row] for row in (block.header, *block.rows)]
        rows.insert(1, ["---"] * len(block.header))
        return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _math_words(words: Words) -> str:
    """Words inside a formula, for renderers that know no LaTeX text commands."""
    values, parts = iter(words.values), []
    for text, slot, _, _ in Formatter().parse(words.template):
        plain = re.sub(r"[{}$%&#_^~<>\\]", " ", printable(text))
        parts += [rf"\text{{{plain}}}" * bool(text), "" if slot is None else to_latex(next(values), elide=True)]
    return "".join(parts)


class HtmlWriter(Writer):
    """Mathematics as MathML, which browsers set without scripts or downloads."""

    def picture(self, block: Figure) -> str:
        description, address = _embedded(block)
        return f'<figure><img alt="{self.escape(description)}" src="{address}"></figure>'

    def escape(self, text: str) -> str:
        return html.escape(printable(text))

    def inline(self, expr: Basic) -> str:
        return mathml(to_latex(expr, elide=True))

    def heading(self, block: Heading) -> str:
        return f"<h{block.level}>{self.escape(block.text)}</h{block.level}>"

    def code(self, block: Code) -> str:
        return f"<pre>{self.escape(block.text)}</pre>"

    def words(self, block: Words) -> str:
        return f"<p>{self.phrase(block)}</p>"

    def chain(self, block: Chain | Line) -> str:
        cells = [
            f'<div class="head">{mathml(left, True)}</div><div class="step">{mathml(right, True)}'
            f'<span class="reason">{self.phrase(reason)}</span></div>'
            for left, right, reason in _tex_rows(block)
        ]
        return '<div class="chain">\n' + "\n".join(cells) + "\n</div>"

    line = chain

    def table(self, block: Table) -> str:
        def row(cells: tuple[Basic | Words, ...], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{self.phrase(cell)}</{tag}>" for cell in cells) + "</tr>"

        return "\n".join(["<table>", row(block.header, "th"), *(row(cells, "td") for cells in block.rows), "</table>"])


def mathml(latex: str, display: bool = False) -> str:
    from latex2mathml.converter import convert

    if not latex:
        return ""
    # latex2mathml copies these characters into its output as they are.
    latex = re.sub(r"\\middle\|", r"\\mid ", latex).replace("<", r"\lt ").replace(">", r"\gt ")
    markup = convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")
    return markup.replace("<math ", '<math displaystyle="true" ', 1) if display else markup


def writer(form: str) -> Writer:
    return {"text": TextWriter, "latex": LatexWriter, "markdown": MarkdownWriter, "html": HtmlWriter}[form]()
