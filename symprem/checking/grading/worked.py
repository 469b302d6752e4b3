"""A question in words, and its worked solution."""

from dataclasses import replace
from typing import NamedTuple

from sympy import Basic, Tuple

from symprem.checking.grading.asking import task
from symprem.checking.grading.exam import Question
from symprem.checking.judging.explaining import right_value
from symprem.checking.problem import Problem
from symprem.checking.verdicts import sentences
from symprem.errors import SympremError
from symprem.pages.derivation import Derivation
from symprem.pages.page import stated
from symprem.pages.phrasing import Reader
from symprem.probability.derived.naming import Law
from symprem.render.blocks import Block, Code
from symprem.render.writers import HtmlWriter
from symprem.render.writers.base import Writer

_HTML = HtmlWriter()


class Worked(NamedTuple):
    statement: str
    value: str
    solution: str = ""

    @classmethod
    def bare(cls, question: Question, problem: Problem, writer: Writer = _HTML) -> "Worked":
        """What is left where no page can be made."""
        values = sentences(*(right_value(part) for part in problem.parts or [problem]))
        return cls(writer.write([Code(question.source)]), writer.write([values]))

    @classmethod
    def of(cls, question: Question, problem: Problem, writer: Writer = _HTML) -> "Worked":
        worked, reader = cls.bare(question, problem, writer), Reader()
        is_list = isinstance(problem.quantity, Tuple)
        phrasing = replace(question.phrasing, typed=None) if is_list else question.phrasing
        parts: list[Basic] = list(problem.quantity) if is_list else [problem.quantity]
        try:
            asked = phrasing.about(problem.quantity)
            worked = worked._replace(statement=writer.write(stated([task(asked, problem.kind)], asked, reader)))
            blocks: list[Block] = []
            for part in parts if problem.kind != "law" or isinstance(problem.quantity, Law) else ():
                blocks += Derivation(part, phrasing=phrasing).blocks(problem.digits, reader)
        except SympremError:
            return worked
        return worked._replace(solution=writer.write(blocks) if blocks else "")
