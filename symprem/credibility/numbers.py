"""Long lists of rational numbers, kept out of SymPy's expression trees so that their length costs little."""

from collections import Counter
from collections.abc import Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import isfinite, prod
from typing import Any

from flint import arb, ctx, fmpq
from sympy import Add, Atom, Dummy, Expr, Lambda, Mul, Rational, Symbol, log

from symprem.algebra.digits import Evaluator, Numeric, Point, evaluator
from symprem.algebra.notation import Notation
from symprem.numerics.precision import precision

Entry = tuple[int, int, int]
"""Numerator, denominator and how many times the number occurs."""

LONGEST_WRITTEN_OUT = 40
_MOST_SHOWN = 8
_LEAST_BITS = 256


def ratio(value: Any) -> tuple[int, int] | None:
    """A plain number in lowest terms, as `exact` reads it but faster; None for anything else."""
    kind = type(value)
    if kind is int or kind is Fraction:
        return value.as_integer_ratio()
    if isinstance(value, float):
        return Decimal(float.__repr__(value)).as_integer_ratio() if isfinite(value) else None
    return (value.p, value.q) if isinstance(value, Rational) else None


class Numbers(Atom):
    """Rational numbers with multiplicities, in the order given."""

    entries: tuple[Entry, ...]

    def __new__(cls, entries: Iterable[Entry]) -> "Numbers":
        numbers = Atom.__new__(cls)
        numbers.entries = tuple(entries)
        return numbers

    def _hashable_content(self) -> tuple[Any, ...]:
        return (self.entries,)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return (self.entries,)

    def __getstate__(self) -> None:
        return None

    @cached_property
    def count(self) -> int:  # type: ignore[override]
        return sum(times for _, _, times in self.entries)

    @cached_property
    def _distinct(self) -> dict[tuple[int, int], int]:
        found: dict[tuple[int, int], int] = {}
        for p, q, times in self.entries:
            found[p, q] = found.get((p, q), 0) + times
        return found

    @property
    def variety(self) -> int:
        """How many different numbers there are."""
        return len(self._distinct)

    def distinct(self) -> Iterator[tuple[Expr, int]]:
        return ((Rational(p, q), times) for (p, q), times in self._distinct.items())

    @cached_property
    def extremes(self) -> tuple[Expr, Expr]:
        try:
            # Rounding keeps the order, so only values that tie as floats need an exact comparison.
            rounded = [p / q for p, q in self._distinct]
            ends = min(rounded), max(rounded)
            values = [Rational(*pair) for pair, near in zip(self._distinct, rounded, strict=True) if near in ends]
        except OverflowError:
            values = [value for value, _ in self.distinct()]
        return min(values), max(values)

    @cached_property
    def first_fraction(self) -> Expr | None:
        return next((Rational(p, q) for p, q in self._distinct if q != 1), None)

    def power_sum(self, k: int) -> Expr:
        by_denominator: Counter[int] = Counter()
        for (p, q), times in self._distinct.items():
            by_denominator[q] += times * p**k
        total = sum((fmpq(p, q**k) for q, p in by_denominator.items()), fmpq())
        return Rational(int(total.p), int(total.q))

    def total(self, f: Expr, x: Symbol) -> Expr:
        """The sum of f over the numbers x."""
        base, k = f.as_base_exp()
        if base == x and k.is_Integer and k > 0:
            return self.power_sum(int(k))
        if self.variety > LONGEST_WRITTEN_OUT and f.free_symbols == {x}:
            return LongSum.of(f, x, self)
        values = [(f.xreplace({x: value}), f.args[0].xreplace({x: value}), times) for value, times in self.distinct()]
        if isinstance(f, log) and self.count <= LONGEST_WRITTEN_OUT and all(row[1].is_Rational for row in values):
            return log(Mul(*(inside**times for _, inside, times in values)))
        return Add(*(times * value for value, _, times in values))

    def _listed(self, printer: Any, dots: str) -> str:
        if self.count > _MOST_SHOWN:
            return f"x_1, {dots}, x_" + (f"{{{self.count}}}" if dots.startswith("\\") else str(self.count))
        values = [Rational(p, q) for p, q, times in self.entries for _ in range(times)]
        return ", ".join(getattr(printer, "alike", lambda row: map(printer._print, row))(values))

    def _sympystr(self, printer: Any) -> str:
        return self._listed(printer, "...")

    def _latex(self, printer: Any) -> str:
        return self._listed(printer, r"\ldots")


class LongSum(Notation, Numeric, Expr):
    """An exact sum over many numbers, too long to write out. It evaluates to any precision."""

    is_real = is_commutative = is_number = True
    latex_form, text_form = r"\left(\sum_{{i=1}}^{{{1}}} {0}\right)", "Sum({0}, i = 1..{1})"

    @classmethod
    def of(cls, f: Expr, x: Symbol, numbers: Numbers, letter: str = "x") -> Expr:
        each = Dummy(f"{letter}_i", real=True, dummy_index=300)
        return cls(Lambda(each, f.xreplace({x: each})), numbers)

    def shown(self) -> tuple[Any, ...]:
        return self.args[0].expr, Rational(self.args[1].count)

    def evaluator(self) -> Evaluator:
        function, numbers = self.args
        # One logarithm of a product costs less than a sum of many.
        (x,), logarithms = function.variables, isinstance(function.expr, log)
        term = evaluator(function.expr.args[0] if logarithms else function.expr)
        sums: dict[int, arb] = {}

        def compute(point: Point) -> arb:
            # One pass at a generous precision serves the many rough looks that SymPy takes at a number's sign.
            bits = max(_LEAST_BITS, ctx.prec)
            if bits not in sums:
                with precision(bits):
                    values = ((term({x: arb(p) / q}), times) for p, q, times in numbers.entries)
                    if logarithms:
                        sums[bits] = prod((v if times == 1 else v**times for v, times in values), start=arb(1)).log()
                    else:
                        sums[bits] = sum((value * times for value, times in values), arb())
            return sums[bits]

        return compute
