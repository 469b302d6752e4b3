"""The sentence that asks for a quantity."""

import re

from sympy import And, Basic, Eq, S

from symprem.algebra.ordering import order_key
from symprem.core.inequalities import SolutionSet
from symprem.core.quantity import Quantity
from symprem.core.rules import Words
from symprem.core.solving import Restricted, Solution
from symprem.core.systems import Component
from symprem.core.unknowns import Determined
from symprem.pages.introductions import meaning
from symprem.pages.openings import load_topics
from symprem.pages.phrasing import Phrasing
from symprem.premiums.principle import Premium
from symprem.probability.derived.naming import Law
from symprem.render.printers import to_text

_TASKS = {"truth": "Decide whether {}", "law": "Find the law of {}"}


def task(asked: Phrasing, kind: str) -> Words:
    """A bare letter or H[X] does not say what is meant, and an unknown needs its equation."""
    load_topics()
    quantity = asked.quantity
    if isinstance(quantity, SolutionSet):
        words = Words("Find all {} for which {}", quantity.args[1], asked.typed)
    else:
        words = Words(_TASKS.get(kind, "Find {}"), quantity.expression if isinstance(quantity, Law) else asked.typed)
    if isinstance(quantity, Premium) and (principle := meaning(quantity.args[0])):
        words += Words(" by ") + principle
    elif isinstance(quantity, Quantity) and not isinstance(quantity, Determined) and to_text(quantity).isalnum():
        words += Words(f" ({re.sub('(?<=[a-z])(?=[A-Z])', ' ', type(quantity).__name__).lower()})")
    unknowns = sorted(quantity.atoms(Determined), key=order_key)
    given = list(dict.fromkeys(condition for node in unknowns for condition in _conditions(node)))
    return words + (Words(", given that ") + Words.listing(given) if given else "") + "."


def _conditions(node: Determined) -> list[Basic]:
    if isinstance(node, Component):
        equations, rest = node.equations, node.args[0].expr[-1]
    else:
        assert isinstance(node, Solution)
        equations, rest = [node.parts()[1]], node.args[3].expr if isinstance(node, Restricted) else S.true
    return [*(Eq(*sides, evaluate=False) for sides in equations), *(c for c in And.make_args(rest) if c is not S.true)]
