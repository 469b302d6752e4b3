"""Gauss's collocation for U' = z·(T - U) on (0, 1), for many z at once. It is stable however large z is.

In the Legendre basis, integration is a tridiagonal matrix, so each z costs a few operations for each node.
"""

from functools import lru_cache
from operator import add, mul, sub

from flint import acb, acb_mat, arb, arb_mat, ctx

from symprem.numerics.waves import gauss_rule


@lru_cache(maxsize=32)
def _legendre(size: int, bits: int) -> tuple[arb_mat, arb_mat]:
    """The orthonormal polynomials at the nodes, and the matrix from values there to coefficients."""
    rule = gauss_rule(size)
    rows = [[(2 * x - 1).legendre_p(k) * arb(2 * k + 1).sqrt() for k in range(size)] for x in rule.places]
    weighted = [[w * value for value in row] for w, row in zip(rule.weights, rows, strict=True)]
    return arb_mat(rows).mid(), arb_mat(weighted).transpose().mid()


class Collocation:
    """On the nodes of `gauss_rule(size)`. Only the midpoints of its results have a meaning."""

    def __init__(self, size: int, rates: list[acb]) -> None:
        self._rates, (at_nodes, self._coefficients) = rates, _legendre(size, ctx.prec)
        self._at_nodes = acb_mat(at_nodes)
        links = [arb(0), *(1 / (2 * arb(4 * k * k - 1).sqrt()) for k in range(1, size)), arb(0)]
        self._rows: list[tuple[list[acb], list[acb], list[acb]]] = []
        back = [acb(0)] * len(rates)
        for k in reversed(range(size)):
            coupled = [z * links[k + 1] for z in rates]
            diagonal = [1] * len(rates) if k else [1 + z / 2 for z in rates]
            inverses = [(1 / (d + c * b)).mid() for d, c, b in zip(diagonal, coupled, back, strict=True)]
            back = [z * links[k] * inverse for z, inverse in zip(rates, inverses, strict=True)]
            self._rows.append((inverses, list(map(mul, coupled, inverses)), back))

    def step(self, values: list[arb], starts: list[acb]) -> tuple[list[list[acb]], list[acb]]:
        """From T at the nodes and U(0) for each z: a row of T - U for each node, and U(1)."""
        coefficients = (self._coefficients * arb_mat(len(values), 1, values)).entries()
        reduced = [[acb(0)] * len(starts)]
        for c, (inverses, onward, _) in zip(map(acb, coefficients[::-1]), self._rows, strict=True):
            reduced.append([c * i + q * g for i, q, g in zip(inverses, onward, reduced[-1], strict=True)])
        solved = [list(map(sub, reduced[-1], map(mul, starts, self._rows[-1][0])))]
        for row, (_, _, back) in zip(reduced[-2:0:-1], self._rows[-2::-1], strict=True):
            solved.append(list(map(sub, row, map(mul, back, solved[-1]))))
        ends = map(add, starts, map(mul, self._rates, solved[0]))
        return (self._at_nodes * acb_mat(solved).mid()).mid().tolist(), [end.mid() for end in ends]
