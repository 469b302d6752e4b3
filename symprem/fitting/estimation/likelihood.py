"""The log-likelihood as a function of the unknowns."""

from sympy import Add, Expr

from symprem.algebra.cases.exploring import explore, with_a_result
from symprem.algebra.cases.signs import assuming
from symprem.algebra.systems.opaque import written_out
from symprem.algebra.systems.regions import Region, closure
from symprem.data.observations import Data
from symprem.data.summaries import Sample
from symprem.errors import UndecidedError
from symprem.fitting.estimation.batches import Batches
from symprem.fitting.estimation.chances import Impossible, Model
from symprem.fitting.estimation.exposures import Exposed, exposed_log_likelihood
from symprem.fitting.estimation.summaries import Summed, summed_log_density


def _log_likelihood(X: Expr, data: Data, region: Region) -> Expr:
    if isinstance(data, Batches):
        return Add(*(written_out(_log_likelihood(*pair, region)) for pair in zip(X, data.args, strict=True)))
    if isinstance(data, Exposed):
        return exposed_log_likelihood(X, data)
    if isinstance(data, Sample):
        return summed_log_density(X, data, region.unknowns).known
    return Model(X, data).log_likelihood(data)


def summary_terms(X: Expr, sample: Sample, region: Region) -> Summed:
    with assuming(*region.interior()):
        cases = explore(lambda: summed_log_density(X, sample, region.unknowns), region.unknowns)
    return next(case.result for case in with_a_result(cases) if case.result)


def left_out(X: Expr, data: Data, region: Region) -> tuple[Expr, ...]:
    """For each summary in the data, the terms of ln f(x) that the log-likelihood lacks."""
    pairs = zip(X, data.args, strict=True) if isinstance(data, Batches) else [(X, data)]
    terms = (summary_terms(law, part, region).left_out for law, part in pairs if isinstance(part, Sample))
    return tuple(term for term in terms if term != 0)


def smooth_parts(X: Expr, data: Data, region: Region) -> list[tuple[Expr, Region]]:
    """The log-likelihood on each part of the region where it has one formula and is finite."""
    with assuming(*region.interior(), *data.facts()):
        cases = explore(lambda: _log_likelihood(X, data, region), region.unknowns)
    parts = []
    for case in cases:
        if case.error and not isinstance(case.error, Impossible):
            raise case.error
        if not case.error and all(condition.rel_op != "==" for condition in case.conditions):
            conditions = (closure(condition) for condition in case.conditions if condition.rel_op != "!=")
            parts.append((case.result, region.narrowed(*conditions)))
    if not parts:
        raise UndecidedError("the likelihood is positive only for isolated values of the unknowns")
    return parts
