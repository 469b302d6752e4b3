"""Tail risk measures. They differ only where the law has an atom at the quantile."""

from sympy import Expr, S

from symprem.algebra.cases.exploring import less
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Stage, rule
from symprem.errors import UndefinedError
from symprem.laws.law import is_continuous
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import P, StopLoss


class TVaR(AtLevel):
    """The tail value at risk: the mean of the quantiles above the level.

    VaR + E[(X - VaR)+]/(1 - level).

    >>> TVaR(Uniform(0, 10), level=0.8).doit()
    9
    """

    symbol = "TVaR"


class CTE(AtLevel):
    """The conditional tail expectation.

    E[X | X > VaR].

    >>> CTE(Discrete({0: 0.5, 1: 0.3, 2: 0.1, 3: 0.1}), level=0.8).doit()
    5/2
    """

    symbol = "CTE"


class TCE(AtLevel):
    """The tail conditional expectation.

    E[X | X >= VaR].

    >>> TCE(Discrete({0: 0.5, 1: 0.3, 2: 0.1, 3: 0.1}), level=0.8).doit()
    8/5
    """

    symbol = "TCE"


class StopLossAtVaR(AtLevel):
    """The stop-loss premium at the value at risk.

    E[(X - VaR)+], which the Wrocław notes call expected shortfall.

    >>> StopLossAtVaR(Exponential(mean=100), level=0.95).doit()
    5
    """

    symbol = "SL"


class MeanExcessAtVaR(AtLevel):
    """The mean excess over the value at risk.

    E[X - VaR | X > VaR], which the Wrocław notes call CVaR.

    >>> MeanExcessAtVaR(Exponential(mean=m), level=0.95).doit()
    m
    """

    symbol = "ME"


def _quantile_and_excess(quantity: AtLevel) -> tuple[Expr, Expr]:
    quantile = VaR.build(*quantity.args)
    return quantile, StopLoss.build(quantity.args[0], quantile)


def _tail_probability(quantity: AtLevel, inclusive: bool) -> Expr:
    X, level, _ = quantity.args
    if is_continuous(X):
        return 1 - level
    quantile = VaR.build(*quantity.args)
    chance = P(quantile <= X if inclusive else quantile < X)
    if not (inclusive or is_abstract(X) or less(S.Zero, resolve(chance))):
        raise UndefinedError(f"{type(quantity).__name__} is undefined here, because the risk never exceeds its VaR")
    return chance


@rule(TVaR, "tail value at risk", Stage.DEFINITION)
def tail_value_at_risk(quantity: TVaR) -> Expr:
    quantile, excess = _quantile_and_excess(quantity)
    return quantile + excess / (1 - quantity.args[1])


@rule(CTE, "mean beyond the quantile")
@rule(TCE, "mean from the quantile on")
def tail_mean(quantity: CTE | TCE) -> Expr:
    quantile, excess = _quantile_and_excess(quantity)
    return quantile + excess / _tail_probability(quantity, inclusive=isinstance(quantity, TCE))


@rule(StopLossAtVaR, "stop-loss premium at the quantile", Stage.DEFINITION)
def stop_loss_at_quantile(quantity: StopLossAtVaR) -> Expr:
    return _quantile_and_excess(quantity)[1]


@rule(MeanExcessAtVaR, "mean excess over the quantile")
def mean_excess_at_quantile(quantity: MeanExcessAtVaR) -> Expr:
    return _quantile_and_excess(quantity)[1] / _tail_probability(quantity, inclusive=False)
