"""The time that a Markov chain takes to reach its absorbing state."""

from collections.abc import Iterable, Iterator
from functools import cached_property

from flint import arb, arb_mat
from sympy import (
    Add,
    Basic,
    Dummy,
    Expr,
    Ge,
    ImmutableMatrix,
    Le,
    Lt,
    Mul,
    Poly,
    S,
    Symbol,
    Tuple,
    cancel,
    exp,
    eye,
    factorial,
    ones,
    oo,
    roots,
)
from sympy.polys.matrices import DomainMatrix

from symprem.algebra.cases.exploring import equal, ordered
from symprem.algebra.cases.signs import is_nonnegative
from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, evaluator
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.exact import Numbers, read_list, sequence
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.monomials import Monomial
from symprem.algebra.notation import Notation
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.core.domains import PROBABILITY, Requirement
from symprem.core.parameters import Parameter
from symprem.errors import InputError, UndecidedError
from symprem.laws.continuous import ContinuousLaw
from symprem.numerics.unknown import UNKNOWN


class MatrixExponential(Notation, Numeric, Expr):
    """row · exp(matrix·x) · column. Its arguments are those three, as tuples, and x."""

    is_real = is_commutative = True
    latex_form, text_form = r"{0} \exp\left({1} {3:tight}\right) {2}", "{0} exp({1} {3:tight}) {2}"

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def __new__(cls, row: Tuple, matrix: Tuple, column: Tuple, x: Expr) -> Expr:
        if x == 0 or x is oo:
            return Add(*(a * b for a, b in zip(row, column, strict=True))) if x == 0 else S.Zero
        return Expr.__new__(cls, row, matrix, column, x)

    def shown(self) -> tuple[Basic, ...]:
        row, matrix, column, x = self.args
        return ImmutableMatrix([row]), ImmutableMatrix(matrix), ImmutableMatrix(column), x

    def _eval_derivative(self, symbol: Symbol) -> Expr | None:
        row, matrix, column, x = self.args
        if symbol in Tuple(row, matrix, column).free_symbols:
            return None
        return MatrixExponential(row, matrix, Tuple(*(ImmutableMatrix(matrix) * ImmutableMatrix(column))), x) * x.diff(
            symbol
        )

    def evaluator(self) -> Evaluator:
        row, matrix, column, x = self.args
        grids = [
            [[evaluator(entry) for entry in line] for line in grid] for grid in ([row], matrix, [[c] for c in column])
        ]

        def compute(point: dict[Symbol, arb]) -> arb:
            left, middle, right = (arb_mat([[entry(point) for entry in line] for line in grid]) for grid in grids)
            return (left * (middle * evaluator(x)(point)).exp() * right)[0, 0]

        return compute


def _read_matrix(rows: Iterable[Numbers] | Basic, what: str) -> Tuple:
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    return Tuple(*(read_list(row, f"{what} row") for row in sequence(rows, what)))


