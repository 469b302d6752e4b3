"""Truncated power series whose coefficients are masses: exactly, or as balls."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple, Protocol, TypeVar

from flint import arb, arb_poly, ctx, fmpq, fmpq_poly
from sympy import QQ, Add, Expr, Integer, Mul, S, Symbol
from sympy.polys.rings import sring

from symprem.algebra.cases.exploring import less
from symprem.algebra.digits.conversions import as_flint, as_sympy, ball
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.special.large import power
from symprem.numerics.precision import precision
from symprem.numerics.recursions import Progress, ball_recursion, exact_recursion


class Fall(NamedTuple):
    """A mass that is tail(k - 1) - tail(k), so that in balls each tail serves two masses."""

    mass: Expr
    tail: Expr


def exact_mass(formula: Expr | Fall) -> Expr:
    return formula.mass if isinstance(formula, Fall) else formula


Run = tuple[int, Expr | Fall, Symbol | None, range]
"""(stride, formula, variable, values of the variable): the formula gives the mass at stride times each value."""

_MOST_CASES = 12


class TooLong(Exception):
    """The exact result would be too large to be of use."""


T = TypeVar("T")
"""A series in one arithmetic."""


class Arithmetic(Protocol[T]):
    length: int

    def upto(self, length: int) -> "Arithmetic[T]": ...
    def table(self, runs: Iterable[Run]) -> T: ...
    def blend(self, parts: Iterable[tuple[Expr, T]]) -> T: ...
    def product(self, left: T, right: T) -> T: ...
    def power(self, base: T, zero: Expr, n: Expr) -> T: ...
    def recursion(self, claim: T, a: Expr, c: Expr, identity: int) -> T: ...
    def without_zero(self, series: T) -> T: ...
    def substituted(self, outer: T, inner: T) -> T: ...


def constant(arithmetic: Arithmetic[T], value: Expr) -> T:
    return arithmetic.table([(0, value, None, range(1))])


def by_squaring(arithmetic: Arithmetic[T], base: T, n: int) -> T:
    result = base if n else constant(arithmetic, S.One)
    for bit in f"{n:b}"[1:]:
        result = arithmetic.product(result, result)
        result = arithmetic.product(result, base) if bit == "1" else result
    return result


class Memory:
    """What the expansion of one series has found, so that a longer one can go on from there."""

    def __init__(self) -> None:
        self.values = defaultdict[tuple[Expr, Symbol, int], list[arb]](list)
        self.recursions = defaultdict[int, Progress](Progress)


class Balls:
    """Series as `arb_poly`, at the working precision."""

    def __init__(self, length: int, memory: Memory | None = None) -> None:
        self.length, self.memory = length, memory or Memory()

    def upto(self, length: int) -> "Balls":
        return Balls(length, self.memory)

    def table(self, runs: Iterable[Run]) -> arb_poly:
        masses: dict[int, arb] = {}
        # A mass is often the difference of two close tails.
        with precision(ctx.prec + 64):
            for stride, formula, k, places in runs:
                masses.update(zip([stride * j for j in places], self._masses(formula, k, places), strict=True))
        return arb_poly([+masses.get(j, 0) for j in range(max(masses, default=-1) + 1)])

    def _masses(self, formula: Expr | Fall, k: Symbol | None, places: range) -> list[arb]:
        if k is None or not places:
            return [ball(exact_mass(formula)) for _ in places]
        if not isinstance(formula, Fall):
            return self._values(formula, k, places)
        tails = self._values(formula.tail, k, range(places.start - 1, places.stop))
        return [before - after for before, after in pairwise(tails)]

    def _values(self, formula: Expr, k: Symbol, places: range) -> list[arb]:
        compute, known = evaluator(formula), self.memory.values[formula, k, places.start]
        known += [compute({k: arb(j)}) for j in places[len(known) :]]
        return known[: len(places)]

    def blend(self, parts: Iterable[tuple[Expr, arb_poly]]) -> arb_poly:
        return sum((series * ball(weight) for weight, series in parts), arb_poly())

    def product(self, left: arb_poly, right: arb_poly) -> arb_poly:
        return (left * right).truncate(self.length)

    def power(self, base: arb_poly, zero: Expr, n: Expr) -> arb_poly:
        """By squaring: the recursion for a power subtracts, and loses all its digits in the tail."""
        return by_squaring(self, base, int(n))

    def recursion(self, claim: arb_poly, a: Expr, c: Expr, identity: int) -> arb_poly:
        return ball_recursion(claim, ball(a), ball(c), self.length, self.memory.recursions[identity])

    def without_zero(self, series: arb_poly) -> arb_poly:
        return series.right_shift(1).left_shift(1)

    def substituted(self, outer: arb_poly, inner: arb_poly) -> arb_poly:
        total = arb_poly()
        for mass in reversed(outer.coeffs()):
            total = self.product(total, inner) + mass
        return total


Formulas = dict[Expr, fmpq_poly]
"""A sum of rational series, each times a factor such as exp(-λ) that stays outside the arithmetic."""


class Exact:
    """Raises `TooLong` past a number of distinct factors, or a number of bits in one coefficient."""

    def __init__(self, length: int, most_factors: int, most_bits: int) -> None:
        self.length, self.most_factors, self.most_bits = length, most_factors, most_bits

    def upto(self, length: int) -> "Exact":
        return Exact(length, self.most_factors, self.most_bits)

    def _collected(self, parts: Iterable[tuple[Expr, fmpq_poly]]) -> Formulas:
        total: Formulas = {}
        for factor, series in parts:
            number, rest = factor.as_coeff_Mul()
            total[rest] = total.get(rest, 0) + series * as_flint(number)
            if len(total) > self.most_factors or total[rest].denom().bit_length() > self.most_bits:
                raise TooLong
        return {factor: series for factor, series in total.items() if series != 0}

    def table(self, runs: Iterable[Run]) -> Formulas:
        rows: dict[Expr, dict[int, fmpq]] = {}
        for stride, formula, k, values in runs:
            mass = exact_mass(formula)
            for j in values:
                for term in Add.make_args(mass.xreplace({k: Integer(j)}) if k else mass):
                    number, rest = term.as_coeff_Mul()
                    rows.setdefault(rest, {})[stride * j] = as_flint(number)
                if len(rows) > self.most_factors:
                    raise TooLong
        return self._collected((f, fmpq_poly([row.get(j, 0) for j in range(max(row) + 1)])) for f, row in rows.items())

    def mass(self, series: Formulas, k: int) -> Expr:
        return Add(*(Mul(as_sympy(row[k]), factor) for factor, row in series.items()))

    def blend(self, parts: Iterable[tuple[Expr, Formulas]]) -> Formulas:
        return self._collected((weight * factor, row) for weight, series in parts for factor, row in series.items())

    def product(self, left: Formulas, right: Formulas) -> Formulas:
        if len(left) * len(right) > 20 * self.most_factors:
            raise TooLong
        return self._collected((f * g, u.mul_low(v, self.length)) for f, u in left.items() for g, v in right.items())

    def power(self, base: Formulas, zero: Expr, n: Expr) -> Formulas:
        if n.is_Integer and (n < self.length or zero == 0):
            return by_squaring(self, base, int(n))
        if zero == 0:
            # Each claim is positive, so only the first few counts reach the table.
            if self.length > _MOST_CASES:
                raise TooLong
            return next((by_squaring(self, base, j) for j in range(self.length) if not less(S(j), n)), {})
        # De Pril's recursion keeps the huge factor P(X = 0)^n outside.
        start = power(zero, n)
        rest = self.recursion(base, -1 / zero, n / zero)
        return self.blend([(start, constant(self, S.One)), (start * n / zero, rest)])

    def recursion(self, claim: Formulas, a: Expr, c: Expr, identity: int = 0) -> Formulas:
        claim = self.without_zero(claim)
        if len(claim) == 1:
            ((factor, g),) = claim.items()
            if (a * factor).is_Rational and (c * factor).is_Rational:
                u, v = as_flint(a * factor), as_flint(c * factor)
                if self.length * max((u * g).denom().bit_length(), (v * g).denom().bit_length()) > self.most_bits:
                    raise TooLong
                return {factor: exact_recursion(g, u, v, self.length)}
        return self._symbolic_recursion(claim, a, c) if claim else {}

    def _symbolic_recursion(self, claim: Formulas, a: Expr, c: Expr) -> Formulas:
        ring, (u, v, *g) = sring([a, c, *(self.mass(claim, k) for k in range(self.length))], domain=QQ)
        h, size = [ring.zero], 0
        for k in range(1, self.length):
            terms = ((u * (k - j) + v * j) * g[j] * h[k - j] for j in range(1, k) if g[j])
            h.append(g[k] + sum(terms, ring.zero) / k)
            if (size := size + len(h[k])) > 4 * self.most_factors:
                raise TooLong
        return self.table((k, mass.as_expr(), None, range(1, 2)) for k, mass in enumerate(h))

    def without_zero(self, series: Formulas) -> Formulas:
        return self._collected((factor, row.right_shift(1).left_shift(1)) for factor, row in series.items())

    def substituted(self, outer: Formulas, inner: Formulas) -> Formulas:
        total: Formulas = {}
        for k in reversed(range(max((row.length() for row in outer.values()), default=0))):
            total = self.blend([(S.One, self.product(total, inner)), (S.One, constant(self, self.mass(outer, k)))])
        return total
