"""The one type for data: what every kind of data can tell, and the data that are known entry by entry."""

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Self

from sympy import Add, Basic, Expr, Ge, Le, Mul, S, Symbol, Tuple, log
from sympy.printing.printer import Printer

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.cases.signs import proved
from symprem.algebra.nodes import OwnNode
from symprem.core.domains import REAL, Requirement
from symprem.data.frequencies import Packed, Values
from symprem.data.listing import Listing
from symprem.data.sums import IndexedSum
from symprem.errors import InputError

_LONGEST_WRITTEN_OUT = 40


class Insufficient(Exception):
    """A summary does not hold the statistic that is asked for."""


def written(value: Basic) -> str:
    """An observation as its user probably typed it."""
    terminates = value.is_Rational and value.q > 1 and 10**12 % value.q == 0 and abs(value) < 10**12
    return f"{Decimal(value.p) / value.q:f}" if terminates else str(value)[:60]


class Data(OwnNode, Basic):
    """Observations of a risk: `Observed` one by one, or summed up as a `Sample`."""

    @property
    def func(self) -> Callable[..., Self]:
        return lambda *args: Basic.__new__(type(self), *args)

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return Basic.__new__, (type(self), *self.args)

    @property
    def size(self) -> Expr:
        """The number of observations, apart from `events`."""
        raise NotImplementedError

    @property
    def events(self) -> tuple[Basic, ...]:
        """What was observed instead of values, such as X > 5."""
        return ()

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        raise NotImplementedError

    def total(self, f: Expr, x: Symbol) -> Expr:
        """The sum of f over the observed values x."""
        parts = terms(f, x).items()
        return Add(*(weight * (self.size if part == 1 else self._sum(part, x)) for part, weight in parts))

    @property
    def mean(self) -> Expr:
        x = Symbol("x")
        return self.total(x, x) / self.size if self.size != 0 else S.Zero

    def ends(self, side: int) -> list[Expr]:
        """Values among which is the largest (side 1) or the smallest (side -1) observation."""
        raise NotImplementedError

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        """(value, how many times)."""
        raise Insufficient

    def facts(self) -> list[Basic]:
        """What goes without saying of numbers, but not of symbols."""
        return []

    def typical(self) -> list[Expr]:
        """A small, a middling and a large observation."""
        raise NotImplementedError

    def landmarks(self, most: int) -> list[Expr]:
        """The distinct observations, or about `most` of each kind at even ranks."""
        return []

    def name(self, value: Basic) -> str:
        """Which observation has this value."""
        return f"the observation {written(value)}"

    def within(self, low: Expr, high: Expr, whole: bool) -> Iterator[Requirement]:
        """What a risk requires of the values, if it has these bounds and perhaps only whole values."""
        raise NotImplementedError

    def _bounded(self, low: Expr, high: Expr, smallest: list[Expr], largest: list[Expr]) -> Iterator[Requirement]:
        for value in smallest:
            yield self._require(Ge(value, low), value, f"the risk is never below {low}")
        for value in largest:
            yield self._require(Le(value, high), value, f"the risk is never above {high}")

    def _require(self, condition: Basic, value: Expr, reason: str) -> Requirement:
        return Requirement(condition, lambda: f"{self.name(value)} is impossible: {reason}")


class Observed(Data):
    """Exact values, censored ones and groups, each with its frequency, and the points where they were truncated."""

    @property
    def exact(self) -> Values:
        return self.args[0]

    @property
    def censored(self) -> Values:
        return self.args[1]

    @property
    def groups(self) -> Tuple:
        """(low, high, count) for each."""
        return self.args[2]

    @property
    def listing(self) -> Listing:
        """The values and events in the order given. Data that no page lists leave it empty."""
        return self.args[3]

    @property
    def truncation(self) -> Values:
        return self.args[4]

    @property
    def touched(self) -> Values:
        """The truncation points that their own observation equals, which a law with an atom there cannot give."""
        return self.args[5]

    @property
    def size(self) -> Expr:
        return self.exact.size + self.censored.size + Add(*(count for _, _, count in self.groups))

    @property
    def events(self) -> tuple[Basic, ...]:
        return tuple(entry for entry in self.listing.others if not isinstance(entry, Expr))

    def _not_fractions(self) -> list[tuple[Expr, Expr]]:
        return (
            [] if isinstance(self.exact, Packed) else [pair for pair in self.exact.pairs() if not pair[0].is_Rational]
        )

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        if self.censored.width or self.groups:
            raise Insufficient
        rest = Add(*(times * f.xreplace({x: value}) for value, times in self._not_fractions()))
        values, (base, k) = self.exact.fractions, f.as_base_exp()
        if base == x and k.is_Integer and k > 0:
            return values.power_sum(int(k)) + rest
        if values.width > _LONGEST_WRITTEN_OUT and f.free_symbols == {x}:
            return IndexedSum.over(values, f, x) + rest
        if isinstance(f, log) and values.size <= _LONGEST_WRITTEN_OUT:
            factors = [f.args[0].xreplace({x: value}) for value, _ in values.pairs()]
            if all(factor.is_Rational for factor in factors):
                return log(Mul(*map(pow, factors, values.counts))) + rest
        return Add(*(times * f.xreplace({x: value}) for value, times in values.pairs())) + rest

    def ends(self, side: int) -> list[Expr]:
        values = self.exact.fractions
        extreme = [values.extreme(side)] if values.width else []
        return extreme + [value for value, _ in self._not_fractions()]

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        return self.listing.distinct()

    def within(self, low: Expr, high: Expr, whole: bool) -> Iterator[Requirement]:
        yield from (REAL.require(value, "an observation", "the data") for value, _ in self._not_fractions())
        yield from self._bounded(low, high, self.ends(-1), self.ends(1))
        for value, _ in self.distinct() if whole and not self.exact.is_whole else ():
            if value.is_integer is False:
                yield self._require(S.false, value, "the risk takes only whole values")

    def _sympystr(self, printer: Printer) -> str:
        return f"({printer._print(self.listing)})"

    _latex = _sympystr

    def deductible(self, owner: str) -> Expr | None:
        """The truncation point that all the observations share, if they have one."""
        if self.truncation.width == 0:
            return None
        if self.truncation.width > 1 or self.truncation.size != self.size:
            raise InputError(f"{owner} needs one truncation point for all the data")
        return self.truncation.value(0)

    def limit(self, owner: str) -> Expr | None:
        """The one censoring point, which no exact value exceeds, if any observation is censored."""
        if self.censored.width == 0:
            return None
        point = self.censored.value(0)
        if self.censored.width > 1 or self.groups or (self.exact.width and proved(self.exact.extreme(1) > point)):
            raise InputError(f"{owner} needs one censoring point, with no value above it")
        return point

    def facts(self) -> list[Basic]:
        several = (values for values in (self.exact, self.censored) if values.width > 1 and values.free_symbols)
        return [Le(values.extreme(-1), values.extreme(1), evaluate=False) for values in several]

    def _known_ends(self) -> list[Expr]:
        return [end for low, high, _ in self.groups for end in (low, high) if end.is_finite and end.is_number]

    def typical(self) -> list[Expr]:
        ends = self._known_ends()
        for values in (self.exact, self.censored):
            ends += [values.value(values.width * j // 6) for j in (1, 3, 5) if values.width]
        ends = sorted(ends or [S.One])
        return [ends[len(ends) * j // 6] for j in (1, 3, 5)]

    def landmarks(self, most: int) -> list[Expr]:
        ends = self._known_ends()
        for values in (self.exact, self.censored):
            ends += map(values.value, range(0, values.width, max(1, values.width // most)))
        return ends
