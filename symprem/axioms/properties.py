"""The properties that a premium principle may have, each as a comparison of two sides."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from operator import index
from typing import NamedTuple, SupportsIndex

from sympy import Basic, Expr, Max, Min, Rel

from symprem.algebra.notation import Notation
from symprem.core.rules import Words
from symprem.errors import InputError
from symprem.probability.distribution import Extreme
from symprem.probability.quantities import E

Price = Callable[[Expr], Expr]


class Priced(Notation, Expr):
    """H[X], for whichever principle is being discussed."""

    is_real = is_commutative = True
    is_number = False
    latex_form, text_form = r"H\left[{0}\right]", "H[{0}]"


class Property(NamedTuple):
    """`sides` takes a principle, two risks and a positive constant, which is written as `letter`."""

    name: str
    title: str
    sides: Callable[[Price, Expr, Expr, Expr], tuple[Expr, Expr]]
    relation: str
    scope: str = ""
    letter: str = "c"

    @property
    def number(self) -> int:
        return list(PROPERTIES).index(self.name) + 1

    def statement(self, X: Expr, Y: Expr, constant: Expr) -> Words:
        if self.name == "continuity":
            ends = Priced(Max(X - constant, 0)), Priced(Min(X, constant)), Priced(X), constant, constant
            return Words("{} and {} tend to {} as {} falls to zero and as {} grows", *ends)
        comparison: Basic = Rel(*self.sides(Priced, X, Y, constant), self.relation, evaluate=False)
        risks = ({"X": X, "Y": Y}[name] for name in re.findall("[XY]", self.scope))
        return Words("{} " * bool(self.scope) + (re.sub("[XY]", "{}", self.scope) or "{}"), comparison, *risks)


def _pair(H: Price, X: Expr, Y: Expr, c: Expr) -> tuple[Expr, Expr]:
    return H(X), H(Y)


def _sum(H: Price, X: Expr, Y: Expr, c: Expr) -> tuple[Expr, Expr]:
    return H(X + Y), H(X) + H(Y)


PROPERTIES = {
    entry.name: entry
    for entry in (
        Property("law_invariance", "law invariance", _pair, "==", "if X and Y have the same law"),
        Property("risk_loading", "risk loading", lambda H, X, Y, c: (H(X), E(X)), ">="),
        Property("no_unjustified_loading", "no unjustified loading", lambda H, X, Y, c: (H(c), c), "=="),
        Property("maximal_loss", "maximal loss", lambda H, X, Y, c: (H(X), Extreme(X)), "<="),
        Property("translation", "translation", lambda H, X, Y, a: (H(X + a), H(X) + a), "==", letter="a"),
        Property("scale", "scale", lambda H, X, Y, b: (H(b * X), b * H(X)), "==", letter="b"),
        Property("additivity", "additivity", _sum, "=="),
        Property("subadditivity", "subadditivity", _sum, "<="),
        Property("superadditivity", "superadditivity", _sum, ">="),
        Property("independent_additivity", "independent additivity", _sum, "==", "if X and Y are independent"),
        Property("comonotone_additivity", "comonotone additivity", _sum, "==", "if X and Y are comonotone"),
        Property("monotonicity", "monotonicity", _pair, "<=", "if X never exceeds Y"),
        Property("stochastic_order", "stochastic order", _pair, "<=", "if X is stochastically smaller than Y"),
        Property("stop_loss_order", "stop-loss order", _pair, "<=", "if X has the smaller stop-loss premiums"),
        Property("continuity", "continuity", lambda H, X, Y, a: (H(Max(X - a, 0)), H(X)), "==", letter="a"),
    )
}
BUNDLES = {
    "coherence": ("subadditivity", "monotonicity", "scale", "translation"),
    "distortion": ("law_invariance", "no_unjustified_loading", "comonotone_additivity", "monotonicity", "continuity"),
}


def property_name(given: object, owner: str) -> str:
    """The name of a property or a bundle of them; a property may be given by its number."""
    names = [*PROPERTIES, *BUNDLES]
    if isinstance(given, str) and given in names:
        return given
    if not isinstance(given, bool) and isinstance(given, SupportsIndex) and 1 <= index(given) <= len(PROPERTIES):
        return names[index(given) - 1]
    nearest = get_close_matches(str(given)[:60].lower(), names, n=1)
    hint = f" (did you mean {nearest[0]}?)" if nearest else ""
    raise InputError(f"{owner}: unknown property '{str(given)[:40]}'{hint}; give one of {', '.join(names)}, in quotes")


def title_of(name: str) -> str:
    return (
        PROPERTIES[name].title
        if name in PROPERTIES
        else {"distortion": "the five axioms of distortion principles"}.get(name, name)
    )
