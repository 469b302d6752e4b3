"""Statistics of data."""

from sympy import Basic, S, ceiling, floor

from symprem.algebra.spelled import Factors, Kept, Minus, Terms, product_of, sum_of
from symprem.core.rules import Words
from symprem.core.statements import Equal
from symprem.data.frequencies import Values
from symprem.data.statistics import EmpiricalQuantile, OfSample, empirical_quantile, rank_of, ranked
from symprem.data.sums import Statistic, the_data
from symprem.pages.introductions import setting
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.spelling import spelled

_MOST_LISTED = 30


def in_words(values: Values, what: str = "observations") -> Words:
    """Such as "the 3 observations 1, 2, 5", or their number and range if they are many."""
    if not (values.size.is_Integer and values.size <= _MOST_LISTED):
        return Words(f"{{}} {what}", values.size) + (
            Words("") if values.free_symbols else Words(", from {} to {}", values.extreme(-1), values.extreme(1))
        )
    return Words.listing([value for value, times in values.pairs() for _ in range(times)], ", ")


@setting.register(OfSample)
@setting.register(EmpiricalQuantile)
def the_sample(node: Basic, names: Names) -> tuple[Words, ...]:
    values = node.args[0].exact if isinstance(node, EmpiricalQuantile) else node.args[0]
    return (Words("In increasing order, the data are ") + in_words(values) + ".",) * bool(values.width)


@opening(Statistic, the_data)
def written_out(node: Statistic, at: Situation) -> Opened | None:
    (x, body), values = node.parts(), node.args[1]
    if body == 1:
        return Opened(is_known=True)
    if values.width > _MOST_LISTED:
        return None
    terms = [product_of([Kept(times)] * (times != 1) + [spelled(body, {x: value})]) for value, times in values.pairs()]
    return Opened((sum_of(terms),), reason=Words(""), is_final=True)


@opening(EmpiricalQuantile, empirical_quantile)
def between_two_ranks(node: EmpiricalQuantile, at: Situation) -> Opened | None:
    data, level, smoothed = node.args
    if data.groups or not smoothed:
        return None
    place = rank_of(data, level, True)
    low, high = (Kept(ranked(data, end(place))) for end in (floor, ceiling))
    rank = Equal(Factors(Kept(level), Terms(Kept(data.size), S.One)), place)
    sentence = Words("The smoothed quantile has the rank {}.", rank)
    reason = Words("between the values of rank {} and {}", floor(place), ceiling(place))
    between = Terms(low, Factors(Kept(place - floor(place)), Terms(high, Minus(low))))
    return (
        Opened(working=(sentence,))
        if place.is_Integer
        else Opened((between,), reason=reason, working=(sentence,), is_final=True)
    )
