"""Sums over a range of integers."""

from collections.abc import Callable

from flint import arb, arb_series, ctx

from symprem.errors import UndecidedError
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, with_error
from symprem.numerics.quadrature import integral

MOST_TERMS = 300_000
_BLOCK = 12
_SLOW = 3000


def series(term: RealFunction, first: int, last: int | None) -> arb:
    """The sum from `first` to `last`, or to infinity. A long sum stops where its remainder is negligible."""
    if last is not None and last - first < _SLOW:
        return sum((term(arb(k)) for k in range(first, last + 1)), arb(0))
    places = [first + (1 << j) - 1 for j in range(34)]
    places = places if last is None else [*(k for k in places if k < last), last]
    probes = {k: value.abs_lower() for k in places if (value := term(arb(k))).is_finite()}
    if not probes:
        raise UndecidedError("the terms of a series are not finite real numbers")
    top = max(probes, key=lambda k: probes[k])
    rising = len(probes) > 1 and probes[max(probes)] > probes[sorted(probes)[-2]]
    if last is None and (rising or top == max(probes)):
        raise UndecidedError("the terms of a series do not decay, so it may be infinite")
    if top - first > MOST_TERMS:
        raise UndecidedError(f"a series needs more than {MOST_TERMS:,} terms")
    total, size, before = arb(0), arb(0), arb(0)
    for start in range(first, first + MOST_TERMS, _BLOCK):
        stop = start + _BLOCK if last is None else min(start + _BLOCK, last + 1)
        values = [term(arb(k)) for k in range(start, stop)]
        block = sum((value.abs_upper() for value in values), arb(0)).abs_upper()
        total, size = total + sum(values), size + block
        if (last is not None and stop > last) or not total.is_finite():
            return total
        tolerance = size * arb(2) ** (8 - ctx.prec)
        if start > top and block < before:
            remainder = 4 * block * block / (before - block)
            if remainder < tolerance and all(height < tolerance for k, height in probes.items() if k >= stop):
                return with_error(total, remainder)
            if last is None and start > 2 * abs(top) + _SLOW and block * 10 > before * 9:
                return total + _smooth_tail(term, stop, tolerance)
        before = block
    raise UndecidedError(f"a series needs more than {MOST_TERMS:,} terms")


def _smooth_tail(term: RealFunction, start: int, tolerance: arb) -> arb:
    """Gregory's formula: the integral of a slowly decaying term, corrected by its differences."""
    order = ctx.prec // 6
    before, ctx.cap = ctx.cap, order + 2
    try:
        weights = (1 / arb_series([arb(-1) ** j / (j + 1) for j in range(order + 2)])).coeffs()
    finally:
        ctx.cap = before
    row = [term(arb(start + j)) for j in range(order + 1)]
    total = integral(term, Line(lambda: arb(start), None))
    for weight in weights[1:]:
        correction = weight * row[0]
        total += correction
        if correction.abs_lower() < tolerance:
            break
        row = [after - value for value, after in zip(row, row[1:], strict=False)]
    return with_error(total, 4 * correction)


def least_integer(reached: Callable[[int], bool], guess: int = 0) -> int:
    """The least integer at which a condition holds, given that it fails before that point and holds after it."""
    inside = reached(guess)
    step = -1 if inside else 1
    while reached(guess + step) == inside:
        guess, step = guess + step, 2 * step
        if abs(step) > 1 << 200:
            raise UndecidedError("no integer meets the condition")
    below, above = sorted((guess, guess + step))
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if reached(middle) else (middle, above)
    return above
