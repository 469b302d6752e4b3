"""The formulas that prose quotes between backticks. They are shown as written, and never computed."""

import re
import warnings
from typing import Any

from lark import Token, Tree
from sympy import Basic, Expr, Function
from sympy.core.symbol import Str

from symprem.algebra.spelled import Factors, Minus, Over, Terms
from symprem.core.built import Described, Functional
from symprem.core.risk import RandomVariable
from symprem.core.statements import Relations
from symprem.errors import SympremError
from symprem.language.functions import is_function
from symprem.language.interpreter import RELATIONS, Interpreter, names_in
from symprem.language.syntax import Statement, plain_name, statement
from symprem.laws.abstract import Risk
from symprem.render.greek import LETTERS


class Quoter(Interpreter):
    """For one paragraph. A name stays a name unless it is `shown`, and a capital is a risk unless it is applied."""

    def __init__(self, outer: Interpreter, shown: dict[str, Basic]) -> None:
        super().__init__()
        self.values |= shown
        self._outer, self._is_outermost = outer, True

    def quoted(self, text: str, line: int) -> tuple[Basic, Statement] | None:
        try:
            part = statement(line, 1, _with_equations(text))
            for name in names_in([part]) - self.values.keys() - self.symbols.keys():
                self._adopt(name)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                value = self.run(part)
        except SympremError:
            return None
        return (value, part) if isinstance(value, Basic) else None

    def _adopt(self, name: str) -> None:
        if isinstance(value := self._outer.values.get(name), RandomVariable | Functional | Described):
            self.values[name] = value
        elif name[0].isupper() and name.isidentifier() and not is_function(name):
            self.values[name] = Risk(name=name)
        elif name in self._outer.symbols:
            self.symbols[name] = self._outer.symbols[name]

    def _sum(self, first: Tree, *rest: Any) -> Expr:
        if not self._is_outermost:
            return super()._sum(first, *rest)
        return Terms(self._expr(first), *map(self._sign, rest[::2], rest[1::2]))

    def _sign(self, sign: Token, tree: Tree) -> Expr:
        return Minus(self._expr(tree)) if self._is_outermost and sign == "-" else super()._sign(sign, tree)

    def _product(self, first: Tree, *rest: Any) -> Expr:
        if not self._is_outermost:
            return super()._product(first, *rest)
        factors = [self._expr(first)]
        for operator, tree in zip(rest[::2], rest[1::2], strict=True):
            factor = self._expr(tree)
            factors = [*factors, factor] if operator == "*" else [Over(_product_of(factors), factor)]
        return _product_of(factors)

    def _comparison(self, *parts: Any) -> Basic:
        if not self._is_outermost:
            return super()._comparison(*parts)
        signs = " ".join(RELATIONS.get(sign, sign) for sign in parts[1::2])
        return Relations(Str(signs), *map(self._expr, parts[::2]))

    def _call(self, head: Tree, *trees: Tree) -> Any:
        name = plain_name(head.children[0]) if head.data == "name" else ""  # type: ignore[arg-type]
        is_letter = name in LETTERS or bool(re.fullmatch("[A-Za-z]", name))
        if is_letter and not is_function(name) and not isinstance(self.values.get(name), Functional):
            return Function(LETTERS.get(name, name))(*map(self._expr, trees))
        outer, self._is_outermost = self._is_outermost, False
        try:
            return super()._call(head, *trees)
        finally:
            self._is_outermost = outer


def _product_of(factors: list[Expr]) -> Expr:
    return Factors(*factors) if factors[1:] else factors[0]


def _with_equations(text: str) -> str:
    """Outside brackets, = is an equation here."""

    def doubled(sign: re.Match[str]) -> str:
        before = text[: sign.start()]
        return "=" if sum(map(before.count, "([{")) > sum(map(before.count, ")]}")) else "=="

    return re.sub(r"(?<![<>=!])=(?!=)", doubled, text)
