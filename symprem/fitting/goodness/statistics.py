"""How well a fitted law describes the data: the chi-square and Kolmogorov-Smirnov statistics."""

from bisect import bisect_right
from functools import cache
from heapq import heappop, heappush
from math import isnan
from typing import NamedTuple

from flint import arb
from sympy import Add, Expr, Max, Min, S, Tuple, gamma, oo

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.special.incomplete import UpperGamma
from symprem.core.rewriting import resolve
from symprem.core.rules import Rewrite, Stage, Table, Words, rule
from symprem.data.observations import Observed
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.fitting.estimation.estimates import OfFit
from symprem.fitting.estimation.problem import Problem
from symprem.fitting.goodness.fitted import FittedLaw, single_sample
from symprem.fitting.notation import held, rounded
from symprem.numerics.precision import precision
from symprem.probability.outcomes import bounds, lattice_step

LEAST_EXPECTED = 5
MOST_CELLS = 20


class Cell(NamedTuple):
    """The observations above `low` and up to `high`."""

    low: Expr
    high: Expr
    observed: Expr
    expected: Expr


def cells(problem: Problem, cuts: Tuple) -> list[Cell]:
    """The cells between the cuts. Without cuts: the data's groups, or else cells of five or more."""
    data, law = single_sample(problem, "the chi-square test"), FittedLaw(problem, "the chi-square test")
    points = list(cuts) or _default_cuts(data, law)
    limit = data.censored.extreme(-1) if data.censored.width else None
    if limit is not None and not data.groups:
        data.limit("the chi-square test")
    if limit is not None and points and less(limit, points[-1]):
        raise InputError(f"the chi-square test cannot have a cut above the censoring point {limit}")
    # A censored observation is at its point or above it, so the last cell takes the point itself.
    tails = [S.One, *(law.at_least(x) if x == limit else law.above(x) for x in points), S.Zero]
    below = [S.Zero, *(_count_up_to(data, x, law.discrete and x == limit) for x in points), data.size]
    ends = [-oo, *points, oo]
    found = [
        Cell(ends[j], ends[j + 1], below[j + 1] - below[j], data.size * (tails[j] - tails[j + 1]))
        for j in range(len(points) + 1)
    ]
    return _pooled(found) if law.discrete and not (cuts or data.groups) else found


