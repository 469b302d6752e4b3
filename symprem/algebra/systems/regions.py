"""Where the unknowns may lie."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from sympy import Basic, Dummy, Expr, Ge, Le, S, Symbol, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import known
from symprem.algebra.piecewise.pieces import Span, where
from symprem.algebra.tidy import tidy


class Range(NamedTuple):
    """An interval, and those of its ends that belong to it."""

    low: Expr = -oo
    high: Expr = oo
    closed: frozenset[Expr] = frozenset()

    def end(self, side: int) -> Expr:
        return self.high if side > 0 else self.low


@dataclass(frozen=True)
class Region:
    """A range for each unknown, and the conditions that the ranges do not express."""

    ranges: dict[Symbol, Range]
    walls: tuple[Basic, ...] = ()

    @property
    def unknowns(self) -> tuple[Symbol, ...]:
        return tuple(self.ranges)

    @property
    def is_empty(self) -> bool:
        return any(known(wall) is False for wall in self.walls if not wall.free_symbols)

    def interior(self) -> list[Basic]:
        ends = [(low, u) for u, (low, _, _) in self.ranges.items()] + [(u, r.high) for u, r in self.ranges.items()]
        return [S.One * a < b for a, b in ends if not (a.is_infinite or b.is_infinite)] + list(self.walls)

    def narrowed(self, *conditions: Basic) -> "Region":
        ranges, walls = dict(self.ranges), list(self.walls)
        for condition in conditions:
            inside = [u for u in ranges if u in condition.free_symbols]
            narrow = _narrowed(ranges[inside[0]], inside[0], condition) if len(inside) == 1 else None
            if narrow is not None:
                ranges[inside[0]] = narrow
            elif condition is not S.true:
                walls.append(condition)
        return Region(ranges, tuple(walls))

    def pinned(self, values: dict[Symbol, Expr]) -> "Region":
        """The region of the other unknowns."""
        rest = Region({u: span for u, span in self.ranges.items() if u not in values})
        return rest.narrowed(*(wall.xreplace(values) for wall in self.walls))

    def renamed(self, names: dict[Symbol, Symbol]) -> "Region":
        walls = tuple(wall.xreplace(names) for wall in self.walls)
        return replace(self, ranges={names[u]: span for u, span in self.ranges.items()}, walls=walls)


def closure(condition: Basic) -> Basic:
    """A strict inequality with its equality allowed."""
    return {"<": Le, ">": Ge}.get(condition.rel_op, condition.func)(*condition.args, evaluate=False)


def _narrowed(old: Range, u: Symbol, condition: Basic) -> Range | None:
    """None unless the condition leaves one interval."""
    v = Dummy(real=True)
    condition = condition.func(*(side.xreplace({u: v}) for side in condition.args), evaluate=False)
    spans = where(condition, v, Span(old.low, old.high)) if condition.is_Relational else []
    if len(spans) != 1:
        return None
    low, high = tidy(spans[0].low), tidy(spans[0].high)

    def belongs(end: Expr) -> bool:
        gap = (condition.lhs - condition.rhs).xreplace({v: end})
        inherited = end in old.closed or (less(old.low, end) and less(end, old.high))
        return bool(inherited and gap.is_real and known(condition.func(gap, 0)) is not False)

    return Range(low, high, frozenset(end for end in (low, high) if not end.is_infinite and belongs(end)))
