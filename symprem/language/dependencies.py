"""Which earlier statements each part of a worksheet needs, from the names alone."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from symprem.language.syntax import Prose, Statement, plain_name
from symprem.render.greek import in_latin

Places = frozenset[int]


def needs_of(parts: Sequence[Prose | Statement]) -> list[Places]:
    """For each part, the places of the statements that give its names their meaning, directly or not."""
    origins: dict[str, Places] = {}
    symbols: dict[str, set[str]] = {}
    """For each assigned name, the unassigned ones in its value."""
    needs = []
    for place, part in enumerate(parts):
        used = quoted_names(part) if isinstance(part, Prose) else part.used | possibly_named(part.answer, origins)
        needs.append(own := Places().union(*(origins.get(name, ()) for name in used)))
        if isinstance(part, Prose):
            continue
        free = {symbol for name in used for symbol in symbols.get(name, [name])}
        # As in θ = Solve(..., θ), whose value goes into all that was defined with θ.
        solved = {name for name in part.assigned if name in free and name not in symbols}
        for name in [name for name, inside in symbols.items() if inside & solved] if solved else ():
            origins[name] |= own | {place}
        for name in part.assigned:
            origins[name], symbols[name] = own | {place}, free
        tokens: list[Any] = part.tree.children[1:] if part.tree.data == "declare" else []
        for name in map(plain_name, tokens):
            origins[name] = Places({place})
            symbols.pop(name, None)
    return needs


def quoted_names(paragraph: Prose) -> set[str]:
    formulas = () if paragraph.level else re.findall(r"`([^`]+)`", paragraph.text)
    return {plain_name(name) for formula in formulas for name in re.findall(r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*", formula)}


def possibly_named(answer: str, names: Iterable[str]) -> set[str]:
    """An answer has many ways to spell a name, but each has all of its letters and digits."""
    signs = set(_signs(answer))
    return {name for name in names if signs.issuperset(_signs(name))} if signs else set()


def _signs(text: str) -> list[str]:
    return re.findall(r"[^\W_]", in_latin(unicodedata.normalize("NFKC", text)))
