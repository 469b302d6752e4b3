"""A portfolio as a tree of sectors and groups."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from flint import fmpq
from sympy import Dict

from symprem.credibility.empirical.buhlmann_straub import Group, by_name
from symprem.credibility.empirical.pooling import Member, Number
from symprem.errors import InputError

Nested = Iterable[Any] | Mapping[object, Any]
"""Lists or dictionaries, one inside the other, with a history of ratios innermost."""


@dataclass(eq=False)
class Unit:
    """The portfolio, a sector or a group. One without experience has no weight, and pays what its parent pays."""

    path: tuple[str, ...]
    parts: list["Unit"]
    history: Group | None = None
    own: Member | None = None
    factor: Number = field(default_factory=fmpq)
    premium: Number = None
    parent_premium: Number = None

    @property
    def name(self) -> str:
        return ": ".join(self.path) or "all"

    @property
    def members(self) -> list[Member]:
        return [part.own for part in self.parts if part.own]

    def numbers(self) -> tuple[Number, ...]:
        """Its weight, mean, factor and premium."""
        own = self.own or Member(fmpq(), self.premium)
        return own.weight, own.mean, self.factor, self.premium


def _is_nested(table: object) -> bool:
    if isinstance(table, Mapping | Dict):
        return True
    return isinstance(table, Iterable) and any(isinstance(e, Iterable) and not isinstance(e, str) for e in table)


def read_unit(ratios: Any, weights: Any, owner: str, path: tuple[str, ...] = ()) -> Unit:
    ratios, name = list(ratios) if isinstance(ratios, Iterator) else ratios, ": ".join(path)
    if not _is_nested(ratios):
        history = Group.of(name, ratios, weights, owner)
        return Unit(path, [], history, Member(history.weight, history.mean) if history.periods else None)
    parts = by_name(ratios, f"{owner}: ratios")
    sizes = dict.fromkeys(parts) if weights is None else by_name(weights, f"{owner}: weights")
    if set(sizes) != set(parts) or not parts:
        raise InputError(f"{owner}: the weights must be nested as the ratios are" + f", in sector {name}" * bool(path))
    return Unit(path, [read_unit(part, sizes[key], owner, (*path, str(key))) for key, part in parts.items()])
