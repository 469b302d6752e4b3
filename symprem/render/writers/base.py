"""What the writers share."""

import warnings
from collections.abc import Iterable
from string import Formatter

from sympy import Basic

from symprem.core.rules import Words
from symprem.errors import InputError, SympremWarning
from symprem.render.blocks import Block, Figure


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
        from symprem.render.figures.drawing import require_matplotlib

        try:
            require_matplotlib()
        except InputError as missing:
            warnings.warn(f"a figure is left out: {missing}", SympremWarning, stacklevel=2)
            return self.words(mention(block))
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


def mention(block: Figure) -> Words:
    return Words.join("", [Words("(Figure: "), block.chart.description, Words(".)")])
