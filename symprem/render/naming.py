"""Letters for the risks that have no name."""

from collections.abc import Collection, Sequence
from itertools import chain, count

from sympy import Basic, Symbol

from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, Tag, in_order
from symprem.render.greek import NAMES

_PARAMETER_LETTERS = ("Theta", "Lambda", "Xi")


class Chosen(str):
    """A name that symprem chose. It gives way to one that a user chose."""


def all_risks(expr: Basic) -> tuple[RandomVariable, ...]:
    """Every risk that is written anywhere in the expression, oldest first."""
    return in_order(expr.atoms(RandomVariable))


def free_letter(letters: Sequence[str], taken: Collection[str], reserved: Collection[str] = ()) -> Chosen:
    names = [NAMES.get(letter, letter) for letter in letters]
    # A long worksheet has thousands of numbered names, which are not tried one by one.
    numbers = chain(range(1, 100), count(max(100, len(reserved))))
    numbered = (f"{names[0]}{'_' * names[0][-1].isdigit()}{number}" for number in numbers)
    return Chosen(next(name for name in chain(names, numbered) if name not in taken and name not in reserved))


def with_names(expr: Basic, reserved: Collection[str] = (), distinct: bool = True) -> Basic:
    """The expression with a name on every risk, and if `distinct`, no name on two of them."""
    risks = all_risks(expr)
    taken = {*(symbol.name for symbol in expr.atoms(Symbol)), *(risk.label for risk in risks)}
    taken |= {name for quantity in expr.atoms(Quantity) for name in quantity.reserves}
    hints: dict[Basic, Sequence[str]] = {part: _PARAMETER_LETTERS for risk in risks for part in risk.parameter_risks}
    hints |= {part: letters for risk in risks for part, letters in risk.hints().items()}
    names = {risk.tag.serial: risk.label for risk in risks if risk.label}
    owners = {risk.label: risk.tag.serial for risk in sorted(risks, key=_claim)}
    for whole in risks:
        unnamed = [part for part in whole.components if part.tag.serial not in names]
        if len(unnamed) > 2:
            stem = next(
                (c for c in unnamed[0].letters if not any(n.startswith(c) for n in chain(taken, reserved))), "V"
            )
            for place, part in enumerate(unnamed, 1):
                taken.add(names.setdefault(part.tag.serial, free_letter([f"{stem}_{place}"], taken, reserved)))
            taken.add(stem)
    tags = {}
    for risk in sorted(risks, key=lambda risk: any(risk in whole.components for whole in risks)):
        serial = risk.tag.serial
        if serial not in names or (distinct and owners.setdefault(names[serial], serial) != serial):
            is_users = risk.label and not isinstance(risk.label, Chosen)
            letters = (
                [f"{risk.label}'"] if is_users else risk.letters if risk.is_hidden else hints.get(risk, risk.letters)
            )
            names[serial] = free_letter(letters, taken, reserved)
            owners[names[serial]] = serial
            taken.add(names[serial])
        if risk.label != names[serial]:
            tags[risk.tag] = Tag(serial, names[serial], risk.tag.spelling)
    return expr.xreplace(tags)


def _claim(risk: RandomVariable) -> tuple[bool, int]:
    """Of two risks with one name, the one that a user named keeps it, and then the older one."""
    return not isinstance(risk.label, Chosen), -risk.tag.serial
