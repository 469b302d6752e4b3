"""The least value of a function of one variable on a set, from its stationary points, kinks and ends."""

from collections.abc import Iterator
from typing import NamedTuple

from sympy import Dummy, Expr, S, Symbol, ceiling, floor, oo

from symprem.algebra.cases.exploring import equal, less, ordered
from symprem.algebra.cases.infinity import INFINITIES, settle
from symprem.algebra.cases.spans import Span, inside
from symprem.algebra.enclosures.ranges import is_differentiable
from symprem.algebra.equations.roots import regular_parts, smooth_roots
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import pieces
from symprem.algebra.piecewise.solution_sets import Stretch, value_at
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Failure, Undecided, raise_failure
from symprem.errors import UndecidedError
from symprem.numerics.unknown import or_undecided

STATIONARY, END, LIMIT, FLAT = "stationary", "end", "limit", "flat"
_FEW_INTEGERS = 300


class Candidate(NamedTuple):
    place: Expr
    value: Expr
    kind: str
    """A limit is not attained. A flat one is a point of a stretch on which the value stays the same."""


def candidates(f: Expr, x: Symbol, stretches: list[Stretch]) -> list[Candidate]:
    """They include the infimum and the supremum."""
    found = [c for part in stretches for c in (_on_integers if x.is_integer else _on_interval)(f, x, part)]
    attained = {(c.place, c.value) for c in found if c.kind != LIMIT}
    return list({c[:2]: c for c in found if c.kind != LIMIT or c[:2] not in attained}.values())


def lowest(found: list[Candidate], way: int) -> list[Candidate]:
    """Those with the least value, or in the way -1 the greatest."""
    best = found[:1]
    for candidate in found[1:]:
        value, record = way * candidate.value, way * best[0].value
        is_tied = value == record or not ({value, record} & set(INFINITIES)) and equal(tidy(value - record), S.Zero)
        best = [*best, candidate] if is_tied else [candidate] if less(value, record) else best
    return best


def _at(f: Expr, x: Symbol, place: Expr, kind: str) -> Iterator[Candidate]:
    if (value := value_at(f, x, place)) is not None:
        yield Candidate(tidy(place), tidy(settle(value)), kind)


def _smooth_parts(f: Expr, x: Symbol, span: Span) -> Iterator[tuple[Span, Expr]]:
    for part, formula in pieces(f, x, span):
        for failure in formula.atoms(Undecided):
            raise_failure(failure)
        if formula.has(Failure):
            continue
        if not (formula := settle(formula)).has(x):
            yield part, formula
        elif is_differentiable(formula, x):
            yield from ((inner, formula) for inner in regular_parts(formula, x, part))
        else:
            raise UndecidedError("the optimum of a function with no derivative in closed form is not found")


def _stationary(formula: Expr, x: Symbol, span: Span) -> list[Expr]:
    slope = tidy(formula.diff(x))
    parts = regular_parts(slope, x, span)
    cusps = [end for part in parts for end in part.ends if end not in span.ends]
    return cusps + [root for part in parts for root in smooth_roots(slope, x, part)]


def _limit(formula: Expr, x: Symbol, end: Expr, side: int) -> Candidate:
    return Candidate(end, tidy(or_undecided(limit(formula, x, end, side), "a limit at an end is not found")), LIMIT)


def _on_interval(f: Expr, x: Symbol, stretch: Stretch) -> Iterator[Candidate]:
    places = [end for end, has_it in zip(stretch[:2], stretch[2:], strict=True) if has_it]
    for part, formula in _smooth_parts(f, x, Span(*stretch[:2])) if stretch.low != stretch.high else ():
        places += [end for end in part.ends if end not in stretch[:2]]
        if formula.has(x):
            yield from (c for root in _stationary(formula, x, part) for c in _at(formula, x, root, STATIONARY))
            yield from (_limit(formula, x, part.low, 1), _limit(formula, x, part.high, -1))
        else:
            yield Candidate(inside(part), formula, FLAT)
    yield from (c for place in ordered(places) for c in _at(f, x, place, END))


def _on_integers(f: Expr, x: Symbol, stretch: Stretch) -> Iterator[Candidate]:
    """The formula is monotone between its stationary points, so only their neighbours count."""
    count = stretch.high - stretch.low
    if count.is_Integer and count < _FEW_INTEGERS:
        yield from (c for k in range(count + 1) for c in _at(f, x, stretch.low + k, END))
        return
    y, places = Dummy(x.name, real=True), [end for end in stretch[:2] if end not in INFINITIES]
    for part, formula in _smooth_parts(f.xreplace({x: y}), y, Span(*stretch[:2])):
        turns = [*part.ends, *(_stationary(formula, y, part) if formula.has(y) else [inside(part)])]
        places += [near for turn in turns if turn not in INFINITIES for near in (floor(turn), ceiling(turn))]
        yield from (_limit(formula, y, end, -1 if end is oo else 1) for end in part.ends if end in INFINITIES)
    admitted = (place for place in ordered(places) if not (less(place, stretch.low) or less(stretch.high, place)))
    yield from (c for place in admitted for c in _at(f, x, place, END))
