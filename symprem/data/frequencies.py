"""Distinct values with their counts, in a form that a million of them fit in an expression."""

import marshal
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from hashlib import blake2b
from itertools import accumulate
from math import isfinite, lcm, prod
from operator import mul
from typing import Self

from flint import arb, fmpq
from sympy import Add, Atom, Basic, Expr, Integer, Max, Min, Rational, S, Symbol, Tuple
from sympy.printing.printer import Printer

from symprem.algebra.digits.conversions import as_sympy
from symprem.algebra.digits.evaluators import Point, as_rational, evaluator
from symprem.numerics.precision import precision

Ratio = tuple[int, int]
_LARGEST_DENOMINATOR_BITS = 4096


class Values:
    """Numbers are in increasing order; symbols are in the order given."""

    counts: list[int] | list[Expr]
    width: int
    """How many distinct values there are."""
    size: Expr
    """How many values there are, repeats included."""
    free_symbols: set[Symbol]

    def value(self, index: int) -> Expr:
        raise NotImplementedError

    def balls(self, point: Point) -> Iterable[tuple[arb, arb | int]]:
        """(value, count) at the working precision."""
        raise NotImplementedError

    @property
    def is_whole(self) -> bool:
        """Whether they are all whole numbers."""
        return False

    @cached_property
    def fractions(self) -> "Packed":
        """Those that are plain fractions."""
        return Packed.of({(v.p, v.q): int(n) for v, n in self.pairs() if v.is_Rational and n.is_Integer})

    def pairs(self) -> Iterator[tuple[Expr, Expr]]:
        return ((self.value(j), S(self.counts[j])) for j in range(self.width))

    def between(self, start: int, stop: int) -> "Values":
        return Listed(*(Tuple(self.value(j), self.counts[j]) for j in range(start, stop)))

    def without(self, index: int) -> "Values":
        return Listed(*(Tuple(*pair) for j, pair in enumerate(self.pairs()) if j != index))

    def at_rank(self, rank: Expr | int) -> Expr:
        """The value that is this far from the bottom, counting from 1."""
        return self.value(bisect_left(self.ranks, rank))

    def extreme(self, side: int) -> Expr:
        if self.free_symbols:
            return (Max if side > 0 else Min)(*(value for value, _ in self.pairs()))
        return self.value(self.width - 1 if side > 0 else 0)

    @cached_property
    def ranks(self) -> list[Expr | int]:
        """For each value, how many are no larger."""
        return list(accumulate(self.counts))


class Listed(Values, Basic):
    """Its arguments are (value, count) pairs of any expressions. Plain fractions make a `Packed` instead."""

    def __new__(cls, *pairs: Tuple) -> Self:
        counts: Counter[Expr] = Counter()
        for value, count in pairs:
            counts[value] += count
        kept = [(value, S(count)) for value, count in counts.items() if count != 0]
        if all(value.is_Rational and count.is_Integer for value, count in kept):
            return Packed.of({(value.p, value.q): int(count) for value, count in kept})
        # What is not real is refused by whoever holds the data.
        if all(value.is_number and value.is_real is not False and value is not S.NaN for value, _ in kept):
            with precision(256):
                kept.sort(key=lambda pair: as_rational(evaluator(pair[0])({})))
        self = Basic.__new__(cls, *(Tuple(*pair) for pair in kept))
        self.counts = [count for _, count in kept]
        self.width, self.size = len(kept), Add(*self.counts)
        return self

    def value(self, index: int) -> Expr:
        return self.args[index][0]

    def balls(self, point: Point) -> Iterable[tuple[arb, arb | int]]:
        return [(evaluator(value)(point), evaluator(count)(point)) for value, count in self.args]


