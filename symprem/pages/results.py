"""A quantity's value without its derivation."""

from sympy import And, Basic

from symprem.algebra.cases.exploring import Case, case_value
from symprem.algebra.digits.evaluators import is_costly
from symprem.core.claim import Claim
from symprem.core.rewriting import Step, is_a_condition, value_from
from symprem.core.risk import RandomVariable
from symprem.core.rules import Chain, Line, Row, Words
from symprem.core.statements import Follows
from symprem.pages.names import Names
from symprem.pages.numbers import decimal_rows, in_braces, is_finite_number, linked
from symprem.pages.phrasing import Phrasing
from symprem.pages.regions import brace, regions
from symprem.render.blocks import Block
from symprem.render.style import styled


def _law_line(head: Basic, case: Case[list[Step]]) -> Line:
    law = case.result[-1].expression if case.result else case_value(case)
    return Line(Follows(head, law), Words("for {}", And(*case.conditions)) if case.conditions else None)


def result_lines(
    cases: list[Case[list[Step]]], main: Case[list[Step]], phrasing: Phrasing, digits: int, mark: Words | None
) -> list[Block]:
    quantity, names = phrasing.quantity, Names(phrasing.quantity, phrasing, {})
    with styled(phrasing.style):
        head = names.display(phrasing.typed)
        if isinstance(quantity, Claim):
            return [names.style(set()), Line(head, (main.result or [])[0].words)]
        if isinstance(quantity, RandomVariable) and main.result:
            return [names.style(set()), *(_law_line(head, case) for case in cases)]
        found = regions(cases, quantity)
        value = brace(found) if len(found) > 1 else in_braces(found[0].value)
        if is_a_condition(quantity) and all(region.is_finite for region in found):
            value = value_from(cases, quantity)
        rows = [Row(value)] * (not (is_finite_number(value) and is_costly(value)) and value != quantity)
        rows += [
            Row(row.expression, mark if row.approximate else None, row.approximate)
            for row in decimal_rows(value, digits)
        ]
    return [names.style(set()), Chain(head, linked(quantity, rows)) if rows else Line(head)]
