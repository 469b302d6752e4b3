"""Bühlmann-Straub credibility with the structure parameters estimated from a portfolio's data."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import fmpq
from sympy import Add, Dict, Dummy, Expr, S, Tuple, oo

from symprem.algebra.digits.conversions import as_sympy
from symprem.algebra.exact import Value, sequence
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, done
from symprem.core.record import Record
from symprem.core.rules import Table, Words, Working
from symprem.core.statements import Equal
from symprem.credibility.empirical.estimates import (
    EPV,
    MOST_LISTED,
    MU,
    Estimate,
    Step,
    added,
    as_text,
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
from symprem.data.frequencies import Packed
from symprem.data.sums import IndexedSum
from symprem.errors import InputError, SympremWarning, UndefinedError

_MOST_EXACT_BITS, _MOST_TABLED = 100_000, 20
Histories = Iterable[Iterable[Value | None]] | Mapping[object, Iterable[Value | None]]
"""One list for each group, with None for a missing period."""
COLLECTIVES = ("credibility", "exposure")


class _GroupEstimate(Estimate):
    header = (
        *map(written, ("i", "n_i", "w_i")),
        written(r"\bar{x}_i", "x̄_i"),
        written(r"\sum_j w_{ij} (x_{ij} - \bar{x}_i)^2", "Σ w_ij (x_ij - x̄_i)²"),
    )
    legend = (
        Words(
            "Group {} has {} ratios {} with weights {}. Their total weight is {} and their mean {}.",
            *map(written, ("i", "n_i")),
            written("x_{ij}", "x_ij"),
            written("w_{ij}", "w_ij"),
            written("w_i"),
            written(r"\bar{x}_i", "x̄_i"),
        ),
    )


def experience(name: str, ratios: Any, weights: Any, owner: str) -> Iterator[tuple[int, fmpq, fmpq]]:
    """The place, the ratio and the weight of each of a group's periods that has a weight."""
    values = sequence(ratios, f"{owner}: the ratios of group {name}")
    sizes = [1] * len(values) if weights is None else sequence(weights, f"{owner}: the weights of group {name}")
    if len(sizes) != len(values):
        raise InputError(f"{owner}: group {name} has {len(values)} ratios but {len(sizes)} weights")
    for period, (value, size) in enumerate(zip(values, sizes, strict=True)):
        if value is None and (weights is None or size is None):
            continue
        place = f"in group {name}, period {period + 1}"
        if (w := rational(size, f"{owner}: the weight {place}")) < 0:
            raise InputError(f"{owner}: the weight {place} is negative")
        if w:
            yield period, rational(value, f"{owner}: the ratio {place}"), w


@dataclass(frozen=True)
class Group:
    """One group's history, reduced to what the estimators need."""

    periods: int
    weight: fmpq
    mean: fmpq
    spread: fmpq

    @classmethod
    def of(cls, name: str, ratios: Any, weights: Any, owner: str = "BuhlmannStraub") -> "Group":
        periods, weight, first, second = 0, fmpq(), fmpq(), fmpq()
        for _, x, w in experience(name, ratios, weights, owner):
            periods, weight, first, second = periods + 1, weight + w, first + w * x, second + w * x * x
        return (
            cls(periods, weight, first / weight, second - first * first / weight) if weight else cls(0, *[fmpq()] * 3)
        )


def by_name(table: object, what: str) -> dict[Any, Any]:
    return dict(table.items()) if isinstance(table, Mapping | Dict) else dict(enumerate(sequence(table, what), 1))


