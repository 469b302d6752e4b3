"""A method finds the law of some sums. Each is a class in a module of `methods/`, and they are tried by rank."""

import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import ClassVar, Self, TypeVar

from sympy import Expr, Symbol

from symprem.core.rules import Rewrite


class Method:
    """A subclass has a `rank`, says in `of` where it applies, and inherits each question that it answers."""

    rank: ClassVar[int]
    """A lower rank is tried first."""

    def __init__(self, Y: Expr) -> None:
        self.Y = Y

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        """The method set up for the sum Y, or None if it does not apply to Y."""
        raise NotImplementedError

    @classmethod
    def obstacle(cls, Y: Expr) -> str | None:
        """Why a method that is meant for nearly every sum does not apply to this one."""
        return None


class FindsMeans(Method):
    def mean_of(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        """E[g(Y)], or None to leave this g to the later methods."""
        raise NotImplementedError


class FindsDensities(Method):
    def density_at(self, x: Expr) -> Expr | Rewrite | None:
        """The density, or None to leave this point to the later methods."""
        raise NotImplementedError


class FindsQuantiles(Method):
    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        """The quantile, or None where the general rules do better from the distribution function."""
        raise NotImplementedError


class ListsOutcomes(Method):
    def outcomes(self) -> dict[Expr, Expr] | None:
        """{value: probability}, if there are only a few values."""
        raise NotImplementedError


M = TypeVar("M", bound=Method)


@cache
def methods() -> list[type[Method]]:
    """Every method in its order. They load when the first distribution is asked for, which keeps start-up short."""
    folder = import_module(f"{__package__}.methods")
    modules = [import_module(f"{folder.__name__}.{module.name}") for module in pkgutil.iter_modules(folder.__path__)]
    classes = dict.fromkeys(value for module in modules for value in vars(module).values() if isinstance(value, type))
    return sorted((kind for kind in classes if issubclass(kind, Method) and "rank" in vars(kind)), key=lambda k: k.rank)


def applying(question: type[M], Y: Expr) -> Iterator[M]:
    """The methods that answer a question and apply to Y."""
    return (found for kind in methods() if issubclass(kind, question) and (found := kind.of(Y)))
