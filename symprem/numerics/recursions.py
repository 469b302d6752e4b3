"""Panjer's recursion in rational and in ball arithmetic.

Both kernels solve k·h(k) = k·g(k) + Σ (a·(k - j) + c·j)·g(j)·h(k - j), summed over 0 < j < k, with h(0) = 0.
The caller scales the solution, so no starting value can underflow and no irrational factor enters.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import cache
from operator import mul

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly, fmpz, fmpz_poly

from symprem.numerics.precision import RealFunction

_LEAF = 8
_TOLERATED_LOSS = 24
_REPORT_EVERY = 512

Report = Callable[[int, int], None]
_report: ContextVar[Report] = ContextVar("report", default=lambda done, total: None)


@contextmanager
def reporting(report: Report) -> Iterator[None]:
    """Have the kernels call `report(done, total)` now and then."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)


def exact_recursion(g: fmpq_poly, a: fmpq, c: fmpq, length: int) -> fmpq_poly:
    """The first terms of h. They are integers over one common denominator, so no step needs a gcd."""
    g = g.truncate(length).right_shift(1).left_shift(1)
    sizes = [j for j, mass in enumerate(g.numer().coeffs()) if mass]
    if not sizes:
        return fmpq_poly()
    level, slope = a * g, (c - a) * g.derivative().left_shift(1)
    unit = level.denom().lcm((c * g).denom())
    levels, slopes = ([(row[j] * unit).p for j in sizes] for row in (level, slope))
    most_claims = (length - 1) // sizes[0]
    common = g.denom() * unit**most_claims * fmpz.fac_ui(most_claims)
    h, report = [fmpz(0)] * (length + sizes[-1]), _report.get()
    for k in range(1, length):
        weights = [k * u + v for u, v in zip(levels, slopes, strict=True)] if a else slopes
        # An index below zero reads the zeros at the end of the list.
        total = sum(map(mul, weights, [h[k - j] for j in sizes]), fmpz(0))
        h[k] = total // (k * unit) + (g[k] * common).p
        if k % _REPORT_EVERY == 0:
            report(k, length)
    return fmpq_poly(fmpz_poly(h[:length]), common)


@dataclass
class Progress:
    """The terms of one recursion that are found so far, as exact numbers, and a bound on their relative error."""

    terms: arb_poly = field(default_factory=arb_poly)
    length: int = 0
    error: arb = field(default_factory=arb)


def ball_recursion(g: arb_poly, a: arb, c: arb, length: int, progress: Progress | None = None) -> arb_poly:
    """The first terms of h. With a and c non-negative nothing is subtracted, so tiny terms keep their digits.

    The work then goes on from `progress`, and is kept there.
    """
    g = g.truncate(length).right_shift(1).left_shift(1)
    source = g.derivative().left_shift(1)
    rows = [row.coeffs() for row in (source, g * a, source * c)]
    weights = [weight for row in rows for weight in row if not weight.is_zero()]
    accuracy = min(map(arb.rel_accuracy_bits, weights), default=0)
    if accuracy < max(ctx.prec - _TOLERATED_LOSS, 2 * length.bit_length() + 20) or not all(w > 0 for w in weights):
        return _by_halving(source, g * a, source * c, Progress(), length, lambda x: x) if weights else arb_poly()

    # Products of exact numbers are faster. In a sum of positive terms, each step adds at most its own relative
    # error, and that of the weights, to the largest one before it.
    def midpoint(value: arb) -> arb:
        accuracies.append(value.rel_accuracy_bits())
        return value.mid()

    done = progress or Progress()
    if length > done.length:
        accuracies: list[int] = []
        source, level, slope = (arb_poly([*map(arb.mid, row)]) for row in rows)
        terms = _by_halving(source, level, slope, done, length, midpoint)
        growth = 1 + done.error
        for bits, steps in Counter(accuracies).items():
            growth /= (1 - arb(2) ** -min(bits, 2 * ctx.prec) - arb(2) ** -min(accuracy, ctx.prec)) ** steps
        done.terms, done.length, done.error = terms, length, (growth - 1).abs_upper()
    return done.terms.truncate(length) * arb(1, done.error)


def _by_halving(
    source: arb_poly, level: arb_poly, slope: arb_poly, done: Progress, length: int, keep: RealFunction
) -> arb_poly:
    """The first half of the terms acts on the second half through one fast product."""
    reach, report = source.degree(), _report.get()
    levels, slopes = ([[row[j] for j in range(i, 0, -1)] for i in range(_LEAF)] for row in (level, slope))
    has_level = level.length() > 0

    def directly(start: int, size: int, carried: arb_poly) -> arb_poly:
        h: list[arb] = []
        moments: list[arb] = []
        for i in range(size):
            total = sum(map(mul, slopes[i], h), carried[i])
            if has_level:
                total = sum(map(mul, levels[i], moments), total)
            h.append(keep(total / (start + i or 1)))
            if has_level:
                moments.append(h[i] * (start + i))
        if start % _REPORT_EVERY < _LEAF:
            report(start, length)
        return arb_poly(h)

    @cache
    def heads(size: int) -> tuple[arb_poly, arb_poly]:
        return level.truncate(size), slope.truncate(size)

    def solve(start: int, size: int, carried: arb_poly) -> arb_poly:
        if size <= _LEAF:
            return directly(start, size, carried)
        half = 1 << ((size - 1).bit_length() - 1)
        return continued(start, solve(start, half, carried.truncate(half)), half, size, carried)

    def continued(start: int, first: arb_poly, half: int, size: int, carried: arb_poly) -> arb_poly:
        near = min(half, reach)
        last = first.right_shift(half - near) if near < half else first
        level_head, slope_head = heads(near + size - half)
        effect = last * slope_head
        if has_level:
            effect += (last * (start + half - near) + last.derivative().left_shift(1)) * level_head
        carried = carried.right_shift(half) + effect.right_shift(near).truncate(size - half)
        return first + solve(start + half, size - half, carried).left_shift(half)

    return continued(0, done.terms, done.length, length, source) if done.length else solve(0, length, source)
