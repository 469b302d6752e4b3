"""A formula needs no value where an indicator beside it is 0, or where another condition decides the event."""

from collections.abc import Callable

from sympy import Add, And, Basic, Mul, Or, S

from symprem.algebra.cases.infinity import comparing
from symprem.algebra.special.switches import Indicator
from symprem.errors import UndefinedError
from symprem.numerics.unknown import Unknown

GUARDING = (Mul, And, Or)


def rebuilt(node: Basic, substitute: Callable[[Basic], Basic]) -> Basic:
    """The node with each part substituted. One part that decides it makes up for others that have no value."""
    parts, failure = [], None
    for part in node.args:
        try:
            parts.append(new := substitute(part))
        except UndefinedError as error:
            failure = error
            continue
        if new is _decisive(node, part):
            return new
    if failure:
        raise failure
    with comparing():
        return node.func(*parts)


def replaced(f: Basic, old: Basic, new: Basic) -> Basic:
    """Like `xreplace`, but minding the guards."""
    if f != old and isinstance(f, (*GUARDING, Add, Indicator)) and f.has(Indicator, And, Or) and f.has(old):
        return rebuilt(f, lambda part: replaced(part, old, new))
    with comparing():
        return f.xreplace({old: new})


def is_masked(f: Basic, node: Basic, truth: Callable[[Basic], bool | Unknown]) -> bool:
    """Whether guards are known to make the node irrelevant wherever it occurs in f."""
    if f == node:
        return False
    for part in f.args:
        if (decisive := _decisive(f, part)) is not None and not part.has(node):
            if truth(part.args[0] if f.is_Mul else part) is (decisive is S.true):
                return True
    return all(is_masked(part, node, truth) for part in f.args if part.has(node))


def _decisive(node: Basic, part: Basic) -> Basic | None:
    """The value of a guard that decides the whole node."""
    if isinstance(node, And | Or):
        return S(isinstance(node, Or))
    return S.Zero if node.is_Mul and isinstance(part, Indicator) else None
