"""Pickles from which an expression comes back as it was, with nothing evaluated or checked again."""

import io
import pickle
from functools import cache, cached_property
from typing import Any

from sympy import Basic
from sympy.core.singleton import Singleton


def pickled(value: object) -> bytes:
    _Pickler(file := io.BytesIO(), pickle.HIGHEST_PROTOCOL).dump(value)
    return file.getvalue()


class _Pickler(pickle.Pickler):
    def reducer_override(self, node: Any) -> Any:
        if not isinstance(node, Basic) or not node._args or isinstance(type(node), Singleton):
            return NotImplemented
        kind: Any = type(node)
        own = [*_slots(kind), *getattr(node, "__dict__", ())]
        kept = [name for name in own if not isinstance(getattr(kind, name, None), cached_property)]
        return _node, (kind, node._args, {name: getattr(node, name) for name in kept if hasattr(node, name)})


@cache
def _slots(kind: type) -> list[str]:
    names = (name for base in kind.__mro__ if base is not Basic for name in vars(base).get("__slots__", ()))
    return [name for name in names if not name.startswith("__")]


def _node(kind: type, args: tuple[Basic, ...], attributes: dict[str, Any]) -> Basic:
    node = Basic.__new__(kind)
    node._args = args
    for name, value in attributes.items():
        object.__setattr__(node, name, value)
    return node
