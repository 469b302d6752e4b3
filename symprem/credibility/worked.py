"""Parts of a formula that are finished before the formula itself, as an infinite one must be."""

from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Part, Rewrite, Stage, Words, rule


class Worked(Quantity):
    """A part of a formula that is derived on a line of its own."""

    latex_form, text_form = "{0}", "{0}"


@rule(Worked, "", Stage.DEFINITION)
def on_its_own_line(quantity: Worked) -> Rewrite:
    return Rewrite(resolve(quantity.args[0]), Words("the values of the parts"), (Part(quantity.args[0]),))
