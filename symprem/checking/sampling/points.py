"""Admissible values for a problem's symbols: plain ones, those at the boundaries, and those at other scales."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property, partial
from itertools import filterfalse, islice, pairwise, product
from random import Random

from sympy import And, Basic, Eq, Expr, Or, Rational, S, Symbol, ceiling, default_sort_key, floor

from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.refusals import refusals
from symprem.checking.sampling.comparison import Point, is_true, moved
from symprem.checking.sampling.edges import about, edges, fraction, roots, simplest, turns
from symprem.checking.sampling.scales import landmarks, typical
from symprem.core.rewriting import standing_facts
from symprem.core.risk import RandomVariable
from symprem.errors import SympremError

MANY, FEW = 32, 6
_MOST_DRAWS = 200
_PLAIN_DRAWS = 8
_PLAIN = [Rational(text) for text in "2 3 1/2 5 1/4 4 3/4 3/2 7 1/10".split()]
_SCALES = [Rational(13, 10) * Rational(10) ** power for power in (3, -3, 6, -6, 9, -9)]


class Sampler:
    """The same problem always gets the same points."""

    def __init__(self, quantity: Basic) -> None:
        self.quantity, self.symbols = quantity, quantity.free_symbols
        self.facts = [fact for fact in standing_facts(quantity) if fact.free_symbols <= self.symbols]
        self.whole = {symbol for symbol in self.symbols if _must_be_whole(symbol, quantity)}
        self._draws: dict[tuple[Symbol, int], Rational] = {}
        self._found: dict[tuple[object, ...], list[Point]] = {}

    def points(self, region: Basic, *formulas: Basic) -> list[Point]:
        """Points of the region, among them some on and beside each line where one of the formulas changes."""
        symbols = sorted(self.symbols.union(*(part.free_symbols for part in (region, *formulas))), key=default_sort_key)
        if not symbols:
            return [()] if is_true(region, ()) else []
        lines = tuple(dict.fromkeys(edge for part in (region, *formulas) for edge in edges(part)))
        key = (tuple(symbols), region, lines, FEW if any(map(is_costly, formulas)) else MANY)
        if key not in self._found:
            self._found[key] = self._search(*key)
        return self._found[key]

    def _search(self, symbols: tuple[Symbol, ...], region: Basic, lines: tuple[Expr, ...], count: int) -> list[Point]:
        def draws(number: int) -> Iterator[Point]:
            return (tuple((symbol, self._draw(symbol, index)) for symbol in symbols) for index in range(number))

        found = list(islice(self._admitted(region, draws(_MOST_DRAWS)), count))
        # A region that is narrow or far away is reached from its boundaries.
        for index, point in enumerate(draws(min(count - len(found), 2 * FEW))):
            found += self._admitted(region, [self._led_into(region, point, Random(index))])
        for start in found[: 1 if count == FEW else 3]:
            for symbol in symbols:
                if any(symbol in edge.free_symbols for edge in lines):
                    found += self._admitted(region, self._across(lines, region, start, symbol, Fraction(1, 2)))
        return list(dict.fromkeys(found))

    def far_points(self, region: Basic, start: Point, *formulas: Basic) -> tuple[list[list[Point]], list[Point]]:
        """From a point of the region: a group of points for each place where a formula varies, and other scales."""

        def along(values: Callable[[Symbol], Iterable[Expr]]) -> list[Point]:
            return list(
                self._admitted(region, (p for s, _ in start for p in self._placed(values(s), region, start, s)))
            )

        def scales(symbol: Symbol) -> list[Expr]:
            limits = (edge for condition in (*self.facts, region) for edge in edges(condition))
            ends = [end for limit in limits for end in roots(limit, symbol, start)]
            sizes = [*_SCALES, *(size for number in self._extremes for size in (3 * number, number / 5))]
            return [
                value
                for side in (1, -1)
                for value in (*(side * size for size in sizes), *(end * (1 + side * _SCALES[-1]) for end in ends))
            ]

        def sizes(symbol: Symbol) -> list[Expr]:
            risks = sorted((r for r in self.quantity.atoms(RandomVariable) if not r.has(symbol)), key=default_sort_key)
            means = (about(fraction(typical(risk, start), start), Fraction(1, 10**9)) for risk in risks)
            return [*filterfalse(_is_plain, means), *self._extremes]

        known = {symbol for symbol, _ in start}
        bends = [turn for formula in formulas for turn in turns(formula) if turn.free_symbols <= known]
        if any(map(is_costly, formulas)):
            # A quadrature hides its shape, and may take for ever at an arbitrary scale.
            bends += [mark for mark in landmarks(self.quantity, start) if mark.free_symbols <= known]
            return [along(lambda s: filterfalse(_is_plain, roots(bend, s, start))) for bend in bends], along(sizes)  # noqa: B023
        together = (tuple((symbol, value * scale) for symbol, value in start) for scale in _SCALES[2:4])
        groups = [along(partial(roots, bend, point=start)) for bend in bends]
        return groups, [*along(scales), *self._admitted(region, together)]

    @cached_property
    def _extremes(self) -> list[Rational]:
        """The least and the greatest number of the problem, unless they are plain."""
        numbers = sorted(abs(number) for number in self.quantity.atoms(Rational) if number)
        return list(filterfalse(_is_plain, numbers[:1] + numbers[-1:]))

    def _admitted(self, region: Basic, points: Iterable[Point]) -> Iterator[Point]:
        conditions, seen, doubts = [*self.facts, *And.make_args(region)], set(), 0
        for point in points:
            if point not in seen and all(self._allows(*entry) for entry in point):
                seen.add(point)
                truth = next((t for c in conditions if not (t := is_true(c, point))), True)
                if truth:
                    yield point
                elif (doubts := doubts + (truth is None)) > MANY:
                    return

    def _led_into(self, region: Basic, point: Point, random: Random) -> Point:
        """Each move mends one broken condition, and breaks as few others as it can."""
        conditions = [*self.facts, *_one_alternative(region, random)]
        lines = [edge for condition in conditions for edge in edges(condition)]
        for _ in range(2 * len(point) + 1):
            if not (broken := [condition for condition in conditions if not is_true(condition, point)]):
                break
            goal, share = random.choice(broken), Fraction(random.randint(5, 95), 100)
            moves = (self._across(lines, region, point, s, share) for s, _ in point if s in goal.free_symbols)
            if not (mended := [move for line in moves for move in line if is_true(goal, move)]):
                break
            random.shuffle(mended)
            point = max(mended, key=lambda move: sum(is_true(condition, move) is True for condition in conditions))
        return point

    def _across(
        self, lines: Iterable[Expr], region: Basic, start: Point, symbol: Symbol, share: Fraction
    ) -> list[Point]:
        """The point with one symbol changed: onto each edge, and this share of the way into each gap."""
        cuts = {fraction(root): root for edge in lines for root in roots(edge, symbol, start)}
        marks = sorted({Fraction(0), *cuts})
        marks = [2 * marks[0] or Fraction(-1), *marks, 2 * marks[-1] or Fraction(1)]
        gaps = [simplest(a + (b - a) * share, a + (b - a) * (share + Fraction(1, 50))) for a, b in pairwise(marks)]
        return self._placed([*cuts.values(), *gaps], region, start, symbol)

    def _placed(self, values: Iterable[Expr], region: Basic, start: Point, symbol: Symbol) -> list[Point]:
        """The point with these values of one symbol; and with their neighbours, where something must be whole."""
        counts = {node.args[0] for node in region.atoms(floor, ceiling) if node.has(symbol)}
        counts |= {symbol} if symbol.is_integer or symbol in self.whole else set()
        values = list(values)
        for count, value in list(product(sorted(counts, key=default_sort_key), values)):
            below = fraction(value) // 1 if count == symbol else fraction(count, moved(start, symbol, value)) // 1
            for whole in (below, below + 1):
                values += [S(whole)] if count == symbol else roots(count - whole, symbol, start)
        return [moved(start, symbol, value) for value in dict.fromkeys(values) if self._allows(symbol, value)]

    def _allows(self, symbol: Symbol, value: Expr) -> bool:
        if not value.is_Integer and (symbol.is_integer or symbol in self.whole):
            return False
        sign = value.p if value.is_Rational else fraction(value)
        return not (symbol.is_positive and sign <= 0 or symbol.is_nonnegative and sign < 0)

    def _draw(self, symbol: Symbol, index: int) -> Rational:
        if (symbol, index) not in self._draws:
            random = Random(f"{symbol.name} {index}")
            own = [fact for fact in self.facts if fact.free_symbols == {symbol}]
            for _ in range(30):
                value = random.choice(_PLAIN) if index < _PLAIN_DRAWS else _scattered(random)
                value *= random.choice((1, 1, -1))
                if self._allows(symbol, value) and all(is_true(fact, ((symbol, value),)) for fact in own):
                    break
            self._draws[symbol, index] = value
        return self._draws[symbol, index]


def off_edges(points: list[Point], lines: Iterable[Expr]) -> list[Point]:
    tests = [Eq(edge, 0, evaluate=False) for edge in lines if not edge.has(floor, ceiling)]
    return [point for point in points if not any(is_true(test, point) for test in tests)]


def _one_alternative(region: Basic, random: Random) -> list[Basic]:
    if isinstance(region, Or):
        return _one_alternative(random.choice(region.args), random)
    if isinstance(region, And):
        return [part for condition in region.args for part in _one_alternative(condition, random)]
    return [region]


def _is_plain(value: Expr) -> bool:
    return min(_PLAIN) <= abs(fraction(value)) <= 10


def _scattered(random: Random) -> Rational:
    most, denominator = random.choice(
        [(99, 100), (99, 100), (14, 1), (14, 1), (999, 100), (999, 100), (99, 10_000), (2000, 1)]
    )
    return Rational(random.randint(1, most), denominator)


def _must_be_whole(symbol: Symbol, quantity: Basic) -> bool:
    """Like the n of Binomial(n, p): the problem takes whole numbers for it, and no fractions."""

    def takes(value: Rational) -> bool:
        try:
            with refusals():
                quantity.xreplace({symbol: value})
        except SympremError:
            return False
        return True

    return not any(takes(Rational(top, 7)) for top in (2, 17, 93)) and any(takes(S(n)) for n in (2, 13))
