"""Reading data as users give them: lists, arrays, frequency tables, censored and grouped entries, and events."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import NamedTuple

from sympy import Basic, Dict, Eq, Expr, Rational, S, Tuple

from symprem.algebra.cases.signs import proved
from symprem.algebra.exact import describe, expression, is_condition, sequence
from symprem.algebra.notation import Notation
from symprem.core.events import event
from symprem.core.risk import not_random, risks_in
from symprem.data.entries import Censored, Entry, Grouped, read_count, read_number
from symprem.data.frequencies import Listed, Packed, Ratio, Values, as_ratio
from symprem.data.listing import Arrangement, Listing
from symprem.data.observations import Data, Observed, written
from symprem.errors import InputError, LimitError

MOST_REPEATS = 1000
_ONCE = S.One


class _Tally:
    def __init__(self) -> None:
        self.plain: Counter[Ratio] = Counter()
        self.others: list[Tuple] = []

    def add(self, value: Expr, count: Expr) -> None:
        if count == 0:
            return
        if value.is_Rational and count.is_Integer:
            self.plain[value.p, value.q] += int(count)
        else:
            self.others.append(Tuple(value, count))

    def values(self) -> Values:
        if not self.others:
            return Packed.of(self.plain)
        return Listed(*self.others, *(Tuple(S(p) / q, count) for (p, q), count in self.plain.items()))


class _Rows(NamedTuple):
    """Each entry as a fraction, or else as None there and under its place in `others`; and how often it occurs."""

    ratios: list[Ratio | None]
    others: dict[int, Basic]
    counts: list[Expr]

    @classmethod
    def of(cls, data: object, owner: str, read: Callable[[object, str], tuple[Basic, Expr]]) -> "_Rows":
        """`read` makes an entry that is no plain number into what was seen, and how many times."""
        if isinstance(data, Mapping | Dict):
            entries = sequence(list(data.keys()), f"{owner}: the data")
            counts = [read_count(count, owner) for count in data.values()]
        else:
            entries = sequence(data, f"{owner}: the data")
            counts = [_ONCE] * len(entries)
        ratios, others = list(map(as_ratio, entries)), {}
        for place in [place for place, ratio in enumerate(ratios) if ratio is None]:
            seen, times = read(entries[place], f"{owner}: entry {place + 1} of the data")
            ratios[place], counts[place] = as_ratio(seen), counts[place] * times
            if ratios[place] is None:
                others[place] = seen
        return cls(ratios, others, counts)

    def entry(self, place: int) -> Basic:
        return Rational(*ratio) if (ratio := self.ratios[place]) else self.others[place]

    def least(self, place: int) -> Basic:
        """What the entry's value is at least."""
        return entry.args[0] if isinstance(entry := self.entry(place), Entry) else entry

    def _repeated(self) -> list[int]:
        """The places whose count is not 1."""
        return [place for place, count in enumerate(self.counts) if count is not _ONCE]

    def listing(self, owner: str) -> Listing:
        counts = [1] * len(self.counts)
        for place in self._repeated():
            if not (count := self.counts[place]).is_Integer:
                raise InputError(f"{owner}: the count of entry {place + 1} must be a whole number, not {count}")
            if place in self.others and count > MOST_REPEATS:
                most = f"may occur {MOST_REPEATS:,} times at most"
                raise LimitError(f"{owner}: entry {place + 1} is no plain number, so it {most}")
            counts[place] = int(count)
        others = (entry for place, entry in self.others.items() for _ in range(counts[place]))
        return Listing(Arrangement(tuple(self.ratios), tuple(counts)), *others)

    def observed(self, listing: Listing) -> Observed:
        exact, censored, once = _Tally(), _Tally(), list(self.ratios)
        groups: Counter[tuple[Expr, Expr]] = Counter()
        for place in sorted({*self._repeated(), *self.others}):
            once[place], count = None, self.counts[place]
            if isinstance(entry := self.entry(place), Censored):
                censored.add(entry.args[0], count)
            elif isinstance(entry, Grouped):
                groups[entry.args[:2]] += count
            elif isinstance(entry, Expr):
                exact.add(entry, count)
        exact.plain.update(filter(None, once))
        grouped = Tuple(*(Tuple(*ends, n) for ends, n in groups.items()))
        return Observed(exact.values(), censored.values(), grouped, listing, Listed(), Listed())


def read_data(data: object, owner: str, truncated: object = None, strictly: bool = False) -> Observed:
    """A list, array or column of entries, or a table {entry: count}. `truncated` is a point, or one for each entry.

    With `strictly`, no exact value may equal its truncation point.
    """
    if isinstance(data, Observed) and truncated is None:
        return data
    rows = _Rows.of(data, owner, lambda e, what: (e, e.args[-1]) if isinstance(e, Entry) else (read_number(e, what), 1))
    read = _not_empty(rows.observed(Listing(Arrangement())), owner)
    if truncated is None:
        return read
    each = isinstance(truncated, Iterable | Tuple)
    points = _own_points(rows, truncated, owner, strictly) if each else _common_point(read, truncated, owner)
    if strictly and not each and read.exact.width and read.exact.extreme(-1) == points[0].values().value(0):
        raise _at_its_entry(f"{owner}: an observation", read.exact.extreme(-1))
    return Observed(*read.args[:4], *(tally.values() for tally in points))


