"""Labels in Matplotlib's subset of TeX, or as plain text where that cannot set them."""

import re
from functools import cache
from string import Formatter

from sympy import Basic

from symprem.core.rules import Words
from symprem.render.escaping import printable, with_texts
from symprem.render.figures.chart import Label
from symprem.render.printers import to_latex, to_text

# Matplotlib brings them along. A label with mathematics has only the first.
FONTS = ("STIXGeneral", "DejaVu Serif", "DejaVu Sans")


def label_text(label: Label) -> str:
    words = label if isinstance(label, Words) else Words("{}", label)
    parts = [(text, slot is not None) for text, slot, _, _ in Formatter().parse(words.template)]

    def filled(formulas: list[str]) -> str:
        rest = iter(formulas)
        return "".join(_plain(text) + (next(rest) if has_slot else "") for text, has_slot in parts)

    latex = filled([_formula(value) for value in words.values])
    plain = filled([_plain(to_text(value, elide=True)) for value in words.values])
    return latex if _characters(FONTS[0]).issuperset(latex) else plain


def lost_characters(text: str) -> str:
    return " ".join(sorted(set(text).difference(*map(_characters, FONTS))))


@cache
def _characters(font: str) -> frozenset[str]:
    from matplotlib.font_manager import FontProperties, findfont
    from matplotlib.ft2font import FT2Font

    return frozenset(map(chr, FT2Font(findfont(FontProperties(family=[font]))).get_charmap()))


def _formula(expr: Basic) -> str:
    from matplotlib.mathtext import MathTextParser

    latex = re.sub(r"\\(le|ge|ne)\b", r"\\\1q", to_latex(expr, elide=True)).replace(r"\middle|", r"\mid ")
    latex = f"${with_texts(latex, _word).replace('{}', '')}$"
    if not _characters(FONTS[0]).issuperset(latex):
        return latex
    try:
        MathTextParser("path").parse(latex)
    except ValueError:
        return _plain(to_text(expr, elide=True))
    return latex


def _word(text: str, italic: bool) -> str:
    escaped = re.sub(r"[ _{}$%#]", r"\\\g<0>", text.replace("\\", "\u2216"))
    return rf"\math{'it' if italic else 'rm'}{{{escaped}}}"


def _plain(text: str) -> str:
    return printable(text).replace("\\", "\u2216").replace("$", r"\$")
