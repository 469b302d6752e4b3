"""The names that an answer may use, in all the ways that they are written."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sympy import Basic, Symbol

from symprem.core.risk import RandomVariable
from symprem.language.answers.markup import Unreadable, plain
from symprem.render.greek import LETTERS, in_latin, split_name
from symprem.render.printers import to_latex, to_text


def spellings(name: str) -> set[str]:
    """lambda1 is also λ1, λ_1 and λ_{1}."""
    stem, subscript = split_name(name)
    stems, subscripts = ({part, LETTERS.get(part, part)} for part in (stem, subscript))
    forms = ("{}_{}", "{}_{{{}}}", "{}{}" if subscript.isdigit() else "{}_({})") if subscript else ("{}",)
    return {
        name,
        in_latin(name),
        *(form.format(first, second) for form in forms for first in stems for second in subscripts),
    }


class Scope:
    """The worksheet's names, then the symbols and the named risks of the quantity."""

    def __init__(self, names: dict[str, Any], *context: Basic) -> None:
        risks = {risk.label: risk for expr in context for risk in expr.atoms(RandomVariable) if risk.label}
        symbols = {s.name: s for expr in context for s in expr.free_symbols if isinstance(s, Symbol)}
        self.risks = {risk for expr in context for risk in expr.atoms(RandomVariable)}
        self.names, self.declared = risks | symbols | names, set(names)
        self.notations: dict[str, Basic | None] = {}
        """Patterns for printed forms that the grammar does not know. None where two things print alike."""

    @cached_property
    def spelled(self) -> dict[str, str]:
        variants = {spelling: name for name in sorted(self.names) for spelling in spellings(name)}
        return variants | {name: name for name in self.names}

    @cached_property
    def pattern(self) -> str:
        return any_of(self.spelled)

    def learn(self, nodes: Iterable[Basic]) -> None:
        """Accept these expressions in the very form in which symprem prints them."""
        for node in nodes:
            for printed in (to_text(node), to_latex(node)):
                try:
                    pattern = " ?".join(map(re.escape, plain(printed).text.replace(" ", "")))
                except Unreadable:
                    continue
                if pattern and printed not in self.spelled:
                    pattern += r"(?![A-Za-z0-9_])" * printed[-1].isalnum()
                    self.notations[pattern] = node if self.notations.get(pattern, node) == node else None
        self.notations = dict(sorted(self.notations.items(), key=lambda entry: (-len(entry[0]), entry[0])))


def any_of(words: Iterable[str]) -> str:
    """A pattern for the longest of the words."""
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word)))) or "(?!)"