def _default_cuts(data: Observed, law: FittedLaw) -> list[Expr]:
    if data.groups:
        ends = ordered([*(end for group in data.groups for end in group[:2]), *(x for x, _ in data.censored.pairs())])
        return ends[1:] if data.censored.width else ends[1:-1]
    values, size = data.exact, int(data.exact.size)
    if law.discrete and (step := lattice_step(law.X)) and values.width and step.is_number:
        first, last = values.value(0), values.value(values.width - 1) + step * bool(data.censored.width)
        if (last - first) / step <= 10 * MOST_CELLS:
            return [first + j * step for j in range(int((last - first) / step))]
    parts = min(size // LEAST_EXPECTED, MOST_CELLS)
    places = sorted({bisect_right(values.ranks, size * j // parts - 1) for j in range(1, parts)} - {values.width - 1})
    return [values.value(j) if law.discrete else (values.value(j) + values.value(j + 1)) / 2 for j in places]


def _count_up_to(data: Observed, x: Expr, strictly: bool) -> Expr:
    if any(less(low, x) and less(x, high) for low, high, _ in data.groups):
        raise InputError(f"the chi-square test cannot cut a group at {x}")
    values = data.exact
    j = bisect_right(
        range(values.width), False, key=lambda j: less(x, values.value(j)) or strictly and values.value(j) == x
    )
    return Add(values.ranks[j - 1] if j else 0, *(count for _, high, count in data.groups if not less(x, high)))


def _pooled(found: list[Cell]) -> list[Cell]:
    """From the top down, a cell that expects too few joins the one below it."""
    pooled: list[Cell] = []
    for cell in reversed(found):
        if pooled and (
            less(pooled[-1].expected, S(LEAST_EXPECTED)) or cell is found[0] and less(cell.expected, S(LEAST_EXPECTED))
        ):
            top = pooled.pop()
            cell = Cell(cell.low, top.high, cell.observed + top.observed, cell.expected + top.expected)
        pooled.append(cell)
    return pooled[::-1]


class OfCells(OfFit):
    """The second argument is the cuts."""

    def cells(self) -> list[Cell]:
        return cells(self.problem, self.args[1])


class ChiSquare(OfCells):
    latex_form, text_form = r"\chi^{{2}}", "χ²"


@rule(ChiSquare, "the sum of (observed - expected)²/expected", Stage.LAW)
def pearson(quantity: ChiSquare) -> Rewrite:
    found = quantity.cells()
    if len(found) < 2:
        raise UndefinedError("there are too few data for cells of five each; give ChiSquareTest its cuts")
    if any(cell.observed != 0 and not less(S.Zero, cell.expected) for cell in found):
        return Rewrite(oo, Words("the fitted law cannot give every observation"))
    terms = [(cell.observed - cell.expected) ** 2 / cell.expected for cell in found if cell.expected != 0]
    return Rewrite(held(Add(*terms)))


class Freedom(OfCells):
    latex_form, text_form = r"\nu", "ν"


@rule(Freedom, "the cells, less one, less the unknowns", Stage.LAW)
def degrees_of_freedom(quantity: Freedom) -> Expr:
    return S(sum(cell.expected != 0 for cell in quantity.cells()) - 1 - len(quantity.problem.unknowns))


class PValue(OfCells):
    latex_form, text_form = r"p\text{{-value}}", "p-value"


@rule(PValue, "the tail of the chi-square law", Stage.LAW)
def p_value(quantity: PValue) -> Expr:
    if (freedom := resolve(Freedom.build(*quantity.args))) < 1:
        raise UndefinedError("the chi-square test has no degree of freedom left")
    return UpperGamma(freedom / 2, ChiSquare.build(*quantity.args) / 2) / gamma(freedom / 2)


class KolmogorovSmirnov(OfFit):
    latex_form, text_form = "D", "D"


@rule(KolmogorovSmirnov, "", Stage.LAW)
def largest_gap(quantity: KolmogorovSmirnov) -> Rewrite:
    """The largest gap between the empirical and the fitted distribution function, below any censoring point."""
    owner = "the Kolmogorov-Smirnov statistic"
    data = single_sample(quantity.problem, owner)
    if data.groups or not data.exact.width:
        raise UndefinedError(f"{owner} needs exact observations, not grouped ones")
    law, values, limit = FittedLaw(quantity.problem, owner), data.exact, data.limit(owner)
    before = [0, *values.ranks]
    gaps = {}
    for j in _widest(law, data):
        x = values.value(j)
        gaps[1 - law.at_least(x) - before[j] / data.size] = x
        if x != limit:
            gaps[before[j + 1] / data.size - 1 + law.above(x)] = x
    if limit is not None:
        gaps[1 - law.at_least(limit) - before[-1 - (values.extreme(1) == limit)] / data.size] = limit
    with precision(128):
        sizes = {gap: evaluator(gap)({}) for gap in gaps}
        top = max(size.lower() for size in sizes.values())
        widest = [gap for gap, size in sizes.items() if not size < top]
    value = widest[0] if len(widest) == 1 else Max(*widest, evaluate=False)
    return Rewrite(held(value), Words("the distribution functions differ most at {}", gaps[widest[0]]))


def _widest(law: FittedLaw, data: Observed) -> list[int]:
    """The places of the values where the gap may be largest. Both functions rise, so most runs need no look inside."""
    values, size = data.exact, int(data.size)
    before = [0, *map(int, values.ranks)]

    @cache
    def fitted(j: int) -> tuple[arb, arb]:
        return tuple(1 - tail for tail in law.balls(values.value(j)))

    def gap(j: int) -> float:
        return float((fitted(j)[0] - arb(before[j]) / size).max(arb(before[j + 1]) / size - fitted(j)[1]))

    def bound(i: int, j: int) -> float:
        return float((fitted(j)[0] - arb(before[i + 1]) / size).max(arb(before[j]) / size - fitted(i)[1]))

    with precision(96):
        last = values.width - 1
        looked = {j: gap(j) for j in (0, last)}
        if any(map(isnan, looked.values())):
            raise UndecidedError("the fitted distribution function cannot be evaluated at the data")
        # At a censoring point only the gap just below it counts, which the caller sees to.
        best = looked[0] if last and data.censored.width else max(looked.values()) if not data.censored.width else 0
        runs = [(-bound(0, last), 0, last)]
        while runs and -runs[0][0] >= best - 1e-12:
            _, i, j = heappop(runs)
            if j - i > 1:
                middle = (i + j) // 2
                looked[middle] = gap(middle)
                best = max(best, looked[middle])
                heappush(runs, (-bound(i, middle), i, middle))
                heappush(runs, (-bound(middle, j), middle, j))
    return sorted(j for j, found in looked.items() if found >= best - 1e-12)


def cell_table(found: list[Cell], digits: int, law: Expr) -> Table:
    whole, (lowest, highest) = law.is_integer, bounds(law)

    def name(cell: Cell) -> Words:
        if whole:
            cell = cell._replace(low=Max(cell.low, lowest - 1), high=Min(cell.high, highest))
        if whole and cell.low.is_Integer and cell.high.is_Integer:
            return Words("{}", cell.high) if cell.high == cell.low + 1 else Words("{} to {}", cell.low + 1, cell.high)
        if cell.low is -oo:
            return Words("all") if cell.high is oo else Words("up to {}", cell.high)
        return Words("above {}", cell.low) if cell.high is oo else Words("({}, {}]", cell.low, cell.high)

    def share(cell: Cell) -> Expr:
        return (
            rounded((cell.observed - cell.expected) ** 2 / cell.expected, min(digits, 6))
            if cell.expected != 0
            else oo
            if cell.observed
            else S.Zero
        )

    rows = ((name(cell), cell.observed, rounded(cell.expected, digits), share(cell)) for cell in found)
    return Table(tuple(map(Words, ("cell", "observed", "expected", "contribution"))), tuple(rows))
