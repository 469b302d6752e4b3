"""What a plot shows, whatever draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from sympy import Basic

from symprem.core.rules import Words

Label: TypeAlias = Basic | Words
Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Series:
    """A "line" breaks where a height is nan. A "guide" is a thin line of reference; "atoms" are stems."""

    style: Literal["line", "steps", "dots", "atoms", "bars", "guide"]
    points: Points
    label: Label | None = None
    colour: int = 0
    calm: tuple[float, float] | None = None
    """The heights that must be in view, where the rest runs off to infinity."""


@dataclass(frozen=True)
class Panel:
    """One pair of axes. With `beside`, the atoms have their own axis on the right."""

    across: Label
    up: Label
    series: tuple[Series, ...]
    log: str = ""
    beside: Label | None = None
    whole: bool = False
    """Whether the horizontal axis counts."""


@dataclass(frozen=True)
class Chart:
    panels: tuple[Panel, ...]
    description: Words
    title: Words | None = None
