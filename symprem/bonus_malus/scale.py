"""A scale of levels with its rules and its claims, and the chain that one policyholder follows on it."""

from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Self

from sympy import Basic, Eq, Expr, Ge, S, Tuple

from symprem.algebra.cases.exploring import equal, without_cases
from symprem.algebra.cases.signs import assuming, is_positive
from symprem.algebra.exact import Numbers, Value, describe, expression, sequence
from symprem.bonus_malus.chain import Chain, Rules, closed_classes
from symprem.core.built import Built
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve, standing_facts
from symprem.core.risk import Risks, Tag, fix, not_random
from symprem.credibility.model import parameters
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.probability.conditioning import given_values, known_outcomes
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P

_chain = lru_cache(maxsize=16)(Chain)


def _level(value: object, size: int, what: str) -> Expr:
    level = expression(value, f"BonusMalus: {what}")
    if not (level.is_Integer and 0 <= level < size):
        raise InputError(f"BonusMalus: {what} is {describe(level)}, but the levels are numbered from 0 to {size - 1}")
    return level


def _row(entries: object, i: int, size: int) -> Tuple:
    listed = sequence(entries, f"BonusMalus: rules[{i}]")
    row = [_level(entry, size, f"rules[{i}][{k}]") for k, entry in enumerate(listed)]
    while len(row) > 1 and row[-1] == row[-2]:
        row.pop()
    return Tuple(*row)


class Scale(Built):
    """Its arguments are the rules, the claims of a year, the premiums, the first level and the policyholder's tag."""

    @classmethod
    def read(cls, rules: Iterable[Numbers], claims: Value, premiums: Numbers | None, start: Value) -> Self:
        rows = sequence(rules, "BonusMalus: the rules")
        table = Tuple(*(_row(row, i, len(rows)) for i, row in enumerate(rows)))
        N = expression(claims, "BonusMalus: claims")
        if not (N.is_integer and (N.is_nonnegative or bounds(N)[0].is_nonnegative)):
            raise InputError("BonusMalus: claims must be a number of claims, such as Poisson(0.1) or Bernoulli(0.1)")
        listed = [] if premiums is None else sequence(premiums, "BonusMalus: premiums")
        if listed and len(listed) != len(rows):
            raise InputError(f"BonusMalus: there are {len(rows)} levels but {len(listed)} premiums")
        prices = [not_random(price, "BonusMalus: a premium") for price in listed]
        if any(price.is_extended_negative or price.is_infinite or price.is_real is False for price in prices):
            raise InputError("BonusMalus: a premium must be a finite number, 0 or more")
        return cls.build(table, N, prices, _level(start, len(rows), "start"), Tag.new("BonusMalus", None, ()))

    @property
    def rows(self) -> Tuple:
        return self.args[0]

    @property
    def claims(self) -> Expr:
        return self.args[1]

    @property
    def premiums(self) -> Tuple:
        return self.args[2]

    @property
    def start(self) -> int:
        return int(self.args[3])

    @property
    def levels(self) -> range:
        return range(len(self.rows))

    @property
    def rules(self) -> Rules:
        width = max(map(len, self.rows))
        return tuple(tuple(int(row[min(k, len(row) - 1)]) for k in range(width)) for row in self.rows)

    @property
    def shared(self) -> Risks:
        """The parameters that stay with a policyholder."""
        return parameters(self.claims)

    def chance(self, claims: int, or_more: bool = False) -> Expr:
        """The probability of so many claims in a year, given the parameters."""
        event = (Ge if or_more else Eq)(self.claims, claims, evaluate=False)
        return S.One if or_more and not claims else P.build(event, Tuple(*self.shared) if self.shared else S.true)

    def ways(self, start: int, end: int) -> list[tuple[int, bool]]:
        """The numbers of claims that lead from one level to another, each with whether more claims do so too."""
        row = self.rows[start]
        return [(k, k == len(row) - 1) for k, level in enumerate(row) if level == end]

    def for_one(self, quantity: Quantity) -> Expr:
        """The value for one policyholder, as a function of the parameters."""
        value = given_values(quantity, self.shared) if self.shared else resolve(quantity)
        if value is None or value.has(Quantity):
            raise UndecidedError("a bonus-malus system needs the law of the number of claims")
        return value

    def _masses(self) -> tuple[Expr, ...]:
        """P(N = k) for each column. Here and below, the scale has no random parameter."""
        return tuple(resolve(self.chance(k)) for k in range(len(self.rules[0])))

    def chain(self, with_slopes: bool = False) -> Chain:
        """The slopes are in ln t at t = 1, where each claim is kept with probability t, which scales the frequency."""
        p = (*self._masses(), S.Zero)
        slopes = tuple(k * p[k] - (k + 1) * p[k + 1] for k in range(len(p) - 1)) * with_slopes
        return _chain(self.rules, p[:-1], slopes)

    def _possible_columns(self) -> set[int]:
        return {k for k, mass in enumerate(self._masses()) if is_positive(mass)}

    def is_surely_visited(self, level: int) -> bool:
        """Whether the rules alone show that the level's stationary probability is positive."""
        with suppress(UndecidedError), without_cases(), known_outcomes(self.shared) as symbols:
            one = fix(self, symbols)
            with assuming(*standing_facts(one)):
                first, *others = closed_classes(self.rules, one._possible_columns())
                return not others and level in first
        return False

    def require_one_stationary_law(self) -> None:
        """There is one if some level can be reached from all. More ways to move cannot undo that."""
        possible, rules = self._possible_columns(), self.rules
        for k in sorted(set(range(width := len(rules[0]))) - possible):
            if len(closed_classes(rules, possible)) == 1:
                return
            if not equal(resolve(self.chance(k, or_more=k == width - 1)), S.Zero):
                possible.add(k)
        if len(closed := closed_classes(rules, possible)) > 1:
            first, second = (f"level{'s' * (len(c) > 1)} {', '.join(map(str, c))}" for c in closed[:2])
            raise UndefinedError(f"there is no unique stationary law: nobody ever leaves {first}, nor {second}")

    def changed(self, *, rows: Basic | None = None, claims: Expr | None = None, start: int | None = None) -> Self:
        new = (rows, claims, None, start, None)
        return self.build(*(old if part is None else part for old, part in zip(self.args, new, strict=True)))
