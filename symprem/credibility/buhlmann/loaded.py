"""Premiums with a loading for a risk that has a random parameter."""

from collections.abc import Iterator
from typing import Self

from sympy import Basic, Expr, S, Symbol, Tuple, oo

from symprem.algebra.cases.exploring import equal
from symprem.algebra.exact import Entries, Value, describe
from symprem.core.built import Functional
from symprem.core.domains import NONNEGATIVE, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.risk import not_random
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.credibility.bayesian.premium import FromData
from symprem.credibility.buhlmann.premium import CredibilityFactor, blend, read_experience
from symprem.credibility.buhlmann.structure import EPV, VHM
from symprem.credibility.model import parameters, process_variance, read_model
from symprem.credibility.worked import Worked
from symprem.data.observations import Insufficient
from symprem.errors import InputError
from symprem.probability.conditioning import given_values
from symprem.probability.quantities import Cumulant, E, Var


class IndividualPremium(Quantity):
    """H[X | Θ]: its arguments are the premium H[X] and the parameters, of which it is a function."""

    def exposed(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def forms(self) -> tuple[str, str]:
        given = ", ".join(f"{{{place}}}" for place in range(1, len(self.args[1]) + 1))
        return rf"H\left[{{0}} \,\middle|\, {given}\right]", f"H[{{0}} | {given}]"

    def shown(self) -> tuple[Basic, ...]:
        return self.args[0].args[-1], *self.args[1]


@rule(IndividualPremium, "the premium of one risk, given its parameter", Stage.DEFINITION)
def individual_premium(quantity: IndividualPremium) -> Expr | None:
    premium, given = quantity.args
    return given_values(premium, tuple(given))


def IteratedPremium(H: Functional, X: Value) -> Expr:
    """H[H[X | Θ]]: the principle applied to a risk given its parameter, and again to that random premium.

    >>> IteratedPremium(VariancePrinciple(1), Poisson(Exponential(mean=1))).doit()
    6
    """
    if not isinstance(H, Functional):
        raise InputError(f"IteratedPremium: the principle comes first, as in NetPrinciple(), not {describe(H)}")
    X = read_model(X, "IteratedPremium")
    return H(IndividualPremium.build(H(X), Tuple(*given)) if (given := parameters(X)) else H(X))


class VarianceCredibilityPremium(FromData):
    """The variance principle with this `loading`, with each of its three parts estimated linearly from the data.

    The Bühlmann premium + loading·(c s² + (1 - c) EPV + (1 - Z) VHM), where c is the credibility of the sample variance
    s².

    >>> VarianceCredibilityPremium(Normal(mean=Normal(mean=0, sd=1), sd=1), [1, 5], 3).doit()
    6
    """

    latex_form, text_form = r"H\left[{0} \,\middle|\, {1}\right]", "H[{0} | {1}]"

    def __new__(cls, X: Value, data: Entries, loading: Value) -> Self:
        X = read_model(X, cls.__name__)
        loading = not_random(loading, f"{cls.__name__}: loading")
        return cls.build(X, read_experience(data, None, X, cls.__name__), loading)

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        yield NONNEGATIVE.require(self.args[2], "loading", type(self).__name__)
        yield Requirement(self.data.size >= 2, lambda: "the process variance cannot be estimated from one period")


class _SampleVariance(Quantity):
    latex_form, text_form = r"s^{{2}}", "s²"


@rule(_SampleVariance, "the sample variance, over n - 1", Stage.DEFINITION)
def sample_variance(quantity: _SampleVariance) -> Expr:
    (data,), x = quantity.args, Symbol("x")
    try:
        return (data.total(x**2, x) - data.size * data.mean**2) / (data.size - 1)
    except Insufficient:
        raise InputError("this premium needs the sample variance; write Sample(n=, mean=, variance=)") from None


class _VarianceFactor(Quantity):
    """The credibility of the sample variance of n draws."""

    latex_form, text_form = r"Z_{{v}}", "Z_v"


@rule(_VarianceFactor, "", Stage.DEFINITION)
def variance_factor(quantity: _VarianceFactor) -> Rewrite:
    X, n = quantity.args
    variance = process_variance(X)
    between = Var.build(variance, S.true)
    if (value := resolve(between)) is not oo and equal(value, S.Zero):
        return Rewrite(S.Zero, Words("all risks have the same process variance"))
    # This is the variance of the sample variance, given the parameters.
    noise = Cumulant.build(X, 4, variance.given) / n + 2 * variance**2 / (n - 1)
    return Rewrite(between / (between + E.build(noise, S.true)), Words("the credibility of the sample variance"))


@rule(VarianceCredibilityPremium, "mean, process variance and the error of the mean", Stage.DEFINITION)
def linear_parts(premium: VarianceCredibilityPremium) -> Expr:
    X, data, loading = premium.args
    Z, c, s2, within, between = map(
        Worked.build,
        (
            CredibilityFactor.build(X, data.size),
            _VarianceFactor.build(X, data.size),
            _SampleVariance.build(data),
            EPV.build(X),
            VHM.build(X),
        ),
    )
    return blend(Z, X, data) + loading * (c * s2 + (1 - c) * within + (1 - Z) * between)
