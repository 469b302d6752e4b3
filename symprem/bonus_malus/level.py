"""A policyholder's level as a risk."""

from itertools import pairwise
from typing import Self

from sympy import Basic, Expr, S, Tuple, oo

from symprem.algebra.exact import Value, as_it_is
from symprem.algebra.ordering import order_key
from symprem.bonus_malus.quantities import Reached, law_after
from symprem.bonus_malus.scale import Scale
from symprem.bonus_malus.system import BonusMalus
from symprem.core.domains import WHOLE
from symprem.core.parameters import Parameter, Role
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import not_random, own_arguments, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndecidedError
from symprem.laws.finite import FiniteLaw
from symprem.probability.scenarios import Column

_USAGE = "write Level(system, years), where the system is BonusMalus(...)"
_MOST_PATHS = 2000


class _OnScale(FiniteLaw):
    positional = 2
    scale = Parameter(None, role=Role.COPY, read=as_it_is)
    years = Parameter(None, read=as_it_is)
    lattice_step = S.One

    @property
    def _outcomes(self) -> dict[Expr, Expr]:
        """Not kept, because the table may differ from case to case."""
        return {value: mass for value, mass in self.table() if mass != 0}

    def _eval_is_integer(self) -> bool:
        return True


class Level(_OnScale):
    """The level of a policyholder after so many years in a bonus-malus system; after `oo`, the stationary level.

    Its law is the starting level's row of the transition matrix to the power `years`. All levels of one system
    belong to the same policyholder.

    >>> P(Level(BonusMalus([[1, 0], [2, 0], [2, 1]], claims=Bernoulli(0.1)), 2) < 2).doit()
    19/100
    """

    letters = "LMK"

    @own_arguments(_USAGE)
    def __new__(cls, system: BonusMalus, years: Value, *, name: str | None = None) -> Self:
        if not isinstance(system, BonusMalus):
            raise InputError(_USAGE)
        if (count := not_random(years, "Level: years")) is not oo:
            WHOLE.require(count, "years", "Level").check()
        return super().__new__(cls, system.scale, count, name=name)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, S(self.scale.levels[-1])

    @property
    def source(self) -> Scale:
        return self.scale

    def table(self) -> list[tuple[Expr, Expr]]:
        scale = self.scale
        if scale.shared:
            return [(S(level), scale.for_one(Reached.build(scale, level, self.years))) for level in scale.levels]
        return [(S(level), mass) for level, mass in enumerate(law_after(scale, scale.start, self.years))]


class Path(_OnScale):
    """The number, from 1, of the sequence of levels that one policyholder has in several years."""

    letters, is_hidden = "ω", True

    def paths(self) -> list[tuple[int, ...]]:
        """Those that the rules allow."""
        scale, paths = self.scale, [(self.scale.start,)]
        for gap in self._gaps():
            ends = {start: _reachable(scale, start, gap) for start in {path[-1] for path in paths}}
            if len(paths := [(*path, end) for path in paths for end in ends[path[-1]]]) > _MOST_PATHS:
                raise UndecidedError(f"the levels of these years have more than {_MOST_PATHS} combinations")
        return [path[1:] for path in paths]

    def _gaps(self) -> list[Expr]:
        return [later - earlier for earlier, later in pairwise([S.Zero, *self.years])]

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.One, S(len(self.paths()))

    def table(self) -> list[tuple[Expr, Expr]]:
        table = []
        for number, path in enumerate(self.paths(), 1):
            mass = S.One
            for (start, end), gap in zip(pairwise([self.scale.start, *path]), self._gaps(), strict=True):
                scale = self.scale.changed(start=start)
                mass *= scale.for_one(Reached.build(scale, end, gap))
            table.append((S(number), mass))
        return table


def _reachable(scale: Scale, start: int, years: Expr) -> list[int]:
    if years > len(scale.levels):
        return list(scale.levels)
    levels = {start}
    for _ in range(years):
        levels = {int(end) for level in levels for end in scale.rows[level]}
    return sorted(levels)


@rule(Quantity, "", Stage.DEFINITION, rank=-10)
def one_policyholder(quantity: Quantity) -> Rewrite | None:
    """Levels of one system depend on each other, so they are all read from one path."""
    by_scale: dict[Scale, list[Level]] = {}
    for level in sorted(quantity.atoms(Level), key=order_key):
        by_scale.setdefault(level.scale, []).append(level)
    changes: dict[Basic, Basic] = {}
    for scale, levels in by_scale.items():
        if len(years := {level.years for level in levels}) == 1:
            changes |= dict.fromkeys(levels[1:], levels[0])
            continue
        if not all(year.is_number for year in years):
            raise UndecidedError("levels of different years are found together only for given years")
        path = Path(scale, Tuple(*sorted(years)))
        columns = {year: Column(path, row) for year, *row in zip(path.years, *path.paths(), strict=True)}
        first = {level.years: level for level in reversed(levels)}
        changes |= {level: columns[level.years].standing_for(first[level.years]) for level in levels}
    if not changes:
        return None
    joint = quantity.xreplace(changes)
    if risks_in(joint):
        # A function of given levels must be in terms of those, to stay tied to the policyholder.
        joint = resolve(joint).xreplace({new: old for old, new in changes.items() if isinstance(new, Column)})
        if joint.has(Path):
            raise UndecidedError("the value is not found as a function of the given levels")
    return Rewrite(joint, Words("the levels are those of one policyholder"))
