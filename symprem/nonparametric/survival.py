"""The Kaplan-Meier and Nelson-Aalen estimates, and their variances."""

import warnings
from collections.abc import Iterator
from typing import Self

from sympy import Basic, Expr, S
from sympy.core.symbol import Str

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Entries, Numbers, Value
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.risk import not_random
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.data.observations import written
from symprem.errors import InputError, SympremWarning
from symprem.nonparametric.long_runs import Fractions, long_product, long_sum
from symprem.nonparametric.risk_sets import Histories, RiskSet, read_histories

_USAGE = "write {}(data, t), with truncated=[...] for late entry or at_risk=[...] for a table of risk sets"


class OfRiskSets(Quantity):
    """Its first arguments are the histories and the time."""

    @usage(_USAGE)
    def __new__(
        cls, data: Entries, t: Value, *, truncated: Value | Numbers | None = None, at_risk: Numbers | None = None
    ) -> Self:
        return cls.build(*cls._read(data, t, truncated, at_risk))

    @classmethod
    def _read(cls, data: Entries, t: Value, truncated: object, at_risk: object) -> tuple[Histories, Expr]:
        return read_histories(data, cls.__name__, truncated, at_risk), not_random(t, f"{cls.__name__}: the time")

    @property
    def histories(self) -> Histories:
        return self.args[0]

    def requirements(self) -> Iterator[Requirement]:
        return self.histories.requirements(type(self).__name__)

    def shown(self) -> tuple[Basic, ...]:
        return self.args[1:2]

    def risk_sets(self) -> list[RiskSet]:
        return self.histories.up_to(self.args[1])

    def fractions(self) -> Fractions:
        """What each risk set up to the time adds to the estimate, or multiplies it by."""
        raise NotImplementedError

    def caution(self) -> tuple[Words, ...]:
        """Books differ on how to go on past the data, so the choice is never a silent one."""
        last, t = self.histories.last_censoring(), self.args[1]
        if last is None or not (t.free_symbols or less(last, t)):
            return ()
        words = "the largest observation, {}, is censored; beyond it the estimate only keeps its last value"
        if not t.free_symbols:
            warnings.warn(words.format(written(last)), SympremWarning, 2)
        return (Words(words.capitalize() + ".", last),)


class KaplanMeier(OfRiskSets):
    """The product-limit estimate of P(X > t), from values that may be `Censored`, or `truncated` by late entry.

    Π (r - s)/r over the times of events up to t, with s events among r at risk. An entry censored at a time is at risk
    then, and one that enters at it is not. With `at_risk`, the data are a table {time: events}.

    >>> KaplanMeier([2, Censored(3), 5, 8], 6).doit()
    3/8
    """

    latex_form, text_form = r"\hat{{S}}\left({0}\right)", "Ŝ({0})"

    def fractions(self) -> Fractions:
        return [(r - s, r) for s, r in self.risk_sets()]


@rule(KaplanMeier, "Kaplan-Meier", Stage.LAW)
def product_limit(quantity: KaplanMeier) -> Rewrite:
    return Rewrite(long_product(quantity.fractions()), working=quantity.caution())


class Greenwood(OfRiskSets):
    """Greenwood's estimate of the variance of `KaplanMeier` with the same arguments.

    S(t)² Σ s/(r (r - s)) over the times of events up to t; 0 once the estimate S(t) is 0.

    >>> Greenwood([2, Censored(3), 5, 8], 6).doit()
    21/256
    """

    latex_form, text_form = r"\widehat{{\mathrm{{Var}}}}\left[\hat{{S}}\left({0}\right)\right]", "Var[Ŝ({0})]"

    def fractions(self) -> Fractions:
        return [(s, r * (r - s)) for s, r in self.risk_sets()]


@rule(Greenwood, "Greenwood's formula", Stage.LAW)
def greenwood(quantity: Greenwood) -> Expr | Rewrite:
    if any(r == s if type(r) is type(s) is int else not less(S(s), S(r)) for s, r in quantity.risk_sets()):
        return Rewrite(S.Zero, Words("the limit of Greenwood's formula when all those at risk have the event"))
    return KaplanMeier.build(*quantity.args) ** 2 * long_sum(quantity.fractions())


class NelsonAalen(OfRiskSets):
    """The estimate of the cumulative hazard up to t, from the same arguments as `KaplanMeier`.

    Σ s/r over the times of events up to t. For `StandardError` and `ConfidenceInterval`, its `variance` is "aalen",
    Σ s/r², or "klein", Σ s (r - s)/r³.

    >>> NelsonAalen([2, Censored(3), 5, 8], 6).doit()
    3/4
    """

    latex_form, text_form = r"\hat{{H}}\left({0}\right)", "Ĥ({0})"

    @usage(_USAGE)
    def __new__(
        cls,
        data: Entries,
        t: Value,
        *,
        truncated: Value | Numbers | None = None,
        at_risk: Numbers | None = None,
        variance: str = "aalen",
    ) -> Self:
        if variance not in ("aalen", "klein"):
            raise InputError('NelsonAalen: variance must be "aalen" or "klein"')
        return cls.build(*cls._read(data, t, truncated, at_risk), Str(variance))

    def fractions(self) -> Fractions:
        return list(self.risk_sets())


@rule(NelsonAalen, "Nelson-Aalen", Stage.LAW)
def cumulative_hazard(quantity: NelsonAalen) -> Rewrite:
    return Rewrite(long_sum(quantity.fractions()), working=quantity.caution())


class HazardVariance(OfRiskSets):
    """Its arguments are those of `NelsonAalen`."""

    latex_form, text_form = r"\widehat{{\mathrm{{Var}}}}\left[\hat{{H}}\left({0}\right)\right]", "Var[Ĥ({0})]"

    @property
    def is_kleins(self) -> bool:
        return self.args[2].name == "klein"

    def fractions(self) -> Fractions:
        if self.is_kleins:
            return [(s * (r - s), r**3) for s, r in self.risk_sets() if r != s]
        return [(s, r**2) for s, r in self.risk_sets()]


@rule(HazardVariance, "", Stage.LAW)
def hazard_variance(quantity: HazardVariance) -> Rewrite:
    reason = Words("Klein's formula" if quantity.is_kleins else "Aalen's formula")
    return Rewrite(long_sum(quantity.fractions()), reason, quantity.caution())


def variance_of(estimate: KaplanMeier | NelsonAalen) -> Expr:
    return (Greenwood if isinstance(estimate, KaplanMeier) else HazardVariance).build(*estimate.args)
