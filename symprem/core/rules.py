"""A rule rewrites one quantity, and says why."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from typing import Any, TypeVar

from sympy import Basic

from symprem.algebra.exact import plainly


class Words:
    """A short phrase whose `{}` stand for mathematics, so that each output format can typeset them."""

    def __init__(self, template: str, *values: Basic) -> None:
        self.template, self.values = template, values

    def __str__(self) -> str:
        return self.template.format(*map(plainly, self.values))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Words) and (self.template, self.values) == (other.template, other.values)

    def __hash__(self) -> int:
        return hash((self.template, self.values))

    @classmethod
    def listing(cls, items: "Sequence[Basic | Words]", last: str = " and ") -> "Words":
        """a, b and c."""
        phrases = [item if isinstance(item, Words) else cls("{}", item) for item in items]
        first = ", ".join(phrase.template for phrase in phrases[:-1])
        template = last.join(filter(None, [first, phrases[-1].template]))
        return cls(template, *(value for phrase in phrases for value in phrase.values))

    def __add__(self, other: "Words | str") -> "Words":
        other = Words(other) if isinstance(other, str) else other
        return Words(self.template + other.template, *self.values, *other.values)

    @classmethod
    def join(cls, separator: str, phrases: list["Words"]) -> "Words":
        """The phrases in a row, where those that say the same of several risks become one."""
        subjects: dict[str, list[Basic]] = {}
        for phrase in phrases:
            if phrase.template.startswith("{} is ") and phrase.template[6:8] != "a " and len(phrase.values) == 1:
                subjects.setdefault(phrase.template, []).append(phrase.values[0])
        for template, risks in subjects.items():
            if len(risks) > 1:
                risks = list({str(risk): risk for risk in risks}.values())
                plural = cls.listing(risks) + " are" + template[5:]
                plural = plural if len(risks) > 1 else cls(template, *risks)
                phrases = list(dict.fromkeys(plural if phrase.template == template else phrase for phrase in phrases))
        values = [value for phrase in phrases for value in phrase.values]
        return cls(separator.join(phrase.template for phrase in phrases), *values)


@dataclass(frozen=True)
class Table:
    """Rows of mathematics or words under a header."""

    header: tuple[Basic | Words, ...]
    rows: tuple[tuple[Basic | Words, ...], ...]


@dataclass(frozen=True)
class Line:
    """A displayed formula or relation beside the main chain."""

    statement: Basic
    reason: Words | None = None


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Row:
    expression: Basic
    reason: Words | None = None
    approximate: bool = False
    relation: str = "="
    """How the row before compares with this one: =, ≠, ≤, ≥, < or >."""


@dataclass(frozen=True)
class Chain:
    """head = first row = second row ..., one row to a line."""

    head: Basic
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class Part:
    """A sub-result that the rule has used. It keeps its own derivation, which a page shows in this place."""

    quantity: Basic


Working = tuple[Words | Line | Table | Chain | Heading, ...]
WorkingWithParts = tuple[Words | Line | Table | Chain | Heading | Part, ...]


class Stage(IntEnum):
    """Earlier stages come first in a derivation."""

    DEFINITION = 0  # may fire while the quantity still has other quantities inside it
    IDENTITY = 1  # true of any risk
    LAW = 2  # brings in a particular law
    CALCULUS = 3


@dataclass(frozen=True)
class Rewrite:
    """What a rule returns when it has more to say than the new expression."""

    expression: Basic
    reason: Words | None = None
    working: WorkingWithParts = ()


@dataclass(frozen=True)
class Rule:
    name: str
    apply: Callable[[Any], Basic | Rewrite | None]
    reason: str
    stage: Stage
    splits: bool
    rank: int
    routine: bool

    def __reduce__(self) -> tuple[Any, ...]:
        # A rule's function may be a wrapper, which pickle cannot find by its name.
        return _registered, (self.apply.__module__, self.name, self.reason)


def _registered(module: str, name: str, reason: str) -> Rule:
    import_module(module)
    rules = (found for group in _RULES.values() for found in group)
    return next(
        found for found in rules if (found.apply.__module__, found.name, found.reason) == (module, name, reason)
    )


_RULES: dict[type, list[Rule]] = {}
F = TypeVar("F", bound=Callable[[Any], Any])


def rule(
    kind: type, reason: str, stage: Stage = Stage.IDENTITY, splits: bool = False, rank: int = 0, routine: bool = False
) -> Callable[[F], F]:
    """Register a function that returns an equal expression, or None where it does not apply.

    It asks `holds` for the conditions that it needs. With `splits`, its result is a combination of quantities
    that may come to ∞ - ∞, in which case the next rule is tried. A lower `rank` is tried first, then a more
    specific `kind`, then an earlier definition. A `routine` step is one that a page takes in passing, inside a
    larger formula.
    """

    def register(function: F) -> F:
        _RULES.setdefault(kind, []).append(Rule(function.__name__, function, reason, stage, splits, rank, routine))
        return function

    return register


def rules_for(node: Basic) -> list[Rule]:
    return sorted(
        (found for kind in type(node).__mro__ for found in _RULES.get(kind, ())), key=lambda found: found.rank
    )
