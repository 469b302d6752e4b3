"""Jewell's hierarchical model: groups within sectors, to any depth."""

import warnings
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from flint import fmpq
from sympy import Expr, S

from symprem.algebra.calls import usage
from symprem.algebra.spelled import Kept, Over
from symprem.core.record import Record, Tabulated
from symprem.core.rules import Words, Working
from symprem.credibility.empirical.buhlmann_straub import WITHIN
from symprem.credibility.empirical.estimates import (
    EPV,
    MOST_LISTED,
    MU,
    Estimate,
    Listed,
    Step,
    added,
    as_text,
    blend_of,
    blocks_of,
    listed,
    share_of,
    step,
    written,
)
from symprem.credibility.empirical.pooling import (
    BALL_BITS,
    Number,
    Spread,
    as_value,
    credited,
    is_positive,
    total,
)
from symprem.credibility.empirical.units import Nested, Unit, read_unit
from symprem.errors import InputError, SympremWarning, UndefinedError
from symprem.numerics.precision import precision

_OWNER = "HierarchicalCredibility"
ESTIMATORS = {"buhlmann-gisler": "Bühlmann and Gisler's estimator", "ohlsson": "Ohlsson's estimator"}


class NestedEstimate(Estimate):
    """A figure of the hierarchical model."""


