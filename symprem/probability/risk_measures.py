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
    """The mean of the quantiles above the level."""

    symbol = "TVaR"


class CTE(AtLevel):
    """The mean given X > VaR."""

    symbol = "CTE"


class TCE(AtLevel):
    """The mean given X >= VaR."""

    symbol = "TCE"


class StopLossAtVaR(AtLevel):
    """E[(X - VaR)+], which the Wrocław notes call expected shortfall."""

    symbol = "SL"


class MeanExcessAtVaR(AtLevel):
    """E[X - VaR | X > VaR], which the Wrocław notes call CVaR."""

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
