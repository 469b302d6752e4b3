"""The exact bootstrap: a statistic worked out on every resample."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

from sympy import Add, Basic, Expr, Mul, S, Tuple, factorial

from symprem.algebra.calls import usage
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.digits.decimals import decimal, short_or_rounded
from symprem.algebra.exact import Value
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import resolve, value_of
from symprem.core.risk import not_random
from symprem.core.rules import Stage, Table, Words, Working, rule
from symprem.data.frequencies import Listed, Values
from symprem.data.observations import Observed, written
from symprem.data.reading import read_data, read_outcomes
from symprem.errors import InputError, LimitError, SympremError, UndefinedError
from symprem.laws.finite import Discrete
from symprem.nonparametric.risk_sets import Histories

MOST_RESAMPLES = 7000
_USAGE = "write Bootstrap(Var(Empirical(data))), or any other number that is computed from one sample"


class Resample(NamedTuple):
    """The draws in increasing order, the chance of drawing them in any order, and their statistic."""

    draws: tuple[Expr, ...]
    chance: Expr
    statistic: Expr


def _samples_in(expr: Basic) -> Iterator[Observed | Values]:
    if isinstance(expr, Observed | Values):
        yield expr
    else:
        yield from (sample for part in expr.args for sample in _samples_in(part))


def sample_of(statistic: Expr) -> Values:
    samples = set(_samples_in(statistic))
    for data in (sample for sample in samples if isinstance(sample, Observed)):
        if data.censored.width or data.groups or data.truncation.width:
            raise InputError("Bootstrap needs complete data, with no censoring, groups or truncation")
    if any(histories.is_table for histories in statistic.atoms(Histories)):
        raise InputError("Bootstrap needs the observations themselves, not a table of risk sets")
    values = {sample.exact if isinstance(sample, Observed) else sample for sample in samples}
    if len(values) != 1:
        raise InputError(f"Bootstrap: the statistic uses {'several samples' if values else 'no data'}; {_USAGE}")
    if not (sample := values.pop()).size.is_Integer:
        raise InputError("Bootstrap: the counts of the data must be numbers")
    if comb(int(sample.size) + sample.width - 1, sample.width - 1) > MOST_RESAMPLES:
        raise LimitError(f"Bootstrap lists {MOST_RESAMPLES:,} resamples at most, which allows 8 distinct values")
    return sample


def _like(sample: Observed | Values, draws: tuple[Expr, ...]) -> Basic:
    if isinstance(sample, Values):
        return Listed(*(Tuple(value, 1) for value in draws))
    return (read_outcomes if sample.listing.entries() else read_data)(draws, "Bootstrap")


def _resamples(statistic: Expr) -> list[Resample]:
    sample, places, found = sample_of(statistic), set(_samples_in(statistic)), []
    counts, n = dict(sample.pairs()), sample.size
    for draws in combinations_with_replacement(counts, int(n)):
        chance = factorial(n) * Mul(*((counts[x] / n) ** k / factorial(k) for x, k in Counter(draws).items()))
        try:
            value = resolve(statistic.xreplace({place: _like(place, draws) for place in places}))
            if value.has(*INFINITIES, S.NaN, S.ComplexInfinity):
                raise UndefinedError("the statistic has no finite value")
        except SympremError as error:
            raise type(error)(f"on the resample {', '.join(map(written, draws))}: {error}") from None
        found.append(Resample(draws, chance, value))
    return found


_remembered = lru_cache(maxsize=4)(_resamples)


def resamples(statistic: Expr) -> list[Resample]:
    """With symbols in it, the values depend on the current case, so only those in numbers are remembered."""
    return _resamples(statistic) if statistic.free_symbols else _remembered(statistic)


class OfResamples(Quantity):
    """Its arguments are the statistic, and the value that it is meant to estimate. Their rules must come first."""

    reserves = "T"

    def shown(self) -> tuple[Basic, ...]:
        return ()

    def law(self) -> dict[Expr, Expr]:
        chances: Counter[Expr] = Counter()
        for _, chance, value in resamples(self.args[0]):
            chances[value] += chance
        return dict(chances)

    def spread_about(self, centre: Expr) -> Expr:
        centre = resolve(centre)
        return Add(*(chance * (value - centre) ** 2 for value, chance in self.law().items()))


class BootstrapMean(OfResamples):
    latex_form, text_form = r"\mathrm{{E}}\left[T^{{*}}\right]", "E[T*]"


@rule(BootstrapMean, "over the resamples", Stage.DEFINITION)
def bootstrap_mean(quantity: BootstrapMean) -> Expr:
    return Add(*(chance * value for value, chance in quantity.law().items()))


class Bias(OfResamples):
    latex_form, text_form = r"\mathrm{{bias}}", "bias"


@rule(Bias, "the mean less the target", Stage.DEFINITION)
def bias(quantity: Bias) -> Expr:
    return BootstrapMean.build(*quantity.args) - quantity.args[1]


class BootstrapVariance(OfResamples):
    latex_form, text_form = r"\mathrm{{Var}}\left[T^{{*}}\right]", "Var[T*]"


@rule(BootstrapVariance, "the mean squared distance from the mean", Stage.DEFINITION)
def bootstrap_variance(quantity: BootstrapVariance) -> Expr:
    return quantity.spread_about(BootstrapMean.build(*quantity.args))


class MeanSquaredError(OfResamples):
    latex_form, text_form = r"\mathrm{{MSE}}", "MSE"


@rule(MeanSquaredError, "the mean squared distance from the target", Stage.DEFINITION)
def mean_squared_error(quantity: MeanSquaredError) -> Expr:
    return quantity.spread_about(quantity.args[1])


class Bootstrap(Record):
    """The law of a statistic over all resamples of its data, with its `bias` and mean squared error `mse`.

    The statistic is any number computed from one sample. Errors are measured from `target`, by default the
    statistic of the sample itself: bias = E[T*] - target, and mse = E[(T* - target)²].

    >>> Bootstrap(Var(Empirical([1, 3]))).bias.doit()
    -1/2
    """

    fields = ("mean", "bias", "variance", "mse", "risk")

    @usage(_USAGE)
    def __init__(self, statistic: Value, *, target: Value | None = None) -> None:
        statistic = not_random(statistic, "Bootstrap: the statistic")
        sample_of(statistic)
        terms = statistic, statistic if target is None else not_random(target, "Bootstrap: target")
        self.mean, self.bias = BootstrapMean.build(*terms), Bias.build(*terms)
        self.variance, self.mse = BootstrapVariance.build(*terms), MeanSquaredError.build(*terms)

    @cached_property
    def risk(self) -> Expr:
        """The statistic of a random resample."""
        if self.mean.free_symbols:
            raise InputError("Bootstrap: the risk needs data and a statistic without symbols")
        return Discrete(self.mean.law())

    def results(self) -> dict[str, Expr]:
        return {field: getattr(self, field) for field in self.fields[:-1]}

    def report(self, digits: int, steps: bool) -> Working | None:
        """One table, since each field's own page would list the resamples again."""
        if self.mean.free_symbols:
            return None
        statistic, target = self.mean.args
        lead = Words("Over all resamples of the data, as an estimate of {}, the statistic {} has:", target, statistic)
        values = {name: value_of(quantity) for name, quantity in self.results().items()}
        rows = ((Words(name), short_or_rounded(value), decimal(value, digits)) for name, value in values.items())
        return lead, Table((Words("result"), Words("value"), Words("decimal")), tuple(rows))

    def __repr__(self) -> str:
        return f"Bootstrap({self.mean.args[0]})"
