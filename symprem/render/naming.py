"""Letters for the risks that have no name."""

from collections.abc import Collection, Iterable
from itertools import count

from sympy import Basic, Symbol

from symprem.algebra.ordering import order_key
from symprem.core.built import Described
from symprem.core.risk import RandomVariable, Tag, in_order
from symprem.core.rules import Line, Words
from symprem.core.statements import Distributed

_PARAMETER_LETTERS = ("Theta", "Lambda", "Xi")


def all_risks(expr: Basic) -> tuple[RandomVariable, ...]:
    """Every risk that is written anywhere in the expression, oldest first."""
    return in_order(expr.atoms(RandomVariable))


def _introduction(risk: RandomVariable) -> Line | Words:
    unknown = risk.abstract and not risk.shown_parameters()
    return Words("Let {} be any risk.", risk) if unknown else Line(Distributed(risk))


def introductions(expr: Basic, known: Collection[Basic] = ()) -> dict[Basic, Line | Words]:
    """What a reader must be told first: the law of each risk, and the description of each model, not yet known."""
    models = sorted(expr.atoms(Described), key=order_key)
    told: dict[Basic, Line | Words] = {risk: _introduction(risk) for risk in all_risks(expr)}
    told |= {model: model.description() for model in models}
    return {node: block for node, block in told.items() if node not in known}


def with_names(expr: Basic, reserved: Iterable[str] = (), distinct: bool = True) -> Basic:
    """The expression with a name on every risk, and if `distinct`, no name on two of them."""
    risks = all_risks(expr)
    taken = {*reserved, *(symbol.name for symbol in expr.atoms(Symbol)), *(risk.label for risk in risks)}
    parameters = {parameter for risk in risks for parameter in risk.parameter_risks}
    owners: dict[str, int] = {}
    names = {risk.tag.serial: risk.label for risk in risks if risk.label}
    tags = {}
    for risk in risks:
        serial = risk.tag.serial
        if serial not in names or (distinct and owners.setdefault(names[serial], serial) != serial):
            letters = [risk.label] if risk.label else _PARAMETER_LETTERS if risk in parameters else risk.letters
            letters = [*letters, *(f"{letter}'" for letter in letters)]
            numbered = (f"{letters[0]}{number}" for number in count(1))
            names[serial] = next((name for name in letters if name not in taken), None) or next(
                n for n in numbered if n not in taken
            )
            taken.add(names[serial])
        if risk.label != names[serial]:
            tags[risk.tag] = Tag(serial, names[serial], risk.tag.spelling)
    return expr.xreplace(tags)
