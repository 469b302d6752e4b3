"""Slips in estimates from incomplete data, kernels, the bootstrap and fits."""

from sympy import Basic, Expr, Tuple, exp, log, oo
from sympy.core.symbol import Str

from symprem.checking.slips import slip
from symprem.data.frequencies import Listed
from symprem.fitting.estimation.exposures import Exposed
from symprem.fitting.likelihood_ratio import LikelihoodRatio
from symprem.nonparametric.bootstrap import BootstrapVariance, MeanSquaredError
from symprem.nonparametric.kernels import KernelDensity
from symprem.nonparametric.long_runs import long_sum
from symprem.nonparametric.risk_sets import Histories
from symprem.nonparametric.survival import Greenwood, KaplanMeier, NelsonAalen


def _with(histories: Histories, changes: dict[int, Basic]) -> Histories:
    data = histories.data
    return Histories(data.func(*(changes.get(place, part) for place, part in enumerate(data.args))), Tuple())


@slip("censored values were counted as events", Histories)
def censored_as_events(histories: Histories) -> Histories | None:
    exact, censored = histories.data.args[:2]
    every = (Tuple(*pair) for values in (exact, censored) for pair in values.pairs())
    return _with(histories, {0: Listed(*every), 1: Listed()}) if censored.width else None


@slip("censored values were left out, although they are at risk until they leave", Histories)
def censored_left_out(histories: Histories) -> Histories | None:
    data = histories.data
    return _with(histories, {1: Listed()}) if data.censored.width and not data.truncation.width else None


@slip("late entry was ignored: an entry is at risk only after its truncation point", Histories)
def entry_ignored(histories: Histories) -> Histories | None:
    return _with(histories, {4: Listed(), 5: Listed()}) if histories.data.truncation.width else None


def _with_ties(histories: Histories, tied: dict[Expr, Expr], side: int) -> Histories | None:
    times = [time for time, _ in histories.times.pairs()]
    if tied.keys().isdisjoint(times):
        return None
    sizes = (r + side * tied.get(time, 0) for time, (_, r) in zip(times, histories.up_to(oo), strict=True))
    return Histories(histories.data, Tuple(*sizes))


@slip("an entry that is censored at the time of an event was not counted as at risk then", Histories)
def censored_before_the_event(histories: Histories) -> Histories | None:
    return _with_ties(histories, dict(histories.data.censored.pairs()), -1)


@slip("an entry that comes at the time of an event was counted as at risk then", Histories)
def entered_before_the_event(histories: Histories) -> Histories | None:
    return _with_ties(histories, dict(histories.data.truncation.pairs()), 1)


@slip("the Nelson-Aalen estimate was used for the Kaplan-Meier one", KaplanMeier)
def nelson_aalen_for_kaplan_meier(estimate: KaplanMeier) -> Expr:
    return exp(-NelsonAalen.build(*estimate.args, Str("aalen")))


@slip("the Kaplan-Meier estimate was used for the Nelson-Aalen one", NelsonAalen)
def kaplan_meier_for_nelson_aalen(estimate: NelsonAalen) -> Expr:
    return -log(KaplanMeier.build(*estimate.args[:2]))


@slip("the squared estimate was left out of Greenwood's formula", Greenwood)
def greenwoods_sum_alone(variance: Greenwood) -> Expr | None:
    return (
        None
        if variance.free_symbols or any(q == 0 for _, q in variance.fractions())
        else long_sum(variance.fractions())
    )


@slip("the bandwidth was taken for the kernel's whole width, but it reaches that far each way", KernelDensity)
def bandwidth_as_width(X: KernelDensity) -> Expr | None:
    return X.func(*X.args[:-1], X.bandwidth / 2) if X.is_bounded else None


@slip("the squared bias was left out of the mean squared error", MeanSquaredError)
def variance_for_error(error: MeanSquaredError) -> Expr:
    return BootstrapVariance.build(*error.args)


@slip("the exposures were ignored", Exposed)
def exposures_ignored(data: Exposed) -> Basic:
    return data.counts


@slip("the gain in log-likelihood was not doubled", LikelihoodRatio)
def gain_not_doubled(statistic: LikelihoodRatio) -> Expr:
    return statistic / 2
