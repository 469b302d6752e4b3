"""Sums on a lattice: the recursion or the product of generating functions, and its first terms."""

from sympy import Dummy, Expr, Ge, Mul, S, Sum

from symprem.algebra.calculus.summation import at as value_at
from symprem.algebra.digits.conversions import rounded
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.ordering import order_key
from symprem.algebra.spelled import Called, Factors, Kept, Minus, Over, Terms, product_of, sum_of
from symprem.algebra.tidy import tidy, weight
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import risks_in
from symprem.core.rules import Chain, Row, Table, Words
from symprem.core.statements import Equal
from symprem.numerics.precision import precision
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names
from symprem.pages.numbers import ending
from symprem.pages.openings import Item, Known, Opened, Situation, opening
from symprem.pages.topics.laws import mass_at
from symprem.pages.topics.means import Mean, under
from symprem.probability.outcomes import finite_law
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, PGF
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.discretize import Discretize
from symprem.probability.sums.lattice.arithmetic import Balls, Exact, TooLong
from symprem.probability.sums.lattice.generating import Generating, monomial
from symprem.probability.sums.lattice.means import MassSum, exact_masses, from_masses
from symprem.probability.sums.lattice.structure import Lattice, generating, lattice_of, lattice_under
from symprem.probability.sums.laws import Convolution, IndependentSum
from symprem.probability.sums.panjer import PanjerCount
from symprem.probability.sums.panjer_class import PanjerClass, panjer_class
from symprem.probability.sums.rules import quantile_of_sum
from symprem.render.order import is_negative, terms_in_order

_ROWS, _SYMBOLIC_ROWS, _COLUMNS, _WORKED_ROWS, _MOST_TERMS = 10, 4, 4, 3, 8
_FARTHEST = 400
_WIDEST_CELL = 26
_MOVES = {
    "floor": "rounded down to",
    "ceiling": "rounded up to",
    "rounding": "rounded to the nearest",
    "unbiased": "moved at random, keeping its mean, to a neighbouring",
}


@description.register
def discretized(law: Discretize, names: Names) -> Description:
    article = "a " * (law.method.name in ("floor", "ceiling"))
    return Description(Words(f"is {{}} {_MOVES[law.method.name]} {article}multiple of {{}}", law.risk, law.step))


@description.register
def by_its_ratios(law: PanjerCount, names: Names) -> Description:
    k, is_free = Dummy("k", integer=True, positive=True), len(law.shown_parameters()) < 3
    ratio = Equal(mass_at(law, k), Factors(Terms(Kept(law.a), Over(Kept(law.b), k)), mass_at(law, k - 1)))
    start = Words("") if is_free else Words(", and {}", Equal(mass_at(law, S.Zero), law.p0))
    return Description(Words("is a count with {} for {}", ratio, Ge(k, 1 if is_free else 2, evaluate=False)) + start)


def _working(Y: Expr, lattice: Lattice, length: int) -> tuple[Item, ...]:
    """The method's formula, and the first masses of Y that are not 0."""
    z, columns, lines = Dummy("z", real=True), [Y], list[Item]()
    if isinstance(Y, Compound) and (count := panjer_class(Y.number)):
        lines, columns = _recursion(Y, count, lattice, length), [Y.claim, Y]
    elif isinstance(Y, Compound):
        inner = PGF.build(Y.claim, z)
        whole = PGF.build(Y.number, inner) if risks_in(Y.number) else inner**Y.number
        lines, columns = [Chain(PGF.build(Y, z), (Row(whole, _COEFFICIENTS), *_polynomial(Y, z)))], [Y.claim, Y]
    elif isinstance(Y, Convolution):
        product = Mul(*(PGF.build(term, z) for term in Y.terms))
        lines = [Chain(PGF.build(Y, z), (Row(product, _COEFFICIENTS), *_polynomial(Y, z)))] * (
            len(Y.terms) <= 2 * _COLUMNS
        )
        columns = [*(Y.terms if len(Y.terms) <= _COLUMNS else []), Y]
    if length == 1 and lattice.origin == 0 and len(lines) == 1 and (polynomial := _polynomial(Y, Kept(S.Zero))):
        lines.append(
            Chain(
                mass_at(Y, S.Zero),
                tuple(ending([Row(PGF.build(Y, 0)), *polynomial], resolve(mass_at(Y, S.Zero)), None)),
            )
        )
    return *lines, *_table(columns if lattice.origin == 0 else [Y], lattice, length)


