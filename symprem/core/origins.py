"""Where a risk that a rule has made comes from, so that a page can say "X given Θ = 2" and not just "X"."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from sympy import Basic
from sympy.core.symbol import Str

DATA = Str("data")
"""Among what is given, it stands for the observations."""


class Origin(NamedTuple):
    """It has the law of `risk`, given these values of other risks."""

    risk: Basic
    given: Mapping[Basic, Basic]


Origins = dict[Basic | int, Origin]
"""By the new risk; or by its serial, for one that stays the same variable whatever happens to its parameters."""
_origins: ContextVar[Origins | None] = ContextVar("origins", default=None)


@contextmanager
def noting(origins: Origins) -> Iterator[None]:
    token = _origins.set(origins)
    try:
        yield
    finally:
        _origins.reset(token)


def note_origin(key: Basic | int, risk: Basic, given: Mapping[Basic, Basic] | None = None) -> None:
    if (origins := _origins.get()) is not None:
        origins[key] = Origin(risk, given or {})
