"""`OneOf`, which marks what varies between the variants of an exam."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from lark import Tree

from symprem.language.dependencies import needs_of, quoted_names
from symprem.language.syntax import Prose, Statement

Parts = Sequence[Prose | Statement]


def _is_choice(node: Any) -> bool:
    return isinstance(node, Tree) and node.data == "call" and node.children[0] == Tree("name", ["OneOf"])


def _choices(tree: Tree) -> Iterator[Tree]:
    """The outermost ones, from left to right."""
    if _is_choice(tree):
        yield tree
    else:
        yield from (found for child in tree.children if isinstance(child, Tree) for found in _choices(child))


def _label(place: int, option: Any) -> str:
    return str(option.children[0]) if option.data in ("number", "name") else f"option {place}"


def choices_in(parts: Parts) -> list[tuple[int, list[str]]]:
    """For each `OneOf`, the place of its statement and a label for each of its options."""
    statements = ((place, part) for place, part in enumerate(parts) if isinstance(part, Statement))
    nodes = ((place, node) for place, part in statements for node in _choices(part.tree))
    return [(place, [_label(*pair) for pair in enumerate(node.children[1:], 1)]) for place, node in nodes]


def with_picks(parts: Parts, picks: Sequence[int]) -> list[Prose | Statement]:
    """The worksheet in which each `OneOf` has only the option that is picked for it, counted from 0."""
    remaining = iter(picks)

    def picked(node: Any) -> Any:
        if _is_choice(node):
            return Tree("call", [node.children[0], node.children[1 + next(remaining)]])
        return Tree(node.data, list(map(picked, node.children))) if isinstance(node, Tree) else node

    return [replace(part, tree=picked(part.tree)) if isinstance(part, Statement) else part for part in parts]


def shown_in_prose(parts: Parts) -> dict[int, dict[str, int]]:
    """For each paragraph, the varying names that it quotes, each with the place of the assignment that is meant.

    A question may be worded before its numbers are assigned, so that is the next one, unless the last is used first.
    """
    if not (chosen := {place for place, _ in choices_in(parts)}):
        return {}
    needs = needs_of(parts)
    latest: dict[str, int] = {}
    shown = {}

    def meant(name: str, start: int) -> int | None:
        for place, part in enumerate(parts[start:], start):
            if isinstance(part, Statement) and latest.get(name) in needs[place]:
                break
            if isinstance(part, Statement) and name in part.assigned:
                return place
        return latest.get(name)

    for place, part in enumerate(parts):
        if isinstance(part, Statement):
            latest |= dict.fromkeys(part.assigned, place)
            continue
        found = ((name, meant(name, place)) for name in sorted(quoted_names(part)))
        if varying := {name: at for name, at in found if at is not None and chosen & (needs[at] | {at})}:
            shown[place] = varying
    return shown
