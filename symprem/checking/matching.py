"""Whether one formula stands in a relation to another, and how that is known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy
from sympy import Add, Basic, Expr, Mul, Pow, Rational, Rel, S, expand, factor, log

from symprem.algebra.budget import within_budget
from symprem.algebra.digits import is_costly
from symprem.algebra.signs import assuming, is_positive, known, proved
from symprem.algebra.unevaluated import Undefined
from symprem.checking import rounding
from symprem.checking.points import FEW, Sampler
from symprem.checking.rounding import Tolerance
from symprem.checking.values import AGREEING_DIGITS, Order, Point, branch_at, has_value, order
from symprem.core.rules import Words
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

    def match(self, left: Member, right: Member, interim: bool = False, prove: bool = True) -> Match:
        """With `interim`, decimals on either side may carry their rounding into the result."""
        if left.value == right.value and right.relation == "==":
            return Match(True)
        if isinstance(right.value, Undefined) and right.relation == "==" and not has_value(left.value):
            return Match(True, Words("the quantity is {}", left.value))
        left, right = self._without_given(left), self._without_given(right)
        points = self.sampler.points(self.region, left.value, right.value)
        decided = 0
        for point in points:
            found = order(left.value, right.value, point, deep=not decided)
            if found is not Order.UNKNOWN and found not in _SATISFIED[right.relation]:
                excuse = self._excuse(left, right, points, interim) if right.relation in ("==", "<=", ">=") else None
                return Match(True, excuse) if excuse else Match(False, witness=point)
            decided += found is not Order.UNKNOWN
        enough = points == [()] and decided or decided >= max(FEW - 1, 0.7 * len(points))
        if (
            points
            and (prove or not enough or right.relation != "==")
            and self._is_proved(left.value, right.value, right.relation)
        ):
            return Match(True)
        if not enough:
            trouble = "the values cannot be confirmed" if points else "no admissible values of the symbols were found"
            return Match(None, Words(trouble))
        where = "" if points == [()] else f" at {decided} admissible points"
        if right.relation == "==":
            return Match(True, Words(f"it agrees to {AGREEING_DIGITS} digits{where}"))
        if where or order(left.value, right.value, ()) is Order.SAME:
            return Match(None, Words(f"the inequality holds{where or ' to 50 digits'}, but no proof was found"))
        return Match(True, Words("the inequality holds"))

    def _without_given(self, member: Member) -> Member:
        return rounding.with_rounded(
            member, [s for s, typed in member.rounded.items() if typed.value not in self.given]
        )

    def _excuse(self, left: Member, right: Member, points: list[Point], interim: bool) -> Words | None:
        """Why a relation that fails exactly is accepted all the same."""
        if not (self.tolerance or any(side.literal or side.rounded for side in (left, right))):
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
        spreads = ((rounding.spread(left, point), rounding.spread(right, point)) for point in points)
        return bool(left.rounded or right.rounded) and all(
            a.is_finite() and b.is_finite() and a.overlaps(b) for a, b in spreads
        )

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
