"""The documents of an exam: each variant's paper and solutions, and the key."""

import html
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from string import ascii_uppercase

from symprem.api.exams.items import Item
from symprem.api.exams.selection import Variant
from symprem.api.exams.wording import Wording
from symprem.checking.grading.exam import Question
from symprem.checking.grading.spreadsheets import as_csv, points_text
from symprem.language.syntax import Prose
from symprem.render.blocks import Block, Heading, prose
from symprem.render.pages import page, titled
from symprem.render.writers import writer

_TABLE_START = r"{\renewcommand{\arraystretch}{1.35}\noindent\begin{tabular}{lp{0.8\linewidth}}"
_TABLE_END = r"\end{tabular}\par}"


def right_letter(item: Item) -> str:
    return next((letter for letter, option in zip(ascii_uppercase, item.options, strict=False) if not option.slip), "")


@dataclass
class Papers:
    title: str
    variants: list[Variant]
    wordings: list[Wording]
    form: str
    """Either latex or html."""

    def documents(self) -> Iterator[tuple[str, str]]:
        """Each with its file's stem."""
        width = max(2, len(str(len(self.variants))))
        for number, variant in enumerate(self.variants, 1):
            for stem, is_solved in (("paper", False), ("solutions", True)):
                parts = self._paper(number, variant, is_solved)
                yield f"{stem}-{number:0{width}}", self._page(f"variant {number}", list(parts))
        yield "key", self._page("key", list(self._key()))

    def key_csv(self) -> str:
        """It reads as a class in which everybody is right."""
        names = [question.name for question in self.variants[0].exam.expected]
        rows = (
            [str(number), *(right_letter(item) or item.answer for item in variant.items)]
            for number, variant in enumerate(self.variants, 1)
        )
        return as_csv(["variant", *names], rows)

    def _page(self, what: str, parts: list[str]) -> str:
        text = page(self.form, parts)
        return titled(text, html.escape(f"{self.title}: {what}")) if self.form == "html" else text

    def _write(self, *blocks: Block) -> str:
        return writer(self.form).write(blocks)

    def _paper(self, number: int, variant: Variant, is_solved: bool) -> Iterator[str]:
        questions = variant.exam.expected
        total = _points(sum((question.points for question in questions), Fraction(0)))
        yield self._write(
            Heading(self.title + ": solutions" * is_solved, 1), prose(f"Variant {number}. {total} in all.")
        )
        if not is_solved:
            blank = r"\rule{9cm}{0.4pt}" if self.form == "latex" else "_" * 32
            yield self._write(prose("Name: BLANK")).replace("BLANK", blank)
        for question, item, wording in zip(questions, variant.items, self.wordings, strict=True):
            for place in wording.lead:
                part = variant.exam.parts[place]
                heading = [Heading(part.text, 2)] if isinstance(part, Prose) and part.level else []
                yield self._write(*heading or variant.paragraphs[place])
            yield self._write(Heading(_heading(question, wording), 2))
            yield from (self._write(*variant.paragraphs[place]) for place in wording.own)
            worked = item.worked[self.form]
            yield worked.statement * (is_solved or not wording.is_enough)
            letters = zip(ascii_uppercase, item.options, strict=False)
            yield self._list([(f"({letter})", option.texts[self.form]) for letter, option in letters])
            if is_solved:
                yield (worked.solution or worked.value) + self._feedback(item)

    def _feedback(self, item: Item) -> str:
        letters = zip(ascii_uppercase, item.options, strict=False)
        slips = [f"({letter}) results if {option.slip}." for letter, option in letters if option.slip]
        return self._write(prose(" ".join([f"The answer is ({right_letter(item)}).", *slips]))) if slips else ""

    def _key(self) -> Iterator[str]:
        yield self._write(Heading(f"{self.title}: key", 1))
        escape = writer(self.form).escape
        for number, variant in enumerate(self.variants, 1):
            rows = (
                (escape(question.title), (f"({right_letter(item)}) " if item.options else "") + item.values[self.form])
                for question, item in zip(variant.exam.expected, variant.items, strict=True)
            )
            yield self._write(Heading(f"Variant {number}", 2)) + self._list(list(rows))

    def _list(self, rows: list[tuple[str, str]]) -> str:
        """Labels and values that are written already."""
        if not rows:
            return ""
        if self.form == "html":
            cells = "".join(f"<tr><td>{label}</td><td>{value}</td></tr>" for label, value in rows)
            return f'<div class="wide"><table>{cells}</table></div>\n'
        lines = "".join(f"{label} & \\raggedright {value} \\tabularnewline\n" for label, value in rows)
        return f"\n{_TABLE_START}\n{lines}{_TABLE_END}\n"


def _points(points: Fraction) -> str:
    return f"{points_text(points)} point{'s' * (points != 1)}"


def _heading(question: Question, wording: Wording) -> str:
    return question.title + f". {wording.heading}" * bool(wording.heading) + f" ({_points(question.points)})"
