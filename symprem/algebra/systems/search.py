"""Looking for the highest point of a function of a few unknowns, by trust-region climbs from several starts."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain, pairwise, product
from random import Random
from typing import Literal, NamedTuple

from flint import arb, arb_mat
from sympy import Expr, Symbol

from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.switches import Indicator
from symprem.algebra.systems.regions import Range, Region
from symprem.errors import SympremError

BITS = 320
_HIGHEST_GAMMA, _HIGHEST_BETA = 10_000, 500
_FAR = 16
_STEP = arb(2) ** -64
_LONGEST_STEP, _MOST_STEPS, _MOST_TRIAL_POINTS = 8, 150, 150
_MOST_SWEEPS, _MOST_RISES = 3, 24

Vector = list[arb]


class Summit(NamedTuple):
    """Where a climb ended: at a strict maximum, on a level ridge, on its way out of the region, or undecided."""

    kind: Literal["peak", "ridge", "away", "stuck"]
    height: arb
    point: dict[Symbol, arb]
    leaving: dict[Symbol, int]
    """The unknowns that head for an end of their range, and which end."""


class _Axis:
    """A range stretched over the whole line, so that a step changes the distance to an end by a factor."""

    def __init__(self, span: Range) -> None:
        self.low, self.high = (None if end.is_infinite else evaluator(end)({}).mid() for end in span[:2])

    def point(self, u: arb) -> arb:
        if self.low is None:
            return u.sinh() if self.high is None else self.high - (-u).exp()
        return self.low + (u.exp() if self.high is None else (self.high - self.low) / (1 + (-u).exp()))

    def coordinate(self, x: arb) -> arb:
        if self.low is None and self.high is None:
            return x.asinh()
        return (0 if self.low is None else (x - self.low).log()) - (0 if self.high is None else (self.high - x).log())

    def guesses(self, sizes: list[arb]) -> Vector:
        plain = [arb(1) / 2, arb(1), arb(4)]
        if self.low is not None and self.high is not None:
            return [arb(u) for u in (-3, -1, 0, 1, 3)]
        if self.low is None and self.high is None:
            return [x.asinh() for x in (arb(0), *plain[1:], *sizes, *(abs(size).log() for size in sizes))]
        side = -1 if self.low is None else 1
        return [side * abs(x).log() for x in (*plain, *sizes, *(1 / size for size in sizes))]

    def marks(self, places: list[arb]) -> Vector:
        """In increasing order, where the unknown is at an observation or at its logarithm or inverse."""
        others = [x.log() if self.low is None else 1 / x for x in places if x > 0]
        found = {float(u): u.mid() for u in map(self.coordinate, places + others) if u.is_finite()}
        return [found[key] for key in sorted(found)]

    def is_left_behind(self, u: arb) -> bool:
        """Whether it is too near an end to tell the difference, or beyond any meaningful size."""
        end = self.high if u > 0 else self.low
        return abs(u) > 400 or (end is not None and abs(self.point(u) - end) < abs(end) * 1e-25)


class Landscape:
    """A function over a region. The caller works at `BITS` of precision."""

    def __init__(self, f: Expr, region: Region) -> None:
        self.unknowns = region.unknowns
        self._axes = [_Axis(span) for span in region.ranges.values()]
        # Incomplete gamma and beta functions of huge order take minutes, so a climb stops short of them.
        orders = {node.args[0]: _HIGHEST_GAMMA for node in f.atoms(LowerGamma, UpperGamma)}
        orders |= {order: _HIGHEST_BETA for node in f.atoms(IncompleteBeta) for order in node.args[1:]}
        caps = (order < top for order, top in orders.items() if set() < order.free_symbols <= set(self.unknowns))
        self._f, self._walls = evaluator(f), [evaluator(Indicator(wall)) for wall in (*region.walls, *caps)]

    def _point(self, u: Vector) -> dict[Symbol, arb]:
        return {x: axis.point(v).mid() for x, axis, v in zip(self.unknowns, self._axes, u, strict=True)}

    def height(self, u: Vector) -> arb | None:
        """None outside the region, and where the value is not a well-known real number."""
        point = self._point(u)
        try:
            value = self._f(point) if all(wall(point) == 1 for wall in self._walls) else arb.nan()
        except (SympremError, ZeroDivisionError):
            return None
        return value.mid() if value.is_finite() and value.rad() < (1 + abs(value.mid())) * 1e-55 else None

    def summits(self, hints: Sequence[dict[Symbol, arb]], sizes: list[arb], places: list[arb]) -> list[Summit]:
        """The ends of climbs from the hinted points, from the best of a grid and from the data, highest first."""
        found: list[Summit] = []
        peaks: list[Vector] = []
        hinted = [
            [axis.coordinate(hint[x]) for x, axis in zip(self.unknowns, self._axes, strict=True)] for hint in hints
        ]
        starts = list(self._starts(sizes))

        def last_resorts() -> Iterator[Vector]:
            """Before saying that there is no maximum: one tiny observation can raise a peak at a tiny scale."""
            if starts and not (found and max(found, key=lambda summit: summit.height).kind == "peak"):
                bounded = (j for j, axis in enumerate(self._axes) if axis.low is not None)
                yield from ([u - _FAR * (i == j) for i, u in enumerate(starts[0])] for j in bounded)

        for start in chain(hinted, starts, last_resorts()):
            if not all(u.is_finite() for u in start) or self.height(start := [u.mid() for u in start]) is None:
                continue
            if (end := self._climb(start, peaks, arb(1))) is not None:
                found.append(end)
        swept = arb.neg_inf()
        for _ in range(_MOST_SWEEPS):
            if not found or not (best := max(found, key=lambda summit: summit.height)).height > swept + 1e-9:
                break
            swept = best.height
            centre = [axis.coordinate(x).mid() for axis, x in zip(self._axes, best.point.values(), strict=True)]
            for start, radius in self._rises(centre if best.kind == "peak" or not starts else starts[0], places):
                if (end := self._climb(start, peaks, radius)) is not None:
                    found.append(end)
        return sorted(found, key=lambda summit: -summit.height)

    def _rises(self, centre: Vector, places: list[arb]) -> Iterator[tuple[Vector, arb]]:
        """The local maxima as one unknown at a time runs through the data, each with a step that stays near it."""
        for j, axis in enumerate(self._axes):
            marks = axis.marks(places)
            marks = sorted([*marks, *(((a + b) / 2).mid() for a, b in pairwise(marks) if len(marks) < 60), centre[j]])
            line = [[*centre[:j], mark, *centre[j + 1 :]] for mark in marks]
            heights = [arb.neg_inf() if (height := self.height(u)) is None else height for u in line]
            padded = [arb.neg_inf(), *heights, arb.neg_inf()]
            tops = [i for i, height in enumerate(heights) if padded[i] < height >= padded[i + 2]]
            for i in sorted(tops, key=lambda i: -heights[i])[: _MOST_RISES // len(centre)]:
                gaps = (abs(mark - marks[i]) for mark in marks[max(i - 1, 0) : i + 2] if mark != marks[i])
                if line[i] != centre:
                    yield line[i], (min(gaps, default=arb(1)) / 4).max(arb(1e-11)).min(arb(1)).mid()

    def _starts(self, sizes: list[arb]) -> Iterator[Vector]:
        # Each axis is shifted a little, so that no start lies on a line of symmetry, as of two mixed laws.
        grids = [
            [u + arb(j + 1) / 17 for u in axis.guesses(sizes) if u.is_finite()] for j, axis in enumerate(self._axes)
        ]
        chance = Random(0)
        points = list(product(*grids)) if len(grids) < 3 else []
        points = points or [tuple(map(chance.choice, grids)) for _ in range(_MOST_TRIAL_POINTS * (len(grids) - 1))]
        rated = [(height, list(u)) for u in points if (height := self.height(list(u))) is not None]
        taken: list[Vector] = []
        for _, u in sorted(rated, key=lambda pair: -pair[0]):
            if len(taken) < 2 * len(grids) + 1 and all(_distance(u, other) > 1 for other in taken):
                taken.append(u)
                yield u

    def _climb(self, u: Vector, peaks: list[Vector], radius: arb) -> Summit | None:
        """None if it comes to a peak that is already known."""
        height: arb = self.height(u)
        trail: list[tuple[Vector, arb]] = [(u, height)]
        kind: Literal["peak", "ridge", "away", "stuck"] = "stuck"
        for _ in range(_MOST_STEPS):
            if (shape := _shape(self.height, u, height)) is None:
                break
            slope, bend = shape
            newton = _solved(bend, slope, arb(0))
            # Nearness alone would not do: peaks far from 0 can be very close on this scale.
            if newton is not None and (length := _length(newton)) < 1e-2:
                aim = [v + move for v, move in zip(u, newton, strict=True)]
                if any(_distance(aim, peak) < length / 8 + 1e-13 for peak in peaks):
                    return None
            if newton is not None and _length(newton) < 1e-14:
                kind = "peak" if _is_sharp(bend) else "ridge"
                peaks += [u] * (kind == "peak")
                break
            while radius > 1e-12:
                step = _step_within(radius, bend, slope, newton)
                ahead = [(v + move).mid() for v, move in zip(u, step, strict=True)]
                if (reached := self.height(ahead)) is not None and reached > height:
                    break
                # Against a wall, ever shorter steps would only creep along it.
                radius = arb(0) if reached is None and _length(step) < 1e-2 else _length(step) / 4
            else:
                kind = "ridge" if _length(slope) < 1e-9 * (1 + abs(height)) else "stuck"
                break
            u, height, radius = ahead, reached, radius.max(2 * _length(step)).min(_LONGEST_STEP).mid()
            trail.append((u, height))
            levels_off = len(trail) > 6 and height - trail[-4][1] < 1e-13 and _distance(u, trail[-4][0]) > 1
            if levels_off or any(axis.is_left_behind(v) for axis, v in zip(self._axes, u, strict=True)):
                kind = "away" if max(map(abs, u)) > 10 else "ridge"
                break
        # A climb that is still rising after a factor of 10^17 has only run out of precision.
        kind = "away" if kind == "stuck" and _distance(u, trail[0][0]) > 40 else kind
        before = next((place for place, _ in trail[-4::-1] if _distance(u, place) > 1), trail[0][0])
        moves = zip(self.unknowns, u, before, strict=True)
        leaving = {x: 1 if new > old else -1 for x, new, old in moves if abs(new - old) > 0.3 and abs(new) > abs(old)}
        return Summit("ridge" if kind == "away" and not leaving else kind, height, self._point(u), leaving)


def _length(vector: Vector) -> arb:
    return max(abs(entry).mid() for entry in vector)


def _distance(a: Vector, b: Vector) -> arb:
    return _length([x - y for x, y in zip(a, b, strict=True)])


def _shape(f: Callable[[Vector], arb | None], u: Vector, centre: arb) -> tuple[Vector, list[Vector]] | None:
    """The gradient and minus the Hessian, by differences that the working precision makes harmless."""

    def at(*moves: tuple[int, int]) -> arb:
        value = f([v + _STEP * sum(side for place, side in moves if place == j) for j, v in enumerate(u)])
        return arb.nan() if value is None else value

    places = range(len(u))
    up, down = ([at((j, side)) for j in places] for side in (1, -1))
    bend = [[(2 * centre - up[j] - down[j]) / _STEP**2 for j in places] for _ in places]
    for i in places:
        for j in range(i):
            bend[i][j] = bend[j][i] = (up[i] + up[j] - centre - at((i, 1), (j, 1))) / _STEP**2
    if not all(entry.is_finite() for row in bend for entry in row):
        return None
    return [((up[j] - down[j]) / (2 * _STEP)).mid() for j in places], [[entry.mid() for entry in row] for row in bend]


def _solved(bend: list[Vector], slope: Vector, damping: arb) -> Vector | None:
    """The damped Newton step, or None unless it leads uphill in every direction."""
    rows = [[entry + damping * (i == j) for j, entry in enumerate(row)] for i, row in enumerate(bend)]
    if not all(arb_mat([row[:size] for row in rows[:size]]).det() > 0 for size in range(1, len(rows) + 1)):
        return None
    return arb_mat(rows).solve(arb_mat([[entry] for entry in slope]), algorithm="approx").entries()


def _step_within(radius: arb, bend: list[Vector], slope: Vector, newton: Vector | None) -> Vector:
    step, damping = newton, (_length(slope) / radius * 1e-9).max(arb(2) ** -400).mid()
    while step is None or _length(step) > radius:
        step, damping = _solved(bend, slope, damping), damping * 3
    return step


def _is_sharp(bend: list[Vector]) -> bool:
    diagonal = arb(1)
    for j, row in enumerate(bend):
        diagonal *= row[j]
    return bool(arb_mat(bend).det() > diagonal * 1e-13)
