"""The stochastic, stop-loss and increasing concave orders."""

from functools import lru_cache
from typing import ClassVar, Self

from sympy import Tuple

from symprem.algebra.exact import Value, expression
from symprem.axioms.by_cases import finding_by_cases, first_decision
from symprem.axioms.orders.criteria import CRITERIA
from symprem.axioms.orders.pair import CONCAVE, CONVEX, USUAL, Order, Pair
from symprem.core.claim import Claim, Finding
from symprem.core.rules import Words, Working
from symprem.errors import UndecidedError


class _Comparison(Claim):
    order: ClassVar[Order]

    def __new__(cls, X: Value, Y: Value) -> Self:
        return cls.build(*(expression(risk, f"an argument of {cls.__name__}") for risk in (X, Y)))

    def forms(self) -> tuple[str, str]:
        return rf"{{0}} \leq_{{{{\mathrm{{{{{self.order.mark}}}}}}}}} {{1}}", f"{{0}} ≤{self.order.mark} {{1}}"

    def finding(self) -> Finding:
        return _finding(self.order, Tuple(*self.args))


class StochasticOrder(_Comparison):
    """The usual stochastic order.

    Whether P(X > t) <= P(Y > t) for every t.

    >>> StochasticOrder(Exponential(mean=1), Exponential(mean=2)).doit()
    True
    """

    order = USUAL


class StopLossOrder(_Comparison):
    """The stop-loss order.

    Whether E[(X - t)+] <= E[(Y - t)+] for every t; also called the increasing convex order.

    >>> StopLossOrder(Uniform(0, 2), Exponential(mean=1)).doit()
    True
    """

    order = CONVEX


class IncreasingConcaveOrder(_Comparison):
    """The increasing concave order.

    Whether E[min(X, t)] <= E[min(Y, t)] for every t.

    >>> IncreasingConcaveOrder(Exponential(mean=1), Uniform(0, 2)).doit()
    True
    """

    order = CONCAVE


@lru_cache(maxsize=64)
def _finding(order: Order, risks: Tuple) -> Finding:
    pair = Pair(order, *risks)

    def decide() -> tuple[bool, Working]:
        if found := first_decision(CRITERIA, pair):
            return found
        raise UndecidedError("the means, the likelihood ratio, the crossings and a search for a witness settle nothing")

    truth, reason, working = finding_by_cases(decide, risks)
    return Finding(truth, reason, (Words("The order says that {} for every {}.", pair.claim(pair.t), pair.t), *working))
