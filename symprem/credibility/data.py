"""What has been observed of a risk: a list, a frequency table, or a summary."""

from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from sympy import Add, Basic, Dict, Eq, Expr, Ge, Integer, Le, S, Symbol, Tuple

from symprem.algebra.exact import describe, exact, expression
from symprem.algebra.kernels import terms
from symprem.algebra.notation import Notation
from symprem.core.domains import NONNEGATIVE, POSITIVE, REAL, Requirement
from symprem.core.risk import risks_in
from symprem.credibility.numbers import Entry, Numbers, ratio
from symprem.errors import InputError, LimitError
from symprem.probability.quantities import event
from symprem.probability.shape import bounds

UNKNOWN = Tuple()
MOST_REPEATS = 1000


class Insufficient(Exception):
    """A summary does not hold the statistic that is asked for."""


def written(value: Basic) -> str:
    """An observation as its user probably typed it."""
    terminates = value.is_Rational and value.q > 1 and 10**12 % value.q == 0 and abs(value) < 10**12
    return f"{Decimal(value.p) / value.q:f}" if terminates else str(value)[:60]


class Data(Basic):
    """Observed values, of which `n` is the number, and perhaps `events` that were observed instead of values."""

    n: Expr
    events: tuple[Basic, ...] = ()

    @property
    def func(self) -> Any:
        return lambda *args: Basic.__new__(type(self), *args)

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return Basic.__new__, (type(self), *self.args)

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        raise NotImplementedError

    def total(self, f: Expr, x: Symbol) -> Expr:
        """The sum of f over the observed values x."""
        parts = terms(f, x).items()
        return Add(*(weight * (self.n if part == 1 else self._sum(part, x)) for part, weight in parts))

    @property
    def mean(self) -> Expr:
        x = Symbol("x")
        return self.total(x, x) / self.n if self.n != 0 else S.Zero

    def ends(self, side: int) -> list[Expr]:
        """Values among which is the largest (side 1) or the smallest (side -1) observation."""
        raise NotImplementedError

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        """(value, how many times)."""
        raise Insufficient

    def name(self, value: Basic) -> str:
        """Which observation has this value."""
        return f"the observation {written(value)}"

    def within(self, X: Expr) -> Iterator[Requirement]:
        """What the range of X requires of the values."""
        yield from self._bounded(X, self.ends(-1), self.ends(1))

    def _bounded(self, X: Expr, smallest: list[Expr], largest: list[Expr]) -> Iterator[Requirement]:
        low, high = bounds(X)
        for value in smallest:
            yield self._require(Ge(value, low), value, f"the risk is never below {low}")
        for value in largest:
            yield self._require(Le(value, high), value, f"the risk is never above {high}")

    def _require(self, condition: Basic, value: Expr, reason: str) -> Requirement:
        return Requirement(condition, lambda: f"{self.name(value)} is impossible: {reason}")

    def _sympystr(self, printer: Any) -> str:
        return f"({', '.join(filter(None, map(printer._print, self.args)))})"

    _latex = _sympystr


class Listed(Data):
    """Its arguments are the rational values together, and then each other value or event."""

    @property
    def numbers(self) -> Numbers:
        return self.args[0]

    @property
    def others(self) -> list[Expr]:
        return [entry for entry in self.args[1:] if isinstance(entry, Expr)]

    @property
    def events(self) -> tuple[Basic, ...]:  # type: ignore[override]
        return tuple(entry for entry in self.args[1:] if not isinstance(entry, Expr))

    @property
    def n(self) -> Expr:  # type: ignore[override]
        return Integer(self.numbers.count + len(self.others))

    @property
    def variety(self) -> int:
        return self.numbers.variety + len(self.others)

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        return self.numbers.total(f, x) + Add(*(f.xreplace({x: value}) for value in self.others))

    def ends(self, side: int) -> list[Expr]:
        return [*([self.numbers.extremes[side > 0]] if self.numbers.count else []), *self.others]

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        return [*self.numbers.distinct(), *((value, 1) for value in self.others)]

    def within(self, X: Expr) -> Iterator[Requirement]:
        yield from (REAL.require(value, "an observation", "the data") for value in self.others)
        yield from super().within(X)
        if X.is_integer:
            fractions = [self.numbers.first_fraction, *(value for value in self.others if value.is_integer is False)]
            for value in filter(None, fractions):
                yield self._require(S.false, value, "the risk takes only whole values")


