"""Nodes on which one weighted sum integrates a function against every wave up to some frequency.

Cells are halved until a polynomial fits the function on each, which also grades them towards a singular end.
The error is an estimate.
"""

from collections.abc import Iterator
from functools import lru_cache
from math import ceil, e, log2
from operator import mul
from typing import NamedTuple

from flint import arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.precision import RealFunction, precision, sharpen

Node = tuple[arb, arb]
"""A place, and the function there times its weight."""

_BITS_PER_NODE = 2.3
"""What a node gains on a cell that is as long as its distance from a singularity."""
_MOST_CELLS = 4000


class Rule(NamedTuple):
    """Gauss's rule on (0, 1), and the weights that extend its polynomial to a point just inside 0."""

    places: list[arb]
    weights: list[arb]
    edge: arb
    outward: list[arb]


@lru_cache(maxsize=256)
def _rule(size: int, bits: int) -> Rule:
    with precision(bits):
        roots = [arb.legendre_p_root(size, k, weight=True) for k in range(size)]
        places, weights = [((1 - x) / 2).mid() for x, _ in roots], [(w / 2).mid() for _, w in roots]
        edge = arb(2) ** -40
        shares = [(-1) ** k * (w * (1 - x * x)).sqrt() / (edge - places[k]) for k, (x, w) in enumerate(roots)]
        total = sum(shares)
        return Rule(places, weights, edge, [(share / total).mid() for share in shares])


def gauss_rule(size: float) -> Rule:
    """With at least so many nodes. A few sizes serve all requests."""
    unit = 4 if size < 32 else 16
    return _rule(unit * ceil(size / unit), 64 * ceil(ctx.prec / 64))


def wave_nodes(f: RealFunction, low: arb, high: arb, damping: arb, frequency: float, tolerance: arb) -> list[Node]:
    """For the integrals of f(x)·exp(-damping·x) times a wave, from low to high. f is analytic between them."""

    def value(x: arb) -> arb:
        if not (found := sharpen(lambda: f(x), ctx.prec, tolerance / (high - low) / 64, doublings=2)).is_finite():
            raise UndecidedError("a Laplace transform cannot be confirmed")
        return found.mid()

    nodes: list[Node] = []
    for start, width, bits, rule, values in fitting_cells(value, low, high, tolerance, damping):
        parts = ceil(float(width) * frequency / (2 * bits) + 1e-9)
        size = (len(rule.places) + _degree_of_wave(float(width) * frequency / parts, bits)) / 2
        is_enough = parts == 1 and size <= len(rule.places)
        rule, step = rule if is_enough else gauss_rule(size), width / parts
        for part in range(parts):
            places = [(start + step * (part + place)).mid() for place in rule.places]
            heights = zip(places, rule.weights, values if is_enough else map(value, places), strict=True)
            nodes += [(x, step * weight * height * (-damping * x).exp()) for x, weight, height in heights]
    return nodes


def cell_integral(f: RealFunction, low: arb, high: arb, tolerance: arb) -> arb:
    cells = fitting_cells(f, low, high, tolerance, arb(0))
    return sum((width * sum(map(mul, rule.weights, values)) for _, width, _, rule, values in cells), arb(0))


def fitting_cells(
    f: RealFunction, low: arb, high: arb, tolerance: arb, damping: arb
) -> Iterator[tuple[arb, arb, float, Rule, list[arb]]]:
    """Each cell's start and width, the bits that it needs, its rule and the values there. Slight cells are left out."""
    waiting = [(low, high - low)]
    for _ in range(_MOST_CELLS):
        if not waiting:
            return
        start, width = waiting.pop()
        allowed = tolerance * (damping * start).exp() / width
        first, middle, last = (f((start + width * share).mid()) for share in (2**-40, 0.5, 1 - 2**-40))
        if (size := max(abs(first), abs(middle), abs(last))) < allowed:
            continue
        rule = gauss_rule(_bits(abs(last - first) + abs(middle - first), allowed) / _BITS_PER_NODE + 2)
        values = [f((start + width * place).mid()) for place in rule.places]
        ends = (first, values), (last, values[::-1])
        if all(abs(sum(map(mul, rule.outward, side)) - end) < allowed for end, side in ends):
            yield start, width, _bits(size, allowed), rule, values
        else:
            half = (width / 2).mid()
            waiting += [(start, half), ((start + half).mid(), half)]
    raise UndecidedError("an integral cannot be confirmed, because its integrand is too rough")


def _bits(size: arb, allowed: arb) -> float:
    return float((2 + size / allowed).log()) * log2(e)


def _degree_of_wave(phase: float, bits: float) -> int:
    """That of a polynomial which follows a wave through so many radians."""
    degree = ceil(e * phase / 4) + 1
    while degree * log2(4 * degree / (e * phase + 1e-30)) < bits:
        degree += 2
    return degree
