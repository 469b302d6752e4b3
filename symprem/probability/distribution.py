"""The whole distribution of any function of risks: its survival function, density and extremes."""

from typing import Self

from sympy import Add, Eq, Expr, Ge, Gt, Max, Min, S, Symbol, ceiling, floor, oo

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import proved
from symprem.algebra.exact import Value, expression, fresh
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.quantity import Deferred, Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import independent_groups, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import UndecidedError
from symprem.laws.law import Law
from symprem.numerics.unknown import UNKNOWN
from symprem.probability.expectation import LAST_RESORT, explained
from symprem.probability.outcomes import bounds, finite_law, lattice_step, monotone_in_one
from symprem.probability.quantities import PDF, P


def survival_pieces(Y: Expr) -> tuple[Symbol, list[tuple[Span, Expr]]]:
    """A variable y, and P(Y > y) on consecutive open intervals that cover the real line."""
    low, high = bounds(Y)
    y = fresh("x", Y, positive=bool(low.is_nonnegative))
    if (law := finite_law(Y)) is not None:
        ends, tails = [-oo], [S.One]
        for value, probability in sorted_outcomes(law):
            ends.append(value)
            tails.append(tails[-1] - probability)
        tails[-1] = S.Zero
        return y, [(Span(a, b), tail) for a, b, tail in zip(ends, [*ends[1:], oo], tails, strict=True)]
    if low.is_finite and high.is_finite and proved(Ge(low, high)):
        return y, [(Span(-oo, low), S.One), (Span(low, oo), resolve(P(Gt(Y, low, evaluate=False))))]
    span = Span(low, high)
    inner = checked_pieces(as_function(P(y < Y), y, span), y, span)
    return y, [(Span(-oo, low), S.One)] * (low is not -oo) + inner + [(Span(high, oo), S.Zero)] * (high is not oo)


def sorted_outcomes(law: dict[Expr, Expr]) -> list[tuple[Expr, Expr]]:
    """The values in increasing order, merging any that are equal in the current case."""
    values = ordered(law)
    if len(values) == len(law):
        return [(value, law[value]) for value in values]
    return [(v, Add(*(p for w, p in law.items() if not (less(v, w) or less(w, v))))) for v in values]


def is_smooth(formula: Expr, y: Symbol) -> bool:
    """False if the formula may still jump inside its piece."""
    return not any(y in node.free_symbols for node in formula.atoms(floor, ceiling, Deferred))


def one_sided(formula: Expr, y: Symbol, end: Expr, side: int) -> Expr:
    if not is_smooth(formula, y) or (value := limit(formula, y, end, side)) is UNKNOWN:
        raise UndecidedError("a distribution function cannot be evaluated at the end of one of its pieces")
    return value


@rule(PDF, "", Stage.LAW)
def density_of_law(quantity: PDF) -> Rewrite | None:
    X, x = quantity.args
    return explained(X.pdf(x), X) if isinstance(X, Law) and not X.parameter_risks else None


@rule(PDF, "a discrete risk")
def mass(quantity: PDF) -> Expr | None:
    X, x = quantity.args
    return P(Eq(X, x)) if lattice_step(X) is not None or finite_law(X) is not None else None


@rule(PDF, "derivative of the distribution function", Stage.LAW, rank=LAST_RESORT)
def density(quantity: PDF) -> Expr | None:
    X, x = quantity.args
    if is_abstract(X):
        return None
    y, parts = survival_pieces(X)
    if all(not tail.free_symbols & {y} for _, tail in parts):
        return P(Eq(X, x))
    span, tail = next(part for part in parts if less(x, part[0].high))
    if not is_smooth(tail, y):
        raise UndecidedError("the density of a risk with infinitely many atoms is not found")
    slope = tidy(-tail.diff(y))
    return one_sided(slope, y, x, 1) if x == span.low else slope.xreplace({y: x})


class Extreme(Quantity):
    """The essential supremum (side 1) or infimum (side -1)."""

    def __new__(cls, X: Value, side: int = 1) -> Self:
        return cls.build(expression(X, "the risk"), side)

    def forms(self) -> tuple[str, str]:
        name = "sup" if self.args[1] > 0 else "inf"
        return r"\operatorname{{ess\," + name + "}} {0:tight}", f"ess {name}({{0}})"


@rule(Extreme, "")
def extreme_by_form(quantity: Extreme) -> Rewrite | None:
    Y, side = quantity.args
    if not risks_in(Y):
        return Rewrite(Y, Words("a constant"))
    if isinstance(Y, Add | Max | Min) and len(groups := independent_groups(Y.args)) > 1:
        parts = [Y.func(*group) for group in groups]
        ends = [Extreme.build(part, side) if risks_in(part) else part for part in parts]
        return Rewrite(
            Y.func(*ends), Words("independence" if sum(bool(risks_in(p)) for p in parts) > 1 else "monotonicity")
        )
    if not is_abstract(Y) and finite_law(Y) is None and (found := monotone_in_one(Y)):
        inner, g, x, way = found
        end = resolve(Extreme.build(inner, side * way))
        if not g.has(Max, Min) and (value := limit(g, x, end, -side * way)) is not UNKNOWN:
            return Rewrite(value, Words("monotonicity"))
    return None


@rule(Extreme, "", Stage.LAW)
def extreme_of_law(quantity: Extreme) -> Rewrite | None:
    Y, side = quantity.args
    return explained(Y.extreme(int(side)), Y) if isinstance(Y, Law) and not Y.parameter_risks else None


@rule(Extreme, "the end of the support", Stage.LAW, rank=LAST_RESORT)
def extreme(quantity: Extreme) -> Expr | None:
    Y, side = quantity.args
    if is_abstract(Y):
        return None
    y, parts = survival_pieces(Y)
    for span, tail in parts[::-side]:
        beyond = tail if side > 0 else 1 - tail
        if y in beyond.free_symbols or less(S.Zero, beyond):
            end = span.high if side > 0 else span.low
            if beyond.has(Deferred) or not (is_smooth(tail, y) or end in INFINITIES or _has_atom(Y, end)):
                raise UndecidedError("the end of the support is not found")
            return end
    return None


def _has_atom(Y: Expr, point: Expr) -> bool:
    return less(S.Zero, resolve(P(Eq(Y, point))))
