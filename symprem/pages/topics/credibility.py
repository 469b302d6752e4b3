"""Classes of risk, Bühlmann's parameters and Bayes' theorem."""

from dataclasses import replace

from sympy import Add, Basic, Dummy, Eq, Expr, S, Tuple

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.ordering import order_key
from symprem.algebra.special.normal import PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, squared, sum_of
from symprem.algebra.tidy import tidy
from symprem.core.rewriting import resolve
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Chain, Line, Part, Table, Words, Working
from symprem.credibility.bayesian.posterior import Posterior, Predictive
from symprem.credibility.bayesian.premium import FromData, PosteriorMean, Shift, over_classes
from symprem.credibility.bayesian.priors import ByClass, Prior
from symprem.credibility.bayesian.updating import Tabled, update
from symprem.credibility.buhlmann.premium import SampleMean
from symprem.credibility.buhlmann.structure import EPV, VHM, OverClasses, Ratio, class_rows
from symprem.credibility.empirical.estimates import Estimate, Listed
from symprem.credibility.limited_fluctuation import FullCredibility
from symprem.credibility.model import MOST_ROWS, hypothetical_mean, parameters, process_variance
from symprem.credibility.severity import ClaimClass, ClaimParameter
from symprem.credibility.worked import Worked
from symprem.data.observations import Data, Observed
from symprem.data.summaries import WeightedSample
from symprem.laws.finite import FiniteLaw
from symprem.pages.introductions import Description, description, sentence, setting
from symprem.pages.names import Names
from symprem.pages.numbers import ending
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.laws import across, mass_at, range_of
from symprem.pages.topics.means import MOST_TERMS, weighted
from symprem.probability.classes import in_class
from symprem.probability.conditioning import same_law
from symprem.probability.quantities import E, Expectation, P, Var
from symprem.render.naming import Chosen

_MOST_LISTED = 20


@description.register
def by_class(law: ByClass, names: Names) -> Description:
    K, pairs = law.selector, list(zip(law.labels, law.parts, strict=True))
    events = {part: Eq(K, label, evaluate=False) for label, part in pairs}
    own = [
        part
        for part in law.components
        if isinstance(part.label, Chosen) and law.parts.count(part) == 1 and isinstance(K, RandomVariable)
    ]
    for part in own:
        names.conditional_on(part, law, {K: events[part].rhs})
    if len(own) == len(pairs) and all(isinstance(part, FiniteLaw) for part in own):
        values, x = sorted({value for part in own for value in part.outcomes()}, key=order_key), Dummy("x", real=True)
        if len(values) <= 2 * MOST_TERMS:
            rows = [[mass_at(part, x), *(part.outcomes().get(value, S.Zero) for value in values)] for part in own]
            return Description(
                Words("has a law in each class"), across([[x, *values], *rows]), Words("{} ", law), tuple(own)
            )
    blocks: list[Words | Line | Table] = []
    for label, part in pairs:
        found = description(part, names) if part in own else Description(Words("is {}", part))
        given = Words("{}", Eq(K, label, evaluate=False))
        if found.subject:
            found = replace(found, subject=Words("Given ") + given + ", " + found.subject)
        blocks += sentence(law, found, given)
    first, *rest = blocks
    assert isinstance(first, Words)
    return Description(Words(""), tuple(rest), Words(first.template[:-1], *first.values), tuple(own))


@description.register
def up_to_a_constant(law: Prior, names: Names) -> Description:
    (x,), f = law.formula.variables, law.formula.expr
    return Description(Words("has a density proportional to {} for ", f) + range_of(x, law.low, law.high))


def _data(data: Data) -> Words:
    """Such as "the data 1, 0, 2"."""
    if isinstance(data, WeightedSample) and len(data.ratios) <= _MOST_LISTED:
        return (
            Words("the ratios ")
            + Words.listing(data.ratios, ", ")
            + " on the exposures "
            + Words.listing(data.weights, ", ")
        )
    if not isinstance(data, Observed):
        return Words("a sample with {}", data)
    if not (data.size.is_Integer and data.size <= _MOST_LISTED):
        return Words("{} observations", data.size) + ("" if data.events else Words(" with mean {}", data.mean))
    entries = data.listing.entries()
    return (
        Words(f"the observation{'s' * (len(entries) > 1)} ") + Words.listing(entries, ", ")
        if entries
        else Words("no observations")
    )


@description.register
def posterior(law: Posterior, names: Names) -> Description:
    return Description(Words("has the law of {} given ", law.subject) + _data(law.data) + Words(" of {}", law.risk))


@description.register
def predictive(law: Predictive, names: Names) -> Description:
    return Description(Words("is the next value of {}, after ", law.risk) + _data(law.data))


@setting.register
def the_observations(node: FromData, names: Names) -> tuple[Words, ...]:
    is_hidden = isinstance(node.data, Observed | WeightedSample)
    return (Words("The data on {} consist of ", node.risk) + _data(node.data) + ".",) * is_hidden


@opening(Worked)
def as_itself(node: Worked, at: Situation) -> Opened:
    return Opened(route=node.args[0], reason=Words(""), working=(), is_transparent=True)


@opening(Shift)
def by_its_definition(node: Shift, at: Situation) -> Opened:
    return Opened(route=node.definition())


