"""The table of resamples, and the means that are taken over it."""

from collections.abc import Callable

from sympy import Expr, S

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Factors, Kept, Minus, Terms, sum_of
from symprem.core.rewriting import resolve
from symprem.core.rules import Part, Table, Words
from symprem.nonparametric.bootstrap import (
    Bias,
    BootstrapMean,
    BootstrapVariance,
    MeanSquaredError,
    OfResamples,
    resamples,
    sample_of,
)
from symprem.pages.names import Written
from symprem.pages.openings import Item, Opened, Situation, opening

_MOST_ROWS, _MOST_TERMS = 35, 10
_T = Written.of("T^{{*}}", "T*")


def _resampling(node: OfResamples) -> tuple[Item, ...]:
    statistic = node.args[0]
    found, law = resamples(statistic), node.law()
    lead = Words("A resample is {} draws from the data, with replacement, and ", sample_of(statistic).size)
    lead += Words("{} is {} worked out from it", _T, statistic)
    if len(found) <= _MOST_ROWS:
        rows = tuple((Words.listing(draws, ", "), chance, short_or_rounded(value)) for draws, chance, value in found)
        return lead + ":", Table((Words("resample, in any order"), Words("probability"), _T), rows)
    lead += Words(". Apart from their order there are {} resamples", S(len(found)))
    if len(law) > _MOST_ROWS:
        return (lead + Words(", which give {} values.", S(len(law))),)
    masses = tuple((short_or_rounded(value), chance) for value, chance in law.items())
    return lead + ", which give:", Table((_T, Words("probability")), masses)


def _mean(node: OfResamples, term: Callable[[Expr], Expr], *working: Item) -> Opened:
    terms = [Factors(Kept(chance), term(Kept(value))) for value, chance in node.law().items()]
    return Opened((sum_of(terms),) * (len(terms) <= _MOST_TERMS), working=working, is_final=True)


def _spread(node: OfResamples, centre: Expr, *working: Item) -> Opened:
    middle = Kept(resolve(centre))
    return _mean(node, lambda value: Terms(value, Minus(middle)) ** 2, *working)


def _target(node: OfResamples) -> tuple[Item, ...]:
    return Words("The target is {}.", node.args[1]), Part(node.args[1])


@opening(BootstrapMean)
def over_the_resamples(node: BootstrapMean, at: Situation) -> Opened:
    return _mean(node, lambda value: value, *_resampling(node))


@opening(Bias)
def less_the_target(node: Bias, at: Situation) -> Opened:
    mean = BootstrapMean.build(*node.args)
    form = Terms(Kept(resolve(mean)), Minus(Kept(resolve(node.args[1]))))
    return Opened((form,), working=(*_target(node), Part(mean)), is_final=True)


@opening(BootstrapVariance)
def about_the_mean(node: BootstrapVariance, at: Situation) -> Opened:
    mean = BootstrapMean.build(*node.args)
    return _spread(node, mean, Part(mean))


@opening(MeanSquaredError)
def about_the_target(node: MeanSquaredError, at: Situation) -> Opened:
    return _spread(node, node.args[1], *_target(node), *_resampling(node))
