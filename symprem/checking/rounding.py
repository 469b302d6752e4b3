"""Whether an answer is right once its decimals are taken as rounded."""

import re
from dataclasses import dataclass
from math import prod
from typing import Any

from flint import arb, arb_mat, fmpq
from sympy import Expr, Rational, S

from symprem.algebra.digits import evaluator
from symprem.algebra.exact import exact
from symprem.checking.values import Order, Point, ball, balls, branch_at, has_value, order
from symprem.errors import InputError, SympremError
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.solutions import Member
from symprem.language.limits import read_number
from symprem.numerics.precision import precision

_BITS = 256
_MOST_ROUNDED = 12


@dataclass(frozen=True)
class Tolerance:
    """What a lecturer allows beyond the digits typed."""

    relative: Rational = S.Zero
    absolute: Rational = S.Zero

    @classmethod
    def of(cls, share: Any) -> "Tolerance":
        """A relative tolerance, such as 0.005 or "0.5%"."""
        if isinstance(share, str) and (found := re.fullmatch(r"\s*(\d*\.?\d+(?:[eE]-?\d+)?)\s*(%?)\s*", share)):
            share = read_number(found[1]) / (100 if found[2] else 1)
        value = S.Zero if share is None else None if isinstance(share, str) else exact(share, "the tolerance")
        if value is None or not value.is_Rational or not 0 <= value < 1:
            raise InputError("the tolerance is a share of the right value from 0 to below 1, such as 0.005 or 0.5%")
        return cls(value)

    def __bool__(self) -> bool:
        return bool(self.relative or self.absolute)

    def admits(self, truth: Expr, value: Expr, point: Point) -> bool:
        if not (has_value(truth := branch_at(truth, point)) and has_value(value := branch_at(value, point))):
            return False
        size = -truth if order(truth, S.Zero, point) is Order.LESS else truth
        room = self.absolute + self.relative * size
        return _between(value, truth - room, truth + room, point)


def _between(value: Expr, low: Expr, high: Expr, point: Point) -> bool:
    return all(order(a, b, point) in (Order.LESS, Order.SAME) for a, b in ((low, value), (value, high)))


def _span(typed: Numeral, truncated: bool = False) -> tuple[Rational, Rational]:
    """The values that would be written with these digits."""
    inward, outward = typed.unit / 2, typed.unit * (1 - Rational(1, 10**30) if truncated or typed.truncated else S.Half)
    below, above = (outward, inward) if typed.value < 0 else (inward, outward)
    return typed.value - below, typed.value + above


def rounds_to(truth: Expr, typed: Numeral, point: Point, truncated: bool = False) -> bool:
    return _between(truth, *_span(typed, truncated), point)


def _as_ball(low: Rational, high: Rational) -> arb:
    return arb(fmpq(low.p, low.q)).union(arb(fmpq(high.p, high.q)))


def spread(member: Member, point: Point) -> arb:
    """All the values that a formula takes while its decimals stay within their rounding."""
    if member.template is None:
        return ball(branch_at(member.value, point), point, _BITS)
    with precision(_BITS):
        loose = {symbol: _as_ball(*_span(typed)) for symbol, typed in member.rounded.items()}
        try:
            return evaluator(member.template)(balls(point) | loose)
        except (SympremError, ArithmeticError):
            return arb.nan()


def has_rounded_constants(truth: Expr, member: Member, points: list[Point]) -> bool:
    """Whether the formula becomes exact with constants that round to its decimals, as 0.833 exp(-0.167 u) may.

    Gauss-Newton steps find the constants. The points must determine each of them, or one could hide another's error.
    """
    usable = [point for point in points if ball(branch_at(truth, point), point, _BITS).rel_accuracy_bits() > 150]
    usable = [
        point for point in usable if (value := ball(branch_at(truth, point), point, _BITS)).is_finite() and value != 0
    ]
    if member.template is None or len(member.rounded) > min(len(usable), _MOST_ROUNDED):
        return False
    formula, symbols = evaluator(member.template), list(member.rounded)
    with precision(_BITS):
        targets = [(balls(point), ball(branch_at(truth, point), point, _BITS)) for point in usable]

        def errors(constants: list[arb], rows: slice) -> list[arb]:
            chosen = dict(zip(symbols, constants, strict=True))
            return [(formula(point | chosen) / target - 1).mid() for point, target in targets[rows]]

        constants = [arb(fmpq(typed.value.p, typed.value.q)).mid() for typed in member.rounded.values()]
        # Far out, a rounded exponent gives an error too large for a linear step.
        sizes = [abs(error) if error.is_finite() else arb(1e9) for error in errors(constants, slice(None))]
        targets = [targets[j] for j in sorted(range(len(targets)), key=lambda j: sizes[j] > 0.1)]
        near, tiny = slice(max(len(symbols), sum(size <= 0.1 for size in sizes))), arb(2) ** -100
        try:
            for _ in range(8):
                now = errors(constants, near)
                nudged = (
                    [c * (1 + tiny) if i == j else c for i, c in enumerate(constants)] for j in range(len(symbols))
                )
                slopes = arb_mat([[(b - a) / tiny for a, b in zip(now, errors(n, near), strict=True)] for n in nudged])
                normal = slopes * slopes.transpose()
                if not abs(normal.det()) > tiny * _product_of_diagonal(normal):
                    return False
                step = normal.solve(slopes * arb_mat([[error] for error in now]))
                constants = [(c * (1 - step[j, 0])).mid() for j, c in enumerate(constants)]
            exact_fit = all(abs(error) < tiny for error in errors(constants, slice(None)))
        except (SympremError, ArithmeticError):
            return False
        spans = (_as_ball(*_span(typed)) for typed in member.rounded.values())
        return exact_fit and all(span.contains(c) for span, c in zip(spans, constants, strict=True))


def _product_of_diagonal(matrix: arb_mat) -> arb:
    return prod((matrix[j, j] for j in range(matrix.nrows())), start=arb(1))
