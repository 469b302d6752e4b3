"""Whether a set of linear inequalities can hold, by Fourier-Motzkin elimination."""

from fractions import Fraction
from typing import NamedTuple

from sympy import Basic

_MOST_ROWS = 400


class Row(NamedTuple):
    """constant + Σ coefficient · unknown, which is positive, or just non-negative if not `strict`."""

    coefficients: dict[Basic, Fraction]
    constant: Fraction
    strict: bool

    def negated(self, strict: bool) -> "Row":
        return Row({key: -value for key, value in self.coefficients.items()}, -self.constant, strict)


def feasible(rows: list[Row]) -> bool:
    """False only if the rows certainly contradict each other."""
    while True:
        if any(not row.coefficients and (row.constant < 0 or (row.strict and row.constant == 0)) for row in rows):
            return False
        rows = [row for row in rows if row.coefficients]
        if not rows or len(rows) > _MOST_ROWS:
            return True
        unknown = next(iter(rows[-1].coefficients))
        lower = [row for row in rows if row.coefficients.get(unknown, 0) > 0]
        upper = [row for row in rows if row.coefficients.get(unknown, 0) < 0]
        rows = [row for row in rows if unknown not in row.coefficients]
        rows += [_combine(a, b, unknown) for a in lower for b in upper]


def _combine(lower: Row, upper: Row, unknown: Basic) -> Row:
    weight = -lower.coefficients[unknown] / upper.coefficients[unknown]
    total = dict(lower.coefficients)
    for key, value in upper.coefficients.items():
        total[key] = total.get(key, 0) + weight * value
    kept = {key: value for key, value in total.items() if value}
    return Row(kept, lower.constant + weight * upper.constant, lower.strict or upper.strict)
