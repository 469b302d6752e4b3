"""Claim counts of a portfolio: whether its risks differ, and credibility for Poisson risks."""

import warnings
from collections import Counter
from collections.abc import Mapping
from typing import Any

from flint import fmpq
from sympy import Dict, Dummy, Expr, S, gamma, oo

from symprem.algebra.exact import sequence
from symprem.algebra.special import UpperGamma
from symprem.core.record import Record
from symprem.core.rules import Line, Table, Words, Working
from symprem.credibility.data import frequencies
from symprem.credibility.empirical import Formula, as_sympy, negative_between, rational, shown
from symprem.errors import InputError, SympremWarning, UndefinedError
from symprem.laws.abstract import Risk
from symprem.laws.counts import Poisson


def _count(value: Any, what: str) -> int:
    if (number := rational(value, what)).q != 1 or number < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {number}")
    return int(number.p)


class PoissonCredibility(Record):
    """Semiparametric credibility from {claims: number of policies}, or a list of each policy's claims.

    Each policy is Poisson with its own mean, and was observed for so many `periods`; the results are per period.
    The variance of the counts is divided by the number of policies less one if `unbiased`, else by that number.
    `.risk` is the fitted model, and record[claims] the premium of a policy with that many claims.
    """

    fields = ("collective", "within", "between", "k", "factor", "risk")

    def __init__(self, counts: Any, *, periods: Any = 1, unbiased: Any = True) -> None:
        owner = "PoissonCredibility"
        listed = (
            frequencies(counts, owner)
            if isinstance(counts, Mapping | Dict)
            else [(v, 1) for v in sequence(counts, f"{owner}: the counts")]
        )
        self._table: Counter[int] = Counter()
        for value, times in listed:
            self._table[_count(value, f"{owner}: a number of claims")] += times
        if (n := rational(periods, f"{owner}: periods")) <= 0 or not isinstance(unbiased, bool):
            raise InputError(f"{owner}: periods must be positive, and unbiased True or False")
        if (policies := self._table.total()) < 2:
            raise UndefinedError("the variance between policies cannot be estimated from one policy; give two or more")
        mean, square = (fmpq(sum(times * k**j for k, times in self._table.items()), policies) for j in (1, 2))
        variance = (square - mean**2) * policies / (policies - unbiased)
        self._periods, self._variance, self._divisor = as_sympy(n), as_sympy(variance), policies - unbiased
        self._estimate = as_sympy((variance - mean) / n**2)
        if self._estimate < 0:
            warnings.warn(negative_between(self._estimate), SympremWarning, stacklevel=2)
        self.collective = self.within = as_sympy(mean / n)
        self.between = max(self._estimate, S.Zero)
        self.k = self.within / self.between if self.between else oo
        self.factor = self._periods / (self._periods + self.k)
        self.risk = Poisson(Risk(mean=self.collective, variance=self.between) if self.between else self.collective)

    def item(self, key: Any) -> Expr:
        claims = _count(key, "PoissonCredibility: the number of claims")
        return self.factor * claims / self._periods + (1 - self.factor) * self.collective

    __getitem__ = item
    __iter__ = None

    def report(self, digits: int, steps: bool) -> Working:
        def line(latex: str, text: str, value: Expr, reason: Words) -> Line:
            return Line(Formula(latex, text, shown(value, digits)), reason)

        n = Dummy("n")
        lines: list[Line | Words] = [
            line("n", "n", self._periods, Words("periods observed")),
            line(
                r"\mu = \mathrm{EPV}", "μ = EPV", self.within, Words("the mean count over {}, as counts are Poisson", n)
            ),
            line("s^2", "s²", self._variance, Words("variance of the counts, with divisor {}", S(self._divisor))),
            line(
                r"\mathrm{VHM} = (s^2 - n\,\mathrm{EPV})/n^2",
                "VHM = (s² - n EPV)/n²",
                self._estimate,
                Words("total variance"),
            ),
        ]
        if self.k is oo:
            lines.append(Words(f"Here {negative_between(self._estimate)}."))
        else:
            lines.append(line(r"k = \mathrm{EPV}/\mathrm{VHM}", "k = EPV/VHM", self.k, Words("Bühlmann's constant")))
            lines.append(line("Z = n/(n + k)", "Z = n/(n + k)", self.factor, Words("Bühlmann's factor")))
        rows = tuple((S(k), S(times), shown(self.item(k), digits, True)) for k, times in sorted(self._table.items()))
        return (*lines, Table(tuple(map(Words, ("claims", "policies", "premium"))), rows))


class HomogeneityTest(Record):
    """Pearson's test that all risks have the same claim rate.

    Each count is binomial in so many `trials`, or Poisson on so many `exposures`: one number, or one for each risk.
    """

    fields = ("statistic", "degrees_of_freedom", "p_value")

    def __init__(self, counts: Any, *, trials: Any = None, exposures: Any = None) -> None:
        owner = "HomogeneityTest"
        if (trials is None) == (exposures is None):
            raise InputError(
                f"write {owner}(counts, trials=...) for binomial counts, or exposures=... for Poisson ones"
            )
        claims = [_count(value, f"{owner}: a count") for value in sequence(counts, f"{owner}: the counts")]
        given, self._binomial = (exposures, False) if trials is None else (trials, True)
        listed = sequence(given, f"{owner}: the sizes") if hasattr(given, "__iter__") else [given] * len(claims)
        sizes = [
            fmpq(_count(v, f"{owner}: trials")) if self._binomial else rational(v, f"{owner}: an exposure")
            for v in listed
        ]
        if len(sizes) != len(claims) or min(sizes) <= 0:
            raise InputError(f"{owner}: each of the {len(claims)} counts needs a positive number of trials or exposure")
        for place, (count, size) in enumerate(zip(claims, sizes, strict=True), 1):
            if self._binomial and count > size:
                raise InputError(f"{owner}: count {place} is impossible: {count} in {size} trials")
        rate = sum(claims) / sum(sizes)
        variance = rate * (1 - rate) if self._binomial else rate
        if len(claims) < 2 or not variance:
            raise UndefinedError("homogeneity cannot be tested on one risk, or where no outcome varies")
        statistic = sum((k - size * rate) ** 2 / size for k, size in zip(claims, sizes, strict=True)) / variance
        self._rate, self.statistic, self.degrees_of_freedom = as_sympy(rate), as_sympy(statistic), S(len(claims) - 1)
        shape = self.degrees_of_freedom / 2
        self.p_value = UpperGamma(shape, self.statistic / 2) / gamma(shape)

    def report(self, digits: int, steps: bool) -> Working:
        latex, text = (r"n_i p (1 - p)", "n_i p (1 - p)") if self._binomial else ("n_i p", "n_i p")
        return (
            Line(
                Formula(r"p = \frac{\sum k_i}{\sum n_i}", "p = Σ k_i/Σ n_i", shown(self._rate, digits)),
                Words("the common rate of the counts {} on sizes {}", Dummy("k_i"), Dummy("n_i")),
            ),
            Line(
                Formula(
                    rf"\chi^2 = \sum \frac{{(k_i - n_i p)^2}}{{{latex}}}",
                    f"χ² = Σ (k_i - n_i p)²/({text})",
                    shown(self.statistic, digits),
                ),
                Words("{} degrees of freedom", self.degrees_of_freedom),
            ),
            Line(
                Formula(r"\text{p-value}", "p-value", shown(self.p_value, digits)),
                Words("by the chi-square approximation"),
            ),
        )
