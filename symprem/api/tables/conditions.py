"""Keeping the rows of a table that meet a condition, which is written as in a worksheet."""

import operator
import re
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from math import prod
from typing import Any

from lark import Tree
from sympy import Add, Expr, Max, Min, Mul, Rational, Symbol

from symprem.algebra.cases.signs import signs
from symprem.algebra.exact import expression
from symprem.core.rewriting import value_of
from symprem.core.risk import not_random
from symprem.errors import InputError, SympremError, SympremWarning, UndecidedError, UndefinedError
from symprem.files.cells import MISSING, folded
from symprem.files.columns import listed
from symprem.files.tables import DataTable
from symprem.language.functions import CONSTANTS
from symprem.language.interpreter import Interpreter
from symprem.language.syntax import TYPOGRAPHY, Statement, parse, plain_name

Truths = list[bool | None]
"""For each row; None where a value that is needed is missing."""

_RELATIONS: dict[str, Callable[[Any, Any], Any]] = {
    sign: relation
    for signs, relation in {
        "<": operator.lt,
        ">": operator.gt,
        "<= ≤": operator.le,
        ">= ≥": operator.ge,
        "==": operator.eq,
        "!= ≠": operator.ne,
    }.items()
    for sign in signs.split()
}


def rows_where(table: DataTable, condition: str | None) -> DataTable:
    """The rows that meet the condition. A warning says how many they are."""
    if condition is None:
        return table
    try:
        truths = _Condition(table, condition).truths()
    except SympremError as error:
        reason = re.sub(r"^line 1, column \d+: ", "", str(error))
        raise type(error)(f"--where '{condition[:200]}': {reason}") from None
    kept = [entry for entry, truth in enumerate(truths) if truth]
    unknown = f"; {truths.count(None):,} of the others lack a value that it needs" * (None in truths)
    note = f"--where '{condition[:200]}' keeps {len(kept):,} of {len(truths):,} rows{unknown}"
    if not kept:
        raise InputError(note)
    warnings.warn(note, SympremWarning, stacklevel=2)
    return table.only(kept)


def _key(name: str) -> str:
    """A name in a condition has _ where that of its column has a space or a sign."""
    return folded(re.sub(r"\W", " ", plain_name(name)))


