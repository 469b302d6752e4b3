"""The page of one quantity: the models, the derivation of each case that deserves one, and the other cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sympy import And, Basic, Expr, Lambda, Or, Symbol, Tuple

from symprem.algebra.cases.exploring import Case
from symprem.algebra.cases.signs import assuming
from symprem.algebra.exact import exact
from symprem.core.built import Described
from symprem.core.claim import Claim
from symprem.core.origins import Origins
from symprem.core.rewriting import Step, is_a_condition, standing_facts, value_from
from symprem.core.risk import RandomVariable, in_order, label_of, unify
from symprem.core.rules import Chain, Line, Part, Row, Words
from symprem.core.statements import Follows
from symprem.core.unknowns import Determined
from symprem.data.entries import Entry
from symprem.pages.introductions import function_of, meaning
from symprem.pages.names import Names
from symprem.pages.numbers import ending
from symprem.pages.phrasing import Depth, Phrasing, Reader
from symprem.pages.planner import Planner
from symprem.pages.regions import Region, brace, readable, regions
from symprem.pages.sheet import Sheet, mathematics
from symprem.render.blocks import Block, prose
from symprem.render.naming import all_risks
from symprem.render.style import styled

_MOST_DERIVED, _MOST_LISTED = 3, 12


def sheet_about(phrasing: Phrasing, reader: Reader | None, origins: Origins | None = None) -> Sheet:
    return Sheet(Names(phrasing.quantity, phrasing, {} if origins is None else origins), reader)


def page_of(
    cases: list[Case[list[Step]]],
    main: Case[list[Step]],
    phrasing: Phrasing,
    origins: Origins,
    reader: Reader,
    depth: Depth,
    digits: int,
    mark: Words | None,
) -> list[Block]:
    """`mark` is the reason beside the final decimal."""
    with styled(phrasing.style):
        sheet = sheet_about(phrasing, reader, origins)
        sheet.introduce(phrasing.quantity)
        planner = Planner(sheet, depth)
        if isinstance(phrasing.quantity, Claim):
            (step,) = main.result or []
            sheet.add(Words("Claim: {}. This is ", phrasing.typed) + step.words + ".")
            sheet.introduce_all(item for item in step.working if not isinstance(item, Part))
            planner.work(step.working)
        elif isinstance(phrasing.quantity, RandomVariable) and main.result:
            _name_the_law(planner, phrasing.quantity, cases)
        else:
            _Cases(planner, phrasing, digits, mark).write(regions(cases, phrasing.quantity), main)
        reader.worked.update(planner.derived)
        return sheet.blocks()


def _name_the_law(planner: Planner, risk: RandomVariable, cases: list[Case[list[Step]]]) -> None:
    for case in cases:
        if case.conditions:
            planner.sheet.add(Words("For {}:", readable(And(*case.conditions))))
        if not case.result:
            planner.sheet.add(prose(f"There is no answer: {case.error}."))
            continue
        step = case.result[-1]
        with assuming(*standing_facts(risk), *(case.answers or case.conditions)):
            planner.work(step.working)
        planner.sheet.add(Line(Follows(risk, step.expression), step.words if step.words.template else None))


@dataclass
class _Cases:
    planner: Planner
    phrasing: Phrasing
    digits: int
    mark: Words | None

    def write(self, found: list[Region], main: Case[list[Step]]) -> None:
        sheet, head = self.planner.sheet, self.phrasing.typed
        chief = next((region for region in found if main in region.cases), found[0])
        formulas = [region for region in found if region.is_formula]
        most = {Depth.BRIEF: 1, Depth.USUAL: _MOST_DERIVED, Depth.DETAILED: _MOST_LISTED}[self.planner.depth]
        derived = [region for region in found if region is chief or (region in formulas and len(formulas) <= most)]
        for region in derived:
            case = main if region is chief and main in region.cases else region.cases[0]
            is_whole = len(region.cases) == 1
            self._derive(case, region.value, region.condition if is_whole else And(*case.conditions))
        others = [region for region in found if region is not chief or len(region.cases) > 1 and len(found) > 1]
        if len(found) > 1 and all(region.is_finite for region in found) and is_a_condition(self.phrasing.quantity):
            cases = [case for region in found for case in region.cases]
            sheet.add(Words("In all cases:"))
            sheet.add(Chain(head, (Row(value_from(cases, self.phrasing.quantity)),)))
        elif len(found) == 1 and len(chief.cases) > 1:
            sheet.add(Words("The other cases give the same value."))
        elif sum(region.is_finite for region in found) == 1 and len(chief.cases) == 1:
            for region in others:
                where = (
                    Words("otherwise")
                    if len(others) == 1 and isinstance(region.condition, Or)
                    else Words("for {}", region.condition)
                )
                sheet.add(Chain(head, (Row(region.value, where),)))
        elif others:
            sheet.add(Words("In all cases:"))
            sheet.add(Chain(head, (Row(brace(found[:_MOST_LISTED], len(found) <= _MOST_LISTED)),)))
            if len(found) > _MOST_LISTED:
                sheet.add(Words(f"Cases not shown: {len(found) - _MOST_LISTED}."))

    def _derive(self, case: Case[list[Step]], value: Basic, condition: Basic) -> None:
        sheet, quantity = self.planner.sheet, unify(exact(self.phrasing.quantity))
        if case.conditions:
            sheet.add(Words("For {}:", readable(condition)))
        with assuming(*standing_facts(quantity), *(case.answers or case.conditions)):
            rows = self.planner.rows(quantity, case.result or [], in_parts=case.answers is not None)
        rows = ending(rows, value, self.digits)
        if self.mark and rows[-1].approximate:
            rows[-1] = replace(rows[-1], reason=self.mark)
        sheet.add(Chain(self.phrasing.typed, tuple(rows)))
        self.planner.derived[quantity] = value


def stated(blocks: Iterable[Block], phrasing: Phrasing, reader: Reader | None) -> list[Block]:
    """Blocks about the phrasing's quantity, in a page's names. Only a `reader` is told of the models."""
    with styled(phrasing.style):
        sheet = sheet_about(phrasing, reader)
        sheet.introduce(phrasing.quantity)
        for block in blocks:
            sheet.add(block)
        return sheet.blocks()


def reported(blocks: Sequence[Block], phrasing: Phrasing | None = None, reader: Reader | None = None) -> list[Block]:
    """A record's own report, after the models that it mentions."""
    risks = {risk for block in blocks for expr in mathematics(block) for risk in all_risks(expr)}
    phrasing = replace(phrasing or Phrasing(), typed=None).about(Tuple(*in_order(risks)))
    with styled(phrasing.style):
        sheet = sheet_about(phrasing, reader or Reader())
        for block in blocks:
            sheet.add(block)
        return sheet.blocks()


