"""The Bayes premium: the estimate of the hypothetical mean with the least posterior expected loss."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb
from typing import Self

from sympy import Add, Basic, Derivative, Dummy, Eq, Expr, Mul, S, Symbol, Tuple, factorial, oo

from symprem.algebra.calculus.kernels import terms
from symprem.algebra.cases.exploring import less
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import Entries, Value, free_name, fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Rewrite, Stage, Words, Working, rule
from symprem.core.statements import Equal
from symprem.credibility.bayesian.likelihood import mean_is_sufficient
from symprem.credibility.bayesian.losses import (
    Absolute,
    Entropy,
    Linex,
    Loss,
    Quadratic,
    ZeroOne,
    is_balanced,
    read_loss,
)
from symprem.credibility.bayesian.posterior import BAYES, Posterior, marginal_law
from symprem.credibility.bayesian.updating import Replaced, Tabled, update
from symprem.credibility.model import hypothetical_mean, parameters, read_model, within_range
from symprem.data.observations import Data
from symprem.data.reading import read_draws
from symprem.data.summaries import Sample
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.law import is_continuous
from symprem.probability.classes import classes, in_class
from symprem.probability.mode import Mode
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import E, P, mean
from symprem.probability.sums.compound import IIDSum

MOST_HISTORIES = 300


class FromData(Quantity):
    """Its first arguments are a risk and data. With a random sample mean, it is a function of that mean."""

    reserves = "Z"

    @property
    def risk(self) -> Expr:
        return self.args[0]

    @property
    def data(self) -> Data:
        return self.args[1]

    def requirements(self) -> Iterator[Requirement]:
        return within_range(self.data, self.risk)

    def exposed(self) -> tuple[Basic, ...]:
        return (self.data,) if isinstance(self.data, Sample) and risks_in(self.data) else ()

    def in_the_mean(self) -> tuple[Symbol, Expr]:
        """A variable for the mean of its Sample, and the value as a function of that."""
        low, high = bounds(self.risk)
        is_open = is_continuous(self.risk)
        s = fresh("xbar", self, positive=bool(is_open and low.is_nonnegative), nonnegative=bool(low.is_nonnegative))
        general = self.build(self.risk, self.data.with_mean(s), *self.args[2:])
        return s, as_function(general, s, Span(low, high, integers=not is_open))


@rule(FromData, "as a function of the sample mean", Stage.DEFINITION, rank=-5)
def random_data(quantity: FromData) -> Expr | None:
    if not quantity.exposed():
        return None
    s, formula = quantity.in_the_mean()
    return formula.xreplace({s: quantity.data.args[1]})


class PosteriorMean(FromData):
    """The mean, given the data, of its third argument."""

    latex_form, text_form = r"\mathrm{{E}}\left[{2} \,\middle|\, {1}\right]", "E[{2} | {1}]"


@rule(PosteriorMean, "", Stage.DEFINITION)
def over_classes(quantity: PosteriorMean) -> Rewrite | None:
    X, data, g = quantity.args
    shared = parameters(X, *data.events)
    if classes(shared) is None or not isinstance(table := update(X, data, shared), Tabled):
        return None
    possible = table.possible()
    values = [resolve(in_class(g, state)) for state, _ in possible]
    total = Add(*(value * p * table.evidence for value, (_, p) in zip(values, possible, strict=True)))
    return Rewrite(total / table.evidence, Words("Bayes' theorem, in the table"), table.working((g, values)))


@rule(PosteriorMean, "", Stage.LAW)
def under_the_posterior(quantity: PosteriorMean) -> Rewrite:
    X, data, g = quantity.args
    found = update(X, data, parameters(X, *data.events))
    if isinstance(found, Replaced):
        return Rewrite(mean(found.law(g)), BAYES, found.lines)
    assert not isinstance(found, Tabled)
    return Rewrite(found.mean(g), Words("Bayes' theorem: the prior weighted by the likelihood"))


class BayesPremium(FromData):
    """The premium for the next draw of X that minimises the expected `loss`, quadratic by default, given the data.

    Under quadratic loss, E[μ(Θ) | data], where μ(Θ) = E[X | Θ].

    >>> BayesPremium(Poisson(Gamma(shape=2, rate=4)), [0, 1, 3]).doit()
    6/7
    """

    def __new__(cls, X: Value, data: Entries, *, loss: Loss | None = None) -> Self:
        X = read_model(X, "BayesPremium")
        return cls.build(X, read_draws(data, X, "BayesPremium"), read_loss(loss, "BayesPremium"))

    def forms(self) -> tuple[str, str]:
        name = "Bayes" if isinstance(self.args[2], Quadratic) else "{2}"
        latex = r"\mathrm{{Bayes}}" if name == "Bayes" else name
        return rf"P_{{{{{latex}}}}}\left[{{0}} \,\middle|\, {{1}}\right]", f"P_{name}[{{0}} | {{1}}]"


def _slope(X: Expr, data: Data, loss: Loss) -> Working:
    """The derivative of the posterior expected loss in the premium."""
    mu, d = (Dummy(free_name(letter, X, data, loss), positive=True) for letter in ("mu", "delta"))
    parts = terms(loss.size(mu, d).diff(d), mu).items()
    slope = Add(*(tidy(c) * (1 if part == 1 else PosteriorMean.build(X, data, part)) for part, c in parts))
    expected = PosteriorMean.build(X, data, Symbol("L"))
    return (
        Line(
            Equal(Symbol("L"), loss.size(mu, d)),
            Words("the loss of a premium {}, where {}", d, Equal(mu, hypothetical_mean(X))),
        ),
        Line(Equal(Derivative(expected, d), slope), Words("this is zero at the best premium")),
    )


def _check_entropy(X: Expr, data: Data, loss: Entropy) -> None:
    mu, c = hypothetical_mean(X), loss.args[0]
    if less(S.Zero, resolve(P(Posterior(mu, X, data) <= 0)) if risks_in(mu) else resolve(P(mu <= 0))):
        raise UndefinedError(f"the {loss.title} loss needs a positive hypothetical mean")
    if less(S.Zero, c) and resolve(PosteriorMean.build(X, data, mu**-c)) is oo:
        raise UndefinedError("every premium has an infinite expected loss: the posterior mean of μ(Θ)^(-c) diverges")


@rule(BayesPremium, "", Stage.DEFINITION)
def least_expected_loss(premium: BayesPremium) -> Rewrite:
    X, data, loss = premium.args
    mu = hypothetical_mean(X)
    if isinstance(loss, Absolute | ZeroOne):
        M = Posterior(mu, X, data, name=free_name("M", premium)) if risks_in(mu) else mu
        best = VaR(M, level=S.Half) if isinstance(loss, Absolute) else Mode(M)
        return Rewrite(best, Words(f"{loss.title} loss; {{}} is {{}} given the data", M, mu))
    if isinstance(loss, Entropy):
        _check_entropy(X, data, loss)
    best = loss.minimiser(mu, lambda g: PosteriorMean.build(X, data, g))
    working = () if isinstance(loss, Quadratic) else _slope(X, data, loss)
    if is_balanced(loss):
        shift = Shift.build(X, data, Linex(loss.args[0]))
        return Rewrite(best + shift, Words("LINEX loss; {} makes the premiums average to {}", shift, E(X)), working)
    return Rewrite(best, Words(f"{loss.title} loss"), working)


class Shift(FromData):
    latex_form, text_form = "B", "B"

    def definition(self) -> Expr:
        return E(self.risk) - AveragePremium.build(*self.args)


@rule(Shift, "", Stage.CALCULUS)
def balancing_shift(shift: Shift) -> Rewrite:
    return Rewrite(resolve(shift.definition()), Words("the constant that restores the balance"))


class AveragePremium(FromData):
    """The mean of a Bayes premium over all the histories that are as long as the data."""

    latex_form, text_form = r"\mathrm{{E}}\left[P_{{{2}}}\right]", "E[P_{2}]"


def histories(X: Expr, n: Expr) -> list[list[Expr]] | None:
    """Every list of n outcomes of X, apart from order, if there are few."""
    low, high = bounds(X)
    outcomes = finite_law(X)
    if outcomes is None and lattice_step(X) == 1 and (high - low).is_Integer and high - low < MOST_HISTORIES:
        outcomes = dict.fromkeys(low + j for j in range(high - low + 1))
    if outcomes is None or not n.is_Integer or comb(len(outcomes) + int(n) - 1, int(n)) > MOST_HISTORIES:
        return None
    return [list(history) for history in combinations_with_replacement(outcomes, int(n))]


def probability_of(history: list[Expr], X: Expr) -> Expr:
    """The probability of a history in any order."""
    shared = parameters(X)
    counts = {value: history.count(value) for value in history}
    orders = factorial(len(history)) / Mul(*map(factorial, counts.values()))
    given = Tuple(*shared) if shared else S.true
    return orders * resolve(mean(Mul(*(P.build(Eq(X, value), given) ** times for value, times in counts.items()))))


@rule(AveragePremium, "", Stage.LAW)
def average_premium(quantity: AveragePremium) -> Rewrite:
    X, data, loss = quantity.args
    if data.events:
        raise UndecidedError("a balanced premium needs observed values, not events")
    if data.size == 0:
        return Rewrite(BayesPremium.build(X, data, loss), Words("no data"))
    if data.size == 1 or isinstance(data, Sample) or mean_is_sufficient(X, parameters(X)):
        s, formula = BayesPremium.build(X, Sample(n=data.size, mean=Dummy()), loss).in_the_mean()
        line = Line(
            Equal(BayesPremium.build(X, Sample(n=data.size, mean=s), loss), formula), Words("without the balance")
        )
        if formula in INFINITIES:
            raise UndefinedError("no balanced premium exists: the posterior mean of exp(-c μ(Θ)) diverges")
        if formula.is_polynomial(s) and not formula.diff(s).has(s):
            return Rewrite(formula.xreplace({s: E(X)}), Words("it is linear in the sample mean"), (line,))
        if histories(X, data.size) is None or not mean_is_sufficient(X, parameters(X)) and isinstance(data, Sample):
            total = X if data.size == 1 else IIDSum(data.size, X)
            total = marginal_law(total) or total
            return Rewrite(mean(formula.xreplace({s: total / data.size})), Words("over the sample mean"), (line,))
    if (possible := histories(X, data.size)) is None:
        raise UndecidedError("the average premium is not found: the sample mean is not sufficient for this risk")
    chances = [(probability_of(history, X), history) for history in possible]
    total = Add(*(p * resolve(BayesPremium(X, history, loss=loss)) for p, history in chances if p != 0))
    return Rewrite(total, Words("over all histories"))
