"""Whether one formula stands in a relation to another, and how that is known."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import sympy
from sympy import Add, And, Basic, Expr, Mul, Pow, Rational, Rel, S, Symbol, expand, factor, log

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.signs import assuming, is_positive, known, proved
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.unevaluated import Undefined
from symprem.checking.judging import rounding
from symprem.checking.judging.rounding import Tolerance
from symprem.checking.sampling.comparison import (
    AGREEING_DIGITS,
    Order,
    Point,
    branch_at,
    has_value,
    is_drowned,
    is_true,
    order,
)
from symprem.checking.sampling.edges import edges
from symprem.checking.sampling.points import FEW, Sampler, off_edges
from symprem.checking.sampling.regions import cases, is_empty
from symprem.checking.verdicts import joined
from symprem.core.rules import Words
from symprem.errors import UndecidedError
from symprem.language.answers.formulas import FEWEST_ROUNDED_DIGITS
from symprem.language.answers.solutions import Member

PROVED = Words("proved symbolically")
ROUNDS = Words("the value rounds to the digits typed")
_PROOF_BUDGET = 60_000
_THREE_DIGITS = Tolerance(Rational(1, 200))
_SATISFIED = {
    "==": {Order.SAME},
    "!=": {Order.LESS, Order.MORE, Order.APART},
    "<": {Order.LESS},
    ">": {Order.MORE},
    "<=": {Order.LESS, Order.SAME},
    ">=": {Order.MORE, Order.SAME},
}

_Cells = dict[Basic, list[Point]]


@dataclass(frozen=True)
class Match:
    """`holds` is None where that is undecided. `witness` is a point at which the relation fails."""

    holds: bool | None
    how: Words = PROVED
    witness: Point = ()


@dataclass(frozen=True)
class Matcher:
    """Compares formulas over one region of a problem's symbols."""

    sampler: Sampler
    region: Basic
    tolerance: Tolerance
    given: frozenset[Rational]
    """The numbers of the problem and of its value. A decimal that is one of them was not rounded."""
    loose: frozenset[Symbol]
    """The symbols of a density's argument. Its value at single points does not matter."""

    def match(self, left: Member, right: Member, interim: bool = False, prove: bool = True) -> Match:
        """With `interim`, decimals on either side may carry their rounding into the result."""
        if left.value == right.value and right.relation == "==":
            return Match(True)
        if isinstance(right.value, Undefined) and right.relation == "==" and not has_value(left.value):
            return Match(True, Words("the quantity is {}", left.value))
        left, right = self._without_given(left), self._without_given(right)
        a, b, satisfied = left.value, right.value, _SATISFIED[right.relation]
        orders: dict[Point, Order] = {}

        def refutes(point: Point) -> bool:
            if point not in orders:
                orders[point] = order(a, b, point, deep=not orders)
            return orders[point] not in (Order.UNKNOWN, *satisfied)

        cells = self._cells(a, b)
        points = list(dict.fromkeys(chain(*cells.values())))
        # Agreement is what takes a quadrature long, so it goes early to where a difference would show.
        first = points[:2] if is_costly(a) or is_costly(b) else points
        if (witness := next(filter(refutes, first), None)) is not None:
            # Rounded constants may show only at the far points.
            if not (right.rounded and points != [()] or self._excuse(left, right, points, interim)):
                return Match(False, witness=witness)
        elif points and (prove or right.relation != "==") and self._is_proved(a, b, right.relation):
            return Match(True)
        try:
            groups, far = self._far_points(cells, a, b)
        except UndecidedError as error:
            return Match(None, joined(str(error)))
        excuse, points = None, list(dict.fromkeys(points + far))
        if (witness := next(filter(refutes, far + points), None)) is not None:
            # What excuses a difference must do so at every scale.
            if not (excuse := self._excuse(left, right, points, interim)):
                return Match(False, witness=witness)
        decided = {point for point in points if refutes(point) or orders[point] is not Order.UNKNOWN}
        if doubt := self._doubt(a, right, cells, groups, points, decided):
            return Match(True) if points and self._is_proved(a, b, right.relation) else Match(None, doubt)
        if excuse:
            return Match(True, excuse)
        where = "" if points == [()] else f" at {len(decided)} admissible points"
        if right.relation == "==":
            return Match(True, Words(f"it agrees to {AGREEING_DIGITS} digits{where}"))
        if where or orders[()] is Order.SAME:
            return Match(None, Words(f"the inequality holds{where or ' to 50 digits'}, but no proof was found"))
        return Match(True, Words("the inequality holds"))

    def _cells(self, a: Expr, b: Expr) -> _Cells:
        """The region, then each case of either formula that may occur in it, with their points."""
        near = self.sampler.points(self.region, a, b)
        cells = {self.region: self._that_matter(near, a, b)}
        for case in (*cases(a), *cases(b)):
            cell, inside = And(self.region, case), [point for point in near if is_true(case, point)]
            if cell in cells or not inside and is_empty(*self.sampler.facts, cell):
                continue
            if len(inside) < FEW and near != [()]:
                inside += self.sampler.points(cell, a, b)
            if (points := self._that_matter(inside, a, b)) or not inside:
                cells[cell] = points
        return cells

    def _far_points(self, cells: _Cells, a: Expr, b: Expr) -> tuple[list[list[Point]], list[Point]]:
        """The groups of points where the formulas vary, and all the far points."""
        starts = {points[0]: cell for cell, points in reversed(cells.items()) if points and points[0]}
        found = [self.sampler.far_points(cell, start, a, b) for start, cell in starts.items()]
        groups = [self._that_matter(group, a, b) for groups, _ in found for group in groups]
        return groups, [*chain(*groups), *self._that_matter([p for _, others in found for p in others], a, b)]

    def _that_matter(self, points: list[Point], a: Expr, b: Expr) -> list[Point]:
        return off_edges(
            points, [e for part in (a, b, self.region) for e in edges(part) if e.free_symbols & self.loose]
        )

    def _doubt(
        self, a: Expr, right: Member, cells: _Cells, groups: list[list[Point]], points: list[Point], decided: set[Point]
    ) -> Words | None:
        """Why agreement at the decided points is too little to go by."""
        if not points:
            return Words("no admissible values of the symbols were found")
        blind = {point for point in points if point not in decided and not is_drowned(a, right.value, point)}
        if len(decided) < (1 if points == [()] else max(FEW - 1, 2 * len(blind))):
            return Words("the values cannot be confirmed")
        for cell, inside in cells.items():
            reached = any(is_true(cell, point) for point in chain(decided.intersection(inside), decided))
            if not reached and not replace(self, region=cell)._is_proved(a, right.value, right.relation):
                return Words("the values cannot be confirmed for {}", cell)
        unseen = any(group and blind.issuperset(group) for group in groups)
        return Words("the values cannot be confirmed where they vary") if unseen else None

    def _without_given(self, member: Member) -> Member:
        return rounding.with_rounded(
            member, [s for s, typed in member.rounded.items() if typed.value not in self.given]
        )

    def _excuse(self, left: Member, right: Member, points: list[Point], interim: bool) -> Words | None:
        """Why a relation that fails exactly is accepted all the same."""
        inexact = self.tolerance or any(side.literal or side.rounded for side in (left, right))
        if not inexact or right.relation not in ("==", "<=", ">="):
            return None
        a, b = left.value, right.value
        harmless = (Order.UNKNOWN, *_SATISFIED[right.relation])
        failing = [point for point in points if order(a, b, point) not in harmless] or points[:1]
        if not all(has_value(branch_at(side, point)) for side in (a, b) for point in failing[:FEW]):
            return None
        typed = right.literal
        if typed and typed.digits >= FEWEST_ROUNDED_DIGITS and all(rounding.rounds_to(a, typed, p) for p in failing):
            has_digits = typed.truncated and order(abs(a), abs(b), failing[0]) is Order.MORE
            return Words("the value has the digits typed") if has_digits else ROUNDS
        if interim and self._overlap(left, right, failing):
            return ROUNDS
        # One number cannot tell a rounded constant from a wrong formula, as in 1.05^21 for 1.05^20.
        plausible = points != [()] or _THREE_DIGITS.admits(a, b, ())
        if right.rounded and plausible and rounding.has_rounded_constants(a, right, points):
            return Words("the exact constants round to the digits typed")
        if self.tolerance and all(self.tolerance.admits(a, b, point) for point in failing):
            return Words("it is within the tolerance")
        return None

    def _overlap(self, left: Member, right: Member, points: list[Point]) -> bool:
        if left.literal and left.literal.digits >= FEWEST_ROUNDED_DIGITS and not left.literal.whole:
            return all(rounding.rounds_to(right.value, left.literal, point) for point in points)
        if not (left.rounded or right.rounded):
            return False
        # Far out, a rounded exponent leaves no finite bound.
        spreads = [(rounding.spread(left, point), rounding.spread(right, point)) for point in points]
        bounded = [(a, b) for a, b in spreads if a.is_finite() and b.is_finite()]
        return 2 * len(bounded) > len(spreads) and all(a.overlaps(b) for a, b in bounded)

    def _is_proved(self, a: Expr, b: Expr, relation: str) -> bool:
        def proof() -> bool:
            with assuming(*self.sampler.facts, self.region):
                left, right = _in_region(a), _in_region(b)
                if relation != "==":
                    return proved(Rel(left, right, relation, evaluate=False))
                gap = S.Zero if left == right else left - right
                return gap == 0 or _is_small(gap) and any(tidy(gap) == 0 for tidy in _NORMAL_FORMS)

        return bool(within_budget(proof, _PROOF_BUDGET))


