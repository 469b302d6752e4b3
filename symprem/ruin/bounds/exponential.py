"""Exponential bounds on the ruin probability."""

from itertools import permutations

from sympy import Dummy, Expr, Integral, Max, Min, S, Symbol, exp, log, oo

from symprem.algebra.cases.exploring import less
from symprem.algebra.equations.roots import roots
from symprem.algebra.exact import Value, fresh
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.record import Record
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import not_random
from symprem.core.rules import Line, Rewrite, Stage, Words, rule
from symprem.core.solving import Solve
from symprem.errors import InputError, UndecidedError
from symprem.probability.distribution import is_smooth, survival_pieces
from symprem.probability.quantities import P
from symprem.ruin.surplus.adjustment import Coefficient, given_coefficient
from symprem.ruin.surplus.models import CramerLundberg, Model, read_model
from symprem.ruin.surplus.tails import mgf_end
from symprem.ruin.surplus.walk import AtCapital, OfModel, require_nonnegative_claims, setting


class LundbergBound(AtCapital):
    """Lundberg's bound.

    exp(-R·u), which the ruin probability never exceeds.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> LundbergBound(model, u).doit()
    exp(-u/5)
    """

    is_positive = True
    latex_form, text_form = r"\psi_{{\mathrm{{L}}}}\left({1}\right)", "ψ_L({1})"


@rule(LundbergBound, "Lundberg's bound", Stage.DEFINITION)
def lundberg_bound(quantity: LundbergBound) -> Rewrite:
    model, u = quantity.args
    return Rewrite(exp(-Coefficient.build(model) * u), working=setting(model))


@rule(Solve, "", Stage.DEFINITION)
def target_bound(equation: Solve) -> Rewrite | None:
    for side, target in permutations(equation.parts()[1]):
        if isinstance(side, LundbergBound) and side.args[1] != 0 and target.is_positive:
            return given_coefficient(equation, side.model, log(1 / target) / side.args[1])
    return None


class _SharpBound(AtCapital):
    """The third argument is -1 for the lower bound and 1 for the upper one."""

    def forms(self) -> tuple[str, str]:
        side = "+" if self.args[2] > 0 else "-"
        return rf"\psi_{{{{{side}}}}}\left({{1}}\right)", f"ψ_{side}({{1}})"


class _Extremum(OfModel):
    def forms(self) -> tuple[str, str]:
        side = "+" if self.args[1] > 0 else "-"
        return f"a_{{{{{side}}}}}", f"a_{side}"


class CramerBounds(Record):
    """Two-sided exponential bounds on the ruin probability.

    `lower` and `upper` are multiples of exp(-R·u), with constants that hold for every capital.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> CramerBounds(model, u).upper.doit()
    4*exp(-u/5)/5
    """

    fields = ("lower", "upper")

    def __init__(self, model: Model, u: Value) -> None:
        if not isinstance(read_model(model, "CramerBounds"), CramerLundberg):
            raise InputError("CramerBounds needs a CramerLundberg model")
        self.lower, self.upper = (
            _SharpBound.build(model, not_random(u, "CramerBounds: the capital"), s) for s in (-1, 1)
        )


@rule(_SharpBound, "bound from the renewal equation", Stage.DEFINITION)
def sharp_bound(quantity: _SharpBound) -> Rewrite:
    model, u, side = quantity.args
    return Rewrite(_Extremum.build(model, side) * exp(-Coefficient.build(model) * u), working=setting(model))


@rule(_Extremum, "", Stage.LAW)
def extremum(quantity: _Extremum) -> Rewrite | None:
    model, side = quantity.args
    if is_abstract(model):
        return None
    require_nonnegative_claims(model)
    X, R = model.claims, Coefficient.build(model)
    best = resolve(model.load)
    for value in _candidates(X, resolve(R)):
        best = _extreme(side, best, value)
    x, y = (fresh(letter, model, positive=True) for letter in "xy")
    ratio = Integral(P(y < X), (y, x, oo)) / Integral(exp(R * (y - x)) * P(y < X), (y, x, oo))
    name = "supremum" if side > 0 else "infimum"
    return Rewrite(best, Words(f"the {name}"), (Line(ratio, Words(f"{{}} is its {name} over {{}}", quantity, x)),))


def _extreme(side: Expr, a: Expr, b: Expr) -> Expr:
    try:
        return b if less(side * a, side * b) else a
    except UndecidedError:
        return (Max if side > 0 else Min)(a, b, evaluate=False)


def _candidates(X: Expr, R: Expr) -> list[Expr]:
    """The ratio at the ends of the pieces of the law, and where its slope is 0. At 0 it is ψ(0)."""
    x, parts = survival_pieces(X)
    parts = [(span, tail) for span, tail in parts if tail != 0 and less(S.Zero, span.high)]
    if not all(is_smooth(tail, x) for _, tail in parts):
        raise UndecidedError("these bounds need a distribution function with finitely many pieces")
    # A smooth tail's hazard rate tends to the point where the MGF ends, which fixes the limit of the ratio.
    found, plain, tilted = [1 - R / mgf_end(X)], S.Zero, S.Zero
    y = Dummy("y", positive=True)
    for span, tail in reversed(parts):
        inside = Span(span.low if less(S.Zero, span.low) else S.Zero, span.high)
        plain, tilted = (
            total + _onward(weight * tail, x, y, inside) for total, weight in ((plain, 1), (tilted, exp(R * x)))
        )
        ratio = exp(R * y) * plain / tilted
        # This has the sign of the ratio's slope.
        slope = tidy(R - tail.xreplace({x: y}) * (1 - ratio) / plain)
        if y in tidy(ratio).free_symbols:
            found += [ratio.xreplace({y: point}) for point in roots(slope, y, inside.low, inside.high)]
        if inside.low != 0:
            found.append(ratio.xreplace({y: inside.low}))
            plain, tilted = plain.xreplace({y: inside.low}), tilted.xreplace({y: inside.low})
    return found


def _onward(f: Expr, x: Symbol, y: Symbol, span: Span) -> Expr:
    """The integral of f from y to the end of the span."""
    (_, formula), *others = checked_pieces(as_function(Integral(f, (x, y, span.high)), y, span), y, span)
    if others:
        raise UndecidedError("an integral of the claims' tail has no single formula")
    return formula
