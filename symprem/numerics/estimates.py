"""Whether a ball is an enclosure, or rests somewhere on an estimated error."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from flint import ctx


@dataclass
class Evidence:
    estimated: bool = False


_watchers: ContextVar[tuple[Evidence, ...]] = ContextVar("watchers", default=())


@contextmanager
def watching() -> Iterator[Evidence]:
    """Learn whether anything computed inside the block was estimated."""
    evidence = Evidence()
    token = _watchers.set((*_watchers.get(), evidence))
    try:
        yield evidence
    finally:
        _watchers.reset(token)


def bits_to_estimate() -> int:
    """What a costly estimate aims at. The working precision has spare bits, and a few aims serve all requests."""
    return max(16, 8 * ((ctx.prec - 27) // 8))


def note_estimate() -> None:
    """Say that the ball being computed is not proved. Code that caches such a ball must say so on every use."""
    for evidence in _watchers.get():
        evidence.estimated = True
