"""One writer for each format: blocks in, text out."""

from symprem.render.writers.base import Writer
from symprem.render.writers.html import HtmlWriter
from symprem.render.writers.latex import LatexWriter
from symprem.render.writers.markdown import MarkdownWriter
from symprem.render.writers.text import TextWriter

__all__ = ["HtmlWriter", "MarkdownWriter", "TextWriter", "writer"]


def writer(form: str) -> Writer:
    return {"text": TextWriter, "latex": LatexWriter, "markdown": MarkdownWriter, "html": HtmlWriter}[form]()
