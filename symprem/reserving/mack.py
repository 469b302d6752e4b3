"""Mack's standard errors of chain ladder reserves."""

from sympy import Add, Expr, Pow, Rational, S, sqrt
from sympy.printing.printer import Printer

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.digits.decimals import Settled
from symprem.algebra.digits.evaluators import Evaluator, evaluator
from symprem.errors import UndefinedError
from symprem.reserving.projection import Projection

_MOST_FACTORED_BITS = 200


class LongRoot(Settled, Expr):
    """The square root of a fraction in which SymPy would search too long for square factors."""

    is_positive = is_commutative = costly = True

    def evaluator(self) -> Evaluator:
        square = evaluator(self.args[0])
        return lambda point: square(point).sqrt()

    def _eval_power(self, exponent: Expr) -> Expr | None:
        return self.args[0] ** (exponent / 2) if exponent.is_even else None

    def _sympystr(self, printer: Printer) -> str:
        return printer._print(Pow(self.args[0], S.Half, evaluate=False))

    _latex = _sympystr


def root(square: Expr) -> Expr:
    is_long = isinstance(square, Rational) and (square.p * square.q).bit_length() > _MOST_FACTORED_BITS
    return LongRoot(square) if is_long else sqrt(square)


class Mack:
    """The variance of the next cumulative claims is σ_k² times the present ones. A tail factor counts as known."""

    def __init__(self, projection: Projection) -> None:
        self.projection, self.triangle = projection, projection.triangle
        self._variances: dict[int, Expr] = {}

    def links(self, k: int) -> list[tuple[Expr, Expr]]:
        """Those that tell of the variance. A row that stays at 0 does not."""
        for i, row in enumerate(self.triangle.rows):
            if len(row) > k and less(row[k], S.Zero):
                raise self._undefined(f"the cumulative claims in {self.triangle.place(i, k)} are negative")
            if len(row) > k + 1 and equal(row[k], S.Zero) and not equal(row[k + 1], S.Zero):
                raise self._undefined(f"the claims grow from 0 in {self.triangle.place(i, k)}")
        return [link for link in self.triangle.links(k) if not equal(link[0], S.Zero)]

    @staticmethod
    def _undefined(cause: str) -> UndefinedError:
        return UndefinedError(f"Mack's standard error is undefined, because {cause}")

    def variance(self, k: int) -> Expr:
        if k not in self._variances:
            links, f = self.links(k), self.projection.factors[k]
            squares = Add(*((after - f * before) ** 2 / before for before, after in links))
            self._variances[k] = squares / (len(links) - 1) if len(links) > 1 else self._extrapolated(k)
        return self._variances[k]

    def _extrapolated(self, k: int) -> Expr:
        """Mack's min(b²/a, a, b) of the two variances before."""
        if k < 2:
            raise self._undefined(
                f"{self.triangle.place(k=k)} has one link ratio, and no two variances before it to extrapolate from"
            )
        a, b = self.variance(k - 2), self.variance(k - 1)
        return b**2 / a if less(b, a) else a

    def open_rows(self, origin: int | None) -> dict[int, list[int]]:
        """For each column, the rows that are projected from it: the one origin, or any."""
        sizes = {i: len(row) for i, row in enumerate(self.triangle.rows) if origin in (None, i)}
        columns = range(min(sizes.values()) - 1, self.triangle.width - 1)
        return {k: [i for i, size in sizes.items() if size <= k + 1] for k in columns}

    def term(self, k: int, rows: list[int]) -> Expr:
        """The process and estimation error that column k adds to the sum of these rows."""
        f, F = self.projection.factors[k], self.projection.to_ultimate[k]
        ultimate = Add(*(self.projection.ultimates[i] for i in rows))
        return self.variance(k) / f**2 * (ultimate * (F + ultimate / self.triangle.sums(k)[0]))

    def standard_error(self, origin: int | None = None) -> Expr:
        return root(Add(*(self.term(k, rows) for k, rows in self.open_rows(origin).items())))
