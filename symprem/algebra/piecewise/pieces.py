"""Cutting a range into the pieces on which a function has one plain formula."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import (
    Abs,
    And,
    Basic,
    Expr,
    Function,
    Ge,
    Gt,
    Le,
    Max,
    Ne,
    Not,
    Or,
    Piecewise,
    Pow,
    S,
    Symbol,
    ceiling,
    floor,
    oo,
)
from sympy import sign as signum

from symprem.algebra.cases.exploring import holds
from symprem.algebra.cases.guards import replaced
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, known, proved, signs
from symprem.algebra.cases.spans import Span
from symprem.algebra.enclosures.ranges import STEPS, SWITCHES
from symprem.algebra.enclosures.tails import T, eventual_sign, sign_beyond
from symprem.algebra.equations.restrictions import (
    Restriction,
    complaint,
    is_broken,
    require_plain_power,
    restrictions,
)
from symprem.algebra.exact import plainly
from symprem.algebra.growth.limits import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.inequalities import HasJumps, positive_where
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import Failure, Undefined, raise_failure
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN, or_undecided

_MOST_CELLS = 400
# Whether a condition holds, or None where one of its sides is no real number.
_Truths = Iterator[tuple[Span, bool | None]]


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


def cells(f: Expr, x: Symbol, span: Span, checked: bool = False) -> Iterator[tuple[Span, Expr]]:
    """The span cut, from left to right and perhaps without end, wherever a floor or ceiling in f jumps.

    With `checked`, the function must have a value on every cell.
    """
    nodes = sorted((node for node in f.atoms(floor, ceiling) if x in node.free_symbols), key=_inner_first)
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
        value = below + isinstance(node, ceiling) * S.One
        if checked:
            raise_failure(_without_barred(f, node, value, x))
        yield from cells(f.xreplace({node: value}), x, inside[0], checked)
        if not beyond:
            return
        span = beyond[0][0]
    raise UndecidedError(f"a function has more than {_MOST_CELLS} jumps")


def _inner_first(node: Expr) -> tuple[object, ...]:
    return len(node.atoms(*STEPS)), order_key(node)


def where(condition: Basic, x: Symbol, span: Span) -> list[Span]:
    """The parts of the span on which a condition holds."""
    return [part for part, value in checked_pieces(Indicator(condition), x, span) if value == 1]


def _pieces(f: Expr, x: Symbol, span: Span) -> Iterator[tuple[Span, Expr]]:
    switch = _next_switch(f, x)
    if switch is None:
        yield span, f
        return
    condition, chosen, otherwise = _choice(switch)
    for part, truth in _truth(condition, x, span):
        value = chosen if truth else otherwise
        if truth is None:
            value = Undefined(f"the value is undefined: a side of {plainly(condition)} is not real for some outcomes")
        yield from _pieces(replaced(_without_barred(f, switch, value, x), switch, value), x, part)


def _without_barred(f: Expr, switch: Basic, value: Expr, x: Symbol) -> Expr:
    """Where a switch holds a base at a constant, a zero under a logarithm or a fraction bar is no isolated point."""
    nodes = (node for node in f.atoms(Pow, Function) if node.has(switch)) if x not in value.free_symbols else ()
    for node in sorted(nodes, key=order_key):
        for restriction in (found for found in restrictions(node, x) if found.node == node):
            held = restriction._replace(base=restriction.base.xreplace({switch: value}))
            if x not in held.base.free_symbols and is_broken(held):
                f = replaced(f, node, Undefined(complaint(held, x, "for some outcomes")))
    return f


def _next_switch(f: Basic, x: Symbol) -> Basic | None:
    """A switch whose condition has no other switch in it."""
    if f.is_Atom or x not in f.free_symbols and not f.is_Piecewise:
        return None
    # An indicator comes first, as the other factors need no value where it is 0.
    inside = [f.args[0].cond] if f.is_Piecewise else sorted(f.args, key=lambda part: not isinstance(part, Indicator))
    for part in inside:
        if (found := _next_switch(part, x)) is not None:
            return found
    bound = getattr(f, "bound_symbols", None)
    return f if isinstance(f, SWITCHES) and not bound else None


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


def _truth(condition: Basic, x: Symbol, span: Span) -> _Truths:
    if condition.is_Relational and condition.has(Failure):
        yield span, None
    elif x not in condition.free_symbols:
        yield span, holds(condition)
    elif isinstance(condition, Not):
        yield from ((part, None if truth is None else not truth) for part, truth in _truth(condition.args[0], x, span))
    elif isinstance(condition, And | Or):
        yield from _joined(condition, x, span)
    elif not condition.is_Relational:
        yield from _truth(condition.to_nnf(), x, span)
    elif condition.rel_op in ("==", "!="):
        same = And(Ge(*condition.args, evaluate=False), Le(*condition.args, evaluate=False))
        yield from _truth(same if condition.rel_op == "==" else Not(same, evaluate=False), x, span)
    elif condition.lhs == x and x not in condition.rhs.free_symbols:
        below, above = span.cut(condition.rhs, point_goes_up=condition.rel_op in (">=", "<"))
        rising = condition.rel_op in (">", ">=")
        yield from ((part, truth) for part, truth in ((below, not rising), (above, rising)) if part)
    else:
        for part, real in real_parts(condition, x, span):
            yield from _solved(condition, x, part) if real else [(part, None)]


def _joined(condition: And | Or, x: Symbol, span: Span) -> _Truths:
    """A part that decides the whole makes up for another that has no value."""
    first, *rest = condition.args
    decisive = isinstance(condition, Or)
    for part, truth in _truth(first, x, span):
        if truth is decisive:
            yield part, truth
        else:
            for inner, other in _truth(condition.func(*rest), x, part):
                yield inner, other if truth is not None or other is decisive else None


def real_parts(f: Basic, x: Symbol, span: Span) -> list[tuple[Span, bool]]:
    """The parts of the span, each with whether f is real there. Isolated points of an interval do not count."""
    parts = [(span, True)]
    for restriction in restrictions(f, x):
        parts = [
            inner for part, real in parts for inner in (_allowed(restriction, x, part) if real else [(part, False)])
        ]
    return parts


def _allowed(restriction: Restriction, x: Symbol, span: Span) -> list[tuple[Span, bool]]:
    _, base, bars_negative, bars_zero = restriction
    bars_zero = bars_zero and (span.integers or base.has(*STEPS))
    if not (bars_negative or bars_zero):
        return [(span, True)]
    condition = (Ne if not bars_negative else Gt if bars_zero else Ge)(base, 0, evaluate=False)
    with span.containing(x):
        if proved(condition):
            return [(span, True)]
    parts = [(part, bool(truth)) for part, truth in _truth(condition, x, span)]
    if not all(real for _, real in parts):
        require_plain_power(restriction, x)
    return parts


def _solved(condition: Basic, x: Symbol, span: Span) -> _Truths:
    strict = condition.rel_op in (">", "<")
    gap = condition.gts - condition.lts if strict else condition.lts - condition.gts
    try:
        with span.containing(x):
            settled = known(condition)
            positive = positive_where(gap, x, span) if settled is UNKNOWN else S(settled == strict)
    except HasJumps:
        truths = _cell_by_cell(gap, x, span)
    else:
        truths = _truth(positive, x, span)
    return ((part, None if truth is None else truth == strict) for part, truth in truths)


def _cell_by_cell(gap: Expr, x: Symbol, span: Span) -> _Truths:
    """Where a function with floors is positive."""
    if span.integers or gap.free_symbols != {x}:
        raise UndecidedError("a condition with jumps has no formula in its symbols")
    if span.high is oo:
        or_undecided(eventual_sign(gap.xreplace({x: T})), "a condition changes infinitely often")
    for cell, formula in cells(gap, x, span):
        yield from _truth(Gt(formula, 0), x, cell)
        if span.high is oo and cell.high.is_positive and (side := sign_beyond(gap, x, cell.high)):
            yield Span(cell.high, oo), side > 0
            return
