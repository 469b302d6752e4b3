"""Matching moments or percentiles."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count, islice

from flint import arb
from sympy import Add, Dummy, Expr, Min, S, asinh, log

from symprem.algebra.cases.exploring import explore
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.exact import free_name
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms
from symprem.algebra.systems.elimination import branches
from symprem.algebra.systems.opaque import written_out
from symprem.algebra.systems.regions import Region
from symprem.algebra.systems.search import BITS, Landscape
from symprem.algebra.systems.solutions import Values, hints, is_inside
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Deferred
from symprem.core.rewriting import resolve
from symprem.core.rules import Words, Working
from symprem.core.statements import Equal
from symprem.data.observations import Insufficient, Observed
from symprem.data.statistics import sample_quantile
from symprem.data.summaries import Sample
from symprem.data.sums import Total, total
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.fitting.estimation.candidates import Candidate, chosen, pinpointed
from symprem.fitting.estimation.chances import Model
from symprem.fitting.estimation.problem import Problem, Solution
from symprem.fitting.notation import Hat, equation, spelled_out
from symprem.numerics.precision import precision
from symprem.probability.quantities import E, P

Target = tuple[Expr, Expr]
"""A quantity of the model, and the sample's value for it."""


def matching_moments(problem: Problem) -> Solution:
    """The first raw moments that depend on the unknowns equal those of the sample."""
    X, region = problem.setting()
    data, owner = problem.data, "the method of moments"
    if isinstance(data, Sample):
        return _from_summary(problem, X, region)
    deductible, limit = data.deductible(owner), data.limit(owner)
    seen = X if limit is None else Min(X, limit)
    targets = (
        (E(seen**k, given=None if deductible is None else deductible < X), _sample_moment(X, data, k)) for k in count(1)
    )
    notes = (Words("Within each group the observations are taken as spread evenly."),) * bool(data.groups)
    if data.exact.width and (len(region.unknowns) < 3 or problem.free_symbols):
        x, n = (Dummy(name) for name in (free_name("x", X, data) + "_i", free_name("n", X, data)))
        opening = Words("The sums run over the observations {}", x)
        notes += (Words.join("", [opening, spelled_out(data.exact), Words(", and {} is {}.", n, data.size)]),)
    return _matched(problem, X, region, islice(targets, 2 * len(region.unknowns)), notes, "moment")


def _from_summary(problem: Problem, X: Expr, region: Region) -> Solution:
    sample, x, targets = problem.data, Dummy("x"), []
    with suppress(Insufficient):
        for k in (1, 2):
            targets.append((E(X**k), sample.total(x**k, x) / sample.size))
    if len(targets) < len(region.unknowns):
        raise InputError(f"Fit: the Sample gives {len(targets)} of the {len(region.unknowns)} moments that are needed")
    note = Words("The sample has {}.", sample)
    if len(targets) > 1:
        n, mean, variance = map(Kept, sample.args[:3])
        square = Terms(Over(Factors(Terms(n, Minus(S.One)), variance), n), mean**2)
        note += Words(" Its mean square is {}.", Equal(square, targets[1][1]))
    return _matched(problem, X, region, iter(targets), (note,), "moment")


def _sample_moment(X: Expr, data: Observed, k: int) -> Expr:
    x, n = Dummy(free_name("x", X, data), dummy_index=301, real=True), free_name("n", X, data)
    if any(end.is_infinite for group in data.groups if group[2] != 0 for end in group):
        raise InputError("the method of moments needs groups with finite ends")
    spread = (n * sum(a**j * b ** (k - j) for j in range(k + 1)) / (k + 1) for a, b, n in data.groups if n != 0)
    others = Add(*spread, *(times * value**k for value, times in data.censored.pairs()))
    size = data.size if data.size != data.exact.size else total(S.One, x, data.exact, n)
    return ((Total.of(x**k, x, data.exact) if data.exact.width else 0) + others) / size


def matching_percentiles(problem: Problem) -> Solution:
    """The distribution function reaches each level at the sample's quantile."""
    X, region = problem.setting()
    data, (levels, smoothed) = problem.data, problem.options
    if Model(X).discrete:
        raise InputError("matching percentiles needs a continuous law")
    deductible = data.deductible("matching percentiles")
    points = [sample_quantile(data, level, bool(smoothed)) for level in levels]
    given = None if deductible is None else deductible < X
    targets = ((P(point < X, given=given), 1 - level) for point, level in zip(points, levels, strict=True))
    kind = "interpolated" if data.groups else "smoothed" if smoothed else "lower"
    notes = tuple(
        Words(f"The sample's {kind} quantile at level {{}} is {{}}.", *p) for p in zip(levels, points, strict=True)
    )
    return _matched(problem, X, region, targets, notes, "percentile")


