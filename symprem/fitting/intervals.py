"""Confidence intervals from a standard error."""

from collections.abc import Iterator

from sympy import Basic, Expr, S, exp, log

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Value, switch
from symprem.algebra.special.normal import PhiInverse
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import resolve
from symprem.core.risk import not_random
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndefinedError
from symprem.fitting.fit import Fit, StandardError
from symprem.nonparametric.survival import KaplanMeier
from symprem.probability.quantiles import LEVEL


class IntervalEnd(Quantity):
    """Its arguments are the side (-1 or 1), the level, the estimate, its standard error and whether to take logs."""

    def requirements(self) -> Iterator[Requirement]:
        yield LEVEL.require(self.args[1], "level", "ConfidenceInterval")

    def shown(self) -> tuple[Basic, ...]:
        return ()

    def forms(self) -> tuple[str, str]:
        word = "upper end" if self.args[0] > 0 else "lower end"
        return rf"\text{{{{{word}}}}}", word


@rule(IntervalEnd, "", Stage.DEFINITION)
def normal_interval(end: IntervalEnd) -> Rewrite:
    side, level, estimate, error, is_transformed = end.args
    reach = side * PhiInverse((1 + level) / 2) * error
    if not is_transformed:
        return Rewrite(estimate + reach, Words("the linear interval at level {}", level))
    reason, value = Words("the log-transformed interval at level {}", level), resolve(estimate)
    if not less(S.Zero, value):
        raise UndefinedError("a log-transformed interval needs a positive estimate")
    if not isinstance(estimate, KaplanMeier):
        return Rewrite(estimate * exp(reach / estimate), reason)
    if not less(value, S.One):
        raise UndefinedError("a log-transformed interval needs an estimate of survival below 1")
    return Rewrite(estimate ** exp(reach / (estimate * log(estimate))), reason)


class ConfidenceInterval(Record):
    """A normal interval about whatever `StandardError` takes: `KaplanMeier`, `NelsonAalen`, or a fit and a quantity.

    The estimate ± z·SE. With `log` it is built for ln(-ln S) of a survival probability, and else for the logarithm.

    >>> ConfidenceInterval(NelsonAalen([2, 5, 8], 3), level=0.95).high.evalf(4)
    0.9867
    """

    fields = ("low", "high")

    @usage("write {}(KaplanMeier(data, t), level=0.95) or {}(fit, quantity, level=0.95)")
    def __init__(self, fit: "Fit | Expr", quantity: Value | None = None, *, level: Value, log: bool = False) -> None:
        error = StandardError(fit, quantity)
        estimate = fit[quantity] if isinstance(fit, Fit) else fit
        terms = not_random(level, "ConfidenceInterval: level"), estimate, error, switch(log, "ConfidenceInterval: log")
        self.low, self.high = (IntervalEnd.build(side, *terms) for side in (-1, 1))
