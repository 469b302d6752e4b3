"""All the real solutions of a system, by eliminating one unknown after another. No solution is lost on the way."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from sympy import Basic, Expr, Poly, S, Symbol, floor, groebner, powdenest

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.exploring import equal, explore, holds, less
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.equations.closed_roots import closed_roots
from symprem.algebra.equations.roots import roots
from symprem.algebra.piecewise.pieces import Span, where
from symprem.algebra.piecewise.solution_sets import range_of
from symprem.algebra.systems.solutions import is_real
from symprem.algebra.tidy import tidy, weight
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN

Values = dict[Symbol, Expr]
_DEEPEST = 12


class Step(NamedTuple):
    """An equation `gap` = 0, and what it gives for an unknown in terms of those that are left."""

    gap: Expr
    unknown: Symbol
    formula: Expr


class Found(NamedTuple):
    values: Values
    steps: tuple[Step, ...] = ()


def all_solutions(gaps: list[Expr], unknowns: list[Symbol], walls: list[Basic]) -> list[Found]:
    """The points where every gap is 0 and every wall holds."""
    first = _in_order(gaps, unknowns, walls)
    if len(unknowns) > 1 and _has_roots(first):
        # The other way round, the last equation may have a closed form.
        with suppress(UndecidedError):
            other = within_budget(lambda: _in_order(gaps, unknowns[::-1], walls), 3_000_000)
            return first if other is None or _has_roots(other) else other
    return first


def _has_roots(solutions: list[Found]) -> bool:
    return any(is_costly(value) for found in solutions for value in found.values.values())


def _in_order(gaps: list[Expr], unknowns: list[Symbol], walls: list[Basic]) -> list[Found]:
    distinct: list[Found] = []
    for found in _candidates(gaps, unknowns, walls, 0):
        values = {u: tidy(found.values[u]) for u in unknowns}
        is_new = not any(all(equal(values[u], old.values[u]) for u in unknowns) for old in distinct)
        if _is_admissible(values, gaps, walls) and is_new:
            distinct.append(found._replace(values=values))
    return distinct


def _is_admissible(values: Values, gaps: list[Expr], walls: list[Basic]) -> bool:
    for u, value in values.items():
        low, _, has_low, _ = range_of(u)
        if not is_real(value) or (less(value, low) if has_low else not less(low, value)):
            return False
        if u.is_integer and not equal(value, floor(value)):
            return False
    if not all(is_real(gap.xreplace(values)) for gap in gaps):
        return False
    return all(holds(wall.func(*(tidy(side.xreplace(values)) for side in wall.args))) for wall in walls)


def _candidates(gaps: list[Expr], unknowns: list[Symbol], walls: list[Basic], depth: int) -> Iterator[Found]:
    gaps = [gap for gap in map(_simpler, gaps) if gap != 0]
    if any(gap.has(S.NaN, S.ComplexInfinity) or not (gap.has(*unknowns) or equal(gap, S.Zero)) for gap in gaps):
        return
    gaps = sorted((gap for gap in gaps if gap.has(*unknowns)), key=weight)
    if not unknowns:
        yield Found({})
    elif free := [u.name for u in unknowns if not any(gap.has(u) for gap in gaps)]:
        raise UndecidedError(f"the equations do not determine {', '.join(free)}")
    elif depth > _DEEPEST:
        raise UndecidedError("the system splits into too many cases")
    elif alone := next((gap for gap in gaps if len(gap.free_symbols & set(unknowns)) == 1), None):
        (u,) = alone.free_symbols & set(unknowns)
        for root in _roots_within(alone, u, unknowns, walls):
            yield from _with(Step(alone, u, root), gaps, unknowns, walls, depth)
    else:
        yield from _eliminating(gaps, unknowns, walls, depth)


def _simpler(gap: Expr) -> Expr:
    return tidy(powdenest(gap)) if gap.free_symbols and not is_costly(gap) else gap


def _roots_within(gap: Expr, u: Symbol, unknowns: list[Symbol], walls: list[Basic]) -> list[Expr]:
    """Strict walls in this unknown alone narrow the search."""
    low, high, has_low, _ = range_of(u)
    spans = [Span(low, high)]
    for wall in (w for w in walls if w.is_Relational and w.rel_op in "<>" and w.free_symbols & set(unknowns) == {u}):
        spans = [part for span in spans for part in where(wall, u, span)]
    at_end = has_low and is_real(value := gap.xreplace({u: low})) and equal(value, S.Zero)
    return [low] * at_end + [root for span in spans for root in roots(gap, u, *span.ends)]


def _with(step: Step, gaps: list[Expr], unknowns: list[Symbol], walls: list[Basic], depth: int) -> Iterator[Found]:
    given, left = {step.unknown: step.formula}, [u for u in unknowns if u != step.unknown]
    others = [gap.xreplace(given) for gap in gaps if gap != step.gap]
    kept = [wall for wall in walls if not wall.has(step.unknown)]
    for found in _candidates(others, left, kept, depth + 1):
        yield Found({step.unknown: step.formula.xreplace(found.values)} | found.values, (step, *found.steps))


def _eliminating(gaps: list[Expr], unknowns: list[Symbol], walls: list[Basic], depth: int) -> Iterator[Found]:
    pairs = sorted(((gap, u) for gap in gaps for u in unknowns if gap.has(u)), key=lambda p: _hardship(*p))
    is_linear = _hardship(*pairs[0])[0] == 0
    if not is_linear and (triangular := _triangular(gaps, unknowns)):
        yield from _candidates(triangular, unknowns, walls, depth + 1)
        return
    for gap, u in pairs:
        others = [v for v in unknowns if v != u]
        with assuming(*walls):
            cases = explore(lambda gap=gap, u=u: closed_roots(gap, u), others, keep_errors=True)  # type: ignore[misc]
        general = [case for case in cases if all(condition.rel_op != "==" for condition in case.conditions)]
        if any(case.error or case.result is UNKNOWN for case in general):
            continue
        for case in cases:
            ties = [condition.lhs - condition.rhs for condition in case.conditions if condition.rel_op == "=="]
            if ties:
                # Here the equation may say nothing about its unknown.
                yield from _candidates([*ties, *gaps], unknowns, walls, depth + 4)
            for root in () if ties else case.result or ():
                found = _with(Step(gap, u, root), gaps, unknowns, [*walls, *case.conditions], depth)
                yield from (
                    f for f in found if _is_admissible({v: f.values[v] for v in others}, [], [*case.conditions])
                )
        return
    raise UndecidedError("no equation of the system can be solved for one of its unknowns")


def _hardship(gap: Expr, u: Symbol) -> tuple[int, int, float]:
    top = gap.as_numer_denom()[0]
    is_linear = top.is_polynomial(u) and Poly(top, u).degree() == 1
    return int(not is_linear), gap.count(u), weight(gap)


def _triangular(gaps: list[Expr], unknowns: list[Symbol]) -> list[Expr] | None:
    """Equivalent polynomials, one of which has a single unknown."""
    tops = [gap.as_numer_denom()[0] for gap in gaps]
    if not all(top.is_polynomial(*unknowns) and top.free_symbols <= set(unknowns) for top in tops):
        return None
    basis = within_budget(lambda: list(groebner(tops, *unknowns, order="lex", extension=True)))
    return basis if basis and any(len(part.free_symbols) < 2 for part in basis) else None
