"""Claim counts of a portfolio: whether its risks differ, and credibility for Poisson risks."""

import warnings
from collections import Counter
from collections.abc import Iterable
from typing import Any

from flint import fmpq
from sympy import Expr, S, oo

from symprem.algebra.digits.conversions import as_sympy
from symprem.algebra.exact import Entries, Numbers, Value, sequence
from symprem.algebra.special.incomplete import UpperGamma
from symprem.algebra.special.large import gamma_of
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms
from symprem.core.record import Record
from symprem.core.rules import Table, Words, Working
from symprem.credibility.empirical.estimates import (
    EPV,
    MOST_LISTED,
    MU,
    Estimate,
    added,
    between_steps,
    blend_of,
    constant_step,
    negative_between,
    rational,
    share_of,
    shown,
    step,
    written,
)
from symprem.data.reading import read_values
from symprem.errors import InputError, SympremWarning, UndefinedError
from symprem.laws.abstract import Risk
from symprem.laws.counts import Poisson


def _count(value: object, what: str) -> int:
    if (number := rational(value, what)).q != 1 or number < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {number}")
    return int(number.p)


class PoissonCredibility(Record):
    """Semiparametric credibility from {claims: number of policies}, or a list of each policy's claims.

    Each policy is Poisson with its own mean, and was observed for so many `periods`; the results are per period.
    The variance of the counts is divided by the number of policies less one if `unbiased`, else by that number.
    `.risk` is the fitted model, and record[claims] the premium of a policy with that many claims.

    EPV is the mean count, and VHM is the variance of the counts less that mean.

    >>> PoissonCredibility({0: 6, 4: 2}, unbiased=False).factor.doit()
    2/3
    """

    fields = ("collective", "within", "between", "k", "factor", "risk")

    def __init__(self, counts: Entries, *, periods: Value = 1, unbiased: bool = True) -> None:
        owner = "PoissonCredibility"
        values = read_values(counts, owner)
        self._table = Counter({_count(value, f"{owner}: a number of claims"): int(n) for value, n in values.pairs()})
        if (n := rational(periods, f"{owner}: periods")) <= 0 or not isinstance(unbiased, bool):
            raise InputError(f"{owner}: periods must be positive, and unbiased True or False")
        if (policies := self._table.total()) < 2:
            raise UndefinedError("the variance between policies cannot be estimated from one policy; give two or more")
        mean, square = (fmpq(sum(times * k**j for k, times in self._table.items()), policies) for j in (1, 2))
        variance = (square - mean**2) * policies / (policies - unbiased)
        self._periods, self._estimate = as_sympy(n), as_sympy((variance - mean) / n**2)
        if self._estimate < 0:
            warnings.warn(negative_between(self._estimate), SympremWarning, stacklevel=2)
        self._mean, between = as_sympy(mean / n), max(self._estimate, S.Zero)
        k = self._mean / between if between else oo
        self._factor = self._periods / (self._periods + k)
        excess = written(r"\frac{s^2 - n\,\mathrm{EPV}}{n^2}", "(s² - n EPV)/n²")
        divisor = S(policies - unbiased)
        counted = [(Kept(S(claims)), Kept(S(times))) for claims, times in sorted(self._table.items())]
        average, s2 = Kept(as_sympy(mean)), Kept(as_sympy(variance))
        total = Over(added([Factors(times, claims) for claims, times in counted]), Kept(policies * self._periods))
        squares = Over(
            added([Factors(times, Terms(claims, Minus(average)) ** 2) for claims, times in counted]), Kept(divisor)
        )
        surplus = Terms(s2, Minus(average)) if n == 1 else Over(Terms(s2, Minus(average)), Kept(self._periods) ** 2)
        self._steps = steps = (
            step(written("n"), None, self._periods, "periods observed"),
            step(MU, None, self._mean, "the mean count for one period", numbers=total),
            step(EPV, MU, self._mean, "the counts are Poisson"),
            step(
                written("s^2", "s²"),
                None,
                as_sympy(variance),
                "variance of the counts, with divisor {}",
                divisor,
                numbers=squares,
            ),
            *between_steps(excess, self._estimate, "total variance", numbers=surplus),
            constant_step(k, self._mean),
            step(
                written("Z"),
                written(r"\frac{n}{n + k}", "n/(n + k)"),
                self._factor,
                "Bühlmann's factor",
                numbers=share_of(self._periods, k),
            ),
        )
        self.collective, self.within, self.between, self.k, self.factor = (
            Estimate.build(*steps[:end]) for end in (2, 3, -2, -1, None)
        )
        self.risk = Poisson(Risk(mean=self._mean, variance=between) if between else self._mean)

    def _premium(self, claims: int) -> Expr:
        return self._factor * claims / self._periods + (1 - self._factor) * self._mean

    def item(self, key: Value) -> Expr:
        claims = _count(key, "PoissonCredibility: the number of claims")
        blend = written(rf"Z\,\frac{{{claims}}}{{n}} + (1 - Z)\,\mu", f"Z {claims}/n + (1 - Z) μ")
        numbers = blend_of(self._factor, Kept(claims / self._periods), self._mean)
        name = written(f"P_{{{claims}}}", f"P_{claims}")
        return Estimate.build(
            *self._steps, step(name, blend, self._premium(claims), "the credibility premium", numbers=numbers)
        )

    __getitem__ = item
    __iter__ = None

    def report(self, digits: int, steps: bool) -> Working:
        lines: list[Any] = [part.line(digits) for part in self._steps]
        if self._estimate <= 0:
            lines[5:] = [Words(f"Here {negative_between(self._estimate)}.")]
        rows = tuple((S(k), S(n), shown(self._premium(k), digits, True)) for k, n in sorted(self._table.items()))
        return (*lines, Table(tuple(map(Words, ("claims", "policies", "premium"))), rows))