class Sample(Data):
    """A summary of n draws: their `mean` or `total`, and where needed their `variance` (over n - 1) or `maximum`."""

    def __new__(
        cls, *misplaced: Any, n: Any = None, mean: Any = None, total: Any = None, variance: Any = None,
        maximum: Any = None,
    ) -> "Sample":  # fmt: skip
        if misplaced or n is None or (mean is not None and total is not None) or (mean is total is maximum is None):
            raise InputError("write Sample(n=..., mean=...) or Sample(n=..., total=...)")
        given = {"n": n, "mean": mean if total is None else total, "variance": variance, "maximum": maximum}
        n, mean, *rest = (UNKNOWN if v is None else expression(v, f"Sample: {name}") for name, v in given.items())
        if risks_in(n, *rest):
            raise InputError("Sample: only the mean or the total may be random")
        POSITIVE.require(n, "n", "Sample").check()
        return Basic.__new__(cls, n, mean if total is None else mean / n, *rest)

    def with_mean(self, mean: Expr) -> "Sample":
        return self.func(self.n, mean, *self.args[2:])

    @property
    def n(self) -> Expr:  # type: ignore[override]
        return self.args[0]

    def _known(self, place: int) -> Expr:
        if self.args[place] == UNKNOWN:
            raise Insufficient
        return self.args[place]

    def _sum(self, f: Expr, x: Symbol) -> Expr:
        if self.n == 1:
            return f.xreplace({x: self.ends(1)[0]})
        if f == x:
            return self.n * self._known(1)
        if f == x**2:
            return (self.n - 1) * self._known(2) + self.n * self._known(1) ** 2
        raise Insufficient

    def ends(self, side: int) -> list[Expr]:
        if self.n == 1:
            return [self._known(3 if self.args[1] == UNKNOWN else 1)]
        if side < 0:
            raise Insufficient
        return [self._known(3)]

    def distinct(self) -> Iterable[tuple[Expr, int]]:
        return [(self.ends(1)[0], 1)] if self.n == 1 else super().distinct()

    def name(self, value: Basic) -> str:
        return f"the sample {'mean' if value == self.args[1] else 'maximum'} {written(value)}"

    def within(self, X: Expr) -> Iterator[Requirement]:
        n, mean, variance, maximum = self.args
        values = [value for value in (mean, maximum) if value != UNKNOWN and not risks_in(value)]
        yield POSITIVE.require(n, "n", "Sample")
        yield from (REAL.require(value, "a value", "Sample") for value in values)
        yield from self._bounded(X, values, values)
        if mean in values and (high := bounds(X)[1]).is_finite:
            # The same bound on the total, which is how the mean enters a likelihood.
            yield self._require(Le(n * mean, n * high), mean, f"the risk is never above {high}")
        if variance != UNKNOWN:
            yield NONNEGATIVE.require(variance, "variance", "Sample")
        if len(values) == 2:
            yield self._require(Le(mean, maximum), mean, "it is above the maximum")

    def _shown(self, printer: Any, names: tuple[str, ...]) -> str:
        texts = {name: printer._print(v) for name, v in zip(names, self.args, strict=True) if v != UNKNOWN}
        return ", ".join(name if text in (name, "xbar") else f"{name} = {text}" for name, text in texts.items())

    def _sympystr(self, printer: Any) -> str:
        return self._shown(printer, ("n", "x̄", "s²", "max"))

    def _latex(self, printer: Any) -> str:
        return self._shown(printer, ("n", r"\bar{x}", "s^2", r"\max"))


def frequencies(table: Mapping | Dict, what: str) -> list[tuple[Any, int]]:
    """(value, how many times) from {value: how many times}."""
    pairs = [(value, exact(times, f"{what}: a frequency")) for value, times in table.items()]
    for value, times in pairs:
        if not (times.is_Integer and times >= 0):
            raise InputError(f"{what}: the frequency of {value} must be a whole number, 0 or more")
    return [(value, int(times)) for value, times in pairs if times]


def _entry(value: Any, X: Expr, what: str) -> Basic:
    if getattr(value, "is_Relational", False) or getattr(value, "is_Boolean", False):
        if not risks_in(value := event(value, what)):
            raise InputError(f"{what} is an event that is impossible or certain")
        return value.rhs if isinstance(value, Eq) and value.lhs == X and not risks_in(value.rhs) else value
    if risks_in(value := expression(value, what)):
        raise InputError(f"{what} must not be random")
    if value.is_extended_real is None and not value.is_number and isinstance(value, Notation):
        raise InputError(f"{what} must be a value or an event such as X > 5, not {describe(value)}")
    return value


def _repeats(count: Expr, what: str) -> int:
    if not count.is_Integer or count > MOST_REPEATS:
        raise LimitError(f"{what} is not a plain number, so its count must be a whole number up to {MOST_REPEATS:,}")
    return int(count)


def read_data(data: Any, X: Expr, owner: str) -> Data:
    """From a Sample, a table {value: how many times}, or a list of values and of events such as X > 5."""
    if isinstance(data, Data):
        return data
    pairs: Iterable[tuple[Any, int]]
    if isinstance(data, Mapping | Dict):
        pairs = frequencies(data, owner)
    elif isinstance(data, Iterable | Tuple) and not isinstance(data, str | bytes | set | frozenset):
        pairs = ((value, 1) for value in data)
    else:
        raise InputError(f"{owner}: the data must be a list or Sample(n=..., mean=...), not {describe(data)}")
    numbers: list[Entry] = []
    others: list[Basic] = []
    for place, (value, times) in enumerate(pairs, 1):
        if hasattr(value, "as_events"):
            occurrence, count = value.as_events(X)
            others += [occurrence] * _repeats(count * times, f"{owner}: observation {place}")
        elif (found := ratio(value) or ratio(value := _entry(value, X, f"{owner}: observation {place}"))) is not None:
            numbers.append((*found, times))
        else:
            others += [value] * _repeats(S(times), f"{owner}: observation {place}")
    return Listed(Numbers(numbers), *others)
