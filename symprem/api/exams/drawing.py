"""Chance that depends on the seed alone, on any machine and in any release."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, product
from math import prod
from typing import TypeVar

T = TypeVar("T")
Picks = tuple[int, ...]
"""The option of each `OneOf`, counted from 0."""

_MOST_LISTED = 50_000


def _number(*source: object) -> int:
    return int.from_bytes(hashlib.sha256(repr(source).encode()).digest())


def shuffled(items: Iterable[T], *seed: object) -> list[T]:
    return [item for _, item in sorted(enumerate(items), key=lambda pair: _number(*seed, pair[0]))]


def combinations(sizes: Sequence[int], seed: int) -> Iterator[Picks]:
    """Each at most once, in a random order."""
    if prod(sizes) <= _MOST_LISTED:
        yield from shuffled(product(*map(range, sizes)), seed)
        return
    seen = set()
    for draw in count():
        if (picks := tuple(_number(seed, draw, j) % size for j, size in enumerate(sizes))) not in seen:
            seen.add(picks)
            yield picks