@opening(SampleMean)
def average(node: SampleMean, at: Situation) -> Opened:
    (data,) = node.args
    if isinstance(data, WeightedSample) and len(data.ratios) <= _MOST_LISTED:
        total = sum_of(
            [Factors(Kept(size), Kept(ratio)) for ratio, size in zip(data.ratios, data.weights, strict=True)]
        )
        return Opened(
            (Over(total, sum_of(list(map(Kept, data.weights)))),), reason=Words("the weighted mean"), is_final=True
        )
    if not isinstance(data, Observed) or data.size == 1 or data.size > _MOST_LISTED:
        return Opened(is_known=True)
    return Opened((Over(sum_of(list(map(Kept, data.listing.entries()))), Kept(data.size)),), is_final=True)


@opening(Ratio)
def of_the_variances(node: Ratio, at: Situation) -> Opened | None:
    if not at.value.is_finite and at.value.is_number:
        return None
    return Opened(route=Over(EPV.build(*node.args), VHM.build(*node.args)), reason=Words(""), working=())


@opening(OverClasses)
def from_the_table(node: OverClasses, at: Situation) -> Opened | None:
    (part,), X = node.args, node.args[0].args[0]
    shared = [risk for risk in parameters(X) if not risk.is_hidden] or list(parameters(X))
    merged: dict[tuple[Expr, ...], Expr] = {}
    for state, p, mu, variance in class_rows(X):
        key = (*(state[risk] for risk in shared), tidy(mu), tidy(variance))
        merged[key] = merged.get(key, S.Zero) + p
    if len(merged) > MOST_ROWS or at.value.is_infinite:
        return None
    columns = hypothetical_mean(X), process_variance(X)
    table = Table(
        (*shared, Words("probability"), *columns),
        tuple(tuple(map(short_or_rounded, (*key[:-2], p, *key[-2:]))) for key, p in merged.items()),
    )
    means = [(key[-2], p) for key, p in merged.items()]
    if isinstance(part, VHM):
        squares = weighted([(squared(mu), p) for mu, p in means])
        form = Terms(squares, Minus(squared(tidy(Add(*(mu * p for mu, p in means))))))
    else:
        form = weighted([(key[-1], p) for key, p in merged.items()] if isinstance(part, EPV) else means)
    details = [Part(in_class(column, state)) for state, *_ in class_rows(X) for column in columns] * at.wants_detail
    return Opened((form,), reason=Words(""), working=(*details, table), is_final=True)


@opening(FullCredibility)
def full_standard(node: FullCredibility, at: Situation) -> Opened:
    X, within, probability = node.args
    quantile = Over(Kept(PhiInverse((1 + probability) / 2)), Kept(within))
    lead = Words(
        "For full credibility, the mean of {} observations is to be within a share {} of {} with probability {}.",
        node,
        within,
        E(X),
        probability,
    )
    return Opened(
        route=Factors(quantile**2, Over(Var(X), E(X) ** 2)), reason=Words("normal approximation"), working=(lead,)
    )


def _from_the_posterior(table: Tabled, column: Basic, values: list[Expr]) -> Opened:
    total = weighted([(tidy(value), tidy(p)) for value, (_, p) in zip(values, table.possible(), strict=True)])
    return Opened((total,), reason=Words("Bayes' theorem"), working=table.working((column, values)), is_final=True)


@opening(PosteriorMean, over_classes)
def posterior_mean(node: PosteriorMean, at: Situation) -> Opened | None:
    X, data, g = node.args
    table = update(X, data, parameters(X, *data.events))
    assert isinstance(table, Tabled)
    return (
        _from_the_posterior(table, g, [resolve(in_class(g, state)) for state, _ in table.possible()])
        if len(table.rows) <= MOST_ROWS
        else None
    )


@opening(Expectation, same_law)
def predictive_mean(node: Expectation, at: Situation) -> Opened | None:
    law, *others = risks_in(node.integrand)
    if (
        others
        or not isinstance(law, Predictive)
        or not isinstance(table := update(law.risk, law.data, law.shared), Tabled)
        or len(table.rows) > MOST_ROWS
    ):
        return None
    g = node.integrand.xreplace({law: law.risk})
    column = P.build(g.args[0], Tuple(*law.shared)) if isinstance(g, Indicator) else E.build(g, Tuple(*law.shared))
    return _from_the_posterior(table, column, [resolve(in_class(column, state)) for state, _ in table.possible()])


@opening(Estimate)
def from_the_estimators(node: Estimate, at: Situation) -> Opened:
    *earlier, last = node.args
    working = [block for part in earlier for block in _in_the_working(part, node)]
    return Opened(tuple(last.rows()), reason=Words(""), working=(*node.legend, *working), is_final=True)


def _in_the_working(part: Basic, node: Estimate) -> Working:
    if isinstance(part, Listed):
        return part.blocks(short_or_rounded)
    if isinstance(part, Tuple):
        return (Table(node.header, tuple(tuple(map(short_or_rounded, row)) for row in part)),)
    return (Chain(part.args[0], tuple(ending(part.rows(), part.value, None))),)


@description.register
def class_of_a_claim(law: ClaimClass, names: Names) -> Description:
    lead = Words(
        "is the class that a claim comes from, so each class's share of the risks is weighted by its frequency"
    )
    rows = [(k, p, m, p * m, tidy(mass)) for (p, m), (k, mass) in zip(law.rows, law.table(), strict=True)]
    header = map(Words, ("class", "share of risks", "frequency", "product", "share of claims"))
    table = Table(tuple(header), tuple(tuple(map(short_or_rounded, row)) for row in rows))
    return Description(lead, (table,) * (len(rows) <= MOST_ROWS))


@description.register
def parameter_of_a_claim(law: ClaimParameter, names: Names) -> Description:
    return Description(
        Words("is the parameter behind a claim: it has the law of {}, weighted by the frequency {}", *law.args[1:])
    )
