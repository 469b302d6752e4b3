"""Diagnostics that suggest a law for claim counts."""

from typing import Any

from sympy import Add, Expr, Symbol, Tuple

from symprem.algebra.exact import Entries
from symprem.core.record import Record
from symprem.core.rules import Table, Words, Working
from symprem.data.frequencies import Packed
from symprem.data.reading import read_values
from symprem.errors import InputError, LimitError, UndefinedError
from symprem.fitting.notation import Written, rounded

MOST_COUNTS = 1000


class Ratio(Written):
    latex_form, text_form = r"k\,n_{{k}}/n_{{k-1}}", "k n_k/n_(k-1)"


class CountDiagnostics(Record):
    """The ratios k n_k/n_(k-1), which lie on the line a k + b in the (a, b, 0) class, the hazards and the moments.

    The moments have the divisor n. The line is the unweighted least-squares one. The ratio 0 of a count that was
    never observed does not enter it.

    >>> CountDiagnostics({0: 40, 1: 40, 2: 20}).mean.doit()
    4/5
    """

    fields = ("ratios", "a", "b", "hazards", "mean", "variance", "third_moment")

    def __init__(self, data: Entries) -> None:
        values = read_values(data, "CountDiagnostics")
        if not isinstance(values, Packed) or not values.is_whole or values.value(0) < 0:
            raise InputError("CountDiagnostics needs whole numbers, 0 or more")
        if values.width > MOST_COUNTS:
            raise LimitError(f"CountDiagnostics takes {MOST_COUNTS:,} distinct counts at most")
        self._counts = counts = dict(values.pairs())
        self.ratios = [Tuple(k + 1, (k + 1) * counts.get(k + 1, 0) / n) for k, n in list(counts.items())[:-1]]
        left = (values.size - rank + n for rank, n in zip(values.ranks, values.counts, strict=True))
        self.hazards = [Tuple(k, n / rest) for (k, n), rest in zip(counts.items(), left, strict=True)]
        self.mean = values.power_sum(1) / values.size
        self.variance, self.third_moment = (
            Add(*(n * (k - self.mean) ** power for k, n in counts.items())) / values.size for power in (2, 3)
        )

    def _line(self) -> tuple[Expr, Expr]:
        ratios = [point for point in self.ratios if point[1] != 0]
        if len(ratios) < 2:
            raise UndefinedError("a line needs two ratios, each of two neighbouring counts that were both observed")
        x, y = (Add(*column) / len(ratios) for column in zip(*ratios, strict=True))
        slope = Add(*((k - x) * ratio for k, ratio in ratios)) / Add(*((k - x) ** 2 for k, _ in ratios))
        return slope, y - slope * x

    @property
    def a(self) -> Expr:
        return self._line()[0]

    @property
    def b(self) -> Expr:
        return self._line()[1]

    def results(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.fields if len(self.ratios) > 1 or name not in "ab"}

    def report(self, digits: int, steps: bool) -> Working:
        ratios, hazards = dict(self.ratios), dict(self.hazards)
        k, count = Symbol("k"), Symbol("n_k")
        rows = (
            (j, n, rounded(ratios[j], digits) if j in ratios else Words(""), rounded(hazards[j], digits))
            for j, n in self._counts.items()
        )
        moments = (rounded(value, digits) for value in (self.mean, self.variance, self.third_moment))
        working: Working = (
            Table((k, count, Ratio(), Words("hazard")), tuple(rows)),
            Words("The mean is {}, the variance {} and the third central moment {}.", *moments),
        )
        ratios = [point for point in self.ratios if point[1] != 0]
        if len(ratios) < 2:
            return working
        line = (
            Symbol("a") * k + Symbol("b"),
            Symbol("a"),
            rounded(self.a, digits),
            Symbol("b"),
            rounded(self.b, digits),
        )
        return *working, Words("The least-squares line {} through the ratios has {} = {} and {} = {}.", *line)