class Packed(Values, Atom):
    """Fractions as whole numerators over one denominator, or as themselves over 1 if that would be too long.

    SymPy sees a single atom.
    """

    numerators: list[int] | list[fmpq]
    denominator: int
    _digest: str

    def __new__(cls, numerators: list[int] | list[fmpq], denominator: int, counts: list[int]) -> "Packed":
        self = Atom.__new__(cls)
        self.numerators, self.denominator, self.counts = numerators, denominator, counts
        self.width, self.size = len(counts), Integer(sum(counts))
        written = (
            numerators if self.is_on_lattice else [(int(value.p), int(value.q)) for value in map(fmpq, numerators)]
        )
        self._digest = digest_of(written, denominator, counts)
        return self

    @classmethod
    def of(cls, counts: Mapping[Ratio, int]) -> "Packed":
        denominator = 1
        for part in {below for _, below in counts}:
            if (denominator := lcm(denominator, part)).bit_length() > _LARGEST_DENOMINATOR_BITS:
                # The leading digits settle nearly every comparison, which would otherwise multiply long numbers.
                rows = sorted(((p << 64) // q, fmpq(p, q), count) for (p, q), count in counts.items())
                return cls([value for _, value, _ in rows], 1, [count for _, _, count in rows])
        scaled = {above * (denominator // below): count for (above, below), count in counts.items()}
        numerators = sorted(scaled)
        return cls(numerators, denominator, [scaled[numerator] for numerator in numerators])

    def __getnewargs__(self) -> tuple[object, ...]:
        return self.numerators, self.denominator, self.counts

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def _sympystr(self, printer: Printer) -> str:
        return f"{self.size} values ({self._digest[:6]})"

    @property
    def is_on_lattice(self) -> bool:
        """Whether the numerators are whole."""
        return not self.numerators or isinstance(self.numerators[0], int)

    @property
    def is_whole(self) -> bool:
        return self.is_on_lattice and self.denominator == 1

    @cached_property
    def fractions(self) -> "Packed":
        return self

    def value(self, index: int) -> Expr:
        return as_sympy(fmpq(self.numerators[index]) / self.denominator)

    def balls(self, point: Point) -> Iterable[tuple[arb, arb | int]]:
        below = arb(self.denominator)
        return zip((above / below for above in self.numerators), self.counts, strict=True)

    def between(self, start: int, stop: int) -> "Packed":
        whole = (start, stop) == (0, self.width)
        return self if whole else Packed(self.numerators[start:stop], self.denominator, self.counts[start:stop])

    def without(self, index: int) -> Values:
        numerators, counts = (row[:index] + row[index + 1 :] for row in (self.numerators, self.counts))
        return Packed(numerators, self.denominator, counts)

    def power_sum(self, k: int) -> Expr:
        total = sum(map(mul, (above**k for above in self.numerators), self.counts))
        return as_sympy(fmpq(total) / self.denominator**k)

    def log_sum(self) -> arb:
        """Of positive values. One logarithm of a product costs less than a sum of many."""
        factors = (above if n == 1 else arb(above) ** n for above, n in zip(self.numerators, self.counts, strict=True))
        return (prod(factors, start=arb(1)) / arb(self.denominator) ** int(self.size)).log()

    @cached_property
    def sketch(self) -> Values:
        """About a hundred values that stand in for these in a search: two for each narrow bin, by Gauss's rule."""
        if self.width <= 120:
            return self
        pairs: list[Tuple] = []
        start, room, near = 0, int(self.size) // 20, self.numerators
        while start < self.width:
            stop = start + 1
            while (
                start >= 3
                and stop < self.width - 3
                and self.ranks[stop] - self.ranks[start] <= room
                and (near[0] < 0 or 2 * (near[stop] - near[start]) <= near[start])
            ):
                stop += 1
            pairs += self._two_points(start, stop)
            start = stop
        return Listed(*pairs)

    def _two_points(self, start: int, stop: int) -> list[Tuple]:
        if stop - start <= 2:
            return [Tuple(self.value(j), self.counts[j]) for j in range(start, stop)]
        first, length = self.numerators[start], self.numerators[stop - 1] - self.numerators[start]
        counts = self.counts[start:stop]
        places, size = [float((above - first) / length) for above in self.numerators[start:stop]], sum(counts)
        mean = sum(map(mul, places, counts)) / size
        second, third = (sum(map(mul, ((x - mean) ** k for x in places), counts)) / size for k in (2, 3))
        skew = third / second**1.5
        lower = min(max(round(size * (1 + skew / (4 + skew**2) ** 0.5) / 2), 1), size - 1)
        odds = (size - lower) / lower
        nodes = (max(mean - (second * odds) ** 0.5, 0), lower), (min(mean + (second / odds) ** 0.5, 1), size - lower)
        low, high = self.value(start), self.value(stop - 1)
        return [Tuple(low + (high - low) * Rational(round(x * 2**40), 2**40), n) for x, n in nodes]


def digest_of(*rows: Sequence[object] | int) -> str:
    """What SymPy compares in place of rows of whole numbers, which would be slow to hash and to sort by."""
    # Later versions of the format write equal rows differently, by which of their objects are shared.
    return blake2b(marshal.dumps(list(rows), 2), digest_size=20).hexdigest()


def as_ratio(value: object) -> Ratio | None:
    """A plain finite number as (numerator, denominator), as `exact` would read it but far faster; else None."""
    if type(value) is Fraction or type(value) is int:
        return value.as_integer_ratio()
    if isinstance(value, float):
        return Decimal(float.__repr__(value)).as_integer_ratio() if isfinite(value) else None
    return (value.p, value.q) if isinstance(value, Rational) else None
