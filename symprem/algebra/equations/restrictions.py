"""What a formula asks of its parts in order to have a finite real value."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import Add, Basic, Dummy, Expr, Function, Max, Min, Mul, Pow, S, Symbol, cos, log, tan

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.cases.signs import NEGATIVE, signs
from symprem.algebra.digits.evaluators import has_own_nodes
from symprem.algebra.exact import plainly
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.normal import PhiInverse
from symprem.errors import UndecidedError


class Restriction(NamedTuple):
    """A function has a finite real value only where `base` is not negative, or not zero, or neither."""

    node: Expr
    base: Expr
    bars_negative: bool
    bars_zero: bool


def restrictions(f: Basic, x: Symbol) -> list[Restriction]:
    """Inner ones first. Those inside an integral, a branch or the like are not its concern."""
    return list(dict.fromkeys(_restrictions(f, x)))


def _restrictions(f: Basic, x: Symbol) -> Iterator[Restriction]:
    if not (f.is_Add or f.is_Mul or f.is_Pow or f.is_Function or f.is_Relational) or f.is_Piecewise:
        return
    for part in f.args:
        yield from _restrictions(part, x)
    if not isinstance(f, log | Pow | LargePower | tan | PhiInverse) or x not in (base := f.args[0]).free_symbols:
        return
    if isinstance(f, log):
        yield Restriction(f, base, True, True)
    elif isinstance(f, PhiInverse):
        # With a special function in it, the argument is a probability by construction.
        yield from (Restriction(f, side, True, False) for side in (base, 1 - base) if not has_own_nodes(base))
    elif isinstance(f, tan):
        yield Restriction(f, cos(base), False, True)
    elif not (f.args[1].is_integer and f.args[1].is_nonnegative):
        yield Restriction(f, base, not f.args[1].is_integer, signs(f.args[1]) == NEGATIVE)


def require_plain_power(restriction: Restriction, x: Symbol) -> None:
    """A negative base is no fault if the exponent turns out to be whole."""
    if isinstance(restriction.node, Pow) and restriction.node.exp.free_symbols - {x}:
        if restriction.node.exp.is_integer is None:
            raise UndecidedError("a power of a negative number is real only for some exponents")


def is_plain_formula(expr: Basic) -> bool:
    """Whether it has no risk, no quantity still to be worked out, and no variable of an outer integral or sum."""
    kinds = Add | Mul | Pow | Function | Min | Max
    return not expr.atoms(Dummy) and all(node.is_Atom or isinstance(node, kinds) for node in expr.atoms(Expr))


def is_broken(restriction: Restriction) -> bool:
    """Whether a base without a variable is barred, in the current case."""
    node, base, bars_negative, bars_zero = restriction
    if not is_plain_formula(base):
        return False
    if (bars_negative and less(base, S.Zero)) or (bars_zero and equal(base, S.Zero)):
        return True
    may_divide = node.is_Pow and is_plain_formula(node.exp) and -1 in signs(node.exp)
    return may_divide and equal(base, S.Zero) and less(node.exp, S.Zero)


def complaint(broken: Restriction, x: Symbol, place: str) -> str:
    if broken.bars_negative and less(broken.base, S.Zero):
        require_plain_power(broken, x)
        return f"the value is undefined: {plainly(broken.node)} is not real {place}"
    return "the value is undefined: it divides by zero or takes the logarithm of zero"