class BuhlmannStraub(Record):
    """Credibility premiums per unit of weight, from one list of ratios for each group. Histories may be ragged.

    The `collective` mean is weighted by "credibility" or by "exposure", or is a known number. With `poisson`, the
    ratios are claim frequencies, whose process variance is estimated by their mean.

    Group i pays Z_i x̄_i + (1 - Z_i) μ, where Z_i = w_i/(w_i + k).

    >>> BuhlmannStraub([[730, 800, 650, 700], [655, 650, 625, 750]]).premiums[1].doit()
    5499/8
    """

    fields = ("within", "between", "k", "collective", "means", "factors", "premiums")

    def __init__(
        self,
        ratios: Histories,
        weights: Histories | None = None,
        *,
        collective: str | Value = "credibility",
        poisson: bool = False,
    ):
        histories = by_name(ratios, "BuhlmannStraub: ratios")
        sizes = dict.fromkeys(histories) if weights is None else by_name(weights, "BuhlmannStraub: weights")
        if set(sizes) != set(histories):
            raise InputError("BuhlmannStraub: the weights must have one list for each group of the ratios")
        if isinstance(collective, str) and collective not in COLLECTIVES or not isinstance(poisson, bool):
            raise InputError(
                'BuhlmannStraub: collective must be "credibility", "exposure" or a number, and poisson True or False'
            )
        self.names = [str(name) for name in histories]
        self._groups = [Group.of(str(name), history, sizes[name]) for name, history in histories.items()]
        self._known = None if isinstance(collective, str) else rational(collective, "BuhlmannStraub: collective")
        self._poisson = poisson
        self._estimate(collective == "credibility")

    def _estimate(self, by_credibility: bool) -> None:
        groups = [group for group in self._groups if group.periods]
        if len(groups) < (2 if self._known is None else 1):
            raise UndefinedError("the variance between groups cannot be estimated from one group; give two or more")
        total = sum(group.weight for group in groups)
        overall = sum(group.weight * group.mean for group in groups) / total
        centre = overall if self._known is None else self._known
        within = self._within(groups, centre)
        spread = sum(group.weight * (group.mean - centre) ** 2 for group in groups)
        if self._known is None:
            between = (spread - (len(groups) - 1) * within) / (total - sum(g.weight**2 for g in groups) / total)
        else:
            between = (spread - len(groups) * within) / total
        self.unbiased_between, self._overall = as_sympy(between), as_sympy(overall)
        if between < 0:
            warnings.warn(negative_between(self.unbiased_between), SympremWarning, stacklevel=3)
        k = within / between if between > 0 else None
        factors = [g.weight / (g.weight + k) if g.periods and k is not None else fmpq() for g in self._groups]
        self._by_credibility = by_credibility and k is not None
        collective = self._weighted_mean(factors) if self._by_credibility else as_sympy(centre)
        self.weights = [as_sympy(group.weight) for group in self._groups]
        pairs = zip(factors, self._groups, strict=True)
        self._values: dict[str, Any] = {
            "within": as_sympy(within),
            "between": as_sympy(max(between, fmpq())),
            "k": oo if k is None else as_sympy(k),
            "collective": collective,
            "means": [as_sympy(group.mean) if group.periods else collective for group in self._groups],
            "factors": list(map(as_sympy, factors)),
            "premiums": [as_sympy(z * group.mean) + as_sympy(1 - z) * collective for z, group in pairs],
        }
        self._steps = steps = self._structure_steps()
        self.within, self.between, self.k, self.collective = (
            _GroupEstimate.build(*self._table(), *steps[:end]) for end in (2, -2, -1, None)
        )

    def _within(self, groups: list[Group], centre: fmpq) -> fmpq:
        if self._poisson:
            if any(group.mean < 0 for group in groups) or centre < 0:
                raise InputError("BuhlmannStraub: claim frequencies cannot be negative")
            return centre
        if not (freedom := sum(group.periods - 1 for group in groups)):
            raise UndefinedError(
                "the variance within groups cannot be estimated from one period each; give a second period, "
                "or for claim counts assume that they are Poisson"
            )
        return sum(group.spread for group in groups) / freedom

    def _weighted_mean(self, factors: Sequence[fmpq]) -> Expr:
        """The denominators of different factors multiply, so that the sum over a large portfolio is left unexpanded."""
        products = [z * group.mean for z, group in zip(factors, self._groups, strict=True)]
        if sum(q.bit_length() for q in {int(z.q) for z in factors}) <= _MOST_EXACT_BITS:
            return as_sympy(sum(products) / sum(factors))
        x = Dummy()
        top, bottom = (Packed.of(Counter((int(v.p), int(v.q)) for v in values)) for values in (products, factors))
        return IndexedSum.over(top, x, x, "Zx") / IndexedSum.over(bottom, x, x, "Z")

    def _structure_steps(self) -> tuple[Step, ...]:
        overall = written(r"\bar{x}", "x̄"), written(r"\frac{\sum w_i \bar{x}_i}{w}", "Σ w_i x̄_i/w")
        between, count = _BETWEEN[self._known is not None], Equal(written("r"), S(sum(map(bool, self.weights))))
        formula, reason = _COLLECTIVE["known" if self._known is not None else COLLECTIVES[not self._by_credibility]]
        numbers = self._numbers()
        return (
            step(*overall, self._overall, "{} is the total weight", written("w"), numbers=numbers[0]),
            step(EPV, WITHIN[self._poisson], self._values["within"], "variance within groups", numbers=numbers[1]),
            *between_steps(between, self.unbiased_between, "variance between the {} groups", count, numbers=numbers[2]),
            constant_step(self._values["k"], self._values["within"]),
            step(MU, formula, self._values["collective"], reason, numbers=numbers[3]),
        )

    def _table(self) -> tuple[Tuple, ...]:
        """Each group's number, periods, weight, mean and sum of squares, if they fit on a page."""
        rows = (
            Tuple(j, g.periods, *map(as_sympy, (g.weight, g.mean, g.spread)))
            for j, g in enumerate(self._groups, 1)
            if g.periods
        )
        return (Tuple(*rows),) if len(self._groups) <= _MOST_TABLED else ()

    def _numbers(self) -> list[Expr | None]:
        """The formulas of the overall mean, EPV, VHM and the collective mean, with the groups' numbers in them."""
        if not self._table():
            return [None] * 4
        places, periods, weights, means, spreads = (
            list(map(Kept, column)) for column in zip(*self._table()[0], strict=True)
        )
        total, within, r = Kept(Add(*self.weights)), Kept(self._values["within"]), len(places)
        centre = Kept(self._overall if self._known is None else as_sympy(self._known))
        spread = added([Factors(w, Terms(mean, Minus(centre)) ** 2) for w, mean in zip(weights, means, strict=True)])
        excess = Terms(spread, Minus(Factors(Kept(S(r - (self._known is None))), within)))
        size = Terms(total, Minus(Over(added([w**2 for w in weights]), total))) if self._known is None else total
        factors = [Kept(self._values["factors"][done(place) - 1]) for place in places]
        return [
            Over(added(list(map(Factors, weights, means))), total),
            None if self._poisson else Over(added(spreads), added([Kept(done(n) - 1) for n in periods])),
            Over(excess, size),
            Over(added(list(map(Factors, factors, means))), added(factors))
            if self._by_credibility and r <= MOST_LISTED
            else None,
        ]

    def _group_steps(self, place: int) -> tuple[Step, ...]:
        """The weight, mean, factor and premium of one group."""
        i, (mean, factor, premium) = place + 1, (self._values[field][place] for field in self.fields[4:])
        w, Z, P = (written(f"{letter}_{{{i}}}", f"{letter}_{i}") for letter in "wZP")
        share = written(rf"\frac{{w_{{{i}}}}}{{w_{{{i}}} + k}}", f"w_{i}/(w_{i} + k)")
        blend = written(rf"Z_{{{i}}} \bar{{x}}_{{{i}}} + (1 - Z_{{{i}}})\,\mu", f"Z_{i} x̄_{i} + (1 - Z_{i}) μ")
        return (
            step(w, None, self.weights[place], "the group's total weight"),
            step(written(rf"\bar{{x}}_{{{i}}}", f"x̄_{i}"), None, mean, "the group's weighted mean"),
            step(Z, share, factor, "Bühlmann's factor", numbers=share_of(self.weights[place], self._values["k"])),
            step(
                P,
                blend,
                premium,
                "the credibility premium",
                numbers=blend_of(factor, Kept(mean), self._values["collective"]),
            ),
        )

    def _of_groups(self, earlier: tuple[Step, ...], count: int) -> list[Expr]:
        # A table has the weights and the means already.
        table = self._table() if earlier else ()
        own = (self._group_steps(j)[2 * len(table) : count] for j in range(len(self._groups)))
        return [_GroupEstimate.build(*table, *earlier, *steps) for steps in own]

    @cached_property
    def means(self) -> list[Expr]:
        return self._of_groups((), 2)

    @cached_property
    def factors(self) -> list[Expr]:
        return self._of_groups(self._steps[:-1], 3)

    @cached_property
    def premiums(self) -> list[Expr]:
        return self._of_groups(self._steps, 4)

    def results(self) -> dict[str, Any]:
        return dict(self._values)

    def report(self, digits: int, steps: bool) -> Working:
        lines: list[Any] = [part.line(digits) for part in self._steps]
        if self._values["k"] is oo:
            lines[3:-1] = [Words(f"Here {negative_between(self.unbiased_between)}.")]
        header = tuple(map(Words, ("group", "weight", "mean", "Z", "premium")))
        columns = zip(self.names, self.weights, *(self._values[field] for field in self.fields[4:]), strict=True)
        rows = tuple(
            (Words(as_text(name)), *(shown(value, digits, True) for value in numbers)) for name, *numbers in columns
        )
        return (*((*_GroupEstimate.legend, *lines) if steps else lines[1:]), _EACH_GROUP, Table(header, rows))


