"""Parts of a formula that are derived on a line of their own."""

from sympy import Basic, Expr

from symprem.algebra.tidy import weight
from symprem.core.quantity import Quantity
from symprem.core.rewriting import trace
from symprem.core.rules import Line, Rewrite, Stage, Words, Working, rule
from symprem.core.statements import Equal


def worked(quantity: Basic) -> tuple[Expr, Working]:
    """The value, and a line that sums up its derivation after any working that this has."""
    if not (steps := trace(quantity)):
        return quantity, ()
    stages = [quantity, *(step.expression for step in steps[:2]), steps[-1].expression]
    stages = [stage for place, stage in enumerate(stages) if place != 2 or weight(stage) < 30]
    working = tuple(part for step in steps for part in step.working)
    return steps[-1].expression, (*working, Line(Equal(*dict.fromkeys(stages)), steps[0].words))


class Worked(Quantity):
    """A part of a formula that is derived on a line of its own."""

    latex_form, text_form = "{0}", "{0}"


@rule(Worked, "", Stage.DEFINITION)
def on_its_own_line(quantity: Worked) -> Rewrite:
    value, working = worked(quantity.args[0])
    return Rewrite(value, Words("the values above"), working)
