"""Nodes whose constructor takes a user's arguments, while SymPy rebuilds them from their stored ones."""

from collections.abc import Callable
from typing import Self

from sympy import Basic, Expr

from symprem.algebra.exact import Value, exact
from symprem.core.domains import Constrained
from symprem.core.rules import Words


class Built(Constrained, Basic):
    """A subclass's `__new__` reads a user's arguments and passes them to `build`, which substitution calls too."""

    @classmethod
    def build(cls, *args: object, **ignored: object) -> Self:
        return Basic.__new__(cls, *map(exact, args)).checked()

    @property
    def func(self) -> Callable[..., Self]:
        return type(self).build

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return self.func, self.args


class Functional(Built):
    """Gives a number for any risk, as a premium principle does."""

    def __call__(self, X: Value) -> Expr:
        raise NotImplementedError


class Described(Built):
    """A model that a page introduces in a sentence, and not by a formula."""

    def description(self) -> Words:
        raise NotImplementedError
