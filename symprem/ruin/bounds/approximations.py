"""Approximations of the adjustment coefficient and of the ruin probability."""

from collections.abc import Callable
from typing import Self

from sympy import Dummy, Expr, Mul, S, exp, floor, oo, sqrt

from symprem.algebra.cases.exploring import less
from symprem.algebra.equations.complex_roots import REAL_PART, component
from symprem.algebra.exact import Value, expression
from symprem.algebra.laplace.residues import Fraction, inverse_laplace, modulus, real_part, series_coefficient
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.probability.quantities import StopLoss, mean
from symprem.ruin.probability.atoms import is_discrete
from symprem.ruin.probability.ladder import ruin_fractions
from symprem.ruin.probability.lattice import LatticeWalk
from symprem.ruin.probability.quantity import as_classical
from symprem.ruin.probability.transforms import rational_transform
from symprem.ruin.surplus.adjustment import Coefficient
from symprem.ruin.surplus.models import DiscreteSurplus, Model, read_model
from symprem.ruin.surplus.tails import Subexponential
from symprem.ruin.surplus.walk import AtCapital, OfModel, require_net_profit, require_nonnegative_claims, setting


class AdjustmentApproximation(OfModel):
    """The root of Lundberg's equation when the CGF of one period's loss is cut off after two or three terms.

    With two moments, R ≈ -2 E[L]/Var[L], where L is the claims less the premiums of one period.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> AdjustmentApproximation(model).doit()
    1/4
    """

    is_extended_positive = True
    latex_form, text_form = r"R_{{{1}}}", "R_{1}"

    def __new__(cls, model: Model, *, moments: Value = 2) -> Self:
        if expression(moments, "AdjustmentApproximation: moments") not in (2, 3):
            raise InputError("AdjustmentApproximation: moments must be 2 or 3")
        return cls.build(read_model(model, "AdjustmentApproximation"), moments)


@rule(AdjustmentApproximation, "", Stage.DEFINITION)
def truncated_series(quantity: AdjustmentApproximation) -> Rewrite:
    model, moments = quantity.args
    require_net_profit(model, "the approximation")
    margin, variance, third = -model.loss_cumulant(1), model.loss_cumulant(2), model.loss_cumulant(3)
    values = [resolve(cumulant) for cumulant in (margin, variance, third)[:moments]]
    if oo in values or -oo in values:
        raise UndefinedError("the approximation does not exist, because a moment that it uses is infinite")
    if not is_abstract(values[1]) and not less(S.Zero, values[1]):
        raise UndefinedError("the approximation does not exist, because the claims do not vary")
    if moments == 2:
        return Rewrite(Mul(2, margin, 1 / variance), Words("two terms of the cumulant series"), setting(model))
    square = variance**2 + Mul(S(8) / 3, margin, third)
    if not is_abstract(value := resolve(square)) and less(value, S.Zero):
        raise UndefinedError("the three-moment equation has no real root")
    return Rewrite(
        Mul(4, margin, 1 / (variance + sqrt(square))), Words("three terms of the cumulant series"), setting(model)
    )


class CramerApproximation(AtCapital):
    """Cramér's approximation to the ruin probability.

    C·exp(-R·u), whose ratio to ψ(u) tends to 1.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> CramerApproximation(model, u).doit()
    4*exp(-u/5)/5
    """

    latex_form, text_form = r"\psi_{{\mathrm{{CL}}}}\left({1}\right)", "ψ_CL({1})"


@rule(CramerApproximation, "Cramér-Lundberg approximation", Stage.DEFINITION)
def cramer_approximation(quantity: CramerApproximation) -> Rewrite:
    model, u = quantity.args
    R = Coefficient.build(model)
    value = resolve(R)
    if (poisson := as_classical(model)) is None:
        return Rewrite(_leading_term(model, R, u), working=setting(model))
    require_nonnegative_claims(model)
    X = model.claims
    if not is_abstract(model) and resolve(mean(X * exp(value * X))) is oo:
        raise UndefinedError("the approximation does not exist, because the MGF has an infinite slope at the root")
    if (theta := model.loading) is not None:
        constant = theta * mean(X) / (mean(X * exp(R * X)) - (1 + theta) * mean(X))
    else:
        constant = (model.premium - model.outgo) / (poisson.frequency * mean(X * exp(R * X)) - model.premium)
    return Rewrite(constant * exp(-R * u), working=setting(model))


def _leading_term(model: Model, R: Expr, u: Expr) -> Expr:
    """The term of the exact formula that falls most slowly."""
    if isinstance(model, DiscreteSurplus) and is_discrete(model.claims) and (walk := LatticeWalk.of(model)):
        if walk.fall > 1 and (found := walk.fractions()):
            real = [term for term in found[0] if not term.is_pair and less(S.Zero, real_part(term.pole))]
            return series_coefficient([_least(real, modulus)], floor(u / found[1]))
        Y, ratio = model.claims - model.premium, exp(-resolve(R) * walk.step)
        inner = Mul(*((1 - zero * ratio) / (1 - zero) for zero in walk.inner_roots()))
        constant = -mean(Y) / mean(Y * exp(R * Y)) * (inner if inner == 1 else component(inner, REAL_PART))
        return constant * exp(-R * walk.step * (floor(u / walk.step) + 1))
    require_nonnegative_claims(model)
    if transform := rational_transform(model.claims, s := Dummy("s", positive=True)):
        top, bottom = transform
        if bottom.degree() == 1:
            return (1 - R * bottom.LC() / bottom.TC()) * exp(-R * u)
        real = [term for term in ruin_fractions(model, top, bottom, s) if not term.is_pair]
        return inverse_laplace([_least(real, lambda pole: -real_part(pole))], u)
    raise UndecidedError(
        "without Poisson arrivals, Cramér's constant is found only for claims with a rational transform"
    )


def _least(terms: list[Fraction], size: Callable[[Expr], Expr]) -> Fraction:
    best = terms[0]
    for term in terms[1:]:
        best = term if less(size(term.pole), size(best.pole)) else best
    return best


class SubexponentialApproximation(AtCapital):
    """The chance of ruin by one large claim, whose ratio to ψ(u) tends to 1 for subexponential claims.

    P(Y > u)/loading, where Y has the `Equilibrium` law of the claims.

    >>> model = CramerLundberg(claims=Lomax(shape=2, scale=1), loading=0.25)
    >>> SubexponentialApproximation(model, u).doit()
    4/(u + 1)
    """

    latex_form, text_form = r"\psi_{{\mathrm{{S}}}}\left({1}\right)", "ψ_S({1})"


@rule(SubexponentialApproximation, "Embrechts-Veraverbeke asymptote", Stage.DEFINITION)
def one_large_claim(quantity: SubexponentialApproximation) -> Rewrite:
    model, u = quantity.args
    require_net_profit(model, "the asymptote")
    X = model.claims
    if not is_abstract(X) and (finding := Subexponential(X).examine(X)).truth is not S.true:
        error = UndecidedError if finding.truth is None else UndefinedError
        raise error(f"the asymptote needs subexponential claims: {finding.reason}")
    margin = model.premium / model.frequency - mean(X) if model.loading is None else model.loading * mean(X)
    return Rewrite(StopLoss(X, u) / margin, working=setting(model))
