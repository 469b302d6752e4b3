"""A job tells its supervisor which step it is on, so that a stand-in can go on past one that does not end."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from symprem.errors import UndecidedError

Place = tuple[int, ...]
"""Places grow in the order of the steps. That of a step within another begins with the other's."""


class Step(NamedTuple):
    place: Place
    name: str
    """For a message, such as "line 3"."""


class Draft(NamedTuple):
    """Stands in for the next part of the output, if the time runs out before that comes."""

    content: object


_supervision: ContextVar[tuple[Callable[[Step | Draft], None], Mapping[Place, str]]] = ContextVar(
    "supervision", default=(lambda step: None, {})
)


@contextmanager
def supervision(tell: Callable[[Step | Draft], None], given_up: Mapping[Place, str]) -> Iterator[None]:
    """`given_up` has the steps that are not to be tried, each with its reason."""
    token = _supervision.set((tell, given_up))
    try:
        yield
    finally:
        _supervision.reset(token)


def begin(place: Place, name: str) -> UndecidedError | None:
    """Announce a step. If it has been given up, the job reports the returned error in place of doing it."""
    tell, given_up = _supervision.get()
    tell(Step(place, name))
    return UndecidedError(given_up[place]) if place in given_up else None


def send_draft(content: object) -> None:
    _supervision.get()[0](Draft(content))


def is_delivered(place: Place) -> bool:
    """Whether an earlier process has the step's output, so that it need be done only if later steps depend on it."""
    return place < max(_supervision.get()[1], default=())[: len(place)]
