"""Nodes whose constructor takes a user's arguments, while SymPy rebuilds them from their stored ones."""

from collections.abc import Iterator
from typing import Any

from sympy import Basic

from symprem.algebra.exact import exact
from symprem.core.domains import Requirement


class Built(Basic):
    """A subclass's `__new__` reads a user's arguments and passes them to `build`, which substitution calls too."""

    @classmethod
    def build(cls, *args: Any, **ignored: Any) -> Any:
        node = Basic.__new__(cls, *map(exact, args))
        for requirement in node.requirements():
            requirement.check()
        return node

    @property
    def func(self) -> Any:
        return type(self).build

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return self.func, self.args

    def requirements(self) -> Iterator[Requirement]:
        """What the arguments must satisfy."""
        return iter(())
