"""Arithmetic that a page shows before it is done, such as 12·(5/3)² or [x²]₀¹."""

from typing import ClassVar

from sympy import Add, And, Basic, Expr, Max, Min, Mul, Not, Or, Symbol
from sympy.printing.printer import Printer

from symprem.algebra.notation import TextbookPrinter


class Spelled(Expr):
    """SymPy takes it for one opaque factor, so nothing inside it is collected or cancelled."""

    is_commutative = True
    is_number = False
    printed_by: ClassVar[str]

    def __new__(cls, *args: Basic) -> Expr:
        return Expr.__new__(cls, *args)

    @staticmethod
    def result(*parts: Expr) -> Expr:
        raise NotImplementedError

    def _sympystr(self, printer: Printer) -> str:
        ours = isinstance(printer, TextbookPrinter)
        return getattr(printer, self.printed_by)(*self.args) if ours else printer._print(done(self))

    _latex = _sympystr


class Kept(Spelled):
    """A value that has been put into a formula."""

    printed_by = "_print"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return parts[0]


class Terms(Spelled):
    """A sum in the order given."""

    printed_by = "terms"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return Add(*parts)


class Minus(Spelled):
    printed_by = "minus"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return -parts[0]


class Factors(Spelled):
    """A product in the order given."""

    printed_by = "factors"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return Mul(*parts)


class Over(Spelled):
    printed_by = "quotient"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return parts[0] / parts[1]


class Between(Spelled):
    """The rise of an antiderivative. Its arguments are the formula, its variable, the two ends and the result."""

    printed_by = "between"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return parts[4]


class Called(Spelled):
    """Its second argument, written as its first: a name, or a plainer notation."""

    printed_by = "called"

    @staticmethod
    def result(*parts: Expr) -> Expr:
        return parts[1]


def sum_of(terms: list[Expr]) -> Expr:
    return Terms(*terms) if len(terms) > 1 else Add(*terms)


def product_of(factors: list[Expr]) -> Expr:
    return Factors(*factors) if len(factors) > 1 else Mul(*factors)


def squared(base: Expr) -> Expr:
    return Kept(base) ** 2


def bare(expr: Basic) -> Basic:
    """What is printed for it."""
    while isinstance(expr, Kept | Called):
        expr = expr.args[0]
    return expr


def done(expr: Basic) -> Basic:
    """With the arithmetic carried out, and each name replaced by what it stands for."""
    if isinstance(expr, Called):
        return done(expr.args[1])
    if not isinstance(expr, Basic) or not expr.has(Spelled):
        return expr
    parts = [done(part) for part in expr.args]
    if isinstance(expr, Spelled):
        return expr.result(*parts)
    return as_written(expr, parts) if expr.is_Relational else expr.func(*parts)


def as_written(node: Basic, parts: list[Basic]) -> Basic:
    """The node with other arguments, and nothing evaluated."""
    if all(new is old for new, old in zip(parts, node.args, strict=True)):
        return node
    if isinstance(node, Add | Mul):
        return node._from_args(tuple(parts), True)
    if isinstance(node, And | Or | Not):
        return node.func(*parts)
    if isinstance(node, Max | Min):
        return node.func(*parts, evaluate=False)
    rebuilt = Basic.__new__(type(node), *parts)
    if hasattr(type(node), "is_commutative") and not hasattr(rebuilt, "is_commutative"):
        # Powers and integrals keep this in a slot that their constructors fill.
        rebuilt.is_commutative = True
    return rebuilt


def letter(name: str, meaning: Basic) -> Called:
    return Called(Symbol(name), meaning)