class HomogeneityTest(Record):
    """Pearson's test that all risks have the same claim rate.

    Each count is binomial in so many `trials`, or Poisson on so many `exposures`: one number, or one for each risk.

    For Poisson counts the statistic is Σ (k_i - n_i p)²/(n_i p), where p = Σ k_i/Σ n_i.

    >>> HomogeneityTest([2, 6], exposures=1).statistic.doit()
    2
    """

    fields = ("statistic", "degrees_of_freedom", "p_value")

    def __init__(
        self, counts: Entries, *, trials: Value | Numbers | None = None, exposures: Value | Numbers | None = None
    ) -> None:
        owner = "HomogeneityTest"
        if (trials is None) == (exposures is None):
            raise InputError(
                f"write {owner}(counts, trials=...) for binomial counts, or exposures=... for Poisson ones"
            )
        claims = [_count(value, f"{owner}: a count") for value in sequence(counts, f"{owner}: the counts")]
        given, binomial = (exposures, False) if trials is None else (trials, True)
        listed = sequence(given, f"{owner}: the sizes") if isinstance(given, Iterable) else [given] * len(claims)
        sizes = [
            fmpq(_count(v, f"{owner}: trials")) if binomial else rational(v, f"{owner}: an exposure") for v in listed
        ]
        if len(sizes) != len(claims) or min(sizes) <= 0:
            raise InputError(f"{owner}: each of the {len(claims)} counts needs a positive number of trials or exposure")
        for place, (count, size) in enumerate(zip(claims, sizes, strict=True), 1):
            if binomial and count > size:
                raise InputError(f"{owner}: count {place} is impossible: {count} in {size} trials")
        rate = sum(claims) / sum(sizes)
        variance = rate * (1 - rate) if binomial else rate
        if len(claims) < 2 or not variance:
            raise UndefinedError("homogeneity cannot be tested on one risk, or where no outcome varies")
        statistic = sum((k - size * rate) ** 2 / size for k, size in zip(claims, sizes, strict=True)) / variance
        self.degrees_of_freedom = freedom = S(len(claims) - 1)
        common = written(r"\frac{\sum k_i}{\sum n_i}", "Σ k_i/Σ n_i")
        counted = "the common rate of the counts {} on sizes {}"
        spread = "n_i p (1 - p)" if binomial else "n_i p"
        pearson = written(rf"\sum \frac{{(k_i - n_i p)^2}}{{{spread}}}", f"Σ (k_i - n_i p)²/({spread})")
        tail = UpperGamma(freedom / 2, as_sympy(statistic) / 2) / gamma_of(freedom / 2)
        pairs = list(zip(claims, sizes, strict=True))[:MOST_LISTED]
        terms = [
            Over(Terms(Kept(S(k)), Minus(Kept(as_sympy(n * rate)))) ** 2, Kept(as_sympy(n * variance)))
            for k, n in pairs
        ]
        self._steps = (
            step(
                written("p"),
                common,
                as_sympy(rate),
                counted,
                written("k_i"),
                written("n_i"),
                numbers=Over(Kept(S(sum(claims))), Kept(as_sympy(sum(sizes)))),
            ),
            step(
                written(r"\chi^2", "χ²"),
                pearson,
                as_sympy(statistic),
                "{} degrees of freedom",
                freedom,
                numbers=added(terms) if len(claims) <= MOST_LISTED else None,
            ),
            step(written(r"\text{p-value}", "p-value"), None, tail, "by the chi-square approximation"),
        )
        self.statistic, self.p_value = Estimate.build(*self._steps[:2]), Estimate.build(*self._steps)

    def report(self, digits: int, steps: bool) -> Working:
        return tuple(part.line(digits) for part in self._steps)
