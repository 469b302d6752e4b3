"""A function for t from some point to infinity, in the forms that proofs about it need."""

from collections.abc import Callable
from typing import NamedTuple

from flint import acb, arb

from symprem.numerics.intervals import IntervalFunction
from symprem.numerics.precision import RealFunction

ComplexFunction = Callable[[acb], acb]


class Ray(NamedTuple):
    value: RealFunction
    range: IntervalFunction
    """Its values over an interval. It raises NoEnclosure where it finds no bound."""
    analytic: ComplexFunction
    """Its continuation over a box, which is not finite unless the function is analytic there."""
    beyond: Callable[[arb], arb]
    """Its integral, or its sum, from a point on. It is not finite where no bound is found."""


def bits_at(t: arb) -> int:
    """A precision for bounds near t. Far out, terms cancel to about as many bits as t has."""
    mantissa, exponent = t.abs_upper().man_exp()
    return 128 + 128 * (max(int(exponent) + mantissa.bit_length(), 0) // 48)
