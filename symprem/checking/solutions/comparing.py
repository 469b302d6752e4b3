"""Whether two formulas of a solution agree: exactly, or within the roundings that they carry."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice, product

from flint import arb
from sympy import Abs, Basic, Dummy, Expr, Max, Min, Piecewise, Rational, S, Symbol

from symprem.algebra.digits.evaluators import as_rational, is_costly
from symprem.algebra.unevaluated import Undecided
from symprem.checking.sampling.comparison import Order, Point, ball, branch_at, has_value, order
from symprem.checking.sampling.edges import edges
from symprem.checking.sampling.points import off_edges
from symprem.checking.solutions.background import Background
from symprem.checking.solutions.ledger import Carried
from symprem.core.rewriting import is_abstract, pending
from symprem.core.risk import fix, risks_in
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision
from symprem.probability.outcomes import bounds, finite_law

_BITS, _COSTLY_BITS = 320, 96
_ENOUGH = 4
Interval = tuple[Rational, Rational]
Test = Callable[[Point], bool | None]


@dataclass(frozen=True)
class Setting:
    """Where formulas are compared. Only the indices get their values before the quantities are worked out."""

    background: Background
    region: Basic = S.true
    indices: Mapping[Basic, Expr] = field(default_factory=dict)
    values: Mapping[Basic, Expr] = field(default_factory=dict)
    outcomes: Mapping[Basic, Expr] = field(default_factory=dict)

    def value(self, expr: Expr) -> Expr:
        worked = self.background.work(expr.xreplace(self.indices))
        if isinstance(worked, Undecided):
            raise UndecidedError(worked.args[0].name)
        worked = self.background.work(fix(worked, self.outcomes)) if self.outcomes else worked
        return worked.xreplace(self.values)

    def instances(self, *formulas: Expr) -> Iterator["Setting"]:
        """With a few values for each index inside a quantity, and for each risk that the formulas are functions of."""
        inner = {x for expr in formulas for node in pending(expr) for x in node.free_symbols if x.is_integer}
        indices = sorted(inner - self.background.problem.quantity.free_symbols - {*self.indices, *self.values}, key=str)
        trials = ({x: S(first + j) for j, x in enumerate(indices)} for first in (3, 2, 1, 5))
        admitted = (trial for trial in trials if self.region.xreplace(trial) is not S.false)
        for trial in islice(admitted, 2 if indices else 1):
            setting = replace(self, indices={**self.indices, **trial}, region=self.region.xreplace(trial))
            risks = risks_in(*map(setting.value, formulas))
            for outcomes in islice(product(*map(self._outcomes, risks)), 4):
                yield replace(setting, outcomes={**self.outcomes, **dict(zip(risks, outcomes, strict=True))})

    def _outcomes(self, risk: Expr) -> list[Expr]:
        if not risk.ancestors and (law := finite_law(risk)):
            return list(law)[-3:]
        low, high = (self.background.work(end) for end in bounds(risk))
        low = S.One / 3 if low.is_infinite or risks_in(low) else low
        width = S(7) / 3 if high.is_infinite or risks_in(high) else high - low
        if risk.is_integer:
            return [low + 2, low + 1]
        return [low + width * Rational(share, 23) for share in (16, 7, 22, 1)]

    def holds(self, a: Expr, b: Expr, rounded: Test | None = None, in_all: bool = False) -> bool | None:
        """Whether a = b in one whole case of a, since a solver seldom states the case; or `in_all` cases.

        Where the two differ, `rounded` may still accept them.
        """
        if a == b:
            return True
        if b in (S.NaN, S.ComplexInfinity) and a.is_finite:
            return False
        if is_abstract(a) or is_abstract(b):
            return True if (a - b).expand() == 0 else None
        groups: dict[tuple[Basic, Basic], list[Point]] = {}
        cased = _with_cases(a), _with_cases(b)
        for point in self.points(*cased):
            groups.setdefault((branch_at(cased[0], point), branch_at(cased[1], point)), []).append(point)
        proper = {key: points for key, points in groups.items() if not _is_flat(key[0])} or groups
        outcomes = (
            self._on(points, a, b, rounded)
            for key, points in (groups if in_all else proper).items()
            if key[1] is not S.NaN
        )
        if in_all:
            found = list(outcomes)
            return False if False in found else True if True in found else None
        found = []
        for outcome in outcomes:
            if outcome:
                return True
            found.append(outcome)
        is_elsewhere = not b.is_Piecewise and _is_flat(b) and any(key[0] == key[1] for key in groups)
        return False if False in found and not is_elsewhere else None

    def points(self, *formulas: Expr) -> list[Point]:
        region = self.region.xreplace(self.values)
        points = self.background.problem.sampler.points(S.true if region is S.false else region, *formulas)
        return off_edges(points, [edge for formula in formulas for edge in edges(formula)]) or points

    def _on(self, points: list[Point], a: Expr, b: Expr, rounded: Test | None) -> bool | None:
        """A few exact agreements show an identity, though it may hold only on a part of the case."""
        exactly, telling, differing = 0, 0, []
        for point in sorted(points, key=_is_extreme)[: _ENOUGH if is_costly(a) or is_costly(b) else None]:
            same = agree(a, b, point)
            exactly += same is True
            telling += same is True and not _is_extreme(point) and not _is_saturated(a, point)
            differing += [point] * (same is False)
            if telling == _ENOUGH or (exactly == 3 * _ENOUGH and not differing):
                return True
        if not differing:
            return True if exactly else None
        if rounded is None:
            return False
        found = []
        for point in differing[: 2 * _ENOUGH]:
            if (outcome := rounded(point)) is False:
                return False
            found.append(outcome)
        return True in found

    def interval(self, template: Expr, slots: Mapping[Dummy, Carried], point: Point) -> Interval | None:
        """The values that a formula takes while each of its numbers moves through its own interval."""
        typed = {x: carried.typed for x, carried in slots.items()}
        if (middle := self.at(template, typed, point)) is None:
            return None
        low = high = middle
        for x, carried in slots.items():
            ends = (self.at(template, typed | {x: end}, point) for end in (carried.low, carried.high))
            moves = [S.Zero, *(end - middle for end in ends if end is not None)]
            low, high = low + min(moves), high + max(moves)
        # The effects of two roundings on each other are far smaller than this.
        room = (high - low) / 200 if len(slots) > 1 else 0
        return low - room, high + room

    def at(self, template: Expr, numbers: Mapping[Dummy, Expr], point: Point) -> Rational | None:
        inner = {
            x: value
            for x, value in numbers.items()
            if not value.is_Rational or any(node.has(x) for node in pending(template))
        }
        rest = tuple((x, value) for x, value in numbers.items() if x not in inner)
        return number(self.value(template.xreplace(inner)), (*point, *rest))


def _is_extreme(point: Point) -> bool:
    """Far out, two formulas agree in all digits when the terms in which they differ vanish."""
    return any(value.is_Rational and not 1 / 50 < abs(value) < 50 for _, value in point)


def _is_saturated(expr: Expr, point: Point) -> bool:
    """Whether it is 0 or 1 in all digits, as any two distribution functions are somewhere."""
    value = _ball(expr, point)
    return bool(abs(value) < 1e-12 or abs(value - 1) < 1e-12)


def _with_cases(expr: Expr) -> Expr:
    kinks = [node for node in expr.atoms(Max, Min, Abs) if node.free_symbols and node.free_symbols <= expr.free_symbols]
    return expr.xreplace({node: node.rewrite(Piecewise) for node in kinks[:4]})


def _is_flat(value: Basic) -> bool:
    return value in (0, 1) or not has_value(value) or value.has(S.NaN, S.Infinity) and not is_costly(value)


def _ball(expr: Expr, point: Point) -> arb:
    if expr.free_symbols - {x for x, _ in point}:
        return arb.nan()
    return ball(branch_at(expr, point), point, _COSTLY_BITS if is_costly(expr) else _BITS)


def number(expr: Expr, point: Point) -> Rational | None:
    """The value at a point, to more digits than anybody carries."""
    if expr.is_Rational:
        return expr
    value = _ball(expr, point)
    if not value.is_finite() or not abs(value) < arb(10) ** 500:
        return None
    if value.rel_accuracy_bits() < 60 or abs(value) < arb(10) ** -500:
        return S.Zero if abs(value) < 1e-80 and value.contains(0) else None
    return as_rational(value)


def agree(a: Expr, b: Expr, point: Point) -> bool | None:
    a, b = branch_at(a, point), branch_at(b, point)
    if a == b or (a.is_Rational and b.is_Rational):
        return a == b
    left, right = _ball(a, point), _ball(b, point)
    if not (left.is_finite() and right.is_finite()):
        if (a.free_symbols | b.free_symbols) - {x for x, _ in point} or is_costly(a) or is_costly(b):
            return None
        found = order(a, b, point)
        return None if found is Order.UNKNOWN else found is Order.SAME
    if not left.overlaps(right):
        return False
    with precision(_BITS):
        gap = abs(left - right)
        return True if gap < (abs(left) + abs(right)) * 1e-15 or (0 in (a, b) and gap < 1e-20) else None


def overlap(a: Interval, b: Interval) -> bool:
    slack = max(map(abs, (*a, *b))) / 10**16
    return bool(a[0] <= b[1] + slack and b[0] <= a[1] + slack)


def hull(*intervals: Interval | None) -> Interval | None:
    known = [interval for interval in intervals if interval]
    return (min(low for low, _ in known), max(high for _, high in known)) if known else None


def variables(background: Background, *formulas: Basic) -> set[Symbol]:
    """The letters that the problem does not have."""
    return {x for expr in formulas for x in expr.free_symbols} - background.problem.quantity.free_symbols
