"""The one zero of a function that is known to rise through it, as at a quantile."""

from sympy import Expr, S, Symbol

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.cases.spans import Span
from symprem.algebra.digits.evaluators import is_costly_in
from symprem.algebra.equations.closed_roots import closed_roots
from symprem.algebra.equations.roots import sign_at
from symprem.algebra.unevaluated import Root
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN

# A root nearer than this to an end, as a share of its size, is given by its distance from that end.
_NEAR = S(2) ** -40


def crossing(f: Expr, x: Symbol, span: Span) -> Expr:
    """The zero of a function that is known to rise through zero in the span, and to have no other there."""
    with span.containing(x):
        candidates = closed_roots(f, x)
    if candidates is not UNKNOWN:
        if len(candidates) > 1:
            candidates = ordered(root for root in candidates if less(span.low, root) and less(root, span.high))
        if len(candidates) != 1:
            raise UndecidedError("an equation is not solved")
        return candidates[0]
    for end, side in ((span.low, 1), (span.high, -1)) if not is_costly_in(f, x) else ():
        if end.is_Rational and end != 0 and f.free_symbols | span.low.free_symbols | span.high.free_symbols == {x}:
            gap = min(abs(end), span.high - span.low) * _NEAR
            if side * sign_at(f, x, end + side * gap) > 0:
                return end + side * Root.of(side * f.xreplace({x: end + side * x}), x, S.Zero, gap)
    return Root.of(f, x, span.low, span.high)