_EACH_GROUP = Words(
    "A group has the factor {} and the premium {}.",
    written(r"Z_i = \frac{w_i}{w_i + k}", "Z_i = w_i/(w_i + k)"),
    written(r"Z_i \bar{x}_i + (1 - Z_i)\,\mu", "Z_i x̄_i + (1 - Z_i) μ"),
)
WITHIN = {
    False: written(
        r"\frac{\sum\sum w_{ij} (x_{ij} - \bar{x}_i)^2}{\sum (n_i - 1)}", "ΣΣ w_ij (x_ij - x̄_i)²/Σ (n_i - 1)"
    ),
    True: written(r"\text{the mean, for Poisson counts}", "the mean, for Poisson counts"),
}
_BETWEEN = {
    False: written(
        r"\frac{\sum w_i (\bar{x}_i - \bar{x})^2 - (r - 1)\,\mathrm{EPV}}{w - \sum w_i^2/w}",
        "(Σ w_i (x̄_i - x̄)² - (r - 1) EPV)/(w - Σ w_i²/w)",
    ),
    True: written(r"\frac{\sum w_i (\bar{x}_i - \mu)^2 - r\,\mathrm{EPV}}{w}", "(Σ w_i (x̄_i - μ)² - r EPV)/w"),
}
_COLLECTIVE = {
    "credibility": (
        written(r"\frac{\sum Z_i \bar{x}_i}{\sum Z_i}", "Σ Z_i x̄_i/Σ Z_i"),
        "collective mean, weighted by credibility",
    ),
    "exposure": (written(r"\bar{x}", "x̄"), "collective mean, weighted by exposure"),
    "known": (None, "the given collective mean"),
}