def in_prose(words: Words, phrasing: Phrasing) -> list[Block]:
    phrasing = phrasing.about(Tuple(*words.values))
    return stated([Words(words.template, *phrasing.quantity)], phrasing, None)


def definition(values: dict[str, Any], phrasing: Phrasing, reader: Reader) -> list[Block]:
    """What an assignment tells the reader. A record or a solution says nothing until it is used."""
    lists = {
        name: Tuple(*v)
        for name, v in values.items()
        if isinstance(v, list | tuple) and all(isinstance(e, Basic) and not isinstance(e, Entry) for e in v)
    }
    shown = {name: v for name, v in (values | lists).items() if isinstance(v, Basic) and not isinstance(v, Determined)}
    typed = None if phrasing.typed is None or not shown else Tuple(phrasing.typed)
    phrasing = replace(phrasing, typed=typed).about(Tuple(*shown.values()))
    with styled(phrasing.style):
        sheet = sheet_about(phrasing, reader)
        sheet.introduce(phrasing.quantity, with_settings=phrasing.quantity.has(Described))
        for name, value, as_typed in zip(shown, phrasing.quantity, phrasing.typed or (), strict=False):
            if words := meaning(value):
                sheet.tell(name, [Words("Let {} be ", Symbol(name)) + words + "."])
            elif isinstance(value, Lambda):
                sheet.tell(name, [Words("Let {}.", function_of(Symbol(name), value))])
            elif isinstance(value, Expr | Tuple) and not (isinstance(value, Described) or label_of(value) == name):
                sheet.define(name, as_typed)
        return sheet.blocks()
