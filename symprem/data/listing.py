"""Data in the order in which they were given, for a page to show."""

from collections import Counter
from collections.abc import Iterator
from typing import Self

from sympy import Atom, Basic, Expr, Rational
from sympy.printing.printer import Printer

from symprem.algebra.notation import alike
from symprem.data.frequencies import Ratio, digest_of

_MOST_SHOWN = 8


class Arrangement(Atom):
    """Fractions, with None in the place of any other entry, and how often each occurs. SymPy sees a single atom."""

    ratios: tuple[Ratio | None, ...]
    counts: tuple[int, ...]
    _digest: str

    def __new__(cls, ratios: tuple[Ratio | None, ...] = (), counts: tuple[int, ...] = ()) -> Self:
        order = Atom.__new__(cls)
        order.ratios, order.counts = ratios, counts
        order._digest = digest_of(ratios, counts)
        return order

    def __getnewargs__(self) -> tuple[object, ...]:
        return self.ratios, self.counts

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def _sympystr(self, printer: Printer) -> str:
        return self._digest


class Listing(Basic):
    """Its arguments are an `Arrangement`, and then the entries that are no fractions, each as often as it occurs."""

    @property
    def others(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def _fractions(self) -> Iterator[tuple[Ratio, int]]:
        order = self.args[0]
        return ((ratio, times) for ratio, times in zip(order.ratios, order.counts, strict=True) if ratio and times)

    def entries(self) -> list[Basic]:
        order, others = self.args[0], iter(self.others)
        pairs = zip(order.ratios, order.counts, strict=True)
        return [Rational(*ratio) if ratio else next(others) for ratio, times in pairs for _ in range(times)]

    def distinct(self) -> list[tuple[Expr, int]]:
        """The fractions with their frequencies, and then each other value."""
        counts: Counter[Ratio] = Counter()
        for ratio, times in self._fractions():
            counts[ratio] += times
        values = [(value, 1) for value in self.others if isinstance(value, Expr)]
        return [(Rational(*ratio), times) for ratio, times in counts.items()] + values

    def _listed(self, printer: Printer, long_form: str) -> str:
        if (size := sum(times for _, times in self._fractions())) > _MOST_SHOWN:
            texts = [long_form.format(size)]
        else:
            texts = alike(printer, [Rational(*ratio) for ratio, times in self._fractions() for _ in range(times)])
        return ", ".join([*texts, *map(printer._print, self.others)])

    def _sympystr(self, printer: Printer) -> str:
        return self._listed(printer, "x_1, ..., x_{}")

    def _latex(self, printer: Printer) -> str:
        return self._listed(printer, r"x_1, \ldots, x_{{{}}}")
