"""An opening says in full what a rule does in one jump. Openings run only when a page is printed."""

import sys
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, TypeVar

from sympy import Basic, Expr, Symbol

from symprem.core.quantity import Quantity
from symprem.core.rewriting import Move
from symprem.core.rules import Chain, Heading, Line, Part, Row, Stage, Table, Words, rule


@dataclass(frozen=True)
class Varying:
    """Quantities as functions of variables that meet some facts."""

    quantities: tuple[Basic, ...]
    point: Mapping[Symbol, Expr | None]
    """Where each variable is of interest, which picks the case; None if one case must serve everywhere."""
    facts: tuple[Basic, ...] = ()


@dataclass(frozen=True)
class Equation:
    """An equation whose solution is known, and is to be found before the reader's eyes."""

    lead: Callable[[Basic], Words]
    """The sentence that states the equation, which it is given."""
    left: Expr
    right: Expr
    x: Symbol
    solution: Expr
    facts: tuple[Basic, ...] = ()


Item = Words | Line | Table | Chain | Heading | Part | Varying | Equation


@dataclass(frozen=True)
class Opened:
    """What stands between a quantity and its value. Whatever is left out is as the rule gave it."""

    forms: tuple[Basic | Row, ...] = ()
    """Equal expressions, which are only shown."""
    route: Basic | None = None
    """An equal expression whose quantities are worked out in turn, in place of the rule's."""
    reason: Words | None = None
    working: tuple[Item, ...] | None = None
    written: Mapping[Basic, Basic] = field(default_factory=dict)
    """Plainer ways to write some parts of the route."""
    facts: tuple[Basic, ...] = ()
    """What holds along the route."""
    is_final: bool = False
    """Whether the value follows from the forms, so that the rule's own result is not needed."""
    is_extra: bool = False
    """Whether it derives what could have been quoted."""
    is_transparent: bool = False
    """Whether the route is the same quantity in another guise."""
    shared: Basic | None = None
    """What its working is about, if other quantities have the same working. That is then shown only once."""
    is_known: bool = False
    """Whether the value has been stated with the model, so that a part needs no line."""


@dataclass(frozen=True)
class Situation:
    value: Basic
    move: Move | None
    """None while something inside the quantity is still to be worked out."""
    is_asked: bool
    """Whether the quantity is the question itself."""
    wants_detail: bool

    @property
    def is_thorough(self) -> bool:
        return self.is_asked or self.wants_detail

    @property
    def result(self) -> Basic:
        return self.move.rewrite.expression if self.move else self.value

    @property
    def working(self) -> tuple[Item, ...]:
        return self.move.rewrite.working if self.move else ()


Opening = Callable[[Any, Situation], Opened | None]
F = TypeVar("F", bound=Opening)
_OPENINGS: dict[type, list[tuple[set[tuple[str, str]], Opening]]] = {}
# The modules of `topics`, by the part of symprem whose use makes them matter.
_TOPICS = {
    "core": "calculus equations",
    "probability": "laws means densities conditioning sums normals",
    "probability.own": "own_laws",
    "probability.tweedie": "own_laws",
    "probability.derived": "own_laws",
    "probability.sums.lattice": "lattices",
    "probability.sums.methods.numerical": "inversion",
    "probability.sums.approximations": "approximations",
    "probability.dependence": "copulas",
    "probability.dependence.joint_density": "joint_laws",
    "premiums.allocation": "allocations",
    "axioms.partial.assuming": "facts",
    "data.statistics": "samples",
    "nonparametric.survival": "survival",
    "nonparametric.kernels": "kernels",
    "nonparametric.bootstrap": "bootstrap",
    "ruin.probability.seal": "horizon",
    "bonus_malus": "bonus_malus",
    **{topic: topic for topic in ("premiums", "reinsurance", "ruin", "credibility", "fitting", "reserving")},
}


def opening(kind: type, *rules: Callable[..., object]) -> Callable[[F], F]:
    """Register a function that opens the step which one of the rules takes; without rules, any step of this kind."""

    def register(function: F) -> F:
        _OPENINGS.setdefault(kind, []).append(({(found.__module__, found.__name__) for found in rules}, function))
        return function

    return register


def load_topics() -> None:
    for package, modules in _TOPICS.items():
        for module in modules.split() if f"symprem.{package}" in sys.modules else ():
            import_module(f"{__package__}.topics.{module}")


def openings_for(node: Basic, move: Move | None) -> Iterator[Opening]:
    used = (move.rule.apply.__module__, move.rule.name) if move and move.rule else None
    for kind in type(node).__mro__:
        yield from (function for rules, function in _OPENINGS.get(kind, ()) if not rules or used in rules)


class Known(Quantity):
    """A quantity, with the value that a table on the page has given for it."""

    latex_form = text_form = "{0}"


@rule(Known, "", Stage.DEFINITION)
def from_the_table(quantity: Known) -> Expr:
    return quantity.args[1]


@opening(Known)
def without_a_line(quantity: Known, at: Situation) -> Opened:
    return Opened(is_known=True)
