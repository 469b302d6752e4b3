"""How a problem was put, and what its reader knows and wants."""

from collections.abc import Set
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from sympy import Basic, S, Tuple

from symprem.render.naming import with_names
from symprem.render.style import Style


@dataclass(frozen=True)
class Phrasing:
    """What a worksheet knows about a quantity beyond its value."""

    typed: Any = None
    """The quantity with the user's names for expressions left in it."""
    definitions: dict[str, tuple[Basic, Basic]] = field(default_factory=dict)
    """Each such name with its value, and with that value as it was typed."""
    principles: dict[Basic, str] = field(default_factory=dict)
    """The user's names for premium principles."""
    style: Style = field(default_factory=Style)
    reserved: Set[str] = frozenset()
    """Names that mean something else nearby."""
    quantity: Basic = S.Zero

    def about(self, quantity: Basic) -> "Phrasing":
        """For this quantity, with a name on each of its risks."""
        pairs = [part for pair in self.definitions.values() for part in pair]
        named, typed, *parts = with_names(
            Tuple(quantity, quantity if self.typed is None else self.typed, *pairs), self.reserved
        )
        definitions = dict(zip(self.definitions, zip(parts[::2], parts[1::2], strict=True), strict=True))
        return replace(self, quantity=named, typed=typed, definitions=definitions)


@dataclass
class Reader:
    """What the earlier pages of a worksheet have told."""

    told: dict[str, str] = field(default_factory=dict)
    """The latest introduction of each name, and each other sentence about the models."""
    risks: dict[str, Basic] = field(default_factory=dict)
    """The risk that each name was last introduced for."""
    letters: dict[Basic, str] = field(default_factory=dict)
    """The letters that pages have chosen for expressions."""
    worked: dict[Basic, Basic] = field(default_factory=dict)
    """The values of the quantities that have been derived."""


class Depth(IntEnum):
    BRIEF = 0
    USUAL = 1
    DETAILED = 2
