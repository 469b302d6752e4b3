"""Premiums that are linear in the sample mean."""

from collections.abc import Iterator
from typing import Self

from sympy import Dummy, Expr, S, Symbol, exp, oo

from symprem.algebra.equations.roots import roots
from symprem.algebra.exact import Entries, Numbers, Value, expression, free_name, sequence
from symprem.algebra.factoring import factored
from symprem.algebra.tidy import tidy
from symprem.core.domains import NONNEGATIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.core.statements import Equal
from symprem.credibility.bayesian.losses import Linex, Loss, read_loss
from symprem.credibility.bayesian.premium import BayesPremium, FromData
from symprem.credibility.buhlmann.structure import EPV, VHM, BuhlmannK, CollectiveMean
from symprem.credibility.model import hypothetical_mean, read_model, within_range
from symprem.credibility.worked import Worked
from symprem.data.observations import Data, Insufficient
from symprem.data.reading import read_draws
from symprem.data.summaries import Sample, WeightedSample
from symprem.errors import InputError, UndefinedError
from symprem.probability.quantities import E


def read_experience(data: object, weights: object, X: Expr, owner: str) -> Data:
    """Data that have a mean. With weights, each entry is the average of that many draws."""
    if weights is None:
        data = read_draws(data, X, owner)
    else:
        ratios, sizes = (
            [expression(value, f"{owner}: an entry of {name}") for value in sequence(values, f"{owner}: {name}")]
            for name, values in (("the data", data), ("weights", weights))
        )
        if len(ratios) != len(sizes):
            raise InputError(f"{owner}: there are {len(ratios)} observations but {len(sizes)} weights")
        for value, size in zip(ratios, sizes, strict=True):
            NONNEGATIVE.require(size, "a weight", owner).check()
            for requirement in within_range(Sample(n=1, mean=value), X):
                requirement.check()
        data = WeightedSample.of(ratios, sizes)
    try:
        if not data.events and data.mean is not None:
            return data
    except Insufficient:
        pass
    raise InputError(f"{owner} needs the mean of the observations, so each must be a value")


class SampleMean(Quantity):
    latex_form, text_form = r"\bar{{x}}", "x̄"


@rule(SampleMean, "the sample mean", Stage.LAW)
def sample_mean(quantity: SampleMean) -> Expr:
    return quantity.args[0].mean


class CredibilityFactor(Quantity):
    """Bühlmann's Z = n/(n + k); with a `loss`, the weight of the sample mean in a Bayes premium that is linear.

    >>> CredibilityFactor(Poisson(Gamma(shape=a, rate=b)), n).doit()
    n/(b + n)
    """

    is_nonnegative, reserves = True, "Z"

    def forms(self) -> tuple[str, str]:
        return ("Z_{{{2}}}", "Z_{2}") if self.args[2:] else ("Z", "Z")

    def __new__(cls, X: Value, n: Value, *, loss: Loss | None = None) -> Self:
        X, n = read_model(X, "CredibilityFactor"), expression(n, "CredibilityFactor: n")
        if risks_in(n):
            raise InputError("CredibilityFactor: the risk comes first, and n must not be random")
        return cls.build(X, n, *([] if loss is None else [read_loss(loss, "CredibilityFactor")]))

    def requirements(self) -> Iterator[Requirement]:
        yield NONNEGATIVE.require(self.args[1], "n", "CredibilityFactor")


@rule(CredibilityFactor, "", Stage.DEFINITION)
def factor(quantity: CredibilityFactor) -> Rewrite:
    X, n, *loss = quantity.args
    if n == 0:
        return Rewrite(S.Zero, Words("no experience"))
    if not loss:
        return Rewrite(n / (n + Worked.build(BuhlmannK.build(X))), Words("Bühlmann's factor"))
    premium = BayesPremium.build(X, Sample(n=n, mean=Dummy()), *loss)
    s, formula = premium.in_the_mean()
    if formula is oo or formula is -oo:
        raise UndefinedError("there is no credibility factor, because the Bayes premium is infinite")
    slope = tidy(formula.diff(s))
    if slope.has(s):
        raise UndefinedError("there is no credibility factor: this Bayes premium is not linear in the sample mean")
    line = Line(Equal(premium.build(X, Sample(n=n, mean=s), *loss), formula))
    return Rewrite(slope, Words("the coefficient of {} in the premium", s), (line,))


