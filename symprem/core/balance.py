"""An equation that theory gives one solution, where its left side rises through the right."""

from sympy import Expr, S, Symbol, oo

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.cases.infinity import settle
from symprem.algebra.cases.signs import POSITIVE, difference, is_nonnegative, signs
from symprem.algebra.digits.decimals import enclose
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root, raise_failure
from symprem.core.quantity import Quantity
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.solving import Found, Solution, are_finite, as_answer, solves, valid_pieces
from symprem.numerics.unknown import UNKNOWN


class Balance(Solution):
    """The point where the left side rises through the right. Theory puts it in the range, so that needs no check."""


@rule(Balance, "", Stage.LAW)
def balance(node: Balance) -> Rewrite | None:
    x, sides, whole = node.parts()
    valid, ends, explicit = valid_pieces(node)
    if any(x in part.free_symbols for part in explicit.atoms(Quantity)):
        return None
    finite = [(span, formulas) for span, formulas in valid if are_finite(formulas)]
    if not finite and valid:
        raise_failure(valid[-1][1])
        if settle(valid[-1][1][0] - valid[-1][1][1]) is -oo:
            return Rewrite(oo, Words("no finite value balances the two sides"))
    found: list[Found] = []
    for span, formulas in finite:
        crossings = _crossings(formulas[0] - formulas[1], x, span, whole)
        if crossings is None:
            return as_answer(
                node,
                [
                    (
                        _confirmed(Root.of(explicit[0] - explicit[1], x, finite[0][0].low, finite[-1][0].high)),
                        None,
                        sides,
                    )
                ],
            )
        found += [(root, span, formulas) for root in crossings]
    if not found:
        found = [(end, None, sides) for end in ordered(ends) if solves(end, x, explicit)]
    return as_answer(node, found)


def _crossings(gap: Expr, x: Symbol, span: Span, whole: Span) -> list[Expr] | None:
    """Where the gap rises through zero on one piece, or None if that cannot be told."""

    def walls(root: Expr) -> list[tuple[Expr, Expr, bool]]:
        return [(span.low, root, span.low == whole.low), (root, span.high, span.high == whole.high)]

    def is_rising(root: Expr) -> bool:
        return not less(tidy(gap.diff(x).xreplace({x: root})), S.Zero)

    with span.containing(x):
        candidates = closed_roots(gap, x)
        rises = is_nonnegative(gap.diff(x))
    if candidates is not UNKNOWN:
        candidates = [
            root for root in candidates if not any(signs(difference(a, b)) == POSITIVE for a, b, _ in walls(root))
        ]
        candidates = [root for root in candidates if all(own or less(a, b) for a, b, own in walls(root))]
        # Only the lone root of a rising gap is sure to lie in the range.
        if len(candidates) == 1 and rises:
            return candidates
        return [root for root in candidates if is_rising(root) and not any(less(b, a) for a, b, _ in walls(root))]
    for end, side, by_theory in ((span.low, 1, span.low == whole.low), (span.high, -1, span.high == whole.high)):
        if not by_theory:
            if (value := limit(gap, x, end, side)) is UNKNOWN or is_costly(value):
                return None
            if not less(side * value, S.Zero):
                return []
    return [_confirmed(Root.of(gap, x, span.low, span.high))]


def _confirmed(root: Expr) -> Expr:
    """Raise now, and not when the digits are asked for, if the root does not exist."""
    if root.is_number:
        enclose(root, 8)
    return root
