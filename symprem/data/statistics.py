"""The empirical quantile, mean excess and hazard."""

from bisect import bisect_left
from collections.abc import Iterator
from typing import Self

from sympy import Basic, Dummy, Expr, S, ceiling, floor

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Entries, Value, expression, switch
from symprem.core.domains import POSITIVE_PROBABILITY, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.data.frequencies import Values
from symprem.data.observations import Observed
from symprem.data.reading import read_data, read_values
from symprem.data.sums import Statistic, Total
from symprem.errors import InputError, UndecidedError, UndefinedError


def place_above(values: Values, x: Expr) -> int:
    """The place of the first value above x."""
    if x.free_symbols and values.width > 12:
        raise UndecidedError("the point must be a number")
    return bisect_left(range(values.width), True, key=lambda j: less(x, values.value(j)))


def count_before(values: Values, place: int) -> Expr:
    return S(values.ranks[place - 1]) if place else S.Zero


class OfSample(Quantity):
    def __new__(cls, data: Entries, x: Value) -> Self:
        return cls.build(read_values(data, cls.__name__), expression(x, f"{cls.__name__}: the point"))

    def shown(self) -> tuple[Basic, ...]:
        return S.Zero, self.args[1]


class EmpiricalMeanExcess(OfSample):
    """The mean excess over x of the data that are above x.

    e_n(x) = (mean of the values above x) - x.

    >>> EmpiricalMeanExcess([1, 2, 4, 8], 2).doit()
    4
    """

    latex_form, text_form = r"\hat{{e}}_{{n}}\left({1}\right)", "e_n({1})"


@rule(EmpiricalMeanExcess, "", Stage.LAW)
def empirical_mean_excess(quantity: EmpiricalMeanExcess) -> Rewrite:
    values, u = quantity.args
    above, x = values.between(place_above(values, u), values.width), Dummy("x", dummy_index=301, real=True)
    if not above.width:
        raise UndefinedError(f"no value of the data is above {u}")
    mean = Statistic.build(*Total.of(x, x, above).args) / above.size
    return Rewrite(mean - u, Words("over the {} values above {}", above.size, u))


class EmpiricalQuantile(Quantity):
    """The smallest value with at least `level` of the data at or below it; `smoothed` interpolates at i/(n + 1).

    >>> EmpiricalQuantile([1, 2, 4, 8], level=0.5, smoothed=True).doit()
    3
    """

    latex_form, text_form = r"\hat{{Q}}_{{n}}\left({0:level}\right)", "Q_n({0:level})"

    def __new__(cls, data: Entries, *, level: Value, smoothed: bool = False) -> Self:
        terms = expression(level, "EmpiricalQuantile: level"), switch(smoothed, "EmpiricalQuantile: smoothed")
        return cls.build(read_data(data, cls.__name__), *terms)

    def requirements(self) -> Iterator[Requirement]:
        yield POSITIVE_PROBABILITY.require(self.args[1], "level", "EmpiricalQuantile")

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:2]


@rule(EmpiricalQuantile, "", Stage.LAW)
def empirical_quantile(quantity: EmpiricalQuantile) -> Rewrite:
    data, level, smoothed = quantity.args
    value = sample_quantile(data, level, bool(smoothed))
    if data.groups:
        return Rewrite(value, Words("interpolating within the group"))
    return Rewrite(value, Words("at rank {} of {}", rank_of(data, level, bool(smoothed)), data.size))


def rank_of(data: Observed, level: Expr, smoothed: bool) -> Expr:
    return level * (data.size + 1) if smoothed else ceiling(level * data.size)


def sample_quantile(data: Observed, level: Expr, smoothed: bool) -> Expr:
    """Smoothed, the i-th smallest value has level i/(n + 1); otherwise it serves for all levels up to i/n."""
    if data.free_symbols or level.free_symbols:
        raise UndecidedError("the order of symbolic data is not known")
    if data.groups:
        return _on_ogive(data, level)
    place = rank_of(data, level, smoothed)
    if not 1 <= place <= data.size:
        raise UndefinedError(f"{data.size} values have no smoothed quantile at level {level}")
    low, high = (ranked(data, rank) for rank in (floor(place), ceiling(place)))
    return low + (place - floor(place)) * (high - low)


def ranked(data: Observed, rank: Expr) -> Expr:
    j = bisect_left(data.exact.ranks, rank)
    if j == data.exact.width or (data.censored.width and less(data.censored.extreme(-1), data.exact.value(j))):
        raise UndefinedError(f"censoring hides the value of rank {rank}")
    return data.exact.value(j)


def _on_ogive(data: Observed, level: Expr) -> Expr:
    if data.exact.width:
        raise InputError("a quantile of grouped data needs all the data to be grouped")
    left, reached = level * data.size, -S.Infinity
    for low, high, times in sorted(data.groups, key=lambda group: group[0]):
        if low < reached or (data.censored.width and data.censored.extreme(-1) < high):
            raise InputError("a quantile of grouped data needs groups that do not overlap")
        if left <= times and low.is_finite and high.is_finite:
            return low + (high - low) * left / times
        if left <= times:
            break
        left, reached = left - times, high
    raise UndefinedError(f"the quantile at level {level} lies in a group without an end")


class SampleHazard(OfSample):
    latex_form, text_form = r"\hat{{r}}\left({1}\right)", "r_n({1})"


@rule(SampleHazard, "", Stage.LAW)
def sample_hazard(quantity: SampleHazard) -> Rewrite:
    values, x = quantity.args
    place = place_above(values, x)
    at = S(values.counts[place - 1]) if place and not less(values.value(place - 1), x) else S.Zero
    if (left := values.size - count_before(values, place) + at) == 0:
        raise UndefinedError(f"no value of the data is {x} or more")
    return Rewrite(at / left, Words("{} of the {} values from {} on", at, left, x))