class HierarchicalCredibility(Record):
    """Credibility premiums for groups within sectors, from nested lists or dictionaries of ratios, to any depth.

    The `estimator` of each variance between units is "buhlmann-gisler" or "ohlsson". Every field but `within` and
    `collective` has one entry for each tier, from the top.

    A unit pays Z x̄ + (1 - Z) times the premium of the unit that it belongs to.

    >>> HierarchicalCredibility([[[1, 3], [5, 7]], [[11, 13], [15, 17]]]).premiums[0][1].doit()
    68/5
    """

    fields = ("within", "between", "collective", "means", "factors", "premiums")

    @usage('write {}(ratios, weights, estimator="buhlmann-gisler"), with a list of groups for each sector')
    def __init__(self, ratios: Nested, weights: Nested | None = None, *, estimator: str = "buhlmann-gisler") -> None:
        if not isinstance(estimator, str) or estimator not in ESTIMATORS:
            raise InputError(f'{_OWNER}: estimator must be "buhlmann-gisler" or "ohlsson"')
        self.estimator, self._all = estimator, read_unit(ratios, weights, _OWNER)
        self.tiers = [self._all.parts]
        while any(unit.parts for unit in self.tiers[-1]):
            if shallow := [unit for unit in self.tiers[-1] if not unit.parts]:
                raise InputError(f"{_OWNER}: entry {shallow[0].name} is nested less deeply than the others")
            self.tiers.append([part for unit in self.tiers[-1] for part in unit.parts])
        if len(self.tiers) < 2:
            raise InputError(f"{_OWNER} needs a list of groups for each sector; for one tier, use BuhlmannStraub")
        sectors = ["sector"] if len(self.tiers) == 2 else [f"tier {t} sector" for t in range(1, len(self.tiers))]
        self._titles = [*sectors, "group"]
        self._variances: dict[int, Step] = {}
        self._constants: dict[int, Expr] = {}
        self._working: list[Step | Listed] = []
        with precision(BALL_BITS):
            self._estimate()

    def _estimate(self) -> None:
        noise, name = self._within(), EPV
        for tier in reversed(range(len(self.tiers))):
            if is_positive(between := self._between(tier, noise, name)):
                self._credit(tier, noise, name, between)
                noise, name = between, self._variances[tier].args[0]
            else:
                self._merge(tier)
        self._all.premium = self._all.own and self._all.own.mean
        self._working.append(
            step(MU, None, as_value(self._all.premium), "the collective mean, which is the portfolio's")
        )
        for unit in (unit for tier in ([self._all], *self.tiers) for unit in tier):
            for part in unit.parts:
                own = part.own.mean if part.own else unit.premium
                part.premium, part.parent_premium = unit.premium + part.factor * (own - unit.premium), unit.premium

    def _within(self) -> fmpq:
        groups = [(unit.name, unit.history) for unit in self.tiers[-1] if unit.history and unit.own]
        if not (freedom := sum(group.periods - 1 for _, group in groups)):
            raise UndefinedError("the variance within groups cannot be estimated from one period each")
        within = total([group.spread for _, group in groups]) / freedom
        rows = [(name, *map(as_value, (g.periods, g.weight, g.mean, g.spread))) for name, g in groups]
        numbers = Over(added([Kept(row[-1]) for row in rows]), Kept(S(freedom)))
        self._working += [
            listed(_HISTORIES, ("group", *map(written, ("n_i", "w_i")), _MEAN_I, _SQUARES), rows),
            step(EPV, WITHIN[False], as_value(within), "variance within groups", numbers=numbers),
        ]
        return within

    def _parents(self, tier: int) -> list[Unit]:
        return [unit for unit in (self.tiers[tier - 1] if tier else [self._all]) if unit.members]

    def _between(self, tier: int, noise: Number, noise_name: Any) -> Number:
        title, above = self._titles[tier], self._titles[tier - 1] if tier else "portfolio"
        spreads = [(unit.name, Spread.of(unit.members, noise)) for unit in self._parents(tier) if unit.members[1:]]
        if not spreads:
            needed = f"some {above}" if tier else "the portfolio"
            raise UndefinedError(f"the variance between {title}s cannot be estimated, unless {needed} has two of them")
        rows = [
            (name, *map(as_value, (s.members, s.whole.weight, s.whole.mean, s.excess, s.size))) for name, s in spreads
        ]
        usable = [(s, row) for (_, s), row in zip(spreads, rows, strict=True) if is_positive(s.excess)]
        if self.estimator == "ohlsson":
            estimate = total([s.excess for _, s in spreads]) / total([s.size for _, s in spreads])
            numbers = Over(*(added([Kept(row[j]) for row in rows]) for j in (-2, -1)))
        else:
            estimate = total([s.excess / s.size for s, _ in usable]) / len(spreads)
            numbers = added([Over(Kept(row[-2]), Kept(row[-1])) for _, row in usable])
            numbers = Over(numbers, Kept(S(len(rows)))) if len(rows) > 1 else numbers
        if not is_positive(estimate):
            estimate, numbers = fmpq(), None
            note = f"the estimated variance between {title}s is not positive, so each of them has Z = 0"
            warnings.warn(note, SympremWarning, stacklevel=5)
        self._variances[tier] = step(
            written(rf"\mathrm{{VHM}}_{{{tier + 1}}}", f"VHM_{tier + 1}"),
            _BETWEEN[self.estimator] if tier else _BETWEEN["top"],
            as_value(estimate),
            f"variance between {title}s" + f", by {ESTIMATORS[self.estimator]}" * bool(tier),
            numbers=numbers if len(rows) <= MOST_LISTED else None,
        )
        caption = Words(
            f"For the {{}} {title}s of {'each' if tier else 'the'} {above}, with total weight {{}} and mean {{}}, "
            "put {} and {}.",
            *_SPREAD[:3],
            written(rf"A = {_EXCESS[0]}\,{noise_name.args[0]}", f"A = {_EXCESS[1]} {noise_name.args[1]}"),
            written(r"c = w - \sum w_i^2/w", "c = w - Σ w_i²/w"),
        )
        self._working += [listed(caption, (above, *_SPREAD), rows), self._variances[tier]]
        return estimate

    def _credit(self, tier: int, noise: Number, noise_name: Any, between: Number) -> None:
        for unit in self._parents(tier):
            factors, unit.own = credited(unit.members, noise, between)
            for part, factor in zip((part for part in unit.parts if part.own), factors, strict=True):
                part.factor = factor
        (a, b), (c, d) = noise_name.args, self._variances[tier].args[0].args
        self._constants[tier], k = as_value(noise / between), f"k_{tier + 1}"
        ratio = Over(Kept(as_value(noise)), Kept(as_value(between)))
        formula = written(rf"\frac{{{a}}}{{{c}}}", f"{b}/{d}")
        self._working.append(step(written(k), formula, self._constants[tier], "Bühlmann's constant", numbers=ratio))
        caption = Words(
            f"A {self._titles[tier]} has the factor {{}}. Summing over its {self._titles[tier]}s, "
            f"{'a ' + self._titles[tier - 1] if tier else 'the portfolio'} gets the weight {{}} and the mean {{}}.",
            written(rf"Z_i = w_i/(w_i + {k})", f"Z_i = w_i/(w_i + {k})"),
            written(r"\sum Z_i", "Σ Z_i"),
            written(r"\sum Z_i \bar{x}_i/\sum Z_i", "Σ Z_i x̄_i/Σ Z_i"),
        )
        rows = [(unit.name, *map(as_value, unit.numbers()[:3])) for unit in self.tiers[tier] if unit.own]
        self._working.append(listed(caption, (self._titles[tier], written("w_i"), _MEAN_I, written("Z_i")), rows))

    def _merge(self, tier: int) -> None:
        for unit in self._parents(tier):
            unit.own = credited(unit.members, fmpq(), fmpq())[1]
        caption = Words(f"So every {self._titles[tier]} has the factor 0, and they are merged by their weights.")
        self._working.append(listed(caption, (), []))

    def _up_to(self, last: Step) -> Expr:
        return NestedEstimate.build(*(part.abridged() for part in self._working[: self._working.index(last)]), last)

    @property
    def within(self) -> Expr:
        return self._up_to(self._working[1])

    @property
    def between(self) -> list[Expr]:
        return [self._up_to(self._variances[tier]) for tier in range(len(self.tiers))]

    @property
    def collective(self) -> Expr:
        return self._up_to(self._working[-1])

    def _steps_of(self, unit: Unit, tier: int, above: Any) -> tuple[Step, ...]:
        """The mean, the factor and the premium of a unit, whose parent's premium is called `above`."""
        weight, mean, factor, premium = self._values[unit]
        index, title = f"{tier + 1}", f"{self._titles[tier]} {as_text(unit.name)}"
        x, Z, P = written(rf"\bar{{x}}_{{({index})}}", f"x̄_({index})"), *(_of_tier(c, index) for c in "ZP")
        blend = written(
            rf"{Z.args[0]} {x.args[0]} + (1 - {Z.args[0]})\,{above.args[0]}",
            f"{Z.args[1]} {x.args[1]} + (1 - {Z.args[1]}) {above.args[1]}",
        )
        share = share_of(weight, self._constants[tier]) if tier in self._constants and unit.own else None
        return (
            step(x, None, mean, f"the mean of {title}"),
            step(Z, None, factor, f"the factor of {title}", numbers=share),
            step(
                P,
                blend,
                premium,
                f"the premium of {title}",
                numbers=blend_of(factor, Kept(mean), as_value(unit.parent_premium)),
            ),
        )

    @cached_property
    def _values(self) -> dict[Unit, tuple[Expr, ...]]:
        return {unit: tuple(map(as_value, unit.numbers())) for tier in self.tiers for unit in tier}

    def _of_units(self, count: int) -> list[list[Expr]]:
        """For each unit, the first so many of its steps; a premium comes after those of the units above it."""
        working = tuple(part.abridged() for part in self._working)
        found: list[list[Expr]] = [[] for _ in self.tiers]

        def descend(parent: Unit, tier: int, earlier: tuple[Step, ...]) -> None:
            for unit in parent.parts:
                steps = self._steps_of(unit, tier, earlier[-1].args[0] if earlier else MU)
                found[tier].append(NestedEstimate.build(*working, *earlier * (count == 3), *steps[:count]))
                descend(unit, tier + 1, (*earlier, *steps))

        descend(self._all, 0, ())
        return Tabulated((Tabulated(tier, self.report) for tier in found), self.report)

    @cached_property
    def means(self) -> list[list[Expr]]:
        return self._of_units(1)

    @cached_property
    def factors(self) -> list[list[Expr]]:
        return self._of_units(2)

    @cached_property
    def premiums(self) -> list[list[Expr]]:
        return self._of_units(3)

    def results(self) -> dict[str, Any]:
        columns = {
            name: [[self._values[unit][j] for unit in tier] for tier in self.tiers] for j, name in enumerate(_COLUMNS)
        }
        return {
            "within": self._working[1].value,
            "between": [self._variances[tier].value for tier in range(len(self.tiers))],
            "collective": self._working[-1].value,
            **{name: columns[name] for name in self.fields[3:]},
        }

    def rows(self, tier: int) -> Sequence[tuple[Unit, tuple[Expr, ...]]]:
        """Each unit with its weight, mean, factor and premium."""
        return [(unit, self._values[unit]) for unit in self.tiers[tier]]

    def report(self, digits: int, steps: bool) -> Working:
        parts = [part.abridged() for part in self._working if steps or isinstance(part, Step)]
        for tier, title in enumerate(self._titles):
            above = f"the premium of its {self._titles[tier - 1]}" if tier else "the collective mean"
            caption = Words(f"A {title}'s premium weighs its own mean by {{}}, and {above} by the rest.", written("Z"))
            rows = [(unit.name, *values) for unit, values in self.rows(tier)]
            parts.append(listed(caption, (title, "weight", "mean", "Z", "premium"), rows))
        return blocks_of(parts, digits)


