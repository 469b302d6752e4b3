"""An exam as Moodle XML: a category for each question, from which a quiz draws one variant at random."""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sympy import Basic

from symprem.api.exams.items import Item
from symprem.api.exams.selection import Variant
from symprem.api.exams.wording import Wording
from symprem.checking.grading.exam import Question
from symprem.checking.grading.spreadsheets import points_text
from symprem.render.escaping import printable
from symprem.render.writers import HtmlWriter, MarkdownWriter
from symprem.render.writers.tex_lines import TexRow

_JOINER = "&#8288;"


class MoodleWriter(HtmlWriter):
    """Mathematics as TeX, for Moodle's MathJax filter."""

    def escape(self, text: str) -> str:
        """Moodle would read these signs as TeX, as a blank to fill in, or as another filter's markup."""
        return re.sub(r"([\\$_[{])", rf"\1{_JOINER}", super().escape(text))

    def inline(self, expr: Basic) -> str:
        return rf"\({super().escape(MarkdownWriter().inline(expr)[1:-1])}\)"

    def display(self, rows: list[TexRow]) -> str:
        latex = " ".join(MarkdownWriter().display(rows).strip("$\n").split("\n"))
        return rf"<p>\[{super().escape(latex)}\]</p>"


def moodle_xml(title: str, variants: list[Variant], wordings: list[Wording]) -> str:
    quiz, writer = Element("quiz"), MoodleWriter()
    for j, (question, wording) in enumerate(zip(variants[0].exam.expected, wordings, strict=True)):
        path = "/".join(["$course$", "top", *(name.replace("/", "//") for name in (title, question.title))])
        _text(SubElement(quiz, "question", type="category"), "category", path)
        seen = set()
        for number, variant in enumerate(variants, 1):
            item = variant.items[j]
            text = "".join(writer.write(variant.paragraphs[place]) for place in (*wording.context, *wording.own))
            text += item.worked["moodle"].statement * (not wording.is_enough_alone)
            if text not in seen:
                seen.add(text)
                _question(quiz, f"{question.title}, variant {number}", text, question, item)
    indent(quiz)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(quiz, encoding="unicode") + "\n"


def _text(parent: Element, tag: str, text: str, **attributes: str) -> Element:
    node = SubElement(parent, tag, attributes)
    SubElement(node, "text").text = "\n".join(map(printable, text.split("\n")))
    return node


def _question(quiz: Element, name: str, text: str, question: Question, item: Item) -> None:
    """An answer that is no number and has no options is left to a person."""
    kind = "multichoice" if item.options else "numerical" if item.number else "essay"
    node, worked = SubElement(quiz, "question", type=kind), item.worked["moodle"]
    _text(node, "name", name)
    _text(node, "questiontext", text, format="html")
    _text(node, "generalfeedback", worked.solution or worked.value, format="html")
    SubElement(node, "defaultgrade").text = points_text(question.points)
    if kind == "multichoice":
        for tag, value in (("single", "true"), ("shuffleanswers", "true"), ("answernumbering", "ABCD")):
            SubElement(node, tag).text = value
        for option in item.options:
            answer = _text(
                node, "answer", option.texts["moodle"], fraction="0" if option.slip else "100", format="html"
            )
            _text(answer, "feedback", _feedback(option.slip), format="html")
    elif kind == "numerical":
        for slip, number, allowance in ((None, item.number, item.allowance), *item.slips):
            answer = _text(node, "answer", number, fraction="0" if slip else "100")
            _text(answer, "feedback", _feedback(slip), format="html")
            SubElement(answer, "tolerance").text = allowance
    else:
        SubElement(node, "responseformat").text = "editor"
        _text(node, "graderinfo", item.values["moodle"], format="html")


def _feedback(slip: str | None) -> str:
    return MoodleWriter().escape(f"Likely slip: {slip}." if slip else "Correct.")