_COEFFICIENTS = Words("the masses are its coefficients")


def _polynomial(Y: Expr, z: Expr) -> list[Row]:
    """The generating function in numbers, for laws with few values."""
    parts = [Y.number, Y.claim] if isinstance(Y, Compound) else Y.terms
    tables = [finite_law(part) for part in parts]
    if any(table is None or len(table) > _MOST_TERMS // 2 + 1 for table in tables) or len(tables) > _COLUMNS:
        return []

    def series(table: dict[Expr, Expr] | None, base: Expr) -> Expr:
        pairs = sorted((table or {}).items(), key=lambda pair: order_key(pair[0]))
        return sum_of([product_of([Kept(p)] * (p != 1 or k == 0) + [base**k] * (k != 0)) for k, p in pairs])

    return [
        Row(
            series(tables[0], series(tables[1], z))
            if isinstance(Y, Compound)
            else Factors(*(series(t, z) for t in tables))
        )
    ]


def _recursion(Y: Compound, count: PanjerClass, lattice: Lattice, length: int) -> list[Item]:
    N, X, step = Y.number, Y.claim, lattice.step
    a, b, k, j = Dummy("a", real=True), Dummy("b", real=True), Dummy("k", integer=True), Dummy("j", integer=True)
    values = {a: tidy(count.a), b: tidy(count.b)}
    nothing = resolve(mass_at(X, S.Zero))
    terms = [
        Sum(
            Factors(
                Terms(Called(a, count.a), Over(Factors(Called(b, count.b), j), k)),
                PDF.build(X, j * step),
                PDF.build(Y, (k - j) * step),
            ),
            (j, 1, k),
        )
    ]
    both = Terms(Called(a, count.a), Called(b, count.b))
    terms += [
        Factors(Terms(PDF.build(N, 1), Minus(Factors(both, PDF.build(N, 0)))), PDF.build(X, k * step))
    ] * count.start
    is_scaled = count.a != 0 and nothing != 0
    total = (
        Over(sum_of(terms), Terms(S.One, Minus(Factors(Called(a, count.a), PDF.build(X, 0)))))
        if is_scaled
        else sum_of(terms)
    )
    start = [Row(PGF.build(N, PDF.build(X, 0)) if nothing != 0 else mass_at(N, S.Zero), Words("no claim above zero"))]
    masses = exact_masses(Y, lattice, min(length, _FARTHEST)) if length > 1 else None
    lines: list[Item] = [Words("Write {}.", Equal(PDF.build(Y, x := Dummy("x", real=True)), mass_at(Y, x)))]
    lines += [Chain(PDF.build(Y, 0), tuple(ending(start, resolve(mass_at(Y, S.Zero)), None)))]
    if length > 1:
        reason = Words(
            "Panjer's recursion, with {} and {}", *(Equal(Called(name, value), value) for name, value in values.items())
        )
        lines.append(Chain(PDF.build(Y, k * step), (Row(total, reason),)))
    if masses is None or count.start or is_scaled or lattice.origin != 0:
        return lines
    masses = list(map(tidy, masses))
    for n in [n for n in range(1, len(masses)) if masses[n] != 0][:_WORKED_ROWS]:
        claims = {i: resolve(mass_at(X, i * step)) for i in range(1, n + 1) if masses[n - i] != 0}
        parts = [
            Factors(Kept(tidy(count.a + count.b * i / n)), Kept(p), Kept(masses[n - i]))
            for i, p in claims.items()
            if p != 0
        ]
        lines.append(Chain(PDF.build(Y, n * step), tuple(ending([Row(sum_of(parts))], masses[n], None))))
    return lines


def _table(columns: list[Expr], lattice: Lattice, length: int) -> list[Table]:
    Y, size = columns[-1], min(length, _SYMBOLIC_ROWS if columns[-1].free_symbols else _FARTHEST)
    series = [*(generating(part, lattice.step, monomial(1)) for part in columns[:-1]), lattice.generating()]
    cells = [_cells(part, size, bool(Y.free_symbols)) for part in series]
    if None in cells:
        return []
    rows = [
        (lattice.value(k), *row) for k, row in enumerate(zip(*cells, strict=True)) if any(mass != 0 for mass in row)
    ]
    is_worked = (
        isinstance(Y, Compound) and panjer_class(Y.number) and len(rows) <= _WORKED_ROWS + 1 and not Y.free_symbols
    )
    x, gap = Dummy("x", real=True), (Words("…"),) * (len(columns) + 1)
    shown = rows if len(rows) <= _ROWS else [*rows[: _ROWS - 3], gap, *rows[-2:] * (size == length)]
    return [Table((x, *(PDF.build(part, x) for part in columns)), tuple(shown))] * (len(rows) > 1 and not is_worked)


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
    if masses and all(mass.is_Rational and short_or_rounded(mass) == mass for mass in masses):
        return masses
    with precision(256):
        balls = series.expanded(Balls(rows))
        are_known = all(balls[k].is_zero() or balls[k].rel_accuracy_bits() > 30 for k in range(rows))
        return [rounded(balls[k], 6) for k in range(rows)] if are_known else None


def _written_out(node: MassSum) -> list[tuple[Expr, Expr]] | None:
    """Each weight with its mass, where those that are not 0 are few."""
    Y, weights, first, last = node.args
    lattice, (k,) = lattice_under(Y), weights.variables
    if not (first.is_Integer and last.is_Integer) or (masses := exact_masses(Y, lattice, int(last) + 1)) is None:
        return None
    places = [j for j in range(first, last + 1) if masses[j] != 0]
    pairs = [
        (value_at(weights.expr, k, S(j)), Known.build(mass_at(Y, lattice.value(j)), tidy(masses[j]))) for j in places
    ]
    return pairs if len(pairs) <= _MOST_TERMS else None


@under(IndependentSum)
def from_the_first_masses(found: Mean, at: Situation) -> Opened | None:
    sums = sorted(at.result.atoms(MassSum), key=order_key)
    terms = {node: _written_out(node) for node in sums}
    if not sums or None in terms.values():
        return None
    Y, length = sums[0].args[0], max(int(node.args[3]) for node in sums) + 1
    plain = at.result.xreplace(dict.fromkeys(sums, S.Zero))
    listed = []
    for node, pairs in terms.items():
        factor = at.result.xreplace({other: S(int(other == node)) for other in sums}) - plain
        for weight_, mass in pairs or ():
            size = factor * weight_
            term = product_of([Kept(abs(size) if size.is_number else size)] * (size not in (1, -1)) + [mass])
            listed.append(Minus(term) if size.is_number and size < 0 else term)
    start = [Minus(-term) if is_negative(term) else term for term in terms_in_order(plain)] * (plain != 0)
    return Opened(route=sum_of([*start, *listed]), working=_working(Y, lattice_under(Y), length))


@opening(MassSum, from_masses)
def with_the_method(node: MassSum, at: Situation) -> Opened | None:
    Y, last = node.args[0], node.args[3]
    return Opened(working=_working(Y, lattice_under(Y), int(last) + 1)) if last.is_Integer else None


@opening(VaR, quantile_of_sum)
def quantile_from_masses(quantity: VaR, at: Situation) -> Opened | None:
    Y = quantity.args[0]
    if (
        at.result.has(Quantity)
        or (lattice := lattice_of(Y)) is None
        or not (last := (at.value - lattice.origin) / lattice.step).is_Integer
    ):
        return None
    return Opened(working=_working(Y, lattice, int(last) + 1))
