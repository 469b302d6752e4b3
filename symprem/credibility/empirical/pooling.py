"""One tier of a portfolio: the variance between its members, their credibility factors and their pooled means."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from flint import arb, fmpq
from sympy import Expr, Integer
from sympy.printing.printer import Printer

from symprem.algebra.digits.conversions import as_sympy
from symprem.algebra.digits.decimals import Settled, decimal
from symprem.errors import UndecidedError

Number = Any
"""A FLINT rational, or a ball once the rationals have grown too long."""
_MOST_EXACT_BITS, BALL_BITS = 20_000, 2048


class Enclosed(Settled, Expr):
    """A rational too long to write out. The arguments are the mantissa and exponent of a centre and a radius."""

    is_real = is_commutative = costly = prints_as_digits = True

    @staticmethod
    def of_balls(centre: arb, shift: arb, radius: arb, scale: arb) -> arb:
        return centre * 2**shift + arb(0, 1) * radius * 2**scale

    def _sympystr(self, printer: Printer) -> str:
        return printer._print(decimal(self, 15))

    _latex = _sympystr


def as_value(number: Number) -> Expr:
    if not isinstance(number, arb):
        return as_sympy(fmpq(number))
    return Enclosed(*(Integer(int(part)) for ball in (number.mid(), number.rad()) for part in ball.man_exp()))


def total(terms: Sequence[Number]) -> Number:
    """Exact, unless the denominators multiply up."""
    result: Number = fmpq()
    for term in terms:
        result += term
        if isinstance(result, fmpq) and result.q.bit_length() > _MOST_EXACT_BITS:
            result = arb(result)
    return result


def is_positive(number: Number) -> bool:
    if not (number > 0 or number <= 0):
        raise UndecidedError("an estimated variance cannot be told from zero")
    return bool(number > 0)


@dataclass(frozen=True)
class Member:
    weight: Number
    mean: Number


def pooled(members: Sequence[Member], weights: Sequence[Number]) -> Member:
    size = total(weights)
    return Member(size, total([w * member.mean for w, member in zip(weights, members, strict=True)]) / size)


@dataclass(frozen=True)
class Spread:
    """Among the members of one class, excess/size estimates the variance between them without bias."""

    members: int
    whole: Member
    excess: Number
    size: Number

    @classmethod
    def of(cls, members: Sequence[Member], noise: Number) -> "Spread":
        """`noise` is the variance of a member's mean about its own true mean, for a unit of weight."""
        whole = pooled(members, [member.weight for member in members])
        if len(members) == 1:
            return cls(1, whole, fmpq(), fmpq())
        gaps = [member.mean - whole.mean for member in members]
        squares = total([member.weight * gap * gap for member, gap in zip(members, gaps, strict=True)])
        size = whole.weight - total([member.weight**2 for member in members]) / whole.weight
        return cls(len(members), whole, squares - (len(members) - 1) * noise, size)


def credited(members: Sequence[Member], noise: Number, between: Number) -> tuple[list[Number], Member]:
    """The factors, and the class as a member of the next tier. Members that do not differ are simply merged."""
    weights = [member.weight for member in members]
    if not is_positive(between):
        return [fmpq()] * len(members), pooled(members, weights)
    factors = [weight / (weight + noise / between) for weight in weights]
    return factors, pooled(members, factors)
