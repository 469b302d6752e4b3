"""Admissible values for a problem's symbols: plain ones first, then scattered ones, then those at the boundaries."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, islice
from random import Random

from sympy import Abs, And, Basic, Eq, Expr, Max, Min, Rational, S, Symbol, default_sort_key
from sympy.core.relational import Relational

from symprem.algebra.digits import as_rational, is_costly
from symprem.checking.values import Point, ball, is_tame, is_true
from symprem.core.rewriting import standing_facts
from symprem.errors import SympremError

MANY, FEW = 32, 6
_MOST_DRAWS = 1500
_PLAIN_DRAWS = 8
_PLAIN = [Rational(text) for text in "2 3 1/2 5 1/4 4 3/4 3/2 7 1/10".split()]
_MOST_BOUNDARIES = 24


class Sampler:
    """The same problem always gets the same points."""

    def __init__(self, quantity: Basic) -> None:
        self.symbols = quantity.free_symbols
        self.facts = [fact for fact in standing_facts(quantity) if fact.free_symbols <= self.symbols]
        self.whole = {symbol for symbol in self.symbols if _must_be_whole(symbol, quantity)}
        self._draws: dict[tuple[Symbol, int], Rational] = {}
        self._found: dict[tuple[object, ...], list[Point]] = {}

    def points(self, region: Basic, *formulas: Basic) -> list[Point]:
        """Points of the region, among them some on and beside each line where one of the formulas changes."""
        symbols = sorted(self.symbols.union(*(part.free_symbols for part in (region, *formulas))), key=default_sort_key)
        if not symbols:
            return [()] if is_true(region, ()) else []
        edges = tuple(dict.fromkeys(edge for part in (region, *formulas) for edge in _edges(part)))
        key = (tuple(symbols), region, edges[:_MOST_BOUNDARIES], FEW if any(map(is_costly, formulas)) else MANY)
        if key not in self._found:
            self._found[key] = self._search(*key)
        return self._found[key]

    def _search(self, symbols: tuple[Symbol, ...], region: Basic, edges: tuple[Expr, ...], count: int) -> list[Point]:
        conditions = [*self.facts, *And.make_args(region)]
        equations = [part.lhs - part.rhs for part in conditions if isinstance(part, Eq)]

        def draws() -> Iterator[Point]:
            for index in range(_MOST_DRAWS):
                point = tuple((symbol, self._draw(symbol, index)) for symbol in symbols)
                for equation in equations:
                    point = next(_moved_to(equation, point), point)
                yield point

        def admitted(points: Iterable[Point]) -> Iterator[Point]:
            seen, doubts = set(), 0
            for point in points:
                if point not in seen and all(self._allows(*entry) for entry in point):
                    seen.add(point)
                    truth = next((t for c in conditions if not (t := is_true(c, point))), True)
                    if truth:
                        yield point
                    elif (doubts := doubts + (truth is None)) > MANY:
                        return

        found = list(islice(admitted(draws()), count))
        # A narrow region is reached from its boundary.
        starts = found[: 1 if count == FEW else 3] if len(found) == count else list(islice(draws(), 3 * count))
        for edge in edges:
            near = (moved for start in starts for moved in _moved_to(edge, start))
            found += islice(admitted(near), 9 if len(found) >= count else count)
        return list(dict.fromkeys(found))

    def _allows(self, symbol: Symbol, value: Rational) -> bool:
        if value.q != 1 and (symbol.is_integer or symbol in self.whole):
            return False
        return not (symbol.is_positive and value.p <= 0 or symbol.is_nonnegative and value.p < 0)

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


def _scattered(random: Random) -> Rational:
    most, denominator = random.choice(
        [(99, 100), (99, 100), (14, 1), (14, 1), (999, 100), (999, 100), (99, 10_000), (2000, 1)]
    )
    return Rational(random.randint(1, most), denominator)


def _must_be_whole(symbol: Symbol, quantity: Basic) -> bool:
    """Like the n of Binomial(n, p): the problem takes whole numbers for it, and no fractions."""

    def takes(value: Rational) -> bool:
        try:
            quantity.xreplace({symbol: value})
        except (SympremError, TypeError, ValueError):
            return False
        return True

    return not any(takes(Rational(top, 7)) for top in (2, 17, 93)) and any(takes(S(n)) for n in (2, 13))


@lru_cache(maxsize=4096)
def _edges(expr: Basic) -> tuple[Expr, ...]:
    """Expressions that are zero where a formula may change."""
    edges = [part.lhs - part.rhs for part in expr.atoms(Relational)] + [part.args[0] for part in expr.atoms(Abs)]
    edges += [a - b for part in expr.atoms(Min, Max) for a, b in combinations(part.args[:6], 2)]
    usable = (
        edge for edge in edges if edge.free_symbols <= expr.free_symbols and not edge.has(S.Infinity, -S.Infinity)
    )
    return tuple(sorted(usable, key=default_sort_key))


@lru_cache(maxsize=4096)
def _solved(edge: Expr) -> tuple[Symbol, Expr] | None:
    """A symbol in which the edge is linear, and its value there."""
    top = edge.as_numer_denom()[0]
    for symbol in sorted(top.free_symbols, key=default_sort_key):
        if top.is_polynomial(symbol) and not (slope := top.diff(symbol)).has(symbol) and slope != 0:
            return symbol, -top.xreplace({symbol: S.Zero}) / slope
    return None


def _moved_to(edge: Expr, point: Point) -> Iterator[Point]:
    """The point with one symbol changed, so that it lies on the edge, then to either side of it."""
    if not (solved := _solved(edge)) or not (near := ball(solved[1], point, 64)).is_finite() or not abs(near) < 1e30:
        return
    symbol, root = solved
    exact = root.is_rational_function() and is_tame(root, point) and (value := root.xreplace(dict(point))).is_Rational
    value = value if exact else S.Zero if abs(near) < 1e-30 else as_rational(near).limit_denominator(10**9)
    steps = [0, *(sign * size for size in (abs(value or S.One) / 2, abs(value or S.One) / 1000, 1) for sign in (-1, 1))]
    for step in steps:
        yield tuple((name, value + step if name == symbol else old) for name, old in point)
