"""Risk sets, and the estimates that are built from them."""

from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import add, mul

from sympy import Basic, Dummy, Expr, S

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, product_of, squared, sum_of
from symprem.core.rewriting import resolve
from symprem.core.rules import Part, Table, Words
from symprem.data.observations import Observed
from symprem.nonparametric.distribution import EmpiricalCDF, counted_up_to, on_the_ogive
from symprem.nonparametric.survival import Greenwood, HazardVariance, KaplanMeier, NelsonAalen, OfRiskSets
from symprem.pages.introductions import setting
from symprem.pages.names import Names, Written
from symprem.pages.openings import Item, Opened, Situation, opening
from symprem.pages.topics.samples import in_words

_MOST_ROWS, _ROWS_AT_EACH_END, _MOST_TERMS = 25, 5, 10
_y, _s, _r = (Dummy(f"{letter}_j") for letter in "ysr")


def the_data(data: Observed) -> tuple[Words | Table, ...]:
    sentences = []
    if data.exact.width:
        lead = "The exact values are " if data.size != data.exact.size else "In increasing order, the data are "
        sentences.append(Words(lead) + in_words(data.exact) + ".")
    if data.censored.width:
        sentences.append(Words("The censored values are ") + in_words(data.censored) + ".")
    if data.truncation.width == 1:
        sentences.append(Words("All are observed from {} on.", data.truncation.value(0)))
    elif data.truncation.width:
        sentences.append(Words("The times of entry are ") + in_words(data.truncation, "points") + ".")
    if not data.groups:
        return tuple(sentences)
    rows = [(Words("({}, {})" if high.is_infinite else "({}, {}]", low, high), n) for low, high, n in data.groups]
    return *sentences, Words("The groups are:"), Table((Words("group"), Words("count")), _abridged(rows))


@setting.register
def of_distribution(node: EmpiricalCDF, names: Names) -> tuple[Words | Table, ...]:
    return the_data(node.args[0])


@setting.register
def of_histories(node: OfRiskSets, names: Names) -> tuple[Words | Table, ...]:
    return () if node.histories.is_table else the_data(node.histories.data)


def _abridged(rows: Sequence[tuple[Basic | Words, ...]]) -> tuple[tuple[Basic | Words, ...], ...]:
    gap = (Words("…"),) * len(rows[0])
    return tuple(rows) if len(rows) <= _MOST_ROWS else (*rows[:_ROWS_AT_EACH_END], gap, *rows[-_ROWS_AT_EACH_END:])


def _table(node: KaplanMeier | NelsonAalen, join: Callable[[Expr, Expr], Expr]) -> tuple[Item, ...]:
    """The risk sets up to the time, and the estimate after each; of many, only the first and the last."""
    histories, sets = node.histories, node.risk_sets()
    is_long = len(sets) > _MOST_ROWS
    first = node.fractions()[: _ROWS_AT_EACH_END if is_long else None]
    running = accumulate((S(p) / q for p, q in first), join)
    rows = [(histories.times.value(j), *map(S, sets[j]), short_or_rounded(v)) for j, v in enumerate(running)]
    if is_long:
        last = histories.times.value(len(sets) - 1)
        rows += [(Words("…"),) * 4, (last, *map(S, sets[-1]), short_or_rounded(resolve(node)))]
    lead = Words("At the time {} there are {} events among the {} at risk", _y, _s, _r)
    if not histories.is_table and histories.data.truncation.width:
        lead += Words(", who entered before it and left at it or later")
    elif histories.data.censored.width:
        lead += Words(", which include any that are censored then")
    return lead + ":", Table((_y, _s, _r, Written.of(*node.forms(), _y)), tuple(rows))


def _over_times(sign: str, term: Expr, t: Expr) -> Expr:
    latex = {"Σ": r"\sum", "Π": r"\prod"}[sign] + r"_{{{1} \leq {2}}} {0}"
    return Written.of(latex, sign + "[{1} ≤ {2}] {0}", term, _y, t)


def _opened(
    node: OfRiskSets, general: Expr, filled: Callable[[list[Expr]], Expr], term: Callable[..., Expr], *working: Item
) -> Opened:
    """The formula, and then its terms if they are few."""
    sets = node.risk_sets()
    numbers = [filled([term(Kept(S(s)), Kept(S(r))) for s, r in sets])] if len(sets) <= _MOST_TERMS else []
    return Opened((general, *numbers), working=working, is_final=True)


def _before_any_event(node: OfRiskSets) -> Opened:
    return Opened(reason=Words("no event comes by {}", node.args[1]))


def _survivors(s: Expr, r: Expr) -> Expr:
    return Terms(r, Minus(s))


@opening(KaplanMeier)
def product_of_shares(node: KaplanMeier, at: Situation) -> Opened:
    if not node.risk_sets():
        return _before_any_event(node)

    def share(s: Expr, r: Expr) -> Expr:
        return Terms(S.One, Minus(Over(s, r)))

    general = _over_times("Π", Over(_survivors(_s, _r), _r), node.args[1])
    return _opened(node, general, product_of, share, *_table(node, mul), *at.working)


@opening(NelsonAalen)
def sum_of_rates(node: NelsonAalen, at: Situation) -> Opened:
    if not node.risk_sets():
        return _before_any_event(node)
    return _opened(node, _over_times("Σ", Over(_s, _r), node.args[1]), sum_of, Over, *_table(node, add), *at.working)


@opening(Greenwood)
def greenwoods_terms(node: Greenwood, at: Situation) -> Opened:
    estimate = KaplanMeier.build(*node.args)
    if not node.risk_sets():
        return _before_any_event(node)
    if at.value == 0:
        return Opened(working=(Part(estimate),))

    def term(s: Expr, r: Expr) -> Expr:
        return Over(s, Factors(r, _survivors(s, r)))

    def filled(terms: list[Expr]) -> Expr:
        return Factors(squared(resolve(estimate)), sum_of(terms))

    general = Factors(estimate**2, _over_times("Σ", term(_s, _r), node.args[1]))
    return _opened(node, general, filled, term, Part(estimate))


@opening(HazardVariance)
def hazard_variance_terms(node: HazardVariance, at: Situation) -> Opened:
    if not node.risk_sets():
        return _before_any_event(node)

    def term(s: Expr, r: Expr) -> Expr:
        return Over(Factors(s, _survivors(s, r)), r**3) if node.is_kleins else Over(s, r**2)

    return _opened(
        node, _over_times("Σ", term(_s, _r), node.args[1]), sum_of, term, Part(NelsonAalen.build(*node.args))
    )


@opening(EmpiricalCDF, on_the_ogive)
def interpolated(node: EmpiricalCDF, at: Situation) -> Opened:
    data, x = node.args
    whole, cut = counted_up_to(data, x)
    if not cut:
        return Opened(reason=Words("{} of the {} observations are at most {}", whole, data.size, x))
    shares = [
        Factors(Kept(count), Over(*(Terms(Kept(end), Minus(Kept(low))) for end in (x, high))))
        for low, high, count in cut
    ]
    return Opened((Over(sum_of([Kept(whole)] * (whole != 0) + shares), Kept(data.size)),), is_final=True)
