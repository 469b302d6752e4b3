"""The likelihood-ratio test of a model against a larger one that contains it."""

from collections import Counter

from sympy import Basic, Expr, S, gamma

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.exact import describe
from symprem.algebra.special.incomplete import UpperGamma
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import resolve, value_of
from symprem.core.rules import Rewrite, Stage, Words, Working, rule
from symprem.data.observations import Data, Observed
from symprem.errors import InputError, UndefinedError
from symprem.fitting import report
from symprem.fitting.estimation.batches import Batches
from symprem.fitting.estimation.estimates import Height
from symprem.fitting.estimation.exposures import Exposed
from symprem.fitting.estimation.likelihood import left_out
from symprem.fitting.estimation.problem import Problem
from symprem.fitting.fit import Fit


class OfTwoFits(Quantity):
    """Its arguments are the problems of the smaller model and of the larger."""

    reserves = "T"

    def shown(self) -> tuple[Basic, ...]:
        return ()

    @property
    def freedom(self) -> Expr:
        return S(len(self.args[1].unknowns) - len(self.args[0].unknowns))


class LikelihoodRatio(OfTwoFits):
    latex_form, text_form = "T", "T"


@rule(LikelihoodRatio, "twice the gain in log-likelihood", Stage.LAW)
def twice_the_gain(quantity: LikelihoodRatio) -> Expr:
    if len({_unknown_terms(problem) for problem in quantity.args}) > 1:
        raise UndefinedError("the log-likelihoods differ by a sum over the data that the Sample does not give")
    smaller, larger = (Height.build(problem, place) for place, problem in enumerate(quantity.args))
    gain = resolve(larger - smaller)
    # Equal maxima that Newton's method has found cannot be told apart, and are no sign of a mistake.
    if gain.is_number and less(gain, -(S(10) ** -20) if is_costly(gain) else S.Zero):
        raise UndefinedError("the first fit has the higher likelihood, so it is no special case of the second")
    return 2 * (larger - smaller)


def _unknown_terms(problem: Problem) -> tuple[Expr, ...]:
    X, region = problem.setting()
    return left_out(X, problem.data, region)


class RatioPValue(OfTwoFits):
    latex_form, text_form = r"p\text{{-value}}", "p-value"


@rule(RatioPValue, "", Stage.DEFINITION)
def tail_of_chi_square(quantity: RatioPValue) -> Rewrite:
    half, plural = quantity.freedom / 2, "s" * (quantity.freedom != 1)
    reason = Words(f"the tail of the chi-square law with {{}} degree{plural} of freedom", quantity.freedom)
    return Rewrite(UpperGamma(half, LikelihoodRatio.build(*quantity.args) / 2) / gamma(half), reason)


def _tally(data: Data) -> Counter[Basic | tuple[str | Basic, ...]]:
    """What was observed, however it is shared out among laws."""
    if isinstance(data, Exposed):
        return _tally(data.counts)
    tally: Counter[Basic | tuple[str | Basic, ...]] = Counter()
    if isinstance(data, Batches):
        for batch in data.args:
            tally.update(_tally(batch))
    elif isinstance(data, Observed):
        for kind in ("exact", "censored", "truncation"):
            tally.update({(kind, value): count for value, count in getattr(data, kind).pairs()})
        tally.update({(low, high): count for low, high, count in data.groups if count != 0})
    else:
        tally[data] += 1
    return tally


class LikelihoodRatioTest(Record):
    """Tests a fit against a larger one to the same data, of which it must be a special case.

    The statistic is twice the gain in log-likelihood, and is taken as chi-square with one degree of freedom for each
    further unknown.

    >>> LikelihoodRatioTest(Fit(Poisson(1), [1, 3]), Fit(Poisson(m), [1, 3])).p_value.evalf(4)
    0.2138
    """

    fields = ("statistic", "degrees_of_freedom", "p_value")

    @usage("write {}(smaller_fit, larger_fit)")
    def __init__(self, smaller_fit: "Fit", larger_fit: "Fit") -> None:
        for fit in (smaller_fit, larger_fit):
            if not isinstance(fit, Fit):
                raise InputError(f"LikelihoodRatioTest needs two fits, not {describe(fit)}")
            if fit._problem.method != "mle":
                raise InputError("LikelihoodRatioTest needs fits by maximum likelihood")
        if smaller_fit._data != larger_fit._data and _tally(smaller_fit._data) != _tally(larger_fit._data):
            raise InputError("LikelihoodRatioTest needs two fits to the same data")
        problems = smaller_fit._problem, larger_fit._problem
        self.statistic, self.p_value = LikelihoodRatio.build(*problems), RatioPValue.build(*problems)
        self.degrees_of_freedom = self.statistic.freedom
        if self.degrees_of_freedom < 1:
            sizes = " and ".join(str(len(problem.unknowns)) for problem in problems)
            raise InputError(f"LikelihoodRatioTest: the second fit must have more unknowns, but they have {sizes}")

    def report(self, digits: int, steps: bool) -> Working | None:
        if self.statistic.free_symbols:
            return None
        lead = Words("The likelihood-ratio test takes the first model as a special case of the second.")
        return lead, report.statistics({name: value_of(value) for name, value in self.results().items()}, digits)
