"""Sums over a range of integers: proved where the terms have bounds, and otherwise estimated in two ways."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import isqrt

from flint import acb, arb, arb_series, ctx

from symprem.errors import UndecidedError
from symprem.numerics.cells import SPARE_BITS, Carving, Cell, joined
from symprem.numerics.estimates import note_estimate
from symprem.numerics.intervals import Interval, NoEnclosure
from symprem.numerics.line import Line
from symprem.numerics.precision import RealFunction, precision, sharpen, with_error
from symprem.numerics.quadrature import gauss, in_logarithms
from symprem.numerics.rays import Ray, bits_at
from symprem.numerics.sampling import estimated_integral

MOST_TERMS = 300_000
# Up to this many terms, adding them all is quicker than finding out which matter.
FEW_TERMS = 500
_LONG_RUN = 4000
_FARTHEST, _FARTHEST_START = 1 << 2048, 1 << 200
_MOST_BOXES = 6000
_BLOCK = 12


def added(term: RealFunction, first: int, last: int) -> arb:
    if last - first > MOST_TERMS:
        raise UndecidedError(f"a series needs more than {MOST_TERMS:,} terms")
    return sum((term(arb(k)) for k in range(first, last + 1)), arb(0))


def series(ray: Ray, first: int, last: int | None) -> arb:
    """The sum from `first` to `last`, or to infinity. It raises NoEnclosure where a bound is missing."""
    carving = Carving(lambda cell: _share(ray, cell), lambda cell: _sample(ray, cell), _split)
    tail, reach = arb(0), max(first, 256)
    if last is not None or reach > first:
        carving.add(Cell(arb(first), arb(reach - 1 if last is None else last)))
    carving.refine()
    while last is None and not (tail := _tail(ray, reach)).rad() <= carving.tolerance:
        if reach > (_FARTHEST if tail.is_finite() else _FARTHEST_START):
            raise NoEnclosure
        carving.add(Cell(arb(reach), arb((reach := reach**2) - 1)))
        if tail.is_finite():
            carving.scale = max(carving.scale, tail.abs_lower())
            carving.refine()
    carving.refine()
    cells, rest = carving.result()
    with precision(bits_at(arb(reach))):
        runs = [(int(low.unique_fmpz()), int(high.unique_fmpz())) for low, high in joined(cells, gap=1)]
    return tail + rest + sum(_run(ray, low, high, carving.tolerance) for low, high in runs)


def _tail(ray: Ray, reach: int) -> arb:
    with precision(ctx.prec + 64 - ctx.prec % 64):
        return ray.beyond(arb(reach))


def _share(ray: Ray, cell: Cell) -> Interval:
    with precision(bits_at(cell.high)):
        return ray.range(Interval(*cell)) * Interval.of(cell.high - cell.low + 1)


def _middle(cell: Cell) -> arb:
    """Between ends of different orders of magnitude, the geometric mean."""
    low, high = (int(end.unique_fmpz()) for end in cell)
    return arb(isqrt(max(low, 1) * high) if 0 <= 16 * low < high else (low + high) // 2)


def _sample(ray: Ray, cell: Cell) -> arb:
    with precision(bits_at(cell.high)):
        middle = _middle(cell)
        return ray.value(middle) * (middle - cell.low + 1)


def _split(cell: Cell, sharp: bool) -> tuple[Cell, Cell] | None:
    low, high = (int(end.unique_fmpz()) for end in cell)
    if high - low < 48 or (sharp and (high < 2 * low or low > _LONG_RUN)):
        return None
    middle = int(_middle(cell).unique_fmpz())
    return Cell(cell.low, arb(middle)), Cell(arb(middle + 1), cell.high)


def _run(ray: Ray, first: int, last: int, tolerance: arb) -> arb:
    if last - first > _LONG_RUN:
        # Near the origin, a term is seldom analytic on a wide enough strip.
        for start in (first + skipped for skipped in (min(4 * ctx.prec, _LONG_RUN // 2), _LONG_RUN)):
            with suppress(NoEnclosure):
                return _by_plana(ray, start, last, tolerance) + added(ray.value, first, start - 1)
        if last - first > MOST_TERMS:
            raise NoEnclosure
    return added(ray.value, first, last)


def _by_plana(ray: Ray, first: int, last: int, tolerance: arb) -> arb:
    """The Abel-Plana formula: the terms are residues in a long rectangle, whose top and bottom count for little."""
    height = (ctx.prec + 2 * last.bit_length()) // 8
    with precision(ctx.prec + bits_at(arb(last))):
        ends = arb(first) - 0.5, arb(last) + 0.5
        error = 4 * sum(_strip(ray, *ends, height)) * (-2 * arb.pi() * height).exp()
        logarithms = Cell(*(end.log() for end in ends))

    def side(end: arb) -> arb:
        def weighted(y: acb) -> acb:
            return ray.analytic(end + acb(0, 1) * y) / ((2 * acb.pi() * y).exp() + 1)

        size = ray.analytic(acb(end, arb(0, height))).abs_upper()
        return arb(0, size) if size < tolerance else 2 * gauss(weighted, Cell(arb(0), arb(height)), tolerance).imag

    return with_error(in_logarithms(ray, logarithms, tolerance) + side(ends[0]) - side(ends[1]), error)


def _strip(ray: Ray, low: arb, high: arb, height: int) -> Iterator[arb]:
    """Bounds on the integral of |term| along the strip, box by box. That they are finite proves it analytic."""
    step = low / 4
    for _ in range(_MOST_BOXES):
        far = (low + step).min(high).mid()
        box = ray.analytic(acb(low.union(far), arb(0, height)))
        size = box.abs_upper()
        if box.is_finite() and (step < height or size < ray.value(low).abs_upper() * far * 2**16):
            yield size * (far - low)
            if not far < high:
                return
            low, step = far, (2 * step).min(far / 2).mid()
        elif (step := step / 2) < 1:
            break
    raise NoEnclosure


def estimated_series(term: RealFunction, first: int, last: int | None) -> arb:
    """For terms without bounds. The sum is stopped at two places, and each time its remainder is estimated."""
    note_estimate()
    top = _last_hump(term, first, last)
    if top - first > MOST_TERMS:
        raise UndecidedError(f"a series needs more than {MOST_TERMS:,} terms")
    accuracy = arb(2) ** (SPARE_BITS - 8 - ctx.prec)
    total, size, before = arb(0), arb(0), arb(0)
    earlier: tuple[int, arb] | None = None
    for start in range(first, first + MOST_TERMS, _BLOCK):
        stop = start + _BLOCK if last is None else min(start + _BLOCK, last + 1)
        values = [term(arb(k)) for k in range(start, stop)]
        block = sum((value.abs_upper() for value in values), arb(0)).abs_upper()
        total, size = total + sum(values), size + block
        if (last is not None and stop > last) or not total.is_finite():
            return total
        due = start > top and (block < before or block == 0) and (earlier is None or stop - first >= 2 * earlier[0])
        # As in 1 - (1 - p)^c for a tiny p, whose rounding errors do not decay.
        if due and block != 0 and all(value.contains(0) for value in values):
            return with_error(total, block)
        if due and (remainder := _remainder(term, stop, block, before, size * accuracy, last is None)) is not None:
            if earlier and abs(total + remainder - earlier[1]).abs_lower() < size * accuracy * 2**16:
                return (total + remainder).union(earlier[1])
            earlier = stop - first, total + remainder
        before = block
    raise UndecidedError(f"a series needs more than {MOST_TERMS:,} terms")


def require_falling_terms(term: RealFunction, first: int) -> None:
    """Refuse an endless series whose terms are not seen to fall off."""
    with precision(80):
        _last_hump(term, first, None)


def _last_hump(term: RealFunction, first: int, last: int | None) -> int:
    """The farthest of some widely spread terms that exceeds the one before it and is not negligible."""
    places = [first + (1 << j) - 1 for j in range(34)]
    places = places if last is None else [*(k for k in places if k < last), last]
    values = {k: sharpen(lambda k=k: term(arb(k)), 8, doublings=1) for k in places}  # type: ignore[misc]
    heights = {k: value.abs_lower() for k, value in values.items() if value.is_finite()}
    if not heights:
        raise UndecidedError("the terms of a series cannot be confirmed to be finite real numbers")
    negligible, known = max(heights.values()) * arb(2) ** -ctx.prec, list(heights)
    rises = [k for j, k in zip(known, known[1:], strict=False) if heights[k] > heights[j]]
    top = max((k for k in rises if heights[k] > negligible), default=first)
    if last is None and known[-1] in (top, *rises):
        raise UndecidedError("the terms of a series do not decay, so it may be infinite")
    return top


def _remainder(term: RealFunction, stop: int, block: arb, before: arb, tolerance: arb, endless: bool) -> arb | None:
    """By the ratio of the last two blocks where that leaves next to nothing, or else by an integral."""
    if block == 0 or (geometric := 4 * block * block / (before - block)) < tolerance:
        return with_error(arb(0), geometric) if block != 0 else arb(0)
    return _by_gregory(term, stop, tolerance) if endless and stop > _LONG_RUN / 4 and block * 10 > before * 9 else None


def _by_gregory(term: RealFunction, start: int, tolerance: arb) -> arb:
    """Gregory's formula: the integral of a slowly decaying term, corrected by its differences."""
    order = ctx.prec // 6
    before, ctx.cap = ctx.cap, order + 2
    try:
        weights = (1 / arb_series([arb(-1) ** j / (j + 1) for j in range(order + 2)])).coeffs()
    finally:
        ctx.cap = before
    row = [term(arb(start + j)) for j in range(order + 1)]
    total = estimated_integral(term, Line(lambda: arb(start), None))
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