class BuhlmannPremium(FromData):
    """The best premium that is linear in the data. With `weights`, the data are ratios to these exposures.

    Z·(sample mean) + (1 - Z)·E[X], where Z is the `CredibilityFactor`.

    >>> BuhlmannPremium(Poisson(Uniform(0, 2)), [3]).doit()
    3/2
    """

    latex_form = r"P_{{\text{{B\"uhlmann}}}}\left[{0} \,\middle|\, {1}\right]"
    text_form = "P_Bühlmann[{0} | {1}]"

    def __new__(cls, X: Value, data: Entries, *, weights: Numbers | None = None) -> Self:
        X = read_model(X, "BuhlmannPremium")
        return cls.build(X, read_experience(data, weights, X, "BuhlmannPremium"))


def blend(Z: Expr, X: Expr, data: Data) -> Expr:
    return Z * Worked.build(SampleMean.build(data)) + (1 - Z) * Worked.build(CollectiveMean.build(X))


@rule(BuhlmannPremium, "the best linear estimate", Stage.DEFINITION)
def best_linear(premium: BuhlmannPremium) -> Expr:
    X, data = premium.args
    return blend(Worked.build(CredibilityFactor.build(X, data.size)), X, data)


class NormalLinexPremium(FromData):
    """The best linear premium under balanced LINEX loss, taking μ(Θ) and the sample mean as jointly normal.

    It has the form b·(sample mean) + (1 - b)·E[X].

    >>> NormalLinexPremium(Normal(mean=Normal(mean=0, sd=1), sd=1), [2], 1).doit()
    1
    """

    latex_form = r"P_{{\text{{linear}}}}\left[{0} \,\middle|\, {1}\right]"
    text_form = "P_linear[{0} | {1}]"

    def __new__(cls, X: Value, data: Entries, c: Value) -> Self:
        X = read_model(X, "NormalLinexPremium")
        return cls.build(X, read_experience(data, None, X, "NormalLinexPremium"), Linex(c, balanced=True))


@rule(NormalLinexPremium, "", Stage.DEFINITION)
def least_linex_loss(premium: NormalLinexPremium) -> Rewrite:
    """Balance leaves one free weight b. The error is then normal with mean 0, so its loss is a lognormal mean."""
    X, data, loss = premium.args
    if data.size == 0:
        return Rewrite(CollectiveMean.build(X), Words("no experience"))
    within, between = Worked.build(EPV.build(X)), Worked.build(VHM.build(X))
    if any(resolve(part) is oo for part in (within, between)):
        raise UndefinedError("the linear LINEX premium needs a finite EPV and VHM")
    b, v, a = Dummy(free_name("z", premium), real=True), Dummy(positive=True), Dummy(positive=True)
    variance = (1 - b) ** 2 * a + b**2 * v / data.size
    (best,) = roots(variance.diff(b), b, -oo, oo)
    shown, c, sigma2 = {v: within, a: between}, loss.args[0], Symbol(free_name("v", premium))
    estimate = blend(b, X, data)
    working = (
        Line(
            Equal(E.build(exp(-c * (hypothetical_mean(X) - estimate)), S.true), exp(c**2 * sigma2 / 2)),
            Words("a normal error with mean 0 and variance {}", sigma2),
        ),
        Line(
            Equal(sigma2, variance.xreplace(shown)),
            Words("this is least at {}", Equal(b, factored(best).xreplace(shown))),
        ),
    )
    return Rewrite(
        estimate.xreplace({b: factored(best).xreplace(shown)}),
        Words("the linear premium with the least loss {}", loss),
        working,
    )
