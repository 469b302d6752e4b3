"""Letters for the risks that have no name."""

from collections.abc import Iterable
from itertools import count

from sympy import Basic, Symbol

from symprem.core.risk import RandomVariable, Tag, in_order

_PARAMETER_LETTERS = ("Theta", "Lambda", "Xi")


def all_risks(expr: Basic) -> tuple[RandomVariable, ...]:
    """Every risk that is written anywhere in the expression, oldest first."""
    return in_order(expr.atoms(RandomVariable))


def with_names(expr: Basic, reserved: Iterable[str] = ()) -> Basic:
    """The expression with a name on every risk, and no name on two of them."""
    risks = all_risks(expr)
    taken = {*reserved, *(symbol.name for symbol in expr.atoms(Symbol)), *(risk.label for risk in risks)}
    parameters = {parameter for risk in risks for parameter in risk.parameter_risks}
    owners: dict[str, int] = {}
    names = {risk.tag.serial: risk.label for risk in risks if risk.label}
    tags = {}
    for risk in risks:
        serial = risk.tag.serial
        if serial not in names or owners.setdefault(names[serial], serial) != serial:
            letters = [risk.label] if risk.label else _PARAMETER_LETTERS if risk in parameters else risk.letters
            numbered = (f"{letters[0]}{number}" for number in count(1))
            names[serial] = next((name for name in letters if name not in taken), None) or next(
                n for n in numbered if n not in taken
            )
            taken.add(names[serial])
        if risk.label != names[serial]:
            tags[risk.tag] = Tag(serial, names[serial], risk.tag.spelling)
    return expr.xreplace(tags)