def _is_small(expr: Expr) -> bool:
    """Multiplying out a high power is one long loop, which the budget cannot stop."""
    degrees = (abs(node.exp.as_coeff_Add()[0]) for node in expr.atoms(Pow) if node.base.has(Add))
    return not is_costly(expr) and all(degree <= 40 for degree in degrees)


def _split_log(argument: Expr) -> Expr:
    """The logarithm as a sum, if the assumed conditions give each factor a sign."""
    powers = [part.as_base_exp() for part in Mul.make_args(factor(argument))]
    sizes = [next((size for size in (base, -base) if is_positive(size)), None) for base, _ in powers]
    if None in sizes or not is_positive(argument):
        return log(argument)
    return Add(*(power * log(size) for size, (_, power) in zip(sizes, powers, strict=True)))


_NORMAL_FORMS: tuple[Callable[[Expr], Any], ...] = (
    expand,
    lambda gap: expand(gap.as_numer_denom()[0]),
    lambda gap: sympy.cancel(sympy.expand_log(sympy.expand_func(gap.replace(log, _split_log)), factor=True)),
    sympy.gammasimp,
)


def _in_region(expr: Expr) -> Expr:
    """The branch of a Piecewise that the assumed conditions select."""
    for value, condition in expr.args if expr.is_Piecewise else ():
        if (truth := known(condition)) is not False:
            return value if truth is True else expr
    return expr
