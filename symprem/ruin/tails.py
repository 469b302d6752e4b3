"""Light, heavy and subexponential tails."""

from typing import Any

from sympy import Basic, Expr, Gt, Piecewise, S, Symbol, exp, log, oo

from symprem.algebra.exact import expression, fresh
from symprem.algebra.growth import limit
from symprem.algebra.infinity import settle
from symprem.algebra.pieces import Span, checked_pieces
from symprem.core.calculus import as_function
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError
from symprem.probability.distribution import is_smooth, survival_pieces
from symprem.ruin.models import mgf


def explicit(f: Expr, r: Symbol) -> tuple[Expr, Expr]:
    """A formula for a generating function from r = 0 up to where it stops being finite, and that point."""
    span = Span(S.Zero, oo)
    parts = checked_pieces(as_function(f, r, span), r, span)
    finite = []
    for part, formula in parts:
        with part.containing(r):
            if settle(formula) is oo:
                break
        finite.append((part, formula))
    if not finite:
        return oo, S.Zero
    last, formula = finite[-1]
    return Piecewise(*((value, r < part.high) for part, value in finite[:-1]), (formula, True)), last.high


class _TailProperty(Quantity):
    def __new__(cls, X: Any) -> Any:
        return cls.build(expression(X, f"the argument of {cls.__name__}"))


class HeavyTailed(_TailProperty):
    """True if the moment generating function is infinite at every positive point."""

    latex_form, text_form = r"\operatorname{{HeavyTailed}}\left({0}\right)", "HeavyTailed({0})"


class Subexponential(_TailProperty):
    """True if a large sum of copies comes from one large copy: P(X1 + X2 > x) ~ 2 P(X > x)."""

    latex_form, text_form = r"\operatorname{{Subexponential}}\left({0}\right)", "Subexponential({0})"


@rule(HeavyTailed, "", Stage.LAW)
def heavy_tail(question: HeavyTailed) -> Rewrite | None:
    (X,) = question.args
    if is_abstract(X):
        return None
    r = fresh("r", X, positive=True)
    _, end = explicit(mgf(X, r), r)
    if end == 0:
        return Rewrite(S.true, Words("{} is infinite for all {}", mgf(X, r), _above(r, S.Zero)))
    return Rewrite(S.false, Words("{} is finite for {}", mgf(X, r), _above(r, S.Zero) if end is oo else r < end))


def _above(a: Expr, b: Expr) -> Basic:
    return Gt(a, b, evaluate=False)


@rule(Subexponential, "", Stage.LAW)
def subexponential(question: Subexponential) -> Rewrite | None:
    """A tail built from powers, logarithms and exponentials has an eventually monotone hazard rate.

    If it also falls more slowly than exp(-x/ln²x), Pitman's integral converges, and so does Klüppelberg's, which
    puts a law with a finite mean in the class S*.
    """
    (X,) = question.args
    if (heavy := heavy_tail(HeavyTailed(X))) is None:
        return None
    if heavy.expression is S.false:
        return Rewrite(S.false, Words.join(", so ", [heavy.reason or Words(""), Words("the tail is light")]))
    x, parts = survival_pieces(X)
    tail, y = parts[-1][1], fresh("x", X, positive=True)
    floor = exp(-y / log(y) ** 2)
    if not is_smooth(tail, x) or limit((tail := tail.xreplace({x: y})) / floor, y, oo, -1) is not oo:
        raise UndecidedError("the tail is heavy, but Pitman's criterion does not show that it is subexponential")
    return Rewrite(S.true, Words("Pitman's criterion"), (Line(_above(tail, floor), Words("for large {}", y)),))
