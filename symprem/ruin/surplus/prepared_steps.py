"""A calculation that is done at once, and then shown one form at a time."""

from typing import ClassVar

from symprem.core.quantity import Quantity
from symprem.core.rules import Rewrite, Stage, Words, rule


class Staged(Quantity):
    """After its own arguments may come its next form or its value, and the reason for that step as a `Str`."""

    own_arguments: ClassVar[int]


@rule(Staged, "", Stage.DEFINITION)
def next_form(quantity: Staged) -> Rewrite | None:
    step = quantity.args[quantity.own_arguments :]
    return Rewrite(step[0], Words(step[1].name)) if step else None
