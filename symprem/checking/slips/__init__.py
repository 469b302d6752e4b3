"""Usual mistakes. Every module here registers its own with `@slip`, and is imported to diagnose a wrong answer."""

import pkgutil
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, TypeVar

from sympy import Basic, default_sort_key

from symprem.algebra.refusals import refusals
from symprem.errors import SympremError

F = TypeVar("F", bound=Callable[[Any], Any])


class Slip(NamedTuple):
    words: str
    kinds: tuple[type, ...]
    mistake: Callable[[Any], Basic | None]


_SLIPS: list[Slip] = []


def slip(words: str, *kinds: type) -> Callable[[F], F]:
    """Register a function from a node of one of the kinds to what a mistaken solver uses in its place, or None.

    The node may be in the problem or in any step of its derivation. The words complete "Likely slip: ...".
    """

    def register(function: F) -> F:
        _SLIPS.append(Slip(words, kinds, function))
        return function

    return register


def _all_slips() -> list[Slip]:
    for module in pkgutil.iter_modules(__path__):
        import_module(f"{__name__}.{module.name}")
    return sorted(_SLIPS, key=lambda entry: entry.mistake.__module__)


def slipped(chain: list[Basic]) -> list[tuple[Slip, Basic]]:
    """Each slip, made in the first line of a derivation where it can be: in all places, then in each alone."""
    variants: dict[Basic, Slip] = {}
    seen: set[tuple[Slip, Basic]] = set()
    for line in chain:
        nodes = line.atoms(Basic)
        for entry in _all_slips():
            changes = {}
            fitting = (node for node in nodes if isinstance(node, entry.kinds) and (entry, node) not in seen)
            for node in sorted(fitting, key=default_sort_key):
                seen.add((entry, node))
                # A slip that leaves a parameter's domain is one that nobody could have finished.
                with suppress(SympremError):
                    if (mistaken := entry.mistake(node)) is not None:
                        changes[node] = mistaken
            for change in [changes, *({node: changes[node]} for node in changes)] if changes else ():
                with suppress(SympremError), refusals():
                    variants.setdefault(line.xreplace(change), entry)
    return [(entry, variant) for variant, entry in variants.items()]
