"""Laplace transforms on a vertical line, and their inversion by Euler summation of the Fourier series.

Both work in the right half-plane only, so no pole can be left on the wrong side of a contour.
"""

from collections.abc import Callable, Iterator
from functools import cache
from itertools import pairwise
from math import comb, inf, isqrt
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, ctx

from symprem.errors import UndecidedError
from symprem.numerics.precision import RealFunction, precision, sharpen, with_error

_HALVINGS = 7
_OCTAVES, _MOST_CELLS = 80, 20_000


class Grid(NamedTuple):
    """The points damping + iπk/span for k below count. They serve times from span/2 to span."""

    damping: arb
    span: arb
    size: int

    def points(self) -> list[acb]:
        return [acb(self.damping, arb.pi() * k / self.span) for k in range(self.size)]


def transform(f: RealFunction, grid: Grid, scale: arb, bits: int) -> list[acb]:
    """The transform of a survival function's formula, which is analytic on (0, ∞). The error is an estimate.

    A density would not do: its peak can hide between the nodes, but the step that the peak leaves here cannot.
    The trapezoidal rule runs in a variable that is linear for large x and double-exponential well below `scale`.
    """
    with precision(bits + 40):
        return _transform(f, grid, scale, bits)


def _transform(f: RealFunction, grid: Grid, scale: arb, bits: int) -> list[acb]:
    unit = (grid.span / 4).mid()
    shift = max(arb(0), (unit / scale).log().mid()) + 2
    tolerance = unit.min(scale).mid() * arb(2) ** -bits

    def node(v: arb) -> tuple[arb, arb]:
        pull = (-v - shift).exp()
        y = (v - pull).exp()
        x = unit * y.log1p()
        weight = unit * y / (1 + y) * (1 + pull) * (-grid.damping * x).exp()
        return x, sharpen(lambda: weight * f(x), bits, tolerance / 1024, doublings=2)

    def sweep(first: arb, step: arb) -> list[tuple[arb, arb]]:
        nodes: list[tuple[arb, arb]] = []
        quiet = 0
        while quiet < 3:
            x, value = node(v := first + step * len(nodes))
            if not value.is_finite() or not -shift - 14 < v < 400:
                raise UndecidedError("a Laplace transform cannot be confirmed")
            past = grid.damping * x > bits * 0.6 if step > 0 else v < -shift - 2
            quiet = quiet + 1 if past and abs(value) < tolerance / 64 else 0
            nodes.append((x, value))
        return [(x, value) for x, value in nodes if not abs(value) < tolerance / 1024]

    # More than one node for each turn of the fastest wave; fewer could not tell the waves apart.
    step = arb(6) / grid.size
    estimate = [value * step for value in wave_sums(sweep(arb(0), step) + sweep(-step, -step), grid)]
    for _ in range(_HALVINGS):
        between = wave_sums(sweep(step / 2, step) + sweep(-step / 2, -step), grid)
        finer = [(old + new * step) / 2 for old, new in zip(estimate, between, strict=True)]
        changes = [abs(new - old) for old, new in zip(estimate, finer, strict=True)]
        if all(change.abs_lower() < tolerance * 64 for change in changes):
            errors = (with_error(arb(0), change + tolerance) for change in changes)
            return [value + acb(error, error) for value, error in zip(finer, errors, strict=True)]
        estimate, step = finer, step / 2
    raise UndecidedError("a Laplace transform cannot be confirmed")


def wave_sums(nodes: list[tuple[arb, arb]], grid: Grid) -> list[acb]:
    """The sums of weight·exp(-iπkx/span) for every k, mostly as one matrix product."""
    near = grid.span / grid.size
    slow, nodes = [node for node in nodes if node[0] < near], [node for node in nodes if not node[0] < near]
    by_moments = _taylor_sums(slow, near, grid.size)
    if not nodes:
        return by_moments
    width = isqrt(grid.size) + 1
    fine, coarse = [], []
    for x, weight in nodes:
        turn = acb(-x / grid.span)
        fine.append(_powers(acb(weight), turn.exp_pi_i(), width))
        coarse.append(_powers(acb(1), (turn * width).exp_pi_i(), width))
    product = (acb_mat(coarse).transpose() * acb_mat(fine)).entries()
    return [a + b for a, b in zip(by_moments, product, strict=False)]


