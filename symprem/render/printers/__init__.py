"""Mathematics as Unicode text and as LaTeX, in textbook notation."""

from symprem.render.printers.latex import to_latex
from symprem.render.printers.text import to_text

__all__ = ["to_latex", "to_text"]
