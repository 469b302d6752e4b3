"""Cutting a range into the pieces on which a function has one plain formula."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from sympy import Abs, And, Basic, Expr, Ge, Gt, Le, Lt, Max, Min, Not, Or, Piecewise, S, Symbol, ceiling, floor, oo
from sympy import sign as signum

from symprem.algebra.cases import holds, less
from symprem.algebra.equations import positive_where
from symprem.algebra.growth import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.signs import NEGATIVE, POSITIVE, assuming, known, signs
from symprem.algebra.special import Indicator
from symprem.algebra.unevaluated import raise_failure
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN

_MOST_CELLS = 400
_SWITCHES = (Max, Min, Abs, signum, Piecewise, Indicator)


@dataclass(frozen=True)
class Span:
    """An open interval, or the integers from `low` to `high` inclusive."""

    low: Expr = -oo
    high: Expr = oo
    integers: bool = False

    def containing(self, x: Symbol) -> AbstractContextManager[None]:
        below = Le if self.integers else Lt
        return assuming(below(self.low, x, evaluate=False), below(x, self.high, evaluate=False))

    def cut(self, point: Expr, point_goes_up: bool) -> tuple["Span | None", "Span | None"]:
        """The parts below and above a point; None for an empty one."""
        if not self.integers:
            if not less(self.low, point):
                return None, self
            return (replace(self, high=point), replace(self, low=point)) if less(point, self.high) else (self, None)
        if less(point, self.low) or (point_goes_up and not less(self.low, point)):
            return None, self
        if less(self.high, point) or not (point_goes_up or less(point, self.high)):
            return self, None
        first_above = ceiling(point) if point_goes_up else floor(point) + 1
        return replace(self, high=first_above - 1), replace(self, low=first_above)


def pieces(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, Expr]]:
    """In increasing order, the parts of the span and the formula of f on each, free of Min, Max and conditions."""
    merged: list[tuple[Span, Expr]] = []
    for part, formula in _pieces(f, x, span):
        if merged and merged[-1][1] == formula:
            part = replace(part, low=merged.pop()[0].low)
        merged.append((part, formula))
    return merged


def checked_pieces(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, Expr]]:
    """Like `pieces`, for a function that must have a value on all of them."""
    parts = pieces(f, x, span)
    for _, formula in parts:
        raise_failure(formula)
    return parts


def cells(f: Expr, x: Symbol, span: Span) -> Iterator[tuple[Span, Expr]]:
    """The span cut, from left to right and perhaps without end, wherever a floor or ceiling in f jumps."""
    nodes = sorted((node for node in f.atoms(floor, ceiling) if x in node.free_symbols), key=order_key)
    if not nodes:
        yield span, f
        return
    node, (u,) = nodes[0], nodes[0].args
    with span.containing(x):
        slope, start = signs(u.diff(x)), limit(u, x, span.low, 1)
    if slope not in (POSITIVE, NEGATIVE) or start is UNKNOWN or not (start.is_number and start.is_finite):
        raise UndecidedError("a function has jumps that cannot be located")
    way = min(slope)
    first = floor(start) if way > 0 else ceiling(start) - 1
    for below in range(first, first + way * _MOST_CELLS, way):
        inside, *beyond = pieces(Indicator(u < below + 1 if way > 0 else u > below), x, span)
        yield from cells(f.xreplace({node: below + isinstance(node, ceiling) * S.One}), x, inside[0])
        if not beyond:
            return
        span = beyond[0][0]
    raise UndecidedError(f"a function has more than {_MOST_CELLS} jumps")


def where(condition: Basic, x: Symbol, span: Span) -> list[Span]:
    """The parts of the span on which a condition holds."""
    return [part for part, value in pieces(Indicator(condition), x, span) if value == 1]


def _pieces(f: Expr, x: Symbol, span: Span) -> Iterator[tuple[Span, Expr]]:
    switch = _next_switch(f, x)
    if switch is None:
        yield span, f
        return
    condition, chosen, otherwise = _choice(switch)
    for part, truth in _truth(condition, x, span):
        yield from _pieces(f.xreplace({switch: chosen if truth else otherwise}), x, part)


def _next_switch(f: Basic, x: Symbol) -> Basic | None:
    """A switch whose condition has no other switch in it."""
    if f.is_Atom or x not in f.free_symbols and not f.is_Piecewise:
        return None
    inside = [f.args[0].cond] if f.is_Piecewise else f.args
    for part in inside:
        if (found := _next_switch(part, x)) is not None:
            return found
    bound = getattr(f, "bound_symbols", None)
    return f if isinstance(f, _SWITCHES) and not bound else None


def _choice(switch: Basic) -> tuple[Basic, Expr, Expr]:
    first, *rest = switch.args
    if isinstance(switch, Piecewise):
        others = S.NaN if not rest else rest[0].expr if rest[0].cond is S.true else Piecewise(*rest, evaluate=False)
        return first.cond, first.expr, others
    if isinstance(switch, Indicator):
        return first, S.One, S.Zero
    if isinstance(switch, Abs):
        return Ge(first, 0, evaluate=False), first, -first
    if isinstance(switch, signum):
        return Gt(first, 0, evaluate=False), S.One, -Indicator(first < 0)
    wins = (Ge if isinstance(switch, Max) else Le)(first, rest[0], evaluate=False)
    return wins, switch.func(first, *rest[1:]), switch.func(*rest)


def _truth(condition: Basic, x: Symbol, span: Span) -> Iterator[tuple[Span, bool]]:
    if x not in condition.free_symbols:
        yield span, holds(condition)
    elif isinstance(condition, Not):
        yield from ((part, not truth) for part, truth in _truth(condition.args[0], x, span))
    elif isinstance(condition, And | Or):
        first, *rest = condition.args
        for part, truth in _truth(first, x, span):
            decided = truth == isinstance(condition, Or)
            yield from [(part, truth)] if decided else _truth(condition.func(*rest), x, part)
    elif not condition.is_Relational:
        yield from _truth(condition.to_nnf(), x, span)
    elif condition.rel_op in ("==", "!="):
        sides = (condition.lhs, condition.rhs)
        for part, at_least in _truth(Ge(*sides, evaluate=False), x, span):
            for inner, same in _truth(Le(*sides, evaluate=False), x, part) if at_least else [(part, False)]:
                yield inner, same == (condition.rel_op == "==")
    elif condition.lhs == x and x not in condition.rhs.free_symbols:
        below, above = span.cut(condition.rhs, point_goes_up=condition.rel_op in (">=", "<"))
        rising = condition.rel_op in (">", ">=")
        yield from ((part, truth) for part, truth in ((below, not rising), (above, rising)) if part)
    else:
        yield from _truth(_solved(condition, x, span), x, span)


def _solved(condition: Basic, x: Symbol, span: Span) -> Basic:
    with span.containing(x):
        if (settled := known(condition)) is not UNKNOWN:
            return S(settled)
        if condition.rel_op in (">", "<"):
            return positive_where(condition.gts - condition.lts, x, span.low, span.high)
        return Not(positive_where(condition.lts - condition.gts, x, span.low, span.high), evaluate=False)
