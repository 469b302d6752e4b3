"""What a derivation shows of a lattice computation: the formula, and its first terms as a table."""

from sympy import Dummy, Eq, Expr, Mul, Sum, Symbol

from symprem.algebra.digits.conversions import rounded
from symprem.algebra.exact import free_name
from symprem.algebra.tidy import tidy, weight
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Line, Table, Words, Working
from symprem.numerics.precision import precision
from symprem.probability.quantities import PDF, PGF, P
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.arithmetic import Balls, Exact, TooLong
from symprem.probability.sums.lattice.generating import Generating, monomial
from symprem.probability.sums.lattice.structure import Lattice, generating
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.panjer_class import PanjerClass, panjer_class

_ROWS, _SYMBOLIC_ROWS, _COLUMNS = 10, 4, 4
_WIDEST_CELL = 26


def explanation(Y: Expr, lattice: Lattice, length: int) -> tuple[Words, Working]:
    """The name of the method that finds the first masses of Y, and its side working."""
    z, step = Symbol(free_name("z", Y)), lattice.step
    columns = [Y]
    if isinstance(Y, Compound) and (found := panjer_class(Y.number)):
        reason, lines = Words("Panjer's recursion"), _recursion(Y, found, step)
        columns = [Y.claim, Y]
    elif isinstance(Y, Compound):
        inner = PGF.build(Y.claim, z)
        whole = PGF.build(Y.number, inner) if risks_in(Y.number) else inner**Y.number
        reason, lines = Words("expanding the generating function"), [Line(Eq(PGF.build(Y, z), whole, evaluate=False))]
        columns = [Y.claim, Y]
    elif isinstance(Y, Convolution):
        product = Mul(*(PGF.build(term, z) for term in Y.terms))
        line = Line(Eq(PGF.build(Y, z), product, evaluate=False), Words("the masses are the coefficients"))
        reason, lines = Words("convolution"), [line] * (len(Y.terms) <= 2 * _COLUMNS)
        columns = [*(Y.terms if len(Y.terms) <= _COLUMNS else []), Y]
    else:
        reason, lines = Y.because(), []
    rows = min(length, _SYMBOLIC_ROWS if Y.free_symbols else _ROWS)
    return reason, (*lines, *_table(columns if lattice.origin == 0 else [Y], lattice, rows))


def _recursion(Y: Compound, count: PanjerClass, step: Expr) -> list[Line]:
    N, X = Y.number, Y.claim
    a, b = (Symbol(free_name(name, Y), real=True) for name in "ab")
    k, j = (Dummy(free_name(name, Y), integer=True) for name in "kj")
    total = Sum((a + b * j / k) * PDF.build(X, j * step) * PDF.build(Y, (k - j) * step), (j, 1, k))
    if count.start:
        total += (PDF.build(N, 1) - (a + b) * PDF.build(N, 0)) * PDF.build(X, k * step)
    if count.a != 0 and resolve(P(Eq(X, 0))) != 0:
        total /= 1 - a * PDF.build(X, 0)
    values = (Eq(name, tidy(value), evaluate=False) for name, value in ((a, count.a), (b, count.b)))
    return [
        Line(Eq(PDF.build(Y, 0), PGF.build(N, PDF.build(X, 0)), evaluate=False), Words("no claim above zero")),
        Line(Eq(PDF.build(Y, k * step), total, evaluate=False), Words("{} and {}", *values)),
    ]


def _table(columns: list[Expr], lattice: Lattice, rows: int) -> list[Table]:
    Y = columns[-1]
    series = [*(generating(part, lattice.step, monomial(1)) for part in columns[:-1]), lattice.generating()]
    cells = [_cells(part, rows, bool(Y.free_symbols)) for part in series]
    if None in cells or rows < 2:
        return []
    x = Symbol(free_name("x", Y))
    header = (x, *(PDF.build(part, x) for part in columns))
    return [Table(header, tuple(zip(map(lattice.value, range(rows)), *cells, strict=True)))]


def _cells(series: Generating, rows: int, symbolic: bool) -> list[Expr] | None:
    """Exact masses where they are short, and otherwise decimals."""
    arithmetic = Exact(rows, most_factors=40 if symbolic else 3, most_bits=200)
    try:
        found = series.expanded(arithmetic)
        masses = [tidy(arithmetic.mass(found, k)) for k in range(rows)]
    except TooLong:
        masses = None
    if symbolic:
        return masses if masses and max(map(weight, masses)) < _WIDEST_CELL else None
    if masses and all(weight(mass) < 7 and max(mass.as_coeff_Mul()[0].as_numer_denom()) <= 10**8 for mass in masses):
        return masses
    with precision(256):
        balls = series.expanded(Balls(rows))
        return (
            [rounded(balls[k], 6) for k in range(rows)]
            if all(balls[k].rel_accuracy_bits() > 30 for k in range(rows))
            else None
        )
