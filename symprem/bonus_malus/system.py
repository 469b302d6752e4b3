"""A bonus-malus system and its fields."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from sympy import Add, Expr

from symprem.algebra.calls import usage
from symprem.algebra.exact import Numbers, Value
from symprem.bonus_malus import tables
from symprem.bonus_malus.quantities import Efficiency, MeanPremium, Relativity, Stationary
from symprem.bonus_malus.scale import Scale
from symprem.core.record import Record, Tabulated
from symprem.core.rules import Working
from symprem.errors import InputError


class BonusMalus(Record):
    """A bonus-malus system, in which `rules[i][k]` is the level after a year with k claims at level i.

    A row's last entry serves for more claims too. A random parameter Θ of the yearly `claims` stays with the
    policyholder: the transition matrix is then given Θ, and the other fields are those of the portfolio.

    The stationary law solves π = π P, and the mean premium is b = Σ π_i b_i. Loimaranta's efficiency is
    d ln b/d ln E[N]. Norberg's relativity of a level is E[Θ | the stationary level]/E[Θ].

    >>> BonusMalus([[1, 0], [2, 0], [2, 1]], claims=Bernoulli(0.1), premiums=[100, 75, 60]).mean_premium.doit()
    805/13
    """

    fields = ("transition", "stationary", "mean_premium", "efficiency", "relativities")

    @usage("write BonusMalus(rules, claims=N, premiums=[...], start=0)")
    def __init__(
        self, rules: Iterable[Numbers], *, claims: Value, premiums: Numbers | None = None, start: Value = 0
    ) -> None:
        self.scale = Scale.read(rules, claims, premiums, start)

    @property
    def transition(self) -> list[list[Expr]]:
        scale = self.scale
        rows = ([Add(*(scale.chance(*way) for way in scale.ways(i, j))) for j in scale.levels] for i in scale.levels)
        return Tabulated(rows, partial(tables.transition_report, scale))

    @property
    def stationary(self) -> list[Expr]:
        law = (Stationary.build(self.scale, level) for level in self.scale.levels)
        return Tabulated(law, partial(tables.report, self.scale, ("stationary",)))

    @property
    def mean_premium(self) -> Expr:
        return MeanPremium.build(self._priced())

    @property
    def efficiency(self) -> Expr:
        return Efficiency.build(self._priced())

    @property
    def relativities(self) -> list[Expr]:
        if not self.scale.shared:
            raise InputError("relativities need policyholders who differ: write claims=Poisson(0.1*Theta), say")
        if len(self.scale.shared) > 1:
            raise InputError(
                "the claims have several random parameters; choose one with E(Theta, given=Level(system, oo) == i)"
            )
        ratios = (Relativity.build(self.scale, level) for level in self.scale.levels)
        return Tabulated(ratios, partial(tables.report, self.scale, ("stationary", "relativities")))

    def _priced(self) -> Scale:
        if not self.scale.premiums:
            raise InputError("BonusMalus: give premiums=[...], one for each level")
        return self.scale

    def _applying(self) -> tuple[str, ...]:
        is_priced, has_parameter = bool(self.scale.premiums), len(self.scale.shared) == 1
        return self.fields[:2] + self.fields[2:4] * is_priced + self.fields[4:] * has_parameter

    def results(self) -> dict[str, Any]:
        results = {field: getattr(self, field) for field in self._applying()}
        if "relativities" in results and not all(tables.is_visited(self.scale, i) for i in self.scale.levels):
            del results["relativities"]
        return results

    def report(self, digits: int, steps: bool) -> Working:
        return tables.report(self.scale, self._applying(), digits, steps)

    def __repr__(self) -> str:
        return f"BonusMalus({[list(row) for row in self.scale.rows]}, claims={self.scale.claims})"