def _taylor_sums(nodes: list[tuple[arb, arb]], near: arb, size: int) -> list[acb]:
    """The same for nodes that no wave takes through more than half a turn. Most of them soon drop out."""
    nodes = sorted(((x / near, weight) for x, weight in nodes), key=lambda node: float(node[0]), reverse=True)
    ratios, terms = [ratio for ratio, _ in nodes], [weight for _, weight in nodes]
    slight, moments = sum(map(abs, terms), arb(0)) * arb(2) ** -(ctx.prec + 16), list[arb]()
    factor = arb(1)
    while terms:
        moments.append(sum(terms) * factor)
        factor *= arb.pi() / len(moments)
        terms = list(map(mul, terms, ratios))
        while terms and not abs(terms[-1]) * factor * 24 > slight:
            terms.pop()
    series = acb_poly(moments)
    return [series(acb(0, arb(-k) / size)) for k in range(size)]


def _powers(first: acb, ratio: acb, count: int) -> list[acb]:
    row = [first]
    for _ in range(count - 1):
        row.append(row[-1] * ratio)
    return row


class Cell(NamedTuple):
    density: float
    width: float
    place: float


def peaks(tail: RealFunction, reach: float) -> list[tuple[float, float]]:
    """(place, width) of each peak of the density below `reach` that is narrower than its distance from 0.

    The width is the deviation of a normal law that packs a quarter of the peak's mass as tightly.
    """
    at = cache(lambda x: sharpen(lambda: tail(arb(x)), 60, arb(2) ** -60, doublings=3))

    def mass(low: float, high: float) -> float:
        if not (fall := at(low) - at(high)).is_finite() or at.cache_info().currsize > _MOST_CELLS:
            raise UndecidedError("the digits cannot be confirmed, because the peaks of the density are not resolved")
        return float(fall.abs_lower())

    def slight(x: float) -> float:
        return max(abs(float(at(x / 2))), 2**-40) * 2**-10

    ends = [reach * 2.0**-j for j in range(_OCTAVES, -1, -1)]
    first = next((j for j in range(0, _OCTAVES, 4) if mass(ends[0], ends[j + 4]) > 2**-12), _OCTAVES)
    humps: list[list[Cell]] = [[]]
    top, dip = 0.0, inf
    for cell in (cell for low, high in pairwise(ends[first:]) for cell in _even_cells(mass, low, high, slight(low))):
        if cell.density > 2 * dip:
            humps.append([])
            top = 0.0
        top, dip = (cell.density, inf) if cell.density >= top else (top, min(dip, cell.density))
        humps[-1].append(cell)
    found = []
    for cells in filter(None, humps):
        total, place = sum(cell.density * cell.width for cell in cells), max(cells).place
        if total > slight(place) and (width := _packed(cells, total / 4) / 0.64) < place:
            found.append((place, width))
    return found


def _even_cells(mass: Callable[[float, float], float], low: float, high: float, slight: float) -> Iterator[Cell]:
    """Cells of nearly even density, or of slight mass. They are cut by their masses, so no peak is stepped over."""
    thirds = list(pairwise([low, (2 * low + high) / 3, (low + 2 * high) / 3, high]))
    if mass(low, high) < slight or high - low < high * 1e-13:
        yield Cell(mass(low, high) / (high - low), high - low, high)
    elif max(shares := [mass(*third) for third in thirds]) < 1.5 * min(shares):
        yield from (Cell(mass(a, b) / (b - a), b - a, b) for a, b in thirds)
    else:
        for third in thirds:
            yield from _even_cells(mass, *third, slight)


def _packed(cells: list[Cell], mass: float) -> float:
    """The least width that holds this mass."""
    width = 0.0
    for cell in sorted(cells, reverse=True):
        if mass <= cell.density * cell.width:
            return width + mass / cell.density
        width, mass = width + cell.width, mass - cell.density * cell.width
    return width


def inverse(values: list[acb], grid: Grid, t: arb, depth: int) -> tuple[arb, arb]:
    """The function at t, and the change when a third of the values is left out.

    The last `depth` partial sums are averaged, which loses up to half as many bits.
    The damping must make the function's later values negligible; that error is the caller's to add.
    """
    z = acb(t / grid.span).exp_pi_i()
    sums, power = [values[0] / 2], acb(1)
    for k, value in enumerate(values[1:], 1):
        # Each complex product widens a box, so the power starts afresh now and then.
        power = power * z if k % 16 else acb(k * t / grid.span).exp_pi_i()
        sums.append(sums[-1] + value * power)

    def accelerated(count: int) -> arb:
        order = min(count // 3, depth)
        weighted = acb_poly([comb(order, j) * sums[count - 1 - j] for j in range(order + 1)])
        average = weighted(-z) / (1 - z) ** order
        return average.real * (grid.damping * t).exp() / grid.span

    value = accelerated(len(sums))
    return value, abs(value - accelerated(2 * len(sums) // 3))