class PhaseType(ContinuousLaw):
    """The time until a Markov chain is absorbed.

    Survival function initial · exp(generator·x) · 1, where the generator covers the transient states.

    >>> E(PhaseType(initial=[1, 0], generator=[[-1, 1], [0, -2]])).doit()
    3/2
    """

    title = "phase-type"
    initial = Parameter(None, read=read_list)
    generator = Parameter(None, read=_read_matrix)

    def requirements(self) -> Iterator[Requirement]:
        order = len(self.initial)
        if len(self.generator) != order or any(len(row) != order for row in self.generator):
            raise InputError(f"PhaseType: with {order} initial probabilities, the generator must be {order} by {order}")
        yield from (PROBABILITY.require(weight, "an initial probability", "PhaseType") for weight in self.initial)
        complete = S(cancel(Add(*self.initial)) == 1)
        yield Requirement(complete, lambda: "PhaseType: initial must sum to 1; for an atom at 0, use a Mixture")
        for i, row in enumerate(self.generator):
            signs = [Lt(rate, 0) if i == j else Ge(rate, 0) for j, rate in enumerate(row)]
            complaint = (
                f"PhaseType: row {i} of the generator needs a negative diagonal, "
                "no other negative entry and a sum of at most 0"
            )
            yield from (Requirement(condition, complaint.__str__) for condition in (*signs, Le(Add(*row), 0)))
        absorbed = S(DomainMatrix.from_Matrix(self.matrix).det() != 0)
        yield Requirement(absorbed, lambda: "PhaseType: the generator has states from which absorption is impossible")

    @property
    def matrix(self) -> ImmutableMatrix:
        return ImmutableMatrix(self.generator)

    @cached_property
    def _sojourns(self) -> ImmutableMatrix:
        """The expected time in each state, from each state."""
        return DomainMatrix.from_Matrix(-self.matrix).to_field().inv().to_Matrix()

    def _weigh(self, column: ImmutableMatrix) -> Expr:
        return (ImmutableMatrix([self.initial]) * column)[0]

    def moment(self, k: Expr) -> Expr | None:
        if not (k.is_Integer and k > 0):
            return None
        return factorial(k) * self._weigh(self._sojourns**k * ones(len(self.initial), 1))

    @cached_property
    def _mgf(self) -> tuple[Poly, Poly]:
        return self._fraction(list(self.initial))

    def _fraction(self, initial: list[Expr]) -> tuple[Poly, Poly]:
        """Numerator and denominator, in lowest terms, by the matrix determinant lemma."""
        t = Dummy("t", real=True)
        restarts = -self.matrix * ones(len(self.initial), 1) * ImmutableMatrix([initial])
        bottom, other = (
            Poly(
                DomainMatrix.from_Matrix(matrix).charpoly(), t, domain=DomainMatrix.from_Matrix(matrix).domain
            ).as_expr()
            for matrix in (-self.matrix, -self.matrix - restarts)
        )
        top, bottom = cancel((bottom - other) / bottom).as_numer_denom()
        return Poly(top, t), Poly(bottom, t)

    def mgf(self, t: Expr) -> Expr:
        top, bottom = self._mgf
        return top.as_expr(t) / factored(bottom.as_expr()).xreplace({bottom.gen: t})

    def _real_poles(self) -> list[Expr]:
        # A state that is never entered has no pole.
        initial = [S.Zero if equal(weight, S.Zero) else weight for weight in self.initial]
        bottom = (self._mgf if initial == list(self.initial) else self._fraction(initial))[1]
        poles = closed_roots(bottom.as_expr(), bottom.gen)
        if poles is UNKNOWN:
            raise UndecidedError("the eigenvalues of this generator have no formula; give its symbols values")
        return poles

    @property
    def mgf_bound(self) -> Expr:
        return ordered(self._real_poles())[0]

    def transform(self, monomial: Monomial) -> Expr | None:
        # The Laplace transform needs no eigenvalue.
        if monomial.power == 0 and monomial.base == 1 and is_nonnegative(-monomial.rate):
            return self.mgf(monomial.rate)
        return super().transform(monomial)

    def _curve(self, column: ImmutableMatrix, x: Expr) -> Expr:
        """initial · exp(generator·x) · column: by exponentials if the eigenvalues are simple enough."""
        matrix, order = self.matrix, len(self.initial)
        s = Dummy("s", real=True)
        if matrix.is_upper or matrix.is_lower:
            eigenvalues = list(matrix.diagonal())
        else:
            found = roots(Poly(matrix.charpoly(s).all_coeffs(), s), cubics=False, quartics=False, multiple=True)
            eigenvalues = found if len(found) == order and all(value.is_real for value in found) else []
        distinct = list(dict.fromkeys(eigenvalues))
        if not distinct or any(equal(a, b) for j, a in enumerate(distinct) for b in distinct[:j]):
            return MatrixExponential(self.initial, self.generator, Tuple(*column), x)
        # Putzer's formula, with each coefficient a divided difference of exp(s·x).
        total, y = S.Zero, Dummy("y", positive=True)
        for j, eigenvalue in enumerate(eigenvalues):
            total += self._weigh(column) * _divided_difference(eigenvalues[: j + 1], s, y)
            column = (matrix - eigenvalue * eye(order)) * column
        return tidy(multiplied_out(total)).xreplace({y: x})

    def density(self, x: Expr) -> Expr:
        return self._curve(-self.matrix * ones(len(self.initial), 1), x)

    def survival(self, x: Expr) -> Expr:
        return self._curve(ones(len(self.initial), 1), x)

    def _share(self, formula: Expr, x: Symbol, span: Span) -> Expr:
        if not formula.is_polynomial(x) or not self.survival(x).has(MatrixExponential):
            return super()._share(formula, x, span)
        column, primitive = ones(len(self.initial), 1), S.Zero
        while formula != 0:
            primitive -= formula * self._curve(column, x)
            formula, column = formula.diff(x), self._sojourns * column
        return (S.Zero if span.high is oo else primitive.xreplace({x: span.high})) - primitive.xreplace({x: span.low})

    def _by_tail(self, g: Expr, x: Symbol) -> None:
        return None

    def shown_parameters(self) -> list[tuple[str | None, object]]:
        return [("initial", list(self.initial)), ("generator", [list(row) for row in self.generator])]


def _divided_difference(points: list[Expr], s: Symbol, x: Symbol) -> Expr:
    total = S.Zero
    for point in dict.fromkeys(points):
        times = points.count(point)
        rest = exp(s * x) / Mul(*(s - other for other in points if other != point))
        total += rest.diff(s, times - 1).xreplace({s: point}) / factorial(times - 1)
    return total