class _Condition:
    def __init__(self, table: DataTable, text: str) -> None:
        statements = [part for part in parse(text) if isinstance(part, Statement)]
        if len(statements) != 1 or statements[0].keyword or statements[0].tree.data != "show":
            raise InputError("write one condition, such as loss > 10, and == for an equation")
        self._table, self._statement = table, statements[0]
        self._numbers = cache(table.numbers_or_blanks)

    def truths(self, tree: Any = None) -> Truths:
        tree = tree or self._statement.tree.children[0]
        if tree.data == "comparison":
            sides = tree.children[::2]
            return _joined(list(map(self._compared, sides, tree.children[1::2], sides[1:])), False)
        word, parts = tree.data, tree.children
        if word == "call" and parts[0].data == "name" and len(parts) > 1:
            word, parts = parts[0].children[0], parts[1:]
        if word in ("conjunction", "And", "either", "Or"):
            return _joined(list(map(self.truths, parts)), word in ("either", "Or"))
        if word in ("opposite", "Not") and len(parts) == 1:
            return [None if truth is None else not truth for truth in self.truths(parts[0])]
        if word == "brackets" and len(parts) == 1:
            return self.truths(parts[0])
        raise InputError('write a comparison, such as loss > 10 or region == "North"')

    def _column(self, name: str) -> int:
        header = self._table.header
        found = [j for j, title in enumerate(header) if plain_name(title) == name]
        found = found or [j for j, title in enumerate(header) if _key(title) == _key(name)]
        if len(found) != 1:
            trouble = f"{len(found)} columns are called" if found else "there is no column"
            has = listed(self._table, range(len(header)))
            raise InputError(f"{trouble} '{name}'; the file has {has}; put a word that is a value in quotes")
        return found[0]

    def _compared(self, left: Tree, sign: str, right: Tree) -> Truths:
        relation = _RELATIONS[sign]
        if "string" in (left.data, right.data):
            return self._words_compared(left, relation, right)
        difference, symbols = self._difference(left, right)
        truths: Truths = []
        exact = _in_fractions(difference, list(symbols))

        @cache
        def decided(row: tuple[Fraction, ...]) -> bool:
            point = {symbol: Rational(x.numerator, x.denominator) for symbol, x in zip(symbols, row, strict=True)}
            if not (value := value_of(difference.xreplace(point))).is_extended_real:
                raise UndefinedError("the condition has no real value there")
            if len(outcomes := {relation(sign, 0) for sign in signs(value)}) > 1:
                raise UndecidedError("the two sides are too close to tell apart")
            return outcomes.pop()

        columns = [self._numbers(j) for j in symbols.values()]
        for entry, row in enumerate(zip(*columns, strict=True) if columns else [()] * len(self._table.rows)):
            try:
                is_whole = all(x is not None for x in row)
                truths.append(None if not is_whole else relation(exact(row), 0) if exact else decided(row))
            except ZeroDivisionError:
                raise UndefinedError(f"row {self._table.rows[entry]}: this divides by zero") from None
            except SympremError as error:
                raise type(error)(f"row {self._table.rows[entry]}: {error}") from None
        return truths

    def _difference(self, left: Tree, right: Tree) -> tuple[Expr, dict[Symbol, int]]:
        """Left less right, and the column that each of its symbols stands for."""
        interpreter = Interpreter()
        keys = set(map(_key, self._table.header))
        names = self._statement.used - (CONSTANTS.keys() - keys)
        interpreter.symbols = {name: Symbol(name, real=True) for name in names}
        interpreter.values = {name: interpreter.symbols[name] for name in names & CONSTANTS.keys()}
        sides = [interpreter.run(replace(self._statement, tree=Tree("show", [side]))) for side in (left, right)]
        first, second = (not_random(expression(side, "a side of a comparison"), "a condition") for side in sides)
        symbols = sorted(first.free_symbols | second.free_symbols, key=str)
        return first - second, {symbol: self._column(symbol.name) for symbol in symbols}

    def _words_compared(self, left: Any, relation: Callable[[Any, Any], Any], right: Any) -> Truths:
        """Words are compared as names of columns are: whatever their case and spacing."""
        if {left.data, right.data} != {"name", "string"} or relation not in (operator.eq, operator.ne):
            raise InputError('a word in quotes is compared with a column by == or !=, as in region == "North"')
        name, word = (side.children[0] for side in ((left, right) if left.data == "name" else (right, left)))
        texts, wanted = self._table.texts(self._column(plain_name(name))), _plain(word[1:-1])
        truth = {
            text: None if text in MISSING and word[1:-1] not in MISSING else relation(_plain(text), wanted)
            for text in set(texts)
        }
        return [truth[text] for text in texts]


def _plain(text: str) -> str:
    """The grammar has turned typographic dashes and quotes into plain ones, in words too."""
    return folded(text.translate(TYPOGRAPHY))


def _joined(parts: list[Truths], deciding: bool) -> Truths:
    """`deciding` is the truth of which one is enough: True for "or", False for "and"."""
    return [deciding if deciding in row else None if None in row else not deciding for row in zip(*parts, strict=True)]


def _in_fractions(expr: Expr, symbols: list[Symbol]) -> Callable[[tuple[Any, ...]], Any] | None:
    """A quick exact function of a row, if the expression is plain arithmetic."""
    if expr.is_Symbol:
        return operator.itemgetter(symbols.index(expr))
    if expr.is_Rational:
        number = Fraction(expr.p, expr.q)
        return lambda row: number
    parts: list[Any] = [_in_fractions(part, symbols) for part in expr.args]
    if None in parts:
        return None
    if expr.is_Pow and expr.exp.is_Integer and abs(expr.exp) <= 100:
        return lambda row: parts[0](row) ** parts[1](row)
    operation: Any = {Add: sum, Mul: prod, Min: min, Max: max}.get(expr.func)
    return operation and (lambda row: operation([part(row) for part in parts]))
