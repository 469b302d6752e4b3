"""`Fit` and the records that go with it."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Lambda, Rational, S, Symbol, Tuple, sqrt

from symprem.algebra.cases.exploring import ordered
from symprem.algebra.exact import Entries, Event, Numbers, Value, describe, expression, sequence, switch
from symprem.core.domains import OPEN_UNIT
from symprem.core.events import event
from symprem.core.record import Record
from symprem.core.rewriting import value_of
from symprem.core.risk import copied, risks_in
from symprem.core.rules import Working
from symprem.data.observations import Data, Observed
from symprem.data.summaries import Sample
from symprem.errors import InputError, LimitError, SympremError, UndecidedError
from symprem.fitting import report
from symprem.fitting.estimation import estimates
from symprem.fitting.estimation.batches import is_list, read_batches, read_sample
from symprem.fitting.estimation.estimates import METHODS
from symprem.fitting.estimation.exposures import read_exposed
from symprem.fitting.estimation.problem import Problem, unknowns_of
from symprem.fitting.goodness import statistics
from symprem.fitting.notation import rounded
from symprem.nonparametric.survival import KaplanMeier, NelsonAalen, variance_of
from symprem.processes.steps import Place, begin

_STATISTICS = ("log_likelihood", "aic", "bic", "chi_square", "kolmogorov_smirnov")


class Fit(Record):
    """Estimates of a law's unknown symbols from data. fit[a] is the estimate of a, or of any quantity in a.

    The `method` is "mle", which maximises Σ ln f(x_i), "moments" or "percentiles". The data may be a `Sample`. Counts
    may have `exposures`, and a list of laws gives each entry of the data its own.

    >>> Fit(Exponential(rate=b), [1, 2, 6])[b].doit()
    1/3
    """

    fields = ("estimates", "risk", "standard_errors", "covariance", *_STATISTICS)

    def __init__(
        self,
        law: Value | Numbers,
        data: Entries,
        *,
        method: str = "mle",
        truncated: Value | Numbers | None = None,
        exposures: Numbers | None = None,
        unknowns: Iterable[Symbol] | None = None,
        where: Event | None = None,
        levels: Numbers | None = None,
        smoothed: bool = True,
    ) -> None:
        if not isinstance(method, str) or method not in METHODS:
            raise InputError('Fit: method must be "mle", "moments" or "percentiles"')
        law, observed = _read(law, data, truncated, exposures)
        if method != "mle" and not isinstance(observed, Observed | Sample):
            raise InputError('Fit: exposures and lists of laws need method="mle"')
        if method == "percentiles" and isinstance(observed, Sample):
            raise InputError("Fit: a Sample has no percentiles to match")
        named = None if unknowns is None else [unknowns] if isinstance(unknowns, Symbol) else unknowns
        self._unknowns = unknowns_of(law, observed, None if named is None else sequence(named, "Fit: unknowns"))
        if method != "percentiles" and (levels is not None or smoothed is not True):
            raise InputError('Fit: levels and smoothed belong to method="percentiles"')
        options = _percentile_options(levels, smoothed, len(self._unknowns)) if method == "percentiles" else ()
        self._law, self._data = law, observed
        conditions = S.true if where is None else event(where, "Fit: where")
        self._problem = problem = Problem.of(law, self._unknowns, conditions, observed, method, *options)
        self.estimates = {u: estimates.Estimate.build(problem, j) for j, u in enumerate(self._unknowns)}
        self.log_likelihood = estimates.LogLikelihood.build(problem)
        self.aic, self.bic = estimates.AIC.build(problem), estimates.BIC.build(problem)
        self.chi_square = statistics.ChiSquare.build(problem, Tuple())
        self.kolmogorov_smirnov = statistics.KolmogorovSmirnov.build(problem)
        self._found: dict[Expr, Basic | None] = {}
        self._given_up: set[Expr] = set()

    @cached_property
    def risk(self) -> Expr:
        """A new risk with the fitted law, for one unit of exposure; for a list of laws, a list."""
        return copied(self._law).xreplace(self.estimates)

    @property
    def standard_errors(self) -> dict[Symbol, Expr]:
        return {u: StandardError(self, u) for u in self._unknowns}

    @property
    def covariance(self) -> dict[Symbol, dict[Symbol, Expr]]:
        functions = {u: self._function(u) for u in self._unknowns}
        build = estimates.Covariance.build
        return {u: {v: build(self._problem, f, g) for v, g in functions.items()} for u, f in functions.items()}

    def _checked(self, key: Value) -> Expr:
        if not isinstance(key, Expr) or key.free_symbols.isdisjoint(self._unknowns):
            known = ", ".join(map(str, self._unknowns)) or "none"
            hint = "; a symbol of the data is estimated only if unknowns= names it" * (
                key in self._data.atoms(Symbol) if isinstance(key, Symbol) else 0
            )
            name = key if isinstance(key, str) else describe(key)
            raise InputError(f"the fit has no estimate of {name}; its unknowns are {known}{hint}")
        return copied(expression(key))

    def _function(self, key: Value) -> Lambda:
        slots = self._problem.unknowns
        return Lambda(slots, Tuple(self._checked(key).xreplace(dict(zip(self._unknowns, slots, strict=True)))))

    def item(self, key: Value) -> Expr:
        key = next((u for u in self._unknowns if u.name == key), key) if isinstance(key, str) else key
        return self._checked(key).xreplace(self.estimates)

    __getitem__ = item

    def results(self) -> dict[str, Any]:
        """The estimates, and those of the other results that exist for this method and these data."""
        if self._problem.free_symbols:
            return {"estimates": self.estimates}
        errors = self._existing(self.standard_errors)
        return (
            self._estimated() | {"standard_errors": errors} | self._existing({n: getattr(self, n) for n in _STATISTICS})
        )

    def _estimated(self) -> dict[str, Any]:
        """The results before any statistic."""
        return {"estimates": {u: value_of(estimate) for u, estimate in self.estimates.items()}, "standard_errors": {}}

    def _test(self) -> dict[str, Expr]:
        test = ChiSquareTest(self)
        return {name: getattr(test, name) for name in test.fields[:3]}

    def _existing(self, quantities: dict[Any, Expr]) -> dict[Any, Basic]:
        wanted = {key: quantity for key, quantity in quantities.items() if quantity not in self._given_up}
        for quantity in wanted.values():
            if quantity not in self._found:
                self._found[quantity] = _existing({0: quantity}).get(0)
        return {key: value for key, quantity in wanted.items() if (value := self._found[quantity]) is not None}

    def in_turns(self, place: Place, name: str, digits: int) -> list[SympremError]:
        if self._problem.free_symbols:
            return []
        for estimate in self._estimated()["estimates"].values():
            rounded(estimate, digits)
        turns = {
            "the standard errors": list(self.standard_errors.values()),
            "the log-likelihood": [self.log_likelihood, self.aic, self.bic],
            "the Kolmogorov-Smirnov statistic": [self.kolmogorov_smirnov],
            "the chi-square test": list(self._test().values()),
        }
        self._given_up, errors = set(), list[SympremError]()
        for j, (title, quantities) in enumerate(turns.items()):
            if stopped := begin((*place, j), f"{name}: {title}"):
                self._given_up.update(quantities)
                errors.append(UndecidedError(f"{title}: {stopped}"))
            for quantity, value in self._existing({quantity: quantity for quantity in quantities}).items():
                try:
                    rounded(value, digits)
                except SympremError:
                    self._found[quantity] = None
        begin((*place, len(turns)), name)
        return errors

    def report(self, digits: int, steps: bool) -> Working | None:
        if self._problem.free_symbols:
            return None
        return report.of_fit(self._problem, self.results(), self._existing(self._test()), digits, steps)

    def __repr__(self) -> str:
        return f"Fit({self._law}, {self._problem.data.size} observations, method={self._problem.method!r})"


def _read(law: object, data: object, truncated: object, exposures: object) -> tuple[Expr, Data]:
    if exposures is not None and (is_list(law) or truncated is not None or isinstance(data, Sample)):
        raise InputError("Fit: exposures do not go with a list of laws, a Sample or truncated")
    if is_list(law):
        return read_batches(law, data, truncated)
    law = expression(law, "Fit: the law")
    return law, read_sample(data, "Fit", truncated) if exposures is None else read_exposed(law, data, exposures)


def _existing(quantities: dict[Any, Expr]) -> dict[Any, Basic]:
    values = {}
    for key, quantity in quantities.items():
        try:
            values[key] = value_of(quantity)
        except SympremError:
            continue
    return values


def _percentile_options(levels: Numbers | None, smoothed: bool, count: int) -> tuple[Tuple, Basic]:
    switch(smoothed, "Fit: smoothed")
    if levels is None:
        return Tuple(*(Rational(j + 1, count + 1) for j in range(count))), S(smoothed)
    given = sequence(levels, "Fit: levels") if isinstance(levels, Iterable) else [levels]
    chosen = [expression(level, "Fit: a level") for level in given]
    for level in chosen:
        OPEN_UNIT.require(level, "a level", "Fit").check()
    if len(set(chosen)) != count or len(chosen) != count:
        raise InputError(f"Fit: levels must be as many different levels as there are unknowns, which is {count}")
    return Tuple(*chosen), S(smoothed)


def _fit(value: object, owner: str) -> Fit:
    if not isinstance(value, Fit):
        raise InputError(f"{owner} needs a Fit first, not {describe(value)}")
    return value


def StandardError(fit: "Fit | Expr", quantity: Value | None = None) -> Expr:
    """The standard error of an estimate, or by the delta method of any quantity in the unknowns.

    √(∇g' I⁻¹ ∇g) for a quantity g, where I is the observed information. It also takes a `KaplanMeier` or
    `NelsonAalen` estimate alone.

    >>> StandardError(Fit(Poisson(m), [3, 4, 5, 4]), m).doit()
    1
    """
    if isinstance(fit, KaplanMeier | NelsonAalen) and quantity is None:
        return sqrt(variance_of(fit))
    if not isinstance(fit, Fit) or quantity is None:
        raise InputError("a standard error needs a Fit first and then a quantity, or KaplanMeier or NelsonAalen alone")
    function = fit._function(quantity)
    if risks_in(function.expr):
        raise InputError("StandardError needs a number such as E(X), not a risk")
    return estimates.Deviation.build(fit._problem, function)


class ChiSquareTest(Record):
    """Pearson's test of a fit. A cell reaches from above one of the `cuts` up to the next.

    The statistic is Σ (observed - expected)²/expected.

    >>> ChiSquareTest(Fit(Uniform(0, 2), {0.5: 6, 1.5: 4}), cuts=[1]).statistic.doit()
    2/5
    """

    fields = ("statistic", "degrees_of_freedom", "p_value", "observed", "expected")

    def __init__(self, fit: "Fit", *, cuts: Numbers | None = None) -> None:
        points = [] if cuts is None else [expression(cut, "a cut") for cut in sequence(cuts, "ChiSquareTest: cuts")]
        if not all(cut.is_number and cut.is_finite for cut in points) or ordered(points) != points:
            raise InputError("ChiSquareTest: cuts must be finite numbers in increasing order")
        if len(points) > 1000:
            raise LimitError("ChiSquareTest takes 1,000 cuts at most")
        terms = _fit(fit, "ChiSquareTest")._problem, Tuple(*points)
        self.statistic = statistics.ChiSquare.build(*terms)
        self.degrees_of_freedom, self.p_value = statistics.Freedom.build(*terms), statistics.PValue.build(*terms)

    @property
    def observed(self) -> list[Expr]:
        return [cell.observed for cell in self.statistic.cells()]

    @property
    def expected(self) -> list[Expr]:
        return [cell.expected for cell in self.statistic.cells()]

    def _numbers(self) -> dict[str, Basic]:
        return _existing({name: getattr(self, name) for name in self.fields[:3]})

    def results(self) -> dict[str, Any]:
        cells = {"observed": self.observed, "expected": self.expected}
        return {"statistic": value_of(self.statistic)} | self._numbers() | cells

    def report(self, digits: int, steps: bool) -> Working:
        table = statistics.cell_table(self.statistic.cells(), digits, self.statistic.problem.law)
        return table, report.statistics(self.results(), digits)
