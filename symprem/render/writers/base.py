"""What the writers share."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from string import Formatter
from typing import Any

from sympy import Basic, Piecewise

from symprem.core.rules import Chain, Line, Row, Words
from symprem.errors import InputError, SympremWarning
from symprem.render.blocks import Block, Brace, Figure
from symprem.render.breaking import PAGE_EMS
from symprem.render.style import Style, current_style, styled


class Writer:
    """A subclass has one method for each kind of block."""

    room = PAGE_EMS * 0.7
    """How wide a formula in a text may be."""

    def write(self, blocks: Iterable[Block]) -> str:
        parts: list[tuple[type, str]] = []
        style = current_style()
        for is_style, group in groupby(blocks, key=lambda block: isinstance(block, Style)):
            run: list[Any] = list(group)
            if is_style:
                style = run[-1]
                continue
            with styled(style):
                parts += self._written(run)
        return self.joined(parts) + "\n"

    def _written(self, blocks: list[Block]) -> Iterator[tuple[type, str]]:
        for are_formulas, group in groupby(blocks, key=lambda block: isinstance(block, Chain | Line)):
            run: list[Any] = list(group)
            if are_formulas:
                yield Chain, self.formulas(run)
            else:
                yield from ((type(block), getattr(self, type(block).__name__.lower())(block)) for block in run)

    def joined(self, parts: list[tuple[type, str]]) -> str:
        """The written blocks, each with its kind, as one text."""
        return "\n".join(text for _, text in parts)

    def formulas(self, blocks: list[Chain | Line]) -> str:
        """Consecutive displayed formulas, which are aligned with each other."""
        raise NotImplementedError

    def escape(self, text: str) -> str:
        raise NotImplementedError

    def inline(self, expr: Basic) -> str:
        raise NotImplementedError

    def words(self, block: Words) -> str:
        raise NotImplementedError

    def figure(self, block: Figure) -> str:
        """Without Matplotlib the page is still written, with a mention in the figure's place."""
        from symprem.render.figures.drawing import require_matplotlib

        try:
            require_matplotlib()
        except InputError as missing:
            warnings.warn(f"a figure is left out: {missing}", SympremWarning, stacklevel=2)
            return self.words(mention(block))
        return self.picture(block)

    def picture(self, block: Figure) -> str:
        raise NotImplementedError

    def within(self, cell: Basic | Words, room: float) -> str:
        outer, self.room = self.room, room
        text = self.phrase(cell)
        self.room = outer
        return text

    def phrase(self, words: Words | Basic | None) -> str:
        """Words with their mathematics typeset."""
        if not isinstance(words, Words):
            return "" if words is None else self.inline(words)
        values = iter(words.values)
        pieces = Formatter().parse(words.template)
        return "".join(
            self.escape(text) + ("" if slot is None else self.inline(next(values))) for text, slot, _, _ in pieces
        )


def in_lines(rows: Iterable[Row], fits: Callable[[list[Row]], bool]) -> list[list[Row]]:
    """The rows of a chain as lines. A row joins the line before if that fits and keeps to one reason."""
    lines: list[list[Row]] = []
    for row in rows:
        line = [*lines[-1], row] if lines else []
        is_plain = not any(part.expression.has(Brace, Piecewise) for part in line)
        if line and is_plain and sum(bool(part.reason and part.reason.template) for part in line) < 2 and fits(line):
            lines[-1] = line
        else:
            lines.append([row])
    return lines


def reason_of(line: list[Row]) -> Words | None:
    return next((row.reason for row in line if row.reason and row.reason.template), None)


def mention(block: Figure) -> Words:
    return Words.join("", [Words("(Figure: "), block.chart.description, Words(".)")])
