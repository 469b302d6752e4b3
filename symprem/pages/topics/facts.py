"""Risks that are known only in part."""

from symprem.axioms.partial.assuming import Assuming, formula_and_values
from symprem.core.quantity import atoms_of
from symprem.core.rules import Line, Row, Table, Words
from symprem.pages.introductions import setting
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.spelling import spelled


@setting.register
def facts(node: Assuming, names: Names) -> tuple[Words | Line | Table, ...]:
    return (Words("It is known that ") + Words.listing(list(node.args[1])) + ".",) if node.args[1] else ()


@opening(Assuming)
def with_the_values(node: Assuming, at: Situation) -> Opened:
    formula, values = formula_and_values(node)
    forms = [Row(formula, Words("by the definitions"))] * (formula != node.args[0])
    if formula not in values:
        forms.append(Row(spelled(formula, {atom: values.get(atom, atom) for atom in atoms_of(formula)})))
    return Opened(tuple(forms), is_final=True)