def _matched(
    problem: Problem, X: Expr, region: Region, targets: Iterator[Target], notes: Working, kind: str
) -> Solution:
    # With three unknowns, formulas in the sums are too long to be of use.
    plain = len(region.unknowns) > 2 and not problem.free_symbols
    parts = _systems([(quantity, written_out(value) if plain else value) for quantity, value in targets], region, kind)
    if problem.free_symbols:
        nothing = UndefinedError(f"no admissible values of the unknowns match the sample's {kind}s")
        found = [
            (branch, lines)
            for sides, part, lines in parts
            for branch in branches(_equations(sides, part))
            if _closed(branch.remaining) and is_inside(branch.solved, part)
        ]
        if len(found) != 1:
            raise UndecidedError(f"several values of the unknowns match the {kind}s") if found else nothing
        formulas = found[0][0].solved
        working = found[0][1] + tuple(line for u in formulas for line in equation(Hat(u), formulas[u]))
    else:
        with precision(BITS):
            sizes = [evaluator(size)({}) for size in problem.data.typical()]
            candidates = [candidate for part in parts for candidate in _solutions(*part, sizes, kind)]
            if not candidates:
                raise UndecidedError(f"no admissible values of the unknowns are found to match the sample's {kind}s")
            best, note = chosen(candidates, X, problem.data, f"the {kind}s are matched in several ways")
            formulas, working = best.exact()
        working += note
    values = {u: written_out(formulas[u]) for u in region.unknowns}
    for slot, value in zip(problem.unknowns, values.values(), strict=True):
        if slot.is_integer and value.is_number and not tidy(value).is_Integer:
            raise UndefinedError(f"the {kind}s ask for {slot.name} = {value.evalf(8)}, which is not a whole number")
    return Solution(values, {u: formulas[u] for u in values}, working[: len(values)] + notes + working[len(values) :])


def _closed(remaining: Values) -> bool:
    if remaining:
        raise UndecidedError("the equations have no solution in closed form")
    return True


def _systems(targets: list[Target], region: Region, kind: str) -> list[tuple[list[Target], Region, Working]]:
    """In each part of the region, the model's side of each equation as a formula, with the lines that show it."""

    def system() -> list[tuple[Expr, Expr, Expr]]:
        sides = ((quantity, resolve(quantity), value) for quantity, value in targets)
        useful = (side for side in sides if kind == "percentile" or side[1].has(*region.unknowns, *INFINITIES))
        return list(islice(useful, len(region.unknowns)))

    with assuming(*region.interior()):
        cases = explore(system, region.unknowns)
    parts = []
    for case in cases:
        sides = case.result or []
        if isinstance(case.error, UndecidedError) or any(formula.has(Deferred) for _, formula, _ in sides):
            raise UndecidedError(f"the law's {kind}s have no formula to match")
        if not sides or any(c.rel_op == "==" for c in case.conditions) or not all(s[1].free_symbols for s in sides):
            continue
        if len(sides) < len(region.unknowns):
            raise UndefinedError(f"the {kind}s do not determine every unknown")
        lines = (equation(formula, value, Words("matching {}", quantity)) for quantity, formula, value in sides)
        part = region.narrowed(*(condition for condition in case.conditions if condition.rel_op != "!="))
        parts.append(([side[1:] for side in sides], part, tuple(line for shown in lines for line in shown)))
    return parts


def _equations(sides: list[Target], region: Region) -> Values:
    return {u: formula - value for u, (formula, value) in zip(region.unknowns, sides, strict=True)}


def _solutions(sides: list[Target], region: Region, lines: Working, sizes: list[arb], kind: str) -> Iterator[Candidate]:
    equations = _equations(sides, region)
    found = list(branches(equations))
    misfit = Add(*(_gap(formula, written_out(value), kind) ** 2 for formula, value in sides))

    def exact(point: dict) -> tuple[Values, Working]:
        values, working = pinpointed(found, equations, misfit, point)
        return values, lines + working

    closed = hints(found)
    for point in closed:
        if _is_admissible(point, region) and abs(evaluator(misfit)(point)) < 1e-60:
            yield Candidate(arb(0), point, partial(exact, point))
    for summit in Landscape(-(10**6) * misfit, region).summits(closed, sizes, []):
        if summit.height > -1e-18 and summit.kind == "peak":
            yield Candidate(arb(0), summit.point, partial(exact, summit.point))
        elif summit.height > -1e-18 and summit.kind == "ridge":
            raise UndefinedError(f"the {kind}s do not determine every unknown")


def _is_admissible(point: dict, region: Region) -> bool:
    """A closed form may lie on the boundary, where the search does not go."""
    return not region.walls and all(
        any(point[u] == evaluator(end)({}) for end in closed) or evaluator(low)({}) < point[u] < evaluator(high)({})
        for u, (low, high, closed) in region.ranges.items()
    )


def _gap(formula: Expr, value: Expr, kind: str) -> Expr:
    """How far a formula is from its value, on a scale on which a search can tell."""
    if kind == "percentile":
        return log(formula / (1 - formula)) - log(value / (1 - value))
    return asinh(formula / value * 1000) - asinh(1000) if value != 0 else formula
