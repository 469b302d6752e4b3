"""Data as users give them: values, frequency tables, censored and grouped entries, and deductibles."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from sympy import Add, Basic, Dict, Expr, Le, S, Tuple

from symprem.algebra.exact import sequence
from symprem.algebra.signs import proved
from symprem.errors import InputError
from symprem.fitting.values import Listed, Packed, Ratio, Values, as_ratio
from symprem.laws.grouped import Censored, Entry, Grouped, read_count, read_number


class Data(Basic):
    """The exact values, the censored ones, the groups, and the points at which observations were truncated."""

    exact: Values = property(lambda self: self.args[0])  # type: ignore[assignment]
    censored: Values = property(lambda self: self.args[1])  # type: ignore[assignment]
    groups: Tuple = property(lambda self: self.args[2])
    truncation: Values = property(lambda self: self.args[3])  # type: ignore[assignment]
    touched: Values = property(lambda self: self.args[4])  # type: ignore[assignment]
    """The truncation points that their own observation equals, which a law with an atom there cannot give."""

    @property
    def size(self) -> Expr:
        return self.exact.size + self.censored.size + Add(*(count for _, _, count in self.groups))

    def deductible(self, owner: str) -> Expr | None:
        """The truncation point that all the observations share, if they have one."""
        if self.truncation.width == 0:
            return None
        if self.truncation.width > 1 or self.truncation.size != self.size:
            raise InputError(f"{owner} needs one truncation point for all the data")
        return self.truncation.value(0)

    def limit(self, owner: str) -> Expr | None:
        """The one censoring point, which no exact value exceeds, if any observation is censored."""
        if self.censored.width == 0:
            return None
        point = self.censored.value(0)
        if self.censored.width > 1 or self.groups or (self.exact.width and proved(self.exact.extreme(1) > point)):
            raise InputError(f"{owner} needs one censoring point, with no value above it")
        return point

    def facts(self) -> list[Basic]:
        """What goes without saying of numbers, but not of symbols."""
        several = (values for values in (self.exact, self.censored) if values.width > 1 and values.free_symbols)
        return [Le(values.extreme(-1), values.extreme(1), evaluate=False) for values in several]

    def typical(self) -> list[Expr]:
        """A small, a middling and a large observation."""
        ends = [end for low, high, _ in self.groups for end in (low, high) if end.is_finite]
        for values in (self.exact, self.censored):
            ends += [values.value(values.width * j // 6) for j in (1, 3, 5) if values.width]
        ends = sorted(ends or [S.One])
        return [ends[len(ends) * j // 6] for j in (1, 3, 5)]

    def landmarks(self, most: int) -> list[Expr]:
        """The distinct observations, or about `most` of each kind at even ranks."""
        ends = [end for low, high, _ in self.groups for end in (low, high) if end.is_finite]
        for values in (self.exact, self.censored):
            ends += map(values.value, range(0, values.width, max(1, values.width // most)))
        return ends


class _Tally:
    def __init__(self) -> None:
        self.plain: Counter[Ratio] = Counter()
        self.others: list[Tuple] = []

    def add(self, value: Expr, count: Expr) -> None:
        if value.is_Rational and count.is_Integer:
            self.plain[value.p, value.q] += int(count)
        else:
            self.others.append(Tuple(value, count))

    def values(self) -> Values:
        if not self.others and (packed := Packed.of(+self.plain)):
            return packed
        return Listed(*self.others, *(Tuple(S(p) / q, count) for (p, q), count in self.plain.items()))


def read_data(data: Any, owner: str, truncated: Any = None) -> Data:
    """A list, array or column of entries, or a table {entry: count}. `truncated` is a point, or one for each entry."""
    if isinstance(data, Data) and truncated is None:
        return data
    table = isinstance(data, Mapping | Dict)
    entries = sequence(list(data.keys()) if table else data, f"{owner}: the data")
    counts = [read_count(count, owner) for count in data.values()] if table else [S.One] * len(entries)
    each = isinstance(truncated, Iterable | Tuple)
    points = sequence(truncated, f"{owner}: truncated") if each else []
    if each and len(points) != len(entries):
        raise InputError(f"{owner}: truncated has {len(points)} points, but the data have {len(entries)} entries")
    exact, censored, truncation, touched = _Tally(), _Tally(), _Tally(), _Tally()
    groups: Counter[tuple[Expr, Expr]] = Counter()
    for place, (entry, count) in enumerate(zip(entries, counts, strict=True)):
        if count is S.One and not each and (ratio := as_ratio(entry)):
            exact.plain[ratio] += 1
            continue
        what = f"{owner}: entry {place + 1} of the data"
        if isinstance(entry, Entry):
            least, count = entry.args[0], count * entry.args[-1]
        else:
            exact.add(least := read_number(entry, what), count)
        if isinstance(entry, Censored):
            censored.add(least, count)
        elif isinstance(entry, Grouped):
            groups[entry.args[:2]] += count
        if each:
            truncation.add(point := read_number(points[place], f"{owner}: truncation point {place + 1}"), count)
            _check_above(least, point, what)
            if least == point and not isinstance(entry, Grouped):
                touched.add(point, count)
    read = Data(exact.values(), censored.values(), Tuple(*(Tuple(*ends, n) for ends, n in groups.items())), None)
    if read.size == 0:
        raise InputError(f"{owner}: the data have no observations")
    if truncated is not None and not each:
        truncation.add(point := read_number(truncated, f"{owner}: truncated"), read.size)
        smallest = [values.extreme(-1) for values in (read.exact, read.censored) if values.width]
        for least in smallest + [low for low, _, count in read.groups if count != 0]:
            _check_above(least, point, f"{owner}: an observation")
        if point in smallest:
            touched.add(point, S.One)
    return Data(*read.args[:3], truncation.values(), touched.values())


def _check_above(least: Expr, point: Expr, what: str) -> None:
    if proved(least < point):
        raise InputError(f"{what}, {least}, is below its truncation point {point}; give losses, not payments")


def read_values(data: Any, owner: str, numbers: bool = True) -> Values:
    """Data that must be complete, and with `numbers` free of symbols."""
    read = read_data(data, owner)
    if read.censored.width or read.groups:
        raise InputError(f"{owner} needs exact values, not censored or grouped ones")
    if numbers and read.free_symbols:
        raise InputError(f"{owner} needs numbers, but the data have the symbol {min(map(str, read.free_symbols))}")
    return read.exact
