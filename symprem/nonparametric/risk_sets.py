"""At each time of an event, how many had it and how many were at risk."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from sympy import Basic, Dict, Expr, Le, S, Tuple

from symprem.algebra.exact import sequence
from symprem.core.domains import POSITIVE, Requirement
from symprem.data.entries import Entry, read_number
from symprem.data.frequencies import Packed, Values
from symprem.data.observations import Observed, written
from symprem.data.reading import read_data
from symprem.data.statistics import count_before, place_above
from symprem.errors import InputError

Count: TypeAlias = int | Expr


class RiskSet(NamedTuple):
    events: Count
    at_risk: Count


class Histories(Basic):
    """Its arguments are the data and, if they came as a table, the number at risk at each time of an event."""

    @property
    def data(self) -> Observed:
        return self.args[0]

    @property
    def times(self) -> Values:
        return self.data.exact

    @property
    def is_table(self) -> bool:
        return bool(self.args[1])

    def up_to(self, t: Expr) -> list[RiskSet]:
        place = place_above(self.times, t)
        return (_risk_sets(self) if place else [])[:place]

    def last_censoring(self) -> Expr | None:
        """The largest observation, if it is censored, so that the data say nothing of what comes after it."""
        if not self.data.censored.width:
            return None
        last = self.data.censored.extreme(1)
        return None if self.times.width and last < self.times.extreme(1) else last

    def requirements(self, owner: str) -> Iterator[Requirement]:
        if not (self.is_table or self.free_symbols):
            return
        for j, (events, at_risk) in enumerate(_risk_sets(self)):
            place = f"at time {written(self.times.value(j))}"
            yield POSITIVE.require(S(at_risk), f"the number at risk {place}", owner)
            complaint = f"{owner}: {place} there are {events} events, but only {at_risk} at risk"
            yield Requirement(Le(events, at_risk), complaint.__str__)


@lru_cache(maxsize=4)
def _risk_sets(histories: Histories) -> list[RiskSet]:
    data, times = histories.data, histories.times
    if histories.is_table:
        at_risk = [int(size) if size.is_Integer else size for size in histories.args[1]]
    else:
        size = int(data.size) if data.size.is_Integer else data.size
        entered = _counts_below(data.truncation, times) if data.truncation.width else [size] * times.width
        gone = zip(entered, [0, *times.ranks], _counts_below(data.censored, times), strict=False)
        at_risk = [came - failed - censored for came, failed, censored in gone]
    return list(map(RiskSet, times.counts, at_risk))


def _counts_below(values: Values, times: Values) -> list[Count]:
    """For each time, how many of the values are strictly before it."""
    if isinstance(values, Packed) and isinstance(times, Packed):
        ranks, points = [0, *values.ranks], [above * times.denominator for above in values.numerators]
        return [ranks[bisect_left(points, above * values.denominator)] for above in times.numerators]
    places = range(values.width)
    return [count_before(values, bisect_left(places, t, key=values.value)) for t, _ in times.pairs()]


def read_histories(data: object, owner: str, truncated: object = None, at_risk: object = None) -> Histories:
    if at_risk is not None and truncated is not None:
        raise InputError(f"{owner}: at_risk already allows for late entry, so it does not go with truncated")
    if at_risk is not None:
        return _read_table(data, at_risk, owner)
    read = read_data(data, owner, truncated, strictly=True)
    if read.groups:
        raise InputError(f"{owner} needs exact or censored values, not grouped ones; EmpiricalCDF takes groups")
    return Histories(with_numeric_values(read, owner), Tuple())


def with_numeric_values(data: Observed, owner: str) -> Observed:
    """Counts may be symbols, but the order of the values must be known."""
    listed = (values for values in (data.exact, data.censored, data.truncation) if values.free_symbols)
    for value in (value for values in listed for value, _ in values.pairs() if value.free_symbols):
        raise InputError(f"{owner} needs numbers, but the data have the symbol {min(map(str, value.free_symbols))}")
    return data


def _read_table(data: Any, at_risk: object, owner: str) -> Histories:
    is_counted = isinstance(data, Mapping | Dict)
    entries = sequence(list(data.keys()) if is_counted else data, f"{owner}: the data")
    sizes = sequence(at_risk, f"{owner}: at_risk")
    if any(isinstance(entry, Entry) for entry in entries):
        raise InputError(f"{owner}: with at_risk, the data are the events alone, as a table {{time: events}}")
    if len(sizes) != len(entries):
        raise InputError(f"{owner}: at_risk has {len(sizes)} numbers, but the data have {len(entries)} times")
    read = with_numeric_values(read_data(data if is_counted else entries, owner), owner)
    by_time = {
        read_number(time, f"{owner}: a time"): read_number(size, f"{owner}: entry {place} of at_risk")
        for place, (time, size) in enumerate(zip(entries, sizes, strict=True), 1)
    }
    if len(by_time) < len(entries):
        raise InputError(f"{owner}: with at_risk, each time is listed once; write a table {{time: events}}")
    return Histories(read, Tuple(*(by_time[time] for time, _ in read.exact.pairs())))
