"""Whether the Bayes premium is exactly the Bühlmann premium."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice
from typing import Any

from sympy import Basic, Dummy, Eq, Expr, Rational, S, oo

from symprem.algebra.exact import expression, fresh
from symprem.algebra.signs import known
from symprem.algebra.tidy import tidy
from symprem.core.domains import NATURAL, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.credibility.bayes import BayesPremium, histories
from symprem.credibility.buhlmann import BuhlmannPremium
from symprem.credibility.data import Sample
from symprem.credibility.likelihood import mean_is_sufficient
from symprem.credibility.model import Equal, cell, parameters, read_model
from symprem.errors import DomainError, UndecidedError
from symprem.probability.shape import bounds, lattice_step

_MOST_TRIED = 40


class IsBayesLinear(Quantity):
    """Whether the Bayes premium equals the Bühlmann premium for all data, or for all data of length n."""

    latex_form = r"\left(P_{{\mathrm{{Bayes}}}}\left[{0}\right] \text{{ is linear}}\right)"
    text_form = "(P_Bayes[{0}] is linear)"

    def __new__(cls, X: Any, n: Any = None) -> Any:
        lengths = [] if n is None else [expression(n, "IsBayesLinear: n")]
        return cls.build(read_model(X, "IsBayesLinear"), *lengths)

    def requirements(self) -> Iterator[Requirement]:
        return (NATURAL.require(n, "n", "IsBayesLinear") for n in self.args[1:])


def _trial_histories(X: Expr, lengths: list[int]) -> Iterator[list[Expr]]:
    low, high = bounds(X)
    if (step := lattice_step(X)) is not None and low is not -oo:
        values = [value for j in range(4) if known((value := low + j * step) <= high)]
    elif low is -oo or high is oo:
        values = [S(j) if low is -oo and high is oo else high - j if low is -oo else low + j for j in (1, 2, 7)]
    else:
        values = [low + (high - low) * Rational(j, 7) for j in (1, 3, 6)]
    for n in lengths:
        yield from histories(X, S(n)) or map(list, islice(combinations_with_replacement(values, n), _MOST_TRIED))


def _in_general(X: Expr, n: Expr) -> Rewrite | None:
    """A proof for every sample, where its mean is sufficient."""
    if not mean_is_sufficient(X, parameters(X)):
        return None
    premium = BayesPremium(X, Sample(n=n, mean=Dummy()))
    s, bayes = premium.in_the_mean()
    sample = Sample(n=n, mean=s)
    if not bayes.is_polynomial(s) or tidy(bayes - resolve(BuhlmannPremium(X, sample))) != 0:
        return None
    line = Line(Equal(BayesPremium(X, sample), bayes, BuhlmannPremium(X, sample)))
    return Rewrite(S.true, Words("the two premiums have the same formula"), (line,))


@rule(IsBayesLinear, "", Stage.DEFINITION)
def exact_credibility(quantity: IsBayesLinear) -> Rewrite:
    X, *length = quantity.args
    if not parameters(X):
        return Rewrite(S.true, Words("without a random parameter, both premiums are the mean"))
    n = length[0] if length else fresh("n", X, positive=True)
    if proof := _in_general(X, n):
        return proof
    unsettled = False
    for history in _trial_histories(X, [int(n)] if n.is_Integer else [] if length else [1, 2, 3]):
        try:
            premiums: list[Basic] = [BayesPremium(X, history), BuhlmannPremium(X, history)]
            values = [resolve(premium) for premium in premiums]
        except DomainError:
            continue
        same = known(Eq(tidy(values[0] - values[1]), 0, evaluate=False))
        if same is False:
            lines = tuple(Line(Equal(p, cell(v))) for p, v in zip(premiums, values, strict=True))
            return Rewrite(S.false, Words("the two premiums differ for these data"), lines)
        unsettled |= same is None
    if not unsettled and histories(X, n) is not None:
        return Rewrite(S.true, Words("the two premiums agree on every history"))
    raise UndecidedError("neither a proof that the Bayes premium is linear nor a counterexample is found")
