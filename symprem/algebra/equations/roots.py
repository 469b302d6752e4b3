"""The zeros and the signs of a function, on the parts of a range where it is regular."""

from contextlib import suppress
from itertools import pairwise

from sympy import Dummy, Expr, S, Symbol, Tuple, ceiling, cos, exp, floor, gamma, oo, pi, sin

from symprem.algebra.cases.exploring import equal, less, ordered, sign
from symprem.algebra.cases.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, ZERO, signs
from symprem.algebra.cases.spans import Span, inside
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.digits.evaluators import evaluator, is_costly_in
from symprem.algebra.enclosures.ranges import is_differentiable
from symprem.algebra.equations.closed_roots import closed_roots, open_factors
from symprem.algebra.equations.isolation import isolated_roots, recognised
from symprem.algebra.equations.restrictions import Restriction, require_plain_power, restrictions
from symprem.algebra.equations.rolle import same_sign
from symprem.algebra.equations.slopes import slope_signs
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.growth.limits import limit
from symprem.algebra.tidy import weight
from symprem.algebra.unevaluated import Root
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision, sharpen
from symprem.numerics.unknown import UNKNOWN, Unknown, or_undecided

_MOST_WAVES = 50
_MOST_DERIVATIVES, _HEAVIEST = 7, 150


def regular_parts(f: Expr, x: Symbol, span: Span) -> list[Span]:
    """The open intervals on which f is real and has no pole or branch point."""
    parts = [span]
    for restriction in restrictions(f, x):
        parts = [inner for part in parts for inner in _allowed(restriction, x, part)]
    return parts


def _allowed(restriction: Restriction, x: Symbol, span: Span) -> list[Span]:
    with span.containing(x):
        possible = signs(restriction.base)
    if possible in (POSITIVE, NEGATIVE):
        chart = [(span, min(possible))]
    elif restriction.bars_negative:
        chart = sign_chart(restriction.base, x, span)
    else:
        return _cut(span, roots(restriction.base, x, span.low, span.high))
    if restriction.bars_negative and any(side < 0 for _, side in chart):
        require_plain_power(restriction, x)
    return [part for part, side in chart if side >= 0 or not restriction.bars_negative]


def _cut(span: Span, points: list[Expr]) -> list[Span]:
    return [Span(*ends) for ends in pairwise([span.low, *points, span.high])]


def sign_chart(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, int]]:
    """The open intervals between the zeros and the singularities of f on which it is real, each with its sign."""
    parts = [inner for part in regular_parts(f, x, span) for inner in _cut(part, smooth_roots(f, x, part))]
    return [(part, sign_at(f, x, inside(part))) for part in parts]


def sign_at(f: Expr, x: Symbol, point: Expr) -> int:
    """In balls first, because the exact value of a power or a factorial may be huge."""
    if f.free_symbols == {x} and point.is_number:
        with precision(96):
            value = sharpen(lambda: evaluator(f)({x: evaluator(point)({})}), 1, doublings=2)
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
    return sign(multiplied_out(f.xreplace({x: point})))


def roots(f: Expr, x: Symbol, low: Expr, high: Expr) -> list[Expr]:
    """All the zeros in (low, high), in increasing order, of a function with one formula and no jumps."""
    parts = regular_parts(f, x, Span(low, high))
    found = [root for part in parts for root in smooth_roots(f, x, part)]
    edges = [end for part in parts for end in (part.low, part.high) if end not in (low, high)]
    return ordered([*found, *(edge for edge in edges if _vanishes_at(f, x, edge))]) if edges else found


def _vanishes_at(f: Expr, x: Symbol, edge: Expr) -> bool:
    """At a pole there is no value, but at a branch point there may be one."""
    if any(r.bars_zero and equal(multiplied_out(r.base.xreplace({x: edge})), S.Zero) for r in restrictions(f, x)):
        return False
    return equal(f.xreplace({x: edge}), S.Zero)


def smooth_roots(
    f: Expr, x: Symbol, span: Span, in_symbols: bool = False, depth: int = _MOST_DERIVATIVES
) -> list[Expr]:
    """The zeros on one regular part. With `in_symbols`, it also works hard to count those that depend on symbols."""
    if not is_differentiable(f, x):
        raise UndecidedError("an equation with jumps is not solved")
    with span.containing(x):
        if signs(f) in (POSITIVE, NEGATIVE):
            return []
        candidates = closed_roots(f, x)
    if candidates is UNKNOWN:
        candidates = _waves(f, x, span)
    if candidates is not UNKNOWN:
        return ordered(root for root in candidates if less(span.low, root) and less(root, span.high))
    numeric = (f.free_symbols | span.low.free_symbols | span.high.free_symbols) == {x}
    for method in (_through_inner_root, _monotone_root) if numeric or not in_symbols else ():
        if (found := method(f, x, span)) is not UNKNOWN:
            return found
    if not (numeric or in_symbols):
        raise UndecidedError("an equation has no closed form; give its symbols values")
    if is_costly_in(f, x):
        raise UndecidedError("an equation needs an integral or a series, and its sides are not shown to be monotone")
    if (tops := _simpler_factors(f, x)) is not None:
        return ordered(root for top in tops for root in smooth_roots(top, x, span, in_symbols, depth))
    try:
        if numeric:
            return isolated_roots(f, x, span.low, span.high)
        raise UndecidedError("the sign of a function cannot be established")
    except UndecidedError:
        if (
            not depth
            or weight(f.xreplace({root: Dummy() for root in f.atoms(Root)})) > _HEAVIEST
            or f.has(sin, cos)
            and numeric
            and span.high is oo
        ):
            raise
    return _by_rolle(f, x, span, depth)


