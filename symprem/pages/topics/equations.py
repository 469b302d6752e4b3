"""Equations, which are solved as equations."""

from collections.abc import Callable
from dataclasses import replace

from sympy import Basic, Expr

from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.unevaluated import Root
from symprem.core.rewriting import standing_facts
from symprem.core.rules import Stage, Words
from symprem.core.solving import Solution
from symprem.pages.openings import Equation, Opened, Situation, opening
from symprem.pages.topics.calculus import inside


def solving(node: Solution, lead: Callable[[Basic], Words], value: Expr) -> Opened:
    x, (left, right), span = node.parts()
    facts = (*(fact for fact in standing_facts(node.parts()[1]) if fact.has(x)), *inside(x, span))
    reason = (
        Words("solved numerically")
        if value.has(Root)
        else Words("no finite value solves it")
        if value in INFINITIES
        else Words("")
    )
    return Opened(reason=reason, working=(Equation(lead, left, right, x, value, facts),), is_final=True)


@opening(Solution)
def as_an_equation(node: Solution, at: Situation) -> Opened | None:
    is_restated = at.move is not None and at.move.stage == Stage.DEFINITION
    if is_restated or at.value.has(Solution):
        return None
    opened = solving(node, lambda equation: Words("Solve {} for {}.", equation, node.parts()[0]), at.value)
    return replace(opened, working=(*at.working, *(opened.working or ())))
