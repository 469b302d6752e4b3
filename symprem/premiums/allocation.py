"""Euler's allocation of a total's premium or capital to one part."""

from typing import Self

from sympy import Add, Basic, Dummy, Eq, Expr, Lambda, Mul, Rational, S

from symprem.algebra.calls import usage
from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.exact import Value, describe, expression, fresh
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.unevaluated import raise_failure
from symprem.core.calculus import as_function
from symprem.core.quantity import Deferred, Quantity
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import independent_groups, lineage, risks_in, split_constant
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.laws.law import is_continuous
from symprem.numerics.unknown import or_undecided
from symprem.premiums.principle import PremiumPrinciple
from symprem.probability.multinormal import weights
from symprem.probability.outcomes import finite_law, lattice_step
from symprem.probability.parametric import under_the_mean
from symprem.probability.quantiles import AtLevel, VaR
from symprem.probability.quantities import E
from symprem.probability.risk_measures import CTE, TCE, TVaR

NEAR = Span(Rational(-1, 2), S.Half)


class EulerAllocation(Quantity):
    """The share of X in the premium or capital H[S] of a total S.

    The derivative of H[S + tX] at t = 0. If H[bS] = b H[S], the shares of the terms of S add up to H[S].

    >>> X, Y = Poisson(1), Poisson(3)
    >>> EulerAllocation(StandardDeviationPrinciple(2), X, total=X + Y).doit()
    2
    """

    latex_form, text_form = r"H\left[{1} \,\middle|\, {2}\right]", "H[{1} | {2}]"

    @usage("write EulerAllocation(principle, X, total=S)")
    def __new__(cls, H: PremiumPrinciple, X: Value, *, total: Value) -> Self:
        if not isinstance(H, PremiumPrinciple):
            raise InputError(f"EulerAllocation needs a principle such as TVaRPrinciple(level=0.99), not {describe(H)}")
        return cls.build(H, expression(X, "EulerAllocation: the part"), expression(total, "EulerAllocation: total"))


class SlopeAtZero(Quantity):
    """The derivative of a function at 0."""

    latex_form = r"\left.\frac{{d}}{{d{1}}} {0:sum}\right|_{{{1} = 0}}"
    text_form = "(d/d{1} {0:sum} at {1} = 0)"

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].expr, *self.args[0].variables


def _has_density(total: Expr) -> bool:
    """Whether it is linear in a continuous risk that has a density given all the others."""
    for factor, risk in (split_constant(term, Mul) for term in Add.make_args(total)):
        rest = total - factor * risk
        if is_continuous(risk) and factor.is_nonzero and risk not in lineage(risks_in(rest)):
            if len(independent_groups([risk, rest])) > 1 or risk.parents == risk.parameter_risks:
                return True
    return False


@rule(EulerAllocation, "", Stage.DEFINITION)
def marginal_contribution(quantity: EulerAllocation) -> Rewrite:
    H, X, total = quantity.args
    measure = H.formula(total)
    is_plain = weights(total) is not None and weights(X) is not None or len(risks_in(total, X)) < 2
    if (
        isinstance(measure, VaR | TVaR | CTE | TCE)
        and measure.args[0] == total
        and not is_plain
        and _has_density(total)
    ):
        quantile = VaR.build(*measure.args)
        if isinstance(measure, VaR):
            return Rewrite(
                E(X, given=Eq(total, quantile)), Words("the derivative of the quantile of a continuous total")
            )
        if not is_abstract(X) and any(resolve(E(part)) in INFINITIES for part in (X, total)):
            raise UndefinedError("an infinite premium has no derivative")
        return Rewrite(E(X, given=total > quantile), Words("the derivative of the tail mean of a continuous total"))
    if measure.has(AtLevel) and lattice_step(total) and risks_in(X) and not is_plain and finite_law(total) is None:
        raise UndecidedError("the total has an atom at its quantile, where such a premium seldom has a derivative")
    t = fresh("t", quantity)
    return Rewrite(SlopeAtZero.build(Lambda(t, H.formula(total + t * X))), Words(f"Euler's rule; {H.title}"))


def _one_side(formula: Expr, t: Dummy, side: int) -> tuple[Expr, Expr]:
    raise_failure(formula)
    if formula in INFINITIES:
        raise UndefinedError("an infinite premium has no derivative")
    if formula.has(Deferred):
        raise UndecidedError("the premium of the changed total has no formula to differentiate")
    value, slope = (or_undecided(limit(f, t, S.Zero, side), "a limit is not found") for f in (formula, formula.diff(t)))
    return value, slope


@rule(SlopeAtZero, "differentiation", Stage.CALCULUS)
def from_both_sides(quantity: SlopeAtZero) -> Expr | Rewrite | None:
    (function,) = quantity.args
    (t,), body = function.variables, function.expr
    formula = as_function(body, t, NEAR)
    if is_abstract(formula):
        found = under_the_mean(formula, t)
        return found and Rewrite(found[0].xreplace({t: S.Zero}), None, found[1])
    below, above = pieces(formula, t, Span(NEAR.low, S.Zero))[-1][1], pieces(formula, t, Span(S.Zero, NEAR.high))[0][1]
    (start, left), (stop, right) = _one_side(below, t, -1), _one_side(above, t, 1)
    at_zero = resolve(function(S.Zero))
    if not (equal(start, at_zero) and equal(stop, at_zero)):
        raise UndefinedError("the premium jumps as the part is changed, so it has no derivative")
    if left in INFINITIES or not equal(left, right):
        raise UndefinedError(f"the premium has no derivative: its slope is {left} from below and {right} from above")
    return left
