"""Where a condition on one variable holds, as intervals with their ends."""

from typing import NamedTuple

from sympy import And, Basic, Dummy, Eq, Expr, Ge, Gt, Le, Lt, Or, S, Symbol, Tuple, ceiling, floor
from sympy.core.relational import Relational

from symprem.algebra.cases.exploring import equal, holds, less, ordered
from symprem.algebra.cases.infinity import INFINITIES, Indeterminate, comparing, settle
from symprem.algebra.cases.spans import Span
from symprem.algebra.equations.restrictions import restrictions
from symprem.algebra.equations.roots import roots
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import pieces
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Failure, Undecided, raise_failure


class Stretch(NamedTuple):
    """It may be a single point."""

    low: Expr
    high: Expr
    has_low: bool
    has_high: bool


def solution_set(condition: Basic, x: Symbol, whole: Stretch) -> list[Stretch]:
    """In increasing order. The condition fails where one of its sides has no value."""
    span = Span(whole.low, whole.high, bool(x.is_integer))
    parts = pieces(Indicator(condition), x, span)
    for failure in Tuple(*(value for _, value in parts)).atoms(Undecided):
        raise_failure(failure)
    inside = [part for part, value in parts if value == 1]
    if span.integers:
        return [Stretch(*part.ends, *(end not in INFINITIES for end in part.ends)) for part in inside]
    ends = [end for part, _ in parts for end in part.ends]
    points = ordered([*ends, *_touching(condition, x, span)])
    is_open = {whole.low: not whole.has_low, whole.high: not whole.has_high}
    found: list[Stretch] = []
    for point, following in zip(points, [*points[1:], None], strict=True):
        has_point = not is_open.get(point) and holds_at(condition, x, point)
        goes_on = following is not None and any(not (less(point, p.low) or less(p.high, following)) for p in inside)
        end = following if goes_on else point
        if has_point and found and found[-1].high == point:
            found[-1] = found[-1]._replace(high=end, has_high=not goes_on)
        elif has_point or goes_on:
            found.append(Stretch(point, end, has_point, not goes_on))
    return found


def _touching(condition: Basic, x: Symbol, span: Span) -> list[Expr]:
    """The points where the truth may differ from that on both sides."""
    found: list[Expr] = []
    for test in sorted((test for test in condition.atoms(Relational) if test.has(x)), key=order_key):
        for part, (left, right) in pieces(Tuple(*test.args), x, span):
            found += part.ends
            has_values = not (Tuple(left, right).has(Failure) or {settle(left), settle(right)} & set(INFINITIES))
            if has_values and not _is_stepwise(left - right, x):
                bases = [tidy(left - right), *(restriction.base for restriction in restrictions(left - right, x))]
                found += [root for base in bases if base.has(x) for root in roots(base, x, *part.ends)]
    return found


def _is_stepwise(f: Expr, x: Symbol) -> bool:
    """Each point of such a function has the value that is on one side of it."""
    return any(not f.xreplace({node: Dummy() for node in f.atoms(kind)}).has(x) for kind in (floor, ceiling))


def value_at(f: Basic, x: Symbol, point: Expr) -> Basic | None:
    """None where it has no value."""
    try:
        with comparing():
            value = f.subs(x, point)
    except (Indeterminate, TypeError):
        return None
    is_real = not isinstance(value, Expr) or value.is_extended_real is not False
    return value if is_real and not value.has(Failure, S.NaN, S.ComplexInfinity) else None


def holds_at(condition: Basic, x: Symbol, point: Expr) -> bool:
    if isinstance(condition, And | Or):
        return (all if isinstance(condition, And) else any)(holds_at(part, x, point) for part in condition.args)
    if not isinstance(condition, Relational):
        return (truth := value_at(condition, x, point)) is not None and holds(truth)
    left, right = (value_at(side, x, point) for side in condition.args)
    if left is None or right is None:
        return False
    is_tied = left == right or not ({left, right} & set(INFINITIES)) and equal(tidy(left - right), S.Zero)
    return bool(condition.func(0, 0)) if is_tied else holds(condition.func(left, right))


def as_condition(stretches: list[Stretch], x: Symbol, whole: Stretch) -> Basic:
    """Without the bounds that hold anyway."""

    def condition(part: Stretch) -> Basic:
        low, high = tidy(part.low), tidy(part.high)
        if low == high:
            return Eq(x, low, evaluate=False)
        above = [(Ge if part.has_low else Gt)(x, low, evaluate=False)] * (part[::2] != whole[::2])
        return And(*above, *[(Le if part.has_high else Lt)(x, high, evaluate=False)] * (part[1::2] != whole[1::2]))

    return Or(*map(condition, stretches))


def range_of(x: Symbol) -> Stretch:
    """By its assumptions."""
    low = S.One if x.is_integer and x.is_positive else S.Zero if x.is_nonnegative else -S.Infinity
    return Stretch(low, S.Infinity, bool(low.is_finite and (x.is_integer or not x.is_positive)), False)
