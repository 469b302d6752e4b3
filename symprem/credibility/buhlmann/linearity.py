"""Whether the Bayes premium is exactly the Bühlmann premium."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice
from typing import Self

from sympy import Dummy, Eq, Expr, Ge, Rational, S, oo

from symprem.algebra.cases.exploring import explore, union
from symprem.algebra.cases.signs import assuming, known, proved
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.exact import Value, expression, fresh
from symprem.algebra.tidy import tidy
from symprem.core.claim import Claim, Finding
from symprem.core.domains import NATURAL, Requirement
from symprem.core.rewriting import resolve, standing_facts
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Words
from symprem.core.statements import Equal
from symprem.credibility.bayesian.likelihood import mean_is_sufficient
from symprem.credibility.bayesian.premium import BayesPremium, histories
from symprem.credibility.buhlmann.premium import BuhlmannPremium
from symprem.credibility.model import hypothetical_mean, parameters, read_model
from symprem.data.summaries import Sample
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.outcomes import bounds, lattice_step

_MOST_TRIED = 40
_UNDECIDED = Finding(None, Words("undecided: neither a proof nor a counterexample is found"))


class IsBayesLinear(Claim):
    """Whether the Bayes premium is linear in the data, of any length or of length n, and so is Bühlmann's.

    >>> IsBayesLinear(Poisson(Gamma(shape=a, rate=b))).doit()
    True
    """

    def forms(self) -> tuple[str, str]:
        latex, text = (r" \text{{ for }} n = {1}", " for n = {1}") if self.args[1:] else ("", "")
        return r"P_{{\mathrm{{Bayes}}}}\left[{0}\right] \text{{ is linear}}" + latex, "P_Bayes[{0}] is linear" + text

    def __new__(cls, X: Value, n: Value | None = None) -> Self:
        lengths = [] if n is None else [expression(n, "IsBayesLinear: n")]
        return cls.build(read_model(X, "IsBayesLinear"), *lengths)

    def requirements(self) -> Iterator[Requirement]:
        return (NATURAL.require(n, "n", "IsBayesLinear") for n in self.args[1:])

    def finding(self) -> Finding:
        try:
            with assuming(*standing_facts(self)):
                cases = explore(lambda: _examined(*self.args))
        except (UndecidedError, UndefinedError):
            return _UNDECIDED
        findings = [case.result or _UNDECIDED for case in cases]
        if len({finding.truth for finding in findings}) == 1:
            return findings[0]
        if any(finding.truth is None for finding in findings):
            return _UNDECIDED
        where = union([case.conditions for case, finding in zip(cases, findings, strict=True) if finding.truth])
        return Finding(where, Words("true only for {}", where))


def _trial_histories(X: Expr, lengths: list[int]) -> Iterator[list[Expr]]:
    low, high = bounds(X)
    if (step := lattice_step(X)) is not None and low is not -oo:
        values = [value for j in range(4) if proved((value := low + j * step) <= high)]
    elif low is -oo or high is oo:
        values = [S(j) if low is -oo and high is oo else high - j if low is -oo else low + j for j in (1, 2, 7)]
    else:
        values = [low + (high - low) * Rational(j, 7) for j in (1, 3, 6)]
    for n in lengths:
        yield from histories(X, S(n)) or map(list, islice(combinations_with_replacement(values, n), _MOST_TRIED))


def _in_general(X: Expr, n: Expr) -> Finding | None:
    """A proof for every sample, where its mean is sufficient."""
    if not mean_is_sufficient(X, parameters(X)):
        return None
    s, bayes = BayesPremium(X, Sample(n=n, mean=Dummy())).in_the_mean()
    if bayes is oo or not bayes.is_polynomial(s) or tidy(bayes.diff(s)).has(s):
        return None
    line = Line(Equal(BayesPremium(X, Sample(n=n, mean=s)), bayes))
    return Finding(S.true, Words("true: it is linear in the sample mean"), (line,))


def _examined(X: Expr, length: Expr | None = None) -> Finding:
    if not risks_in(mu := resolve(hypothetical_mean(X))) and not mu.is_infinite:
        return Finding(S.true, Words("true: all risks have the same mean, which is the premium"))
    n = length or fresh("n", X, positive=True, integer=True)
    with assuming(Ge(n, 1, evaluate=False)):
        if proof := _in_general(X, n):
            return proof
    unsettled = False
    for history in _trial_histories(X, [int(n)] if n.is_Integer else [] if length else [1, 2, 3]):
        try:
            premiums = [BayesPremium(X, history), BuhlmannPremium(X, history)]
            values = [resolve(premium) for premium in premiums]
        except DomainError:
            continue
        same = known(Eq(tidy(values[0] - values[1]), 0, evaluate=False))
        if same is False:
            lines = tuple(
                Line(Equal(premium, short_or_rounded(value))) for premium, value in zip(premiums, values, strict=True)
            )
            return Finding(
                S.false,
                Words("false: it differs from the best linear premium"),
                (Words("Take the data ") + Words.listing(list(map(S, history)), ", ") + ".", *lines),
            )
        unsettled |= same is UNKNOWN
    if unsettled or histories(X, n) is None:
        return _UNDECIDED
    return Finding(S.true, Words("true: it is the Bühlmann premium after every history"))
