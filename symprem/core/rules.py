"""A rule rewrites one quantity, and says why."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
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
    def join(cls, separator: str, phrases: list["Words"]) -> "Words":
        subjects: dict[str, list[Basic]] = {}
        for phrase in phrases:
            if phrase.template.startswith("{} is ") and phrase.template[6:8] != "a " and len(phrase.values) == 1:
                subjects.setdefault(phrase.template, []).append(phrase.values[0])
        for template, risks in subjects.items():
            if len(risks) > 1:
                risks = list({str(risk): risk for risk in risks}.values())
                plural = cls("{}, " * (len(risks) - 2) + "{} and {} are" + template[5:], *risks)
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
    """How the row before compares with this one: =, ≤, ≥, < or >."""


@dataclass(frozen=True)
class Chain:
    """head = first row = second row ..., one row to a line."""

    head: Basic
    rows: tuple[Row, ...]


Working = tuple[Words | Line | Table | Chain | Heading, ...]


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
    working: Working = ()
    detail: Callable[[], Basic | None] | None = None
    """An equal expression, such as the defining integral, whose own derivation explains this step."""


@dataclass(frozen=True)
class Rule:
    name: str
    apply: Callable[[Any], Basic | Rewrite | None]
    reason: str
    stage: Stage
    splits: bool
    rank: int


_RULES: dict[type, list[Rule]] = {}
F = TypeVar("F", bound=Callable[[Any], Any])


def rule(
    kind: type, reason: str, stage: Stage = Stage.IDENTITY, splits: bool = False, rank: int = 0
) -> Callable[[F], F]:
    """Register a function that returns an equal expression, or None where it does not apply.

    It asks `holds` for the conditions that it needs. With `splits`, its result is a combination of quantities
    that may come to ∞ - ∞, in which case the next rule is tried. A lower `rank` is tried first, then a more
    specific `kind`, then an earlier definition.
    """

    def register(function: F) -> F:
        _RULES.setdefault(kind, []).append(Rule(function.__name__, function, reason, stage, splits, rank))
        return function

    return register


def rules_for(node: Basic) -> list[Rule]:
    return sorted(
        (found for kind in type(node).__mro__ for found in _RULES.get(kind, ())), key=lambda found: found.rank
    )
