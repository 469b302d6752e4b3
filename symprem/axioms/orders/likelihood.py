"""Comparing two laws on the same support by the shape of their likelihood ratio."""

from sympy import Basic, Dummy, Expr, Poly, S, expand_func, gamma, oo

from symprem.algebra.cases.exploring import equal, less, sign
from symprem.algebra.equations.rolle import logarithm
from symprem.algebra.factoring import factored
from symprem.algebra.growth.limits import limit
from symprem.algebra.notation import Notation
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import smooth_pieces
from symprem.algebra.piecewise.sign_charts import chart
from symprem.algebra.tidy import tidy
from symprem.axioms.orders.pair import Decision, Pair
from symprem.core.rules import Line, Words
from symprem.errors import UndecidedError
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.counting import CountLaw
from symprem.numerics.unknown import UNKNOWN


class _Slope(Notation, Basic):
    latex_form = r"\frac{{d}}{{d{0}}} \ln\frac{{f_{{{2}}}({0})}}{{f_{{{1}}}({0})}} = {3}"
    text_form = "d/d{0} ln(f_{2}({0})/f_{1}({0})) = {3}"


_SHAPES = {(1,): "rises", (-1,): "falls", (-1, 1): "falls and then rises", (1, -1): "rises and then falls"}


def _turns(f: Expr, t: Expr, span: Span) -> tuple[int, ...]:
    sides = [side for _, side in chart(factored(f), t, span) if side]
    return tuple(side for j, side in enumerate(sides) if not j or side != sides[j - 1])


def _of_densities(X: ContinuousLaw, Y: ContinuousLaw, t: Expr) -> tuple[tuple[int, ...], Line, Expr] | None:
    span = Span(*X.support)
    if X.support != Y.support or any(len(smooth_pieces(law.density(t), t, span)) > 1 for law in (X, Y)):
        return None
    with span.containing(t):
        if any(chart(law.density(t), t, span) != [(span, 1)] for law in (X, Y)):
            return None
        ratio = logarithm(Y.density(t)) - logarithm(X.density(t))
        slope = tidy(factored(ratio.diff(t)))
    return _turns(slope, t, span), Line(_Slope(t, X, Y, slope), Words("the slope of the log-likelihood ratio")), ratio


def _growth(law: CountLaw, k: Expr) -> Expr:
    return expand_func((law.mass(k + 1) / law.mass(k)).rewrite(gamma)).powsimp()


def _of_masses(X: CountLaw, Y: CountLaw, k: Expr) -> tuple[tuple[int, ...], Line] | None:
    """The ratio's steps have the sign of a rational function. A support that ends early counts as a last step."""
    (start, top), (other_start, other_top) = X.support, Y.support
    if start != other_start or any(not less(S.Zero, law.mass(end)) for law in (X, Y) for end in {start, start + 1}):
        return None
    if any(law.support[1] is not oo and not less(S.Zero, law.mass(law.support[1])) for law in (X, Y)):
        return None
    step = factored(_growth(Y, k) / _growth(X, k) - 1)
    if not step.is_rational_function(k):
        return None
    ending = sign(other_top - top) if oo not in (top, other_top) else (other_top is oo) - (top is oo)
    last = (top if ending > 0 else other_top) - 1
    turns = _turns(step, k, Span(start, last)) if less(start, last) else (sign(step.xreplace({k: start})),)
    sides = [side for side in (*turns, ending) if side]
    turns = tuple(side for j, side in enumerate(sides) if not j or side != sides[j - 1])
    return turns, Line(tidy(step), Words("the likelihood ratio's relative step from {} to {}", k, k + 1))


def _diverges(slope: Expr, t: Expr, end: Expr) -> bool:
    """Whether a rational function has an infinite integral at an end."""
    if not slope.is_rational_function(t):
        return False
    top, bottom = (Poly(part, t) for part in slope.as_numer_denom())
    if end.is_infinite:
        return top.degree() >= bottom.degree() - 1 and not equal(top.LC(), S.Zero)
    return bottom.as_expr().subs(t, end) == 0 and not equal(top.as_expr().subs(t, end), S.Zero)


def by_likelihood_ratio(pair: Pair) -> Decision | None:
    """The densities cross at most once more than their ratio turns, and the survival functions once less."""
    X, Y = pair.X, pair.Y
    if not all(isinstance(law, ContinuousLaw | CountLaw) and not law.parameter_risks for law in (X, Y)):
        return None
    t = Dummy(pair.t.name, real=True, **({"positive": True} if X.is_nonnegative else {}))
    if isinstance(X, ContinuousLaw) and isinstance(Y, ContinuousLaw) and (found := _of_densities(X, Y, t)):
        turns, line, ratio = found
    elif isinstance(X, CountLaw) and isinstance(Y, CountLaw) and (steps := _of_masses(X, Y, t)):
        (turns, line), ratio = steps, None
    else:
        return None
    if not turns:
        return True, (line, Words("The likelihood ratio is constant, so the two laws are the same."))
    if turns not in _SHAPES:
        return None
    start = Words(f"The likelihood ratio of {{}} to {{}} {_SHAPES[turns]}", Y, X)

    def so(truth: bool, text: str, *more: Basic) -> Decision:
        return truth, (line, Words.join(", ", [start, Words(text)]), *more)

    if len(turns) == 1:
        larger = "larger" if turns[0] > 0 else "smaller"
        return so(turns[0] > 0, f"so the first of these is stochastically {larger}, and the laws differ.")
    # Y has more weight at both ends, or less at both. The survival functions cross at most once, accordingly.
    wider = turns[1]
    if pair.order.side == wider and (means := pair.ordered_means()):
        crossing = (
            "so the survival functions cross at most once. The Karlin-Novikoff criterion then needs only the means:"
        )
        return so(True, crossing, *means)
    end = X.support[wider < 0]
    if ratio is None:
        if wider < 0:
            return None
        at_end = Y.mass(end) - X.mass(end)
    elif _diverges(line.statement.args[-1], t, end):
        at_end = wider * oo
    elif (at_end := limit(ratio, t, end, wider)) is UNKNOWN:
        raise UndecidedError("the likelihood ratio has no known limit")
    if not less(S.Zero, wider * at_end):
        return so(True, "and crosses 1 only upward, so the survival functions are ordered.")
    if pair.order.side == wider:
        return None
    where = "above 1 for the smallest" if wider > 0 else "below 1 for the largest"
    return so(False, f"and is {where} losses, where the order therefore fails.")
