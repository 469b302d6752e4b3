"""How a derivation states the log-likelihood of each kind of data."""

from dataclasses import replace

from sympy import Add, Basic, Dummy, Eq, Expr, Le, Lt, S, Tuple, log

from symprem.algebra.exact import free_name
from symprem.algebra.spelled import sum_of
from symprem.algebra.systems.regions import Region
from symprem.core.rules import Chain, Row, Table, Words, Working
from symprem.core.statements import Equal
from symprem.data.observations import Data, Observed
from symprem.data.summaries import Sample
from symprem.data.sums import Total, counters
from symprem.fitting.estimation.batches import Batches
from symprem.fitting.estimation.chances import Model
from symprem.fitting.estimation.exposures import Exposed, letters
from symprem.fitting.estimation.likelihood import left_out, summary_terms
from symprem.fitting.estimation.poisson_gamma import ClaimSeries, ClaimsTail
from symprem.fitting.notation import Ell, SumOf, equation, is_short, printable, spelled_out
from symprem.laws.law import Law
from symprem.probability.quantities import PDF, P

_MOST_NAMED_TERMS = 6
_MOST_COLUMNS = 10
_TAIL = Words(
    "Q(λ, α, y) is the chance that a Poisson number, with mean λ, of gamma claims "
    "with shape α and scale 1 sum to more than y."
)
_SERIES = Words(
    "A zero has a probability in place of a density, and the sums of the second form leave the zeros out. "
    "Here V(α, u) is the sum of exp(j u)/(j! Γ(j α)) over the numbers of claims j = 1, 2, …, "
    "and a subscript marks its slope in that argument."
)


def definition(X: Expr, data: Data, formula: Expr, region: Region) -> Working:
    """The log-likelihood in general, then for this law, and what the letters stand for."""
    if isinstance(data, Observed):
        return _of_observed(X, data, formula)
    if isinstance(data, Exposed):
        return _of_exposed(X, data, formula)
    lead = _of_summary(X, data, region) if isinstance(data, Sample) else _of_batches(X, data)
    constant = ", up to terms without the unknowns" * bool(left_out(X, data, region))
    rows = [Row(terms) for terms in _term_by_term(X, data)] + [Row(printable(formula))] * is_short(formula)
    if not rows:
        return (lead,)
    return lead, Chain(Ell(), (replace(rows[0], reason=Words("the log-likelihood" + constant)), *rows[1:]))


def _of_summary(X: Expr, sample: Sample, region: Region) -> Words:
    x, statistics = Model(X, sample).variable("x"), summary_terms(X, sample, region).statistics
    sums = [Equal(SumOf(f.xreplace({x: Dummy(f"{x.name}_i")})), value) for f, value in statistics.items() if f != 1]
    used = [*sums, *[Words("the largest, {}", sample.args[3])] * X.support[1].has(*region.unknowns)]
    lead = Words("There are {} observations of {}", sample.size, X)
    return (
        lead
        + (Words(", and the likelihood needs only ") + Words.listing(used) if used and sample.size != 1 else "")
        + "."
    )


def _of_batches(X: Tuple, data: Batches) -> Words:
    seen = [Words("of {}, ", law) + _told(batch) for law, batch in zip(X, data.args, strict=True)]
    if len(seen) > _MOST_NAMED_TERMS:
        return Words(
            "The {} observations are independent, each with its law; the first is that of {}.", data.size, X[0]
        )
    return Words("The observations are independent: ") + Words.join("; ", seen) + "."


def _told(batch: Data) -> Words:
    if not isinstance(batch, Observed):
        return Words("a sample with {}", batch)
    if not batch.size.is_Integer or batch.size > _MOST_NAMED_TERMS:
        return Words("{} observations", batch.size)
    entries = [Words("{}", x) for x, times in batch.exact.pairs() for _ in range(times)]
    entries += [Words("{} or more", x) for x, times in batch.censored.pairs() for _ in range(times)]
    entries += [Words("{} in ({}, {}]", times, low, high) for low, high, times in batch.groups]
    points = [point for point, _ in batch.truncation.pairs()]
    return Words.listing(entries) + (Words(", seen only above ") + Words.listing(points) if points else "")


def _term_by_term(X: Expr, data: Data) -> list[Expr]:
    """The sum of the log-densities, if it is of a few exact values."""
    is_plain = isinstance(data, Batches) and data.size.is_Integer and data.size <= _MOST_NAMED_TERMS
    if not is_plain or any(
        not isinstance(b, Observed) or b.size != b.exact.size or b.truncation.width for b in data.args
    ):
        return []
    pairs = zip(X, data.args, strict=True)
    return [sum_of([times * log(PDF.build(law, x)) for law, batch in pairs for x, times in batch.exact.pairs()])]


def _of_exposed(N: Expr, data: Exposed, formula: Expr) -> Working:
    x, w = (Dummy(f"{letter.name}_i") for letter in letters(N, data))
    lead = Words(
        "Each of the {} observations {} is the total over its exposure {}, and one unit has the law of {}.",
        data.size,
        x,
        w,
        N,
    )
    is_few = data.size.is_Integer and data.size <= _MOST_COLUMNS and data.size == data.counts.exact.size
    pairs = ((entry, size, times) for entry, sizes in data.args[2] for size, times in sizes.pairs())
    rows = [(entry, size) for entry, size, times in pairs for _ in range(times)] if is_few else []
    table = Table((x, *(entry for entry, _ in rows)), ((w, *(size for _, size in rows)),))
    return lead, *[table] * bool(rows), *equation(Ell(), formula, Words("the log-likelihood"))


def _of_observed(X: Expr, data: Observed, formula: Expr) -> Working:
    x, u, d = (Model(X, data).variable(letter) for letter in "xud")
    kinds: list[tuple[int, Dummy, Expr, Basic, str]] = [
        (1, x, PDF.build(X, x), data.exact, "exact observation"),
        (1, u, P.build(Le(u, X, evaluate=False).reversed, S.true), data.censored, "censoring point"),
        (-1, d, P.build(Lt(d, X, evaluate=False).reversed, S.true), data.truncation, "truncation point"),
    ]
    terms, legend = [], []
    for sign, letter, probability, values, kind in kinds:
        if values.width:
            terms.append(sign * Total.of(log(probability), letter, values))
            size: Basic = values.size
            for name in counters(formula).values():
                size = Eq(name, size, evaluate=False)
            named = Words(f"the {{}} {kind}{'s' * (values.size != 1)} {{}}", size, Dummy(f"{letter.name}_i"))
            legend.append(Words.join("", [named, spelled_out(values)]))
    if data.groups:
        low, high, count = (Dummy(f"{free_name(letter, X, data)}_i") for letter in "lhk")
        share = P.build(Lt(low, X, evaluate=False).reversed & Le(X, high, evaluate=False), S.true)
        terms.append(Total.of(count * log(share), Dummy("i"), data.exact))
        legend.append(Words("the groups, of {} observations from {} to {}", count, low, high))
    because = X.because() if isinstance(X, Law) and not X.parameter_risks else Words("the law of {}", X)
    series = (_SERIES,) * (is_short(formula) and formula.has(ClaimSeries))
    series += (_TAIL,) * (is_short(formula) and formula.has(ClaimsTail))
    rows = [Row(Add(*terms), Words("the log-likelihood"))] + [Row(printable(formula), because)] * is_short(formula)
    sentence = Words.join(
        "", [Words("The sums run over "), Words.join(" and " if len(legend) < 3 else ", ", legend), Words(".")]
    )
    return Chain(Ell(), tuple(rows)), sentence, *series