def _of_tier(letter: str, index: str) -> Any:
    return written(f"{letter}_{{({index})}}", f"{letter}_({index})")


_COLUMNS = ("weights", "means", "factors", "premiums")
_MEAN_I = written(r"\bar{x}_i", "x̄_i")
_SQUARES = written(r"\sum_j w_{ij} (x_{ij} - \bar{x}_i)^2", "Σ w_ij (x_ij - x̄_i)²")
_HISTORIES = Words(
    "In Jewell's hierarchical model, group {} has {} ratios {} with weights {}, of total weight {} and mean {}.",
    *map(written, ("i", "n_i")),
    written("x_{ij}", "x_ij"),
    written("w_{ij}", "w_ij"),
    written("w_i"),
    _MEAN_I,
)
_SPREAD = (written("r"), written("w"), written(r"\bar{x}", "x̄"), written("A"), written("c"))
_EXCESS = r"\sum w_i (\bar{x}_i - \bar{x})^2 - (r - 1)", "Σ w_i (x̄_i - x̄)² - (r - 1)"
_BETWEEN = {
    "buhlmann-gisler": written(r"\text{the mean of } \max(A/c, 0)", "the mean of max(A/c, 0)"),
    "ohlsson": written(r"\max\left(\sum A/\sum c, 0\right)", "max(Σ A/Σ c, 0)"),
    "top": written(r"\max(A/c, 0)", "max(A/c, 0)"),
}
