"""Euler's allocation."""

from sympy import S

from symprem.core.rewriting import is_abstract
from symprem.core.rules import Line, Table, Words
from symprem.pages.introductions import setting
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation, Varying, opening
from symprem.pages.topics.calculus import inside
from symprem.premiums.allocation import NEAR, EulerAllocation, SlopeAtZero, from_both_sides


@setting.register
def share(node: EulerAllocation, names: Names) -> tuple[Words | Line | Table, ...]:
    return (Words("{} is the share of {} in the premium of {}, by Euler's rule.", node, *node.args[1:]),)


@opening(SlopeAtZero, from_both_sides)
def premium_first(node: SlopeAtZero, at: Situation) -> Opened | None:
    (t,), body = node.args[0].variables, node.args[0].expr
    if is_abstract(node):
        return None
    return Opened(working=(Varying((body,), {t: S.Zero}, inside(t, NEAR)),))
