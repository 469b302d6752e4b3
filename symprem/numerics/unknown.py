"""The third answer of a test or a search, beside yes and no."""

from collections.abc import Iterable
from enum import Enum
from typing import NoReturn, TypeVar

from symprem.errors import UndecidedError

T = TypeVar("T")


class Unknown(Enum):
    """Neither proved nor refuted. It has no truth value, so it cannot pass for False, 0 or an empty list."""

    UNKNOWN = "unknown"

    def __bool__(self) -> NoReturn:
        raise TypeError("an unknown result was taken for a yes or a no")


UNKNOWN = Unknown.UNKNOWN


def or_undecided(result: T | Unknown, trouble: str) -> T:
    """The result, for a caller that has no other route."""
    if isinstance(result, Unknown):
        raise UndecidedError(trouble)
    return result


def negation(truth: bool | Unknown) -> bool | Unknown:
    return truth if truth is UNKNOWN else not truth


def conjunction(truths: Iterable[bool | Unknown]) -> bool | Unknown:
    result: bool | Unknown = True
    for truth in truths:
        if truth is False:
            return False
        result = truth if truth is UNKNOWN else result
    return result


def disjunction(truths: Iterable[bool | Unknown]) -> bool | Unknown:
    return negation(conjunction(map(negation, truths)))
