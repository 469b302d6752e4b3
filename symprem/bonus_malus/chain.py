"""The Markov chain of a table of rules, in FLINT's polynomials. Whatever is no sum or product is an unknown in them."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property, reduce

from flint import fmpq_mpoly, fmpq_mpoly_ctx
from sympy import Add, Expr, Mul

from symprem.algebra.digits.conversions import as_flint, as_sympy
from symprem.algebra.ordering import order_key

Rules = tuple[tuple[int, ...], ...]
"""Rows of one length. The last column stands for that many claims or more."""
Vector = list[fmpq_mpoly]


def closed_classes(rules: Rules, columns: Collection[int]) -> list[list[int]]:
    """The least sets of levels that are never left, if only these columns can happen."""
    reach = []
    for level in range(len(rules)):
        seen, new = {level}, {level}
        while new := {rules[i][k] for i in new for k in columns} - seen:
            seen |= new
        reach.append(seen)
    closed = (seen for level, seen in enumerate(reach) if level == min(seen) and all(level in reach[i] for i in seen))
    return [sorted(seen) for seen in closed]


def _as_power(expr: Expr) -> tuple[Expr, int]:
    if expr.is_Pow and expr.exp.is_Integer:
        return expr.base if expr.exp > 0 else expr.base**-1, abs(expr.exp.p)
    return expr, 1


def _unknowns(expr: Expr) -> Iterator[Expr]:
    base, power = _as_power(expr)
    if expr.is_Add or expr.is_Mul or power > 1:
        for part in (base,) if power > 1 else expr.args:
            yield from _unknowns(part)
    elif not expr.is_Rational:
        yield expr


def _solved(matrix: list[Vector], right: Vector) -> tuple[Vector, fmpq_mpoly]:
    """The solution as numerators over one denominator, by Bareiss's elimination, whose divisions are exact."""
    rows, size = [[*row, entry] for row, entry in zip(matrix, right, strict=True)], len(right)
    divisor = right[0] ** 0
    for k in range(size):
        best = min((i for i in range(k, size) if rows[i][k] != 0), key=lambda i: len(rows[i][k]))
        rows[k], rows[best] = rows[best], rows[k]
        top = rows[k]
        for row in rows[k + 1 :]:
            row[k:] = [(top[k] * a - row[k] * b) / divisor for a, b in zip(row[k:], top[k:], strict=True)]
        divisor = top[k]
    solution: Vector = []
    for k in reversed(range(size)):
        known = sum(a * x for a, x in zip(rows[k][k + 1 : size], solution, strict=True))
        solution.insert(0, (divisor * rows[k][size] - known) / rows[k][k])
    return solution, divisor


class Chain:
    """`chances` are those of the columns, and `slopes` their derivatives in some parameter.

    The last of each is found from the others, so that the rows add up whatever the unknowns stand for.
    """

    def __init__(self, rules: Rules, chances: Sequence[Expr], slopes: Sequence[Expr] = ()) -> None:
        self.rules = rules
        given = (*chances[:-1], *slopes[:-1])
        self._unknowns = sorted({unknown for expr in given for unknown in _unknowns(expr)}, key=order_key)
        self._ring = fmpq_mpoly_ctx.get(("u", len(self._unknowns)), "lex")
        self._chances, self._slopes = self._adding_up(chances, 1), self._adding_up(slopes, 0)

    def _adding_up(self, values: Sequence[Expr], total: int) -> Vector:
        first = list(map(self._polynomial, values[:-1]))
        return [*first, self._ring.constant(total) - sum(first)]

    def _polynomial(self, expr: Expr) -> fmpq_mpoly:
        if expr.is_Rational:
            return self._ring.constant(as_flint(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(fmpq_mpoly.__add__ if expr.is_Add else fmpq_mpoly.__mul__, map(self._polynomial, expr.args))
        base, power = _as_power(expr)
        return self._polynomial(base) ** power if power > 1 else self._ring.gen(self._unknowns.index(expr))

    def _expression(self, polynomial: fmpq_mpoly) -> Expr:
        return Add(
            *(
                Mul(as_sympy(c), *(u ** int(n) for u, n in zip(self._unknowns, powers, strict=True) if n))
                for powers, c in polynomial.terms()
            )
        )

    def _quotient(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> Expr:
        common = top.gcd(bottom)
        top, bottom = top / common, bottom / common
        lowest = bottom.coeffs()[-1]
        return self._expression(top / lowest) / self._expression(bottom / lowest)

    def _at(self, level: int) -> Vector:
        return [self._ring.constant(int(i == level)) for i in range(len(self.rules))]

    def _moved(self, law: Vector, chances: Vector) -> Vector:
        after = [self._ring.constant(0)] * len(law)
        for mass, row in zip(law, self.rules, strict=True):
            for level, chance in zip(row, chances, strict=True):
                after[level] = after[level] + mass * chance
        return after

    def after(self, start: int, years: int) -> list[Expr]:
        law = self._at(start)
        for _ in range(years):
            law = self._moved(law, self._chances)
        return list(map(self._expression, law))

    def _balanced(self, inflow: Vector, total: int) -> tuple[Vector, fmpq_mpoly]:
        """The x with x - x P = inflow and this total, which replaces the last equation as the others imply that."""
        levels = range(len(self.rules))
        rows = [self._moved(self._at(i), self._chances) for i in levels]
        matrix = [[int(i == j) - rows[i][j] for i in levels] for j in levels[:-1]]
        ones = [self._ring.constant(1)] * len(levels)
        return _solved([*matrix, ones], [*inflow[:-1], self._ring.constant(total)])

    @cached_property
    def _stationary(self) -> tuple[Vector, fmpq_mpoly]:
        return self._balanced([self._ring.constant(0)] * len(self.rules), 1)

    @cached_property
    def _stationary_slopes(self) -> tuple[Vector, fmpq_mpoly]:
        weights, total = self._stationary
        slopes, divisor = self._balanced(self._moved(weights, self._slopes), 0)
        return slopes, divisor * total

    def _mean(self, values: Sequence[Expr], weights: Vector, total: fmpq_mpoly) -> Expr:
        """Values with the same symbols share one fraction."""
        sums: dict[Expr, fmpq_mpoly] = {}
        for value, weight in zip(values, weights, strict=True):
            number, rest = value.as_coeff_Mul(rational=True)
            sums[rest] = sums.get(rest, 0) + as_flint(number) * weight
        return Add(*(rest * self._quotient(top, total) for rest, top in sums.items()))

    def stationary_mean(self, values: Sequence[Expr]) -> Expr:
        """Σ value·π over the levels. The stationary law must be unique."""
        return self._mean(values, *self._stationary)

    def stationary_slope(self, values: Sequence[Expr]) -> Expr:
        """The derivative of that mean."""
        return self._mean(values, *self._stationary_slopes)
