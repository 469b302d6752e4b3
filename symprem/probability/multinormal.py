"""Jointly normal risks."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

from sympy import Add, Expr, Ge, Gt, Matrix, S, Symbol, Tuple

from symprem.algebra.exact import Numbers, as_it_is, read_list, sequence
from symprem.algebra.tidy import tidy
from symprem.core.domains import REAL, Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import InputError, LimitError, UndecidedError
from symprem.laws.law import Law
from symprem.laws.normal import Normal
from symprem.probability.quantities import mean

_MOST_RISKS, _MOST_WITH_SYMBOLS = 30, 6
_NO_COVARIANCE = "MultiNormal: this is no covariance matrix, because "


class NormalVector(Law):
    """The hidden vector behind jointly normal risks."""

    positional, letters, is_hidden = 2, "UVW", True
    means = Parameter(None, read=as_it_is)
    covariances = Parameter(None, read=as_it_is)

    def requirements(self) -> Iterator[Requirement]:
        matrix = Matrix(self.covariances)
        yield from (REAL.require(entry, "each entry", "MultiNormal") for entry in (*self.means, *matrix))
        if any(tidy(entry) != 0 for entry in matrix - matrix.T):
            yield Requirement(S.false, lambda: _NO_COVARIANCE + "it is not symmetric")
        for variance in matrix.diagonal():
            yield Requirement(Gt(variance, 0), lambda: "MultiNormal: each variance, on the diagonal, must be positive")
        for places in _blocks(matrix):
            yield _semidefinite(matrix, places)


def _blocks(matrix: Matrix) -> Iterator[tuple[int, ...]]:
    """The sets of risks whose determinants decide whether the matrix is positive semidefinite."""
    places = range(matrix.rows)
    if matrix.free_symbols:
        yield from (block for size in places[1:] for block in combinations(places, size + 1))
        return
    # A risk that is a linear function of earlier ones is set aside, and then tested with each other risk.
    basis: tuple[int, ...] = ()
    for place in places:
        yield (block := (*basis, place))
        if _determinant(matrix, block) != 0:
            basis = block
        else:
            yield from ((*block, later) for later in places[place + 1 :])


def _determinant(matrix: Matrix, places: tuple[int, ...]) -> Expr:
    block = matrix.extract(places, places).to_DM()
    return block.domain.to_sympy(block.det())


def _semidefinite(matrix: Matrix, places: tuple[int, ...]) -> Requirement:
    numbers = ", ".join(str(place + 1) for place in places[:-1]) + f" and {places[-1] + 1}"
    trouble = (
        f"the correlation of risks {numbers} would lie outside [-1, 1]"
        if len(places) == 2
        else f"a combination of risks {numbers} would have a negative variance"
    )
    return Requirement(Ge(_determinant(matrix, places), 0), lambda: _NO_COVARIANCE + trouble)


class Component(Law):
    """One risk of a normal vector."""

    title, positional, is_continuous = "normal", 2, True
    vector = Parameter(None, role=Role.SOURCE)
    place = Parameter(None)

    @property
    def mean(self) -> Expr:
        return self.vector.means[self.place]

    @property
    def variance(self) -> Expr:
        return self.vector.covariances[self.place][self.place]

    def equivalent(self) -> Rewrite:
        return Rewrite(Normal(mean=self.mean, variance=self.variance), Words(""))

    def moment(self, k: Expr) -> Expr | None:
        return self.mean if k == 1 else None

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return mean(g.xreplace({x: self.equivalent().expression}))

    def fixed(self, values: Mapping[RandomVariable, Expr]) -> Expr:
        if self.vector in values:
            raise UndecidedError("no rule finds this quantity of jointly normal risks")
        return self


def MultiNormal(*, mean: Numbers, covariance: Sequence[Numbers]) -> tuple[RandomVariable, ...]:
    """Jointly normal risks with a list of means and a covariance matrix, which is a list of rows.

    Every linear combination Σ a_i X_i is normal, with variance Σ a_i a_j Cov[X_i, X_j].

    >>> X, Y = MultiNormal(mean=[1, 2], covariance=[[4, 1], [1, 9]])
    >>> Var(X - Y).doit()
    11
    """
    means = read_list(mean, "MultiNormal: mean")
    rows = [
        read_list(row, "MultiNormal: a row of covariance") for row in sequence(covariance, "MultiNormal: covariance")
    ]
    if len(means) < 2:
        raise InputError("MultiNormal needs two or more means; one risk is Normal(mean=..., variance=...)")
    if any(len(entries) != len(means) for entries in (rows, *rows)):
        raise InputError(
            f"MultiNormal: covariance must have {len(means)} rows of {len(means)} entries, one for each mean"
        )
    if risks_in(means, *rows):
        raise InputError("MultiNormal: the means and covariances must not be random")
    if len(means) > (_MOST_WITH_SYMBOLS if Tuple(*rows).free_symbols else _MOST_RISKS):
        raise LimitError(f"MultiNormal takes at most {_MOST_RISKS} risks, or {_MOST_WITH_SYMBOLS} with symbols")
    vector = NormalVector(means, Tuple(*rows))
    return tuple(Component(vector, place) for place in range(len(means)))


def is_normal(risk: RandomVariable) -> bool:
    return isinstance(risk, Component | Normal) and not risk.parameter_risks


def weights(Y: Expr) -> dict[RandomVariable, Expr] | None:
    """The coefficient of each risk, if Y is a constant plus a linear combination of normal risks."""
    symbols = {risk: Symbol(f"#{place}") for place, risk in enumerate(risks_in(Y))}
    if not (isinstance(Y, Expr) and all(map(is_normal, symbols))) or Y.has(Quantity):
        return None
    if not (plain := Y.xreplace(symbols)).is_polynomial(*symbols.values()):
        return None
    slopes = {risk: plain.diff(symbol).expand() for risk, symbol in symbols.items()}
    return None if any(slope.has(*symbols.values()) for slope in slopes.values()) else slopes


def centre(Y: Expr) -> Expr:
    """The mean of a linear combination."""
    return Y.xreplace({risk: risk.mean for risk in risks_in(Y)})


def _entry(X: RandomVariable, Y: RandomVariable) -> Expr:
    if isinstance(X, Component) and isinstance(Y, Component) and X.vector == Y.vector:
        return X.vector.covariances[X.place][Y.place]
    return X.sd**2 if X == Y else S.Zero


def covariance_matrix(risks: Sequence[Expr]) -> Matrix | None:
    """Their covariances, if all are linear combinations of normal risks."""
    rows = [weights(Y) for Y in risks]
    if None in rows:
        return None
    terms = [list((row or {}).items()) for row in rows]
    return Matrix(
        [[tidy(Add(*(a * b * _entry(X, Y) for X, a in left for Y, b in right))) for right in terms] for left in terms]
    )
