"""Panjer's recursion in rational and in ball arithmetic.

Both kernels solve k·h(k) = k·g(k) + Σ (a·(k - j) + c·j)·g(j)·h(k - j), summed over 0 < j < k, with h(0) = 0.
The caller scales the solution, so no starting value can underflow and no irrational factor enters.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from operator import mul

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz, fmpz_poly

_LEAF = 16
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


def ball_recursion(g: arb_poly, a: arb, c: arb, length: int) -> arb_poly:
    """The first terms of h, by halving: the first half acts on the second through one fast product.

    With a and c non-negative nothing is ever subtracted, so the smallest terms keep their relative accuracy.
    """
    g = g.truncate(length).right_shift(1).left_shift(1)
    source = g.derivative().left_shift(1)
    level, slope, reach, report = g * a, source * c, g.degree(), _report.get()
    levels, slopes = ([row[j] for j in range(_LEAF, 0, -1)] for row in (level, slope))

    def directly(start: int, size: int, carried: arb_poly) -> arb_poly:
        h: list[arb] = []
        moments: list[arb] = []
        for i in range(size):
            total = sum(map(mul, slopes[_LEAF - i :], h), carried[i])
            if level.length():
                total = sum(map(mul, levels[_LEAF - i :], moments), total)
                moments.append(total)
            h.append(total / (start + i) if start + i else total)
        if start % _REPORT_EVERY == 0:
            report(start, length)
        return arb_poly(h)

    def solve(start: int, size: int, carried: arb_poly) -> arb_poly:
        if size <= _LEAF:
            return directly(start, size, carried)
        half = 1 << ((size - 1).bit_length() - 1)
        first = solve(start, half, carried.truncate(half))
        near = min(half, reach)
        last = first.right_shift(half - near)
        effect = last * slope.truncate(near + size - half)
        if level.length():
            moments = last * (start + half - near) + last.derivative().left_shift(1)
            effect += moments * level.truncate(near + size - half)
        carried = carried.right_shift(half) + effect.right_shift(near).truncate(size - half)
        return first + solve(start + half, size - half, carried).left_shift(half)

    return solve(0, length, source) if reach > 0 else arb_poly()
