"""A range of one variable."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

from sympy import Expr, Le, Lt, Rational, S, Symbol, ceiling, floor, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.signs import assuming, difference, is_positive
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.digits.evaluators import as_rational


@dataclass(frozen=True)
class Span:
    """An open interval, or the integers from `low` to `high` inclusive."""

    low: Expr = -oo
    high: Expr = oo
    integers: bool = False

    @property
    def ends(self) -> tuple[Expr, Expr]:
        return self.low, self.high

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


def inside(span: Span) -> Expr:
    """A simple point of an open interval."""
    low, high = span.low, span.high
    if low is -oo or high is oo:
        end = S.Zero if low is -oo and high is oo else high - 1 if low is -oo else low + 1
        if not end.is_number:
            return end
        point, way = floor(_nearly(end)), -1 if low is -oo else 1
        # Rounding may bring it back to the end, or past it.
        is_inside = is_positive(difference(point, low)) and is_positive(difference(high, point))
        return point if is_inside else point + way * (abs(point) + 1)
    if not (low.is_number and high.is_number):
        return (low + high) / 2
    middle = _nearly((low + high) / 2)
    rounded = (Rational(round(middle * 10**digits), 10**digits) for digits in range(12))
    return next(
        (point for point in rounded if is_positive(point - low) and is_positive(high - point)), (low + high) / 2
    )


def _nearly(number: Expr) -> Rational:
    return number if number.is_Rational else as_rational(enclose(number, 60))
