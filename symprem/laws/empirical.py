"""The law of observed data."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from math import gcd

from sympy import Abs, Add, And, Basic, Dummy, Expr, Max, Min, Mul, Or, Poly, Rational, S, Symbol, Tuple

from symprem.algebra.exact import Entries
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.core.domains import REAL, Requirement
from symprem.core.parameters import Parameter, bind
from symprem.core.risk import Tag
from symprem.data.frequencies import Packed
from symprem.data.observations import Observed
from symprem.data.reading import read_outcomes
from symprem.laws.finite import FiniteLaw
from symprem.laws.law import Law
from symprem.laws.ogive import Ogive

_MOST_ONE_BY_ONE = 200


class _Values(Parameter):
    """Stores the data, and hands out the list that they were read from."""

    def given(self, stored: Observed) -> Tuple:
        return Tuple(*stored.listing.entries())


def _read(values: Entries, what: str) -> Observed:
    return read_outcomes(values, "Empirical")


class Empirical(FiniteLaw):
    """Each listed value with the same probability; of `Grouped` entries, the ogive.

    A value that occurs k times among n has the mass k/n. The data may also be a table {value: k}.

    >>> TVaR(Empirical([1, 2, 2, 7]), level=0.5).doit()
    9/2
    """

    positional = 1
    values = _Values(None, read=_read)

    def __new__(cls, *args: object, name: str | None = None, **keywords: object) -> Law:
        if args and isinstance(args[0], Tag):
            return super().__new__(cls, *args)
        data = bind(cls.__name__, cls.declared, cls.positional, args, keywords)["values"]
        if data.censored.width or data.groups:
            return Ogive.of(data, name)
        return super().__new__(cls, Tag.new(cls.__name__, name, ("values",)), data)

    @property
    def data(self) -> Observed:
        return self.args[1]

    @cached_property
    def long_table(self) -> Packed | None:
        """The values, if they are too many to take one by one and are whole multiples of one unit."""
        values = self.data.exact
        if isinstance(values, Packed) and values.is_on_lattice and values.width > _MOST_ONE_BY_ONE:
            return values
        return None

    def table(self) -> list[tuple[Expr, Expr]]:
        size = self.data.size
        pairs = self.long_table.pairs() if self.long_table else Counter(self.values).items()
        return [(value, Rational(times, size)) for value, times in pairs]

    def requirements(self) -> Iterator[Requirement]:
        return (REAL.require(value, "a value", "Empirical") for value in self.data.listing.others)

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [(None, list(self.values))]

    @cached_property
    def support(self) -> tuple[Expr, Expr]:
        return (values.extreme(-1), values.extreme(1)) if (values := self.long_table) else super().support

    def _eval_is_integer(self) -> bool | None:
        return self.long_table.is_whole or None if self.long_table else super()._eval_is_integer()

    @cached_property
    def lattice_step(self) -> Expr | None:
        values = self.long_table
        return Rational(gcd(*values.numerators), values.denominator) if values else super().lattice_step

    def crossing(self, level: Expr, upper: bool) -> tuple[Expr, Expr, Expr] | None:
        if not (values := self.long_table) or not level.is_Rational:
            return None
        place = (bisect_right if upper else bisect_left)(values.ranks, level * values.size)
        below = values.ranks[place] - values.counts[place]
        return values.value(place), below / values.size, values.ranks[place] / values.size

    def expect(self, g: Expr, x: Symbol) -> Expr:
        """On a long table, a piecewise polynomial needs only the sums of powers over each piece."""
        values = self.long_table
        if not values or g.free_symbols - {x} or not _is_spline(g, x):
            return super().expect(g, x)
        k, numerators, total = Dummy("k", integer=True), values.numerators, S.Zero
        whole = Span(S(numerators[0]), S(numerators[-1]), integers=True)
        for span, formula in checked_pieces(g.xreplace({x: k / values.denominator}), k, whole):
            part = values.between(bisect_left(numerators, span.low), bisect_right(numerators, span.high))
            powers = Poly(formula.xreplace({k: x * values.denominator}), x).terms()
            total += Add(*(c * part.power_sum(power) for (power,), c in powers))
        return total / values.size


def _is_spline(g: Basic, x: Symbol) -> bool:
    """Whether it is made of polynomials, and switches between them where straight lines cross."""
    if g == x or not g.has(x):
        return True
    if g.is_Relational or isinstance(g, Max | Min | Abs):
        return all(_is_broken_line(part, x) for part in g.args)
    whole_power = g.is_Pow and g.exp.is_Integer and g.exp > 0
    return bool(whole_power or isinstance(g, Add | Mul | Indicator | And | Or)) and all(
        _is_spline(p, x) for p in g.args
    )


def _is_broken_line(g: Expr, x: Symbol) -> bool:
    if g == x or g.is_Rational:
        return True
    is_scaled = g.is_Mul and len(g.args) == 2 and g.args[0].is_Rational
    return (is_scaled or isinstance(g, Add | Max | Min | Abs)) and all(_is_broken_line(part, x) for part in g.args)
