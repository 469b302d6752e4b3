"""What a worksheet's text says beyond its values: the names of expressions, and how numbers were typed."""

import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from lark import Tree
from sympy import Basic, Dummy, Expr, Lambda, Rational, Symbol, Tuple

from symprem.algebra.spelled import Called
from symprem.core.built import Functional
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, in_order
from symprem.core.rules import Words
from symprem.errors import SympremError
from symprem.language.interpreter import Interpreter, Posed
from symprem.language.limits import read_number
from symprem.language.quoting import Quoter
from symprem.language.syntax import Prose, Statement
from symprem.pages.phrasing import Phrasing
from symprem.render.blocks import prose
from symprem.render.style import Style

_MOST_INHERITED = 100
"""A long chain of names hands on only so many of its definitions and typed numbers."""


@dataclass
class _Source:
    """What a value was built from, through all the names that it uses."""

    decimals: set[Rational] = field(default_factory=set)
    fractions: set[Rational] = field(default_factory=set)
    definitions: dict[str, tuple[Basic, Basic]] = field(default_factory=dict)
    principles: dict[Basic, str] = field(default_factory=dict)
    age: int = 0
    """How many assignments came before."""

    def add(self, other: "_Source") -> None:
        self.decimals |= other.decimals
        self.fractions |= other.fractions
        self.definitions |= other.definitions
        self.principles |= other.principles

    def forget_numbers_outside(self, value: Expr) -> None:
        """One of each kind stays in any case, since it shows how the user writes numbers."""
        kept = value.atoms(Rational)
        self.decimals = self.decimals & kept | set(sorted(self.decimals)[:1])
        self.fractions = self.fractions & kept | set(sorted(self.fractions)[:1])


class Phraser:
    """Runs statements, and gives the phrasing of each value with it."""

    def __init__(self, interpreter: Interpreter) -> None:
        self.interpreter = interpreter
        self._sources: dict[str, _Source] = {}
        self._ages = count()

    def run(self, statement: Statement) -> tuple[Any, Phrasing]:
        values, tree, names = self.interpreter.values, statement.tree, statement.assigned
        before = {name: values[name] for name in statement.used if name in values}
        result = self.interpreter.run(statement)
        value = result.quantity if isinstance(result, Posed) else result
        body = tree.children[-1]
        source = _numbers(tree)
        if "Data" in statement.used - before.keys():
            # A file writes its numbers as decimals, and one of them is enough for a page to follow.
            source.decimals.add(Rational(1, 10))
        for earlier in sorted((self._sources[name] for name in before if name in self._sources), key=lambda s: s.age):
            source.add(earlier)
        source.definitions = {
            name: pair for name, pair in source.definitions.items() if values.get(name) == pair[0] and name not in names
        }
        named = {name: Called(Symbol(name), before[name]) for name in before if name in source.definitions}
        typed = (
            self._typed(body, value, before | named) if named and isinstance(body, Tree) and len(names) < 2 else None
        )
        for name in (name for name in names if name not in self.interpreter.fixed):
            own, assigned = _Source(age=next(self._ages)), values[name]
            own.add(source)
            own.definitions = dict(list(own.definitions.items())[-_MOST_INHERITED:])
            is_number = isinstance(assigned, Expr) and is_plain(assigned)
            if is_number and len(own.decimals) + len(own.fractions) > _MOST_INHERITED:
                own.forget_numbers_outside(assigned)
            if _is_nameable(assigned):
                own.definitions[name] = assigned, assigned if typed is None else typed
            elif isinstance(assigned, Functional):
                own.principles[assigned] = name
            self._sources[name] = own
        style = Style(frozenset(source.decimals), frozenset(source.fractions - source.decimals))
        return result, Phrasing(typed, source.definitions, source.principles, style, self.interpreter.reserved)

    def typeset(self, paragraph: Prose, shown: Iterable[tuple[str, Any, Style]] = ()) -> tuple[Words, Phrasing]:
        """Prose with what stands between backticks as mathematics. What is no expression there stays text.

        The names that are `shown` give way to their values, if those are plain numbers or lists of them.
        """
        words, source, values = Words(""), _Source(), {}
        for name, value, style in shown:
            if is_plain(value):
                values[name] = Tuple(*value) if isinstance(value, list | tuple) else value
                source.add(_Source(set(style.decimals or ()), set(style.fractions)))
        quoter = Quoter(self.interpreter, values)
        for place, piece in enumerate(re.split(r"(`[^`]{1,500}`)", paragraph.text)):
            found = quoter.quoted(piece[1:-1], paragraph.line) if place % 2 and not paragraph.level else None
            words += prose(piece) if found is None else Words("{}", found[0])
            source.add(_numbers(found[1].tree) if found else _Source())
        return words, Phrasing(style=Style(frozenset(source.decimals), frozenset(source.fractions)))

    def _typed(self, tree: Tree, value: Any, values: dict[str, Any]) -> Basic | None:
        """The value with the names left in it; None where they cannot stand for their expressions."""
        if not isinstance(value, Basic) or isinstance(value, RandomVariable):
            return None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                typed = self.interpreter.value_with(tree, values)
        except SympremError:
            return None
        # A bound variable that is made anew would be another than the value's own.
        if not isinstance(typed, Basic) or typed.atoms(Dummy) - value.atoms(Dummy):
            return None
        both = [in_order(expr.atoms(RandomVariable)) for expr in (typed, value)]
        shared = set.intersection(*({risk.tag.serial for risk in risks} for risks in both))
        made, own = ([risk for risk in risks if risk.tag.serial not in shared] for risks in both)
        if list(map(type, made)) != list(map(type, own)):
            return None
        return typed.xreplace(dict(zip(made, own, strict=True)))


def is_plain(value: Any) -> bool:
    entries = value if isinstance(value, list | tuple) else [value]
    return all(isinstance(entry, Expr) and not entry.has(RandomVariable, Quantity) for entry in entries)


def _is_nameable(value: Any) -> bool:
    """Numbers and plain formulas are put in, and a risk carries its own name."""
    is_formula = isinstance(value, Expr) and not isinstance(value, RandomVariable | Lambda)
    return is_formula and value.has(RandomVariable, Quantity)


def _numbers(tree: Tree) -> _Source:
    found = _Source()
    for node in tree.iter_subtrees():
        first, *rest = node.children or [None]
        if node.data == "number" and not (number := read_number(str(first))).is_Integer:
            found.decimals.add(number)
        elif node.data == "suffix" and rest == ["%"] and (share := _literal(first)) is not None:
            found.decimals |= {share / 100} - {0, 1}
        elif node.data == "product":
            for top, sign, bottom in zip(node.children[::2], node.children[1::2], node.children[2::2], strict=False):
                above, below = _literal(top), _literal(bottom)
                if sign == "/" and above and below and above.is_Integer and below.is_Integer and above % below:
                    found.fractions.add(above / below)
    return found


def _literal(node: Any) -> Rational | None:
    if isinstance(node, Tree) and node.data == "sign":
        return _literal(node.children[1])
    return read_number(str(node.children[0])) if isinstance(node, Tree) and node.data == "number" else None