def _not_empty(data: Observed, owner: str) -> Observed:
    if data.size == 0:
        raise InputError(f"{owner}: the data have no observations")
    return data


def _own_points(rows: _Rows, truncated: object, owner: str, strictly: bool) -> tuple[_Tally, _Tally]:
    """The truncation points, and those of them that their observation touches."""
    points, truncation, touched = sequence(truncated, f"{owner}: truncated"), _Tally(), _Tally()
    if len(points) != len(rows.counts):
        raise InputError(f"{owner}: truncated has {len(points)} points, but the data have {len(rows.counts)} entries")
    for place, count in enumerate(rows.counts):
        seen, start = rows.ratios[place] or as_ratio(rows.least(place)), as_ratio(points[place])
        if count is _ONCE and seen and start and seen[0] * start[1] > start[0] * seen[1]:
            truncation.plain[start] += 1
            continue
        entry, least = rows.entry(place), rows.least(place)
        truncation.add(point := read_number(points[place], f"{owner}: truncation point {place + 1}"), count)
        _check_above(least, point, f"{owner}: entry {place + 1} of the data")
        if least == point and not isinstance(entry, Grouped):
            if strictly and count != 0 and not isinstance(entry, Censored):
                raise _at_its_entry(f"{owner}: entry {place + 1} of the data", least)
            touched.add(point, count)
    return truncation, touched


def _at_its_entry(what: str, value: Expr) -> InputError:
    return InputError(f"{what}, {written(value)}, equals its truncation point, where it is not yet at risk")


def _common_point(read: Observed, truncated: object, owner: str) -> tuple[_Tally, _Tally]:
    truncation, touched = _Tally(), _Tally()
    truncation.add(point := read_number(truncated, f"{owner}: truncated"), read.size)
    smallest = [values.extreme(-1) for values in (read.exact, read.censored) if values.width]
    for least in smallest + [low for low, _, count in read.groups if count != 0]:
        _check_above(least, point, f"{owner}: an observation")
    if point in smallest:
        touched.add(point, S.One)
    return truncation, touched


def _check_above(least: Expr, point: Expr, what: str) -> None:
    if proved(least < point):
        raise InputError(f"{what}, {least}, is below its truncation point {point}; give losses, not payments")


def read_values(data: object, owner: str) -> Values:
    """Data that must be complete and free of symbols."""
    read = read_data(data, owner)
    if read.censored.width or read.groups:
        raise InputError(f"{owner} needs exact values, not censored or grouped ones")
    if read.free_symbols:
        raise InputError(f"{owner} needs numbers, but the data have the symbol {min(map(str, read.free_symbols))}")
    return read.exact


def read_outcomes(data: object, owner: str) -> Observed:
    """The values of a law, in their order. Like any parameter, they may be random."""

    def outcome(entry: object, what: str) -> tuple[Basic, Expr]:
        if isinstance(entry, Entry):
            return entry, entry.args[-1]
        return expression(entry, what), S.One

    rows = _Rows.of(data, owner, outcome)
    is_partial = any(isinstance(entry, Entry) for entry in rows.others.values())
    return _not_empty(rows.observed(Listing(Arrangement()) if is_partial else rows.listing(owner)), owner)


def read_draws(data: object, X: Expr, owner: str) -> Data:
    """A `Sample`, or any number of draws of X. Those that are known only in part become events, such as X > 5."""
    if isinstance(data, Data):
        return data
    if not isinstance(data, Iterable | Tuple | Dict) or isinstance(data, str | bytes | set | frozenset):
        raise InputError(f"{owner}: the data must be a list or Sample(n=..., mean=...), not {describe(data)}")
    data = data if isinstance(data, Sized) else list(data)
    rows = _Rows.of(data, owner, lambda entry, what: _draw(entry, X, what)) if len(data) else _Rows([], {}, [])
    return rows.observed(rows.listing(owner))


def _draw(entry: object, X: Expr, what: str) -> tuple[Basic, Expr]:
    if isinstance(entry, Entry):
        return entry.as_events(X)
    if is_condition(entry):
        if not risks_in(seen := event(entry, what)):
            raise InputError(f"{what} is an event that is impossible or certain")
        return seen.rhs if isinstance(seen, Eq) and seen.lhs == X and not risks_in(seen.rhs) else seen, S.One
    value = not_random(entry, what)
    if value.is_extended_real is None and not value.is_number and isinstance(value, Notation):
        raise InputError(f"{what} must be a value or an event such as X > 5, not {describe(value)}")
    return value, S.One
