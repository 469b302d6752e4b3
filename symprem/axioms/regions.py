"""Ranges of a principle's symbolic parameters."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, product

from sympy import And, Basic, Eq, Interval, Or, Rational, Rel, S, Set, Symbol, Union, oo

from symprem.algebra.cases.signs import RELATIONS, proved
from symprem.algebra.ordering import order_key

_MOST_SAMPLES = 9
_CUTS = (S.Zero, S.One, S.Half)


@dataclass(frozen=True)
class Region:
    """An interval or a single value for each symbol."""

    ranges: tuple[tuple[Symbol, Set], ...]

    @classmethod
    def of(cls, symbols: set[Symbol], facts: list[Basic]) -> "Region":
        """The box that the symbols' assumptions and the linear facts about one symbol allow."""
        ranges = []
        for symbol in sorted(symbols, key=order_key):
            allowed = Interval(0, oo, bool(symbol.is_positive)) if symbol.is_nonnegative else Interval(-oo, oo)
            allowed &= Interval(-oo, 0, True, bool(symbol.is_negative)) if symbol.is_nonpositive else allowed
            for fact in facts:
                gap = fact.lhs - fact.rhs
                if gap.free_symbols == {symbol} and gap.diff(symbol).is_Rational and gap.subs(symbol, 0).is_Rational:
                    edge, wanted = -gap.subs(symbol, 0) / gap.diff(symbol), RELATIONS[fact.rel_op]
                    if len(wanted - {0}) == 1:
                        above = (1 in wanted) == (gap.diff(symbol) > 0)
                        ends = (edge, oo) if above else (-oo, edge)
                        allowed &= Interval(*ends, 0 not in wanted, 0 not in wanted)
            ranges.append((symbol, allowed))
        return cls(tuple(ranges))

    @property
    def fixed(self) -> dict[Symbol, Rational]:
        return {symbol: values.inf for symbol, values in self.ranges if values.is_FiniteSet}

    @property
    def facts(self) -> list[Basic]:
        return [fact for symbol, values in self.ranges if values.is_Interval for fact in _bounds(symbol, values)]

    @property
    def margins(self) -> list[Basic]:
        """How far each symbol is above its lower end; near that end, a counterexample may need extreme odds."""
        return [symbol - values.inf for symbol, values in self.ranges if values.is_Interval and values.inf.is_nonzero]

    def samples(self, facts: list[Basic]) -> list[dict[Symbol, Rational]]:
        """Admissible points near the corners and in the middle."""
        ranges = {symbol: _samples(values) for symbol, values in self.ranges if values.is_Interval}
        points = (dict(zip(ranges, point, strict=True)) for point in islice(product(*ranges.values()), 500))
        admissible = [p for p in points if all(proved(fact.xreplace(p | self.fixed)) for fact in facts)]
        return admissible[:: len(admissible) // _MOST_SAMPLES + 1 if len(admissible) > _MOST_SAMPLES else 1]

    def splits(self) -> Iterator[list["Region"]]:
        """Ways to cut the region at an end that it includes, or at a value where verdicts often change."""
        for cuts in (None, *([cut] for cut in _CUTS)):
            for place, (symbol, values) in reversed(list(enumerate(self.ranges))):
                for cut in cuts or (values.inf, values.sup):
                    if values.is_Interval and cut.is_finite and cut in values:
                        parts = (
                            values & side
                            for side in (Interval.open(-oo, cut), Interval(cut, cut), Interval.open(cut, oo))
                        )
                        before, after = self.ranges[:place], self.ranges[place + 1 :]
                        yield [Region((*before, (symbol, part), *after)) for part in parts if not part.is_empty]

    def within(self, whole: "Region") -> Basic:
        """The condition that picks this region out of a larger one."""
        implied = set(whole.facts)
        parts = [fact for fact in self.facts if fact not in implied]
        return And(*parts, *(Eq(symbol, value, evaluate=False) for symbol, value in self.fixed.items()))


def _bounds(symbol: Symbol, values: Interval) -> list[Basic]:
    ends = ((values.inf, ">" if values.left_open else ">="), (values.sup, "<" if values.right_open else "<="))
    return [Rel(symbol, end, sign, evaluate=False) for end, sign in ends if end.is_finite]


def _samples(values: Interval) -> list[Rational]:
    low, high = values.inf, values.sup
    if low.is_finite and high.is_finite:
        inner = [low + (high - low) * Rational(share, 1000) for share in (430, 3, 997)]
    else:
        steps = [Rational(13, 10), Rational(3, 1000), S(170)]
        inner = [
            low + d if low.is_finite else high - d if high.is_finite else d * (-1) ** j for j, d in enumerate(steps)
        ]
    return [end for end in (low, high) if end.is_finite and end in values] + inner


def joined(regions: list[Region]) -> list[Region]:
    """The same set in fewer boxes."""
    merged: list[Region] = []
    for region in regions:
        while pair := next(((other, both) for other in merged if (both := _join(other, region))), None):
            merged.remove(pair[0])
            region = pair[1]
        merged.append(region)
    return merged


def _join(a: Region, b: Region) -> Region | None:
    ranges = tuple((symbol, Union(p, q)) for (symbol, p), (_, q) in zip(a.ranges, b.ranges, strict=True))
    different = [values for (_, values), p, q in zip(ranges, a.ranges, b.ranges, strict=True) if p != q]
    return Region(ranges) if len(different) == 1 and different[0].is_Interval else None


def condition(regions: list[Region], whole: Region) -> Basic:
    return Or(*(region.within(whole) for region in joined(regions)))
