"""What a name may mean, and how sure that is."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

from sympy import Expr

from symprem.render.greek import LETTERS

NAME = r"[^\W\d_]+[0-9]*(?:_(?:\{[^{}]*\}|[0-9]+|[^\W\d_]+))?(?:\^(?:[LP*]|\{[LP*]\}))?"


class Trust(IntEnum):
    """What it shows if a statement fails under a meaning."""

    GUESS = 0
    """Nothing: the statement is not checked."""
    LIKELY = 1
    """It is in doubt, so the solution is not called correct."""
    FIRM = 2
    """It is false."""


@dataclass(frozen=True)
class Meaning:
    value: Expr | Callable[..., Expr]
    trust: Trust = Trust.LIKELY


Meanings = dict[str, list[Meaning]]


def key_of(name: str) -> str:
    """One spelling for theta1, θ_1 and θ_{1}."""
    name = re.sub(r"[{} ]", "", name)
    name = re.sub(r"[A-Za-z]+?(?=hat\b|bar\b|[^A-Za-z]|$)", lambda word: LETTERS.get(word[0], word[0]), name)
    return re.sub(r"^([^\W\d_]+)(?=[0-9]+$)", r"\1_", name)
