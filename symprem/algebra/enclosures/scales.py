"""Orders of growth in t, with bounds that hold from a given t on, and not just in the limit.

A scale is exp(Σ coefficient · scale), down to ln ln t. So t^a is exp(a · ln t), and ln t is exp(ln ln t).
"""

from functools import cmp_to_key

from flint import arb
from sympy import Expr, S

from symprem.algebra.digits.evaluators import Point, evaluator, is_costly
from symprem.algebra.digits.zero_tests import vanishes_by_definition
from symprem.algebra.factoring import multiplied_out
from symprem.numerics.intervals import INFINITY, NOUGHT, ONE, Interval, NoEnclosure


class Coefficient:
    """An exact constant, or some function of t of which only the range is known."""

    __slots__ = ("exact", "range")

    def __init__(self, range: Interval, exact: Expr | None = None) -> None:
        if not range.is_finite:
            raise NoEnclosure
        self.range, self.exact = range, exact

    @classmethod
    def of(cls, value: Expr, point: Point) -> "Coefficient":
        return cls(Interval.of(evaluator(value)(point)), value)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Coefficient) and self.exact is not None and self.exact == other.exact
        )

    def __hash__(self) -> int:
        return id(self) if self.exact is None else hash(self.exact)

    def __neg__(self) -> "Coefficient":
        return self * Coefficient.of(S.NegativeOne, {})

    def __add__(self, other: "Coefficient") -> "Coefficient":
        total = self.range + other.range
        if self.exact is None or other.exact is None:
            return Coefficient(total)
        exact = self.exact + other.exact
        if not (total.sign or exact.is_Rational):
            exact = S.Zero if is_costly(exact) and vanishes_by_definition(exact) else multiplied_out(exact)
        return Coefficient.of(exact, {}) if exact.is_Rational else Coefficient(total, exact)

    def __mul__(self, other: "Coefficient") -> "Coefficient":
        if self.exact is S.One or other.exact is S.One:
            return other if self.exact is S.One else self
        exact = None if self.exact is None or other.exact is None else self.exact * other.exact
        return Coefficient(self.range * other.range, exact)

    @property
    def is_zero(self) -> bool:
        return bool(self.range.low.is_zero() and self.range.high.is_zero())


Scale = frozenset[tuple["Scale", Coefficient]]
# A sum of terms, coefficient · scale.
Terms = dict[Scale, Coefficient]

UNITY = Coefficient(Interval(ONE, ONE), S.One)
CONSTANT: Scale = frozenset()
LOG_LOG: Scale = frozenset({(CONSTANT, UNITY)})
"""The one scale that is no exponential; its entry only makes it distinct."""
LOG: Scale = frozenset({(LOG_LOG, UNITY)})
IDENTITY: Scale = frozenset({(LOG, UNITY)})
# From here on, ln ln t is above 1, and ln ln t/ln t falls.
LEAST_START = 16


def collected(terms: list[tuple[Scale, Coefficient]]) -> Terms:
    total: Terms = {}
    for scale, coefficient in terms:
        total[scale] = total[scale] + coefficient if scale in total else coefficient
    return {scale: coefficient for scale, coefficient in total.items() if not coefficient.is_zero}


def product(a: Scale, b: Scale) -> Scale:
    return frozenset(collected([*a, *b]).items()) if a and b else a or b


def raised(scale: Scale, exponent: Coefficient) -> Scale:
    return frozenset(collected([(key, value * exponent) for key, value in scale]).items())


def quotient(a: Scale, b: Scale) -> Scale:
    return product(a - b, raised(b - a, -UNITY))


def trend(scale: Scale) -> int:
    """Whether it grows (1), falls (-1) or is constant. This only guides the choice of bounds, and proves nothing."""
    if not scale:
        return 0
    values = dict(scale)[leader([key for key, _ in scale])].range
    return 1 if values.high > -values.low else -1


def _compare(a: Scale, b: Scale) -> int:
    return 0 if a == b else 1 if b == LOG_LOG else -1 if a == LOG_LOG else trend(quotient(a, b))


def leader(scales: list[Scale]) -> Scale:
    return max(scales, key=cmp_to_key(_compare))


def descending(terms: Terms) -> list[tuple[Scale, Coefficient]]:
    return [(scale, terms[scale]) for scale in sorted(terms, key=cmp_to_key(_compare), reverse=True)]


class Horizon:
    """Ranges over all t from `start` on."""

    def __init__(self, start: arb) -> None:
        self.start = start
        self._ranges = {LOG_LOG: Interval(start.log().log(), INFINITY), CONSTANT: Interval(ONE, ONE)}

    def of_scale(self, scale: Scale) -> Interval:
        if scale not in self._ranges:
            self._ranges[scale] = self.of_terms(dict(scale)).exp()
        return self._ranges[scale]

    def of_ratio(self, a: Scale, b: Scale) -> Interval:
        if b == LOG_LOG:
            raise NoEnclosure
        if a != LOG_LOG:
            return self.of_scale(quotient(a, b))
        return Interval(NOUGHT, self.start.log().log() / self.start.log()) * self.of_ratio(LOG, b)

    def relative(self, terms: Terms, unit: Scale) -> Interval:
        """The range of the terms over a scale."""
        shares = (
            value.range * (UNITY.range if key == unit else self.of_ratio(key, unit)) for key, value in terms.items()
        )
        return sum(shares, Interval(NOUGHT, NOUGHT))

    def of_terms(self, terms: Terms) -> Interval:
        if not terms:
            return Interval(NOUGHT, NOUGHT)
        top = leader(list(terms))
        return self.of_scale(top) * self.relative(terms, top)

    def sign_of_terms(self, terms: Terms) -> int:
        """The one sign that the terms have together, or 0 if none is shown."""
        signs = {value.range.sign for value in terms.values()}
        return 0 if not terms else signs.pop() if len(signs) == 1 else self.relative(terms, leader(list(terms))).sign
