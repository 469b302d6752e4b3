"""Whether an answer is right once its decimals are taken as rounded."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from math import prod
from typing import Any

from flint import arb, arb_mat, fmpq
from sympy import Dummy, Expr, Rational, S, Symbol

from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.exact import exact
from symprem.checking.sampling.comparison import Order, Point, ball, balls, branch_at, has_value, order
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
    lenient: bool = False
    """Whether a law's parameters may be rounded, and a formula's condition be narrower than it needs."""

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


def from_double(number: float) -> str:
    """The digits of a float that its own rounding errors are unlikely to have reached."""
    return f"{number:.13g}" if len(repr(number)) > 14 else repr(number)


def _between(value: Expr, low: Expr, high: Expr, point: Point) -> bool:
    return all(order(a, b, point) in (Order.LESS, Order.SAME) for a, b in ((low, value), (value, high)))


def span(typed: Numeral, truncated: bool = False) -> tuple[Rational, Rational]:
    """The values that would be written with these digits."""
    inward, outward = typed.unit / 2, typed.unit * (1 - Rational(1, 10**30) if truncated or typed.truncated else S.Half)
    below, above = (outward, inward) if typed.value < 0 else (inward, outward)
    return typed.value - below, typed.value + above


def rounds_to(truth: Expr, typed: Numeral, point: Point, truncated: bool = False) -> bool:
    return _between(truth, *span(typed, truncated), point)


def _as_ball(low: Rational, high: Rational) -> arb:
    return arb(fmpq(low.p, low.q)).union(arb(fmpq(high.p, high.q)))


def spread(member: Member, point: Point) -> arb:
    """All the values that a formula takes while its decimals stay within their rounding."""
    if member.template is None:
        return ball(branch_at(member.value, point), point, _BITS)
    with precision(_BITS):
        loose = {symbol: _as_ball(*span(typed)) for symbol, typed in member.rounded.items()}
        try:
            return evaluator(member.template)(balls((*point, *member.exact.items())) | loose)
        except (SympremError, ArithmeticError):
            return arb.nan()


def with_rounded(member: Member, symbols: list[Dummy]) -> Member:
    """The same formula, with its other decimals taken as exact."""
    if member.template is None or len(symbols) == len(member.rounded):
        return member
    rounded = {symbol: member.rounded[symbol] for symbol in symbols}
    exact = {symbol: typed.value for symbol, typed in member.rounded.items() if symbol not in rounded}
    return replace(member, template=member.template if rounded else None, rounded=rounded, exact=member.exact | exact)


def has_rounded_constants(truth: Expr, member: Member, points: list[Point]) -> bool:
    """Whether the formula becomes exact with constants that round to its decimals, as 0.833 exp(-0.167 u) may."""
    values = ((point, ball(branch_at(truth, point), point, _BITS)) for point in points)
    targets = [(point, value) for point, value in values if value.rel_accuracy_bits() > 150 and value != 0]
    # In a far tail, 1 - Φ(z) has no digits left to fit.
    targets = [(point, value) for point, value in targets if not _is_cancelled(member.value, point)]
    if len(member.rounded) > _MOST_ROUNDED:
        return False
    singly = [with_rounded(member, [symbol]) for symbol in member.rounded] if len(member.rounded) > 1 else []
    with precision(_BITS):
        for candidate in (member, *singly):
            with suppress(SympremError, ArithmeticError):
                if len(candidate.rounded) <= len(targets) and _fits(candidate, targets):
                    return True
    return False


def _is_cancelled(formula: Expr, point: Point) -> bool:
    value = ball(branch_at(formula, point), point, _BITS)
    return value.is_finite() and value.rel_accuracy_bits() <= 150


def _fits(member: Member, targets: list[tuple[Point, arb]]) -> bool:
    """Gauss-Newton steps find the constants. The points must determine each, or one could hide another's error."""
    formula, tiny = evaluator(member.template), arb(2) ** -100
    rows = [(balls((*point, *member.exact.items())), target) for point, target in targets]

    def errors(constants: list[arb], chosen: list[tuple[dict[Symbol, arb], arb]]) -> list[arb]:
        values = dict(zip(member.rounded, constants, strict=True))
        return [(formula(point | values) / target - 1).mid() for point, target in chosen]

    constants = [arb(fmpq(typed.value.p, typed.value.q)).mid() for typed in member.rounded.values()]
    # Far out, a rounded exponent gives an error too large for a linear step.
    near = [row for row, error in zip(rows, errors(constants, rows), strict=True) if abs(error) < 0.1]
    for _ in range(8 if near else 0):
        now = errors(constants, near)
        nudged = ([*constants[:j], c * (1 + tiny), *constants[j + 1 :]] for j, c in enumerate(constants))
        slopes = arb_mat([[(b - a) / tiny for a, b in zip(now, errors(n, near), strict=True)] for n in nudged])
        normal = slopes * slopes.transpose()
        if not abs(normal.det()) > prod((normal[j, j] for j in range(len(constants))), start=tiny):
            return False
        step = normal.solve(slopes * arb_mat([[error] for error in now]))
        constants = [(c * (1 - step[j, 0])).mid() for j, c in enumerate(constants)]
    spans = (_as_ball(*span(typed)) for typed in member.rounded.values())
    inside = all(span.contains(constant) for span, constant in zip(spans, constants, strict=True))
    return inside and all(abs(error) < tiny for error in errors(constants, rows))