def _simpler_factors(f: Expr, x: Symbol) -> list[Expr] | None:
    """The factors that may vanish, unless factoring only moves exponentials about."""
    powers = [factor.as_base_exp() for factor in open_factors(factored(f), x) if not isinstance(factor, exp)]
    if f.is_Add and len(powers) == 1 and powers[0][1] == 1:
        return None
    tops = [base if power.is_Integer else base**power for base, power in powers if not (power.is_Integer and power < 0)]
    return None if f in tops else tops


def _by_rolle(f: Expr, x: Symbol, span: Span, depth: int) -> list[Expr]:
    """Between two turning points there is at most one zero."""
    with span.containing(x):
        f = same_sign(f, x)
    turns = smooth_roots(f.diff(x), x, span, True, depth - 1) if f.has(x) else []
    found = [turn for turn in turns if equal(multiplied_out(f.xreplace({x: turn})), S.Zero)]
    for part in _cut(span, turns):
        ends = (limit(f, x, part.low, 1), limit(f, x, part.high, -1))
        start, stop = (sign(or_undecided(end, "a limit is not found")) for end in ends)
        if start == stop == 0:
            raise UndecidedError("a function may vanish on a whole interval")
        if start * stop < 0:
            if f.free_symbols != {x}:
                raise UndecidedError("a root depends on the parameters")
            found.append(recognised(Root.of(stop * f, x, *part.ends)))
    return ordered(found)


def _waves(f: Expr, x: Symbol, span: Span) -> list[Expr] | Unknown:
    wave = f.as_coeff_Mul()[1]
    if not isinstance(wave, sin | cos) or not (slope := wave.args[0].diff(x) / pi).is_number:
        return UNKNOWN
    start = wave.args[0].xreplace({x: 0}) / pi + (S.Half if isinstance(wave, cos) else 0)
    ends = [slope * end + start for end in (span.low, span.high)]
    if not all(end.is_number and end.is_finite for end in ends) or abs(ends[1] - ends[0]) > _MOST_WAVES:
        raise UndecidedError("a function may change its sign too often")
    return [(k - start) / slope for k in range(floor(min(ends)), ceiling(max(ends)) + 1)]


def _monotone_root(f: Expr, x: Symbol, span: Span) -> list[Expr] | Unknown:
    with span.containing(x):
        slope = slope_signs(f, x)
    if slope == ZERO or not (slope <= NONNEGATIVE or slope <= NONPOSITIVE) or not _has_no_hidden_pole(f, x, span):
        return UNKNOWN
    rising = f if slope <= NONNEGATIVE else -f
    root = Root.of(rising, x, span.low, span.high)
    ends = ((span.low, 1), (span.high, -1))
    start, stop = (UNKNOWN if is_costly_in(f, x) else limit(rising, x, end, side) for end, side in ends)
    if start is UNKNOWN or stop is UNKNOWN:
        # Finding the root's digits shows a change of sign.
        with suppress(UndecidedError):
            return [root] if root.is_number and enclose(root, 8).is_finite() else UNKNOWN
        return UNKNOWN
    if not (less(start, S.Zero) and less(S.Zero, stop)):
        return []
    return [recognised(root)] if root.is_number else [root]


def _has_no_hidden_pole(f: Expr, x: Symbol, span: Span) -> bool:
    with span.containing(x):
        return all(signs(node.args[0]) == POSITIVE for node in f.atoms(gamma) if x in node.free_symbols)


def _through_inner_root(f: Expr, x: Symbol, span: Span) -> list[Expr] | Unknown:
    """With one inner root y of g(x, y), the system f = 0, g = 0 loses whichever unknown has a closed form."""
    inner = [node for node in f.atoms(Root) if x in node.free_symbols]
    if len(inner) != 1 or x in Tuple(*inner[0].args[1:]).free_symbols:
        return UNKNOWN
    (function, low, high), y = inner[0].args, Dummy("y", real=True)
    outer, g = f.xreplace({inner[0]: y}), function(y)
    if x not in outer.free_symbols:
        return ordered(root for level in roots(outer, y, low, high) for root in roots(g.subs(y, level), x, *span.ends))
    if not g.is_polynomial(x) or not (slope := g.diff(x)).is_number:
        return UNKNOWN
    place = -g.xreplace({x: 0}) / slope
    found = (place.xreplace({y: root}) for root in roots(outer.xreplace({x: place}), y, low, high))
    return ordered(root for root in found if less(span.low, root) and less(root, span.high))
