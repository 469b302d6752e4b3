"""The empirical distribution function of complete, censored and grouped data."""

from typing import Self

from sympy import Add, Basic, Expr, S, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Entries, Numbers, Value, expression
from symprem.core.quantity import Quantity
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.data.observations import Observed, written
from symprem.data.reading import read_data
from symprem.data.statistics import count_before, place_above
from symprem.errors import InputError, UndefinedError
from symprem.nonparametric.risk_sets import Histories, with_numeric_values
from symprem.nonparametric.survival import KaplanMeier


class EmpiricalCDF(Quantity):
    """The share of the data that are at most x.

    F_n(x) = (number of values <= x)/n. A `Grouped` entry counts as spread evenly. Of `Censored` or `truncated` values
    it is 1 - `KaplanMeier`.

    >>> EmpiricalCDF([1, 2, 2, 7], 2).doit()
    3/4
    """

    latex_form, text_form = r"\hat{{F}}_{{n}}\left({0}\right)", "F_n({0})"

    def __new__(cls, data: Entries, x: Value, *, truncated: Value | Numbers | None = None) -> Self:
        read = with_numeric_values(read_data(data, "EmpiricalCDF", truncated, strictly=True), "EmpiricalCDF")
        if read.groups and read.truncation.width > 1:
            raise InputError("EmpiricalCDF of grouped data needs one truncation point for all the data")
        return cls.build(read, expression(x, "EmpiricalCDF: the point"))

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:]


@rule(EmpiricalCDF, "", Stage.LAW)
def empirical_cdf(quantity: EmpiricalCDF) -> Rewrite | None:
    data, x = quantity.args
    if data.groups or data.censored.width or data.truncation.width:
        return None
    count = count_before(data.exact, place_above(data.exact, x))
    return Rewrite(count / data.size, Words("{} of the {} values are at most {}", count, data.size, x))


@rule(EmpiricalCDF, "the observations of a group are spread evenly", Stage.LAW)
def on_the_ogive(quantity: EmpiricalCDF) -> Expr | None:
    data, x = quantity.args
    if not data.groups:
        return None
    whole, cut = counted_up_to(data, x)
    return Add(whole, *(count * (x - low) / (high - low) for low, high, count in cut)) / data.size


def counted_up_to(data: Observed, x: Expr) -> tuple[Expr, list[Tuple]]:
    """How many observations are surely at most x, and the groups that x lies inside."""
    if data.censored.width and less(first := data.censored.extreme(-1), x):
        raise UndefinedError(f"the data do not say how many of those censored at {written(first)} are at most {x}")
    whole, cut = count_before(data.exact, place_above(data.exact, x)), []
    for group in (group for group in data.groups if group[2] != 0):
        low, high, count = group
        if not less(x, high):
            whole += count
        elif less(low, x):
            if low.is_infinite or high.is_infinite:
                raise UndefinedError(f"{written(x)} lies in a group without an end, which cannot be spread evenly")
            cut.append(group)
    return whole, cut


@rule(EmpiricalCDF, "the data are incomplete", Stage.LAW)
def by_product_limit(quantity: EmpiricalCDF) -> Expr:
    data, x = quantity.args
    histories = Histories(data, Tuple())
    if (last := histories.last_censoring()) is not None and less(last, x):
        raise UndefinedError(
            f"the largest observation, {written(last)}, is censored, so the data say nothing beyond it"
        )
    return S.One - KaplanMeier.build(histories, x)
