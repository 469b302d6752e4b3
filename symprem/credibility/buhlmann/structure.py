"""The structure parameters of Bühlmann's model."""

from typing import Self

from sympy import Add, Basic, Expr, S, oo

from symprem.algebra.cases.exploring import equal
from symprem.algebra.cases.infinity import INFINITIES, settle
from symprem.algebra.exact import Value
from symprem.core.quantity import Quantity
from symprem.core.rewriting import resolve
from symprem.core.rules import Part, Rewrite, Stage, Words, WorkingWithParts, rule
from symprem.credibility.model import hypothetical_mean, parameters, process_variance, read_model
from symprem.errors import UndefinedError
from symprem.probability.classes import State, classes, in_class
from symprem.probability.conditioning import check_random_parameters
from symprem.probability.quantities import E, Var


class _OfModel(Quantity):
    reserves = "Z"

    def __new__(cls, X: Value) -> Self:
        return cls.build(read_model(X, cls.__name__))


class _Structure(_OfModel):
    title: str

    def definition(self) -> E | Var:
        raise NotImplementedError


class CollectiveMean(_Structure):
    title = "the collective mean"
    latex_form, text_form = r"\mathrm{{E}}\left[{0}\right]", "E[{0}]"

    def definition(self) -> E:
        return E.build(hypothetical_mean(self.args[0]), S.true)


class EPV(_Structure):
    """The expected process variance, E[Var[X | Θ]].

    >>> EPV(Poisson(Uniform(0, 2))).doit()
    1
    """

    is_extended_nonnegative = True
    title = "expected process variance"
    latex_form, text_form = r"\mathrm{{EPV}}", "EPV"

    def definition(self) -> E:
        return E.build(process_variance(self.args[0]), S.true)


class VHM(_Structure):
    """The variance of the hypothetical means, Var[E[X | Θ]].

    >>> VHM(Poisson(Uniform(0, 2))).doit()
    1/3
    """

    is_extended_nonnegative = True
    title = "variance of the hypothetical means"
    latex_form, text_form = r"\mathrm{{VHM}}", "VHM"

    def definition(self) -> Var:
        return Var.build(hypothetical_mean(self.args[0]), S.true)


class OverClasses(Quantity):
    """A structure parameter that prints as its definition, and is then read from a table of the classes."""

    latex_form, text_form = "{0}", "{0}"

    def shown(self) -> tuple[Basic, ...]:
        return (self.args[0].definition(),)


@rule(_Structure, "", Stage.DEFINITION)
def definition(quantity: _Structure) -> Rewrite:
    shared = parameters(quantity.args[0])
    tabled = shared and classes(shared) is not None
    return Rewrite(OverClasses.build(quantity) if tabled else quantity.definition(), Words(quantity.title))


def class_rows(X: Expr) -> list[tuple[State, Expr, Expr, Expr]]:
    """Each class with its probability, its hypothetical mean and its process variance."""
    mu, variance = hypothetical_mean(X), process_variance(X)
    states = classes(parameters(X)) or ()
    return [(state, p, resolve(in_class(mu, state)), resolve(in_class(variance, state))) for state, p in states]


@rule(OverClasses, "", Stage.DEFINITION)
def from_table(quantity: OverClasses) -> Rewrite:
    (part,) = quantity.args
    (X,) = part.args
    check_random_parameters(X)
    rows = class_rows(X)
    first = settle(Add(*(p * (variance if isinstance(part, EPV) else mu) for _, p, mu, variance in rows)))
    if isinstance(part, VHM):
        first = oo if first in INFINITIES else Add(*(p * mu**2 for _, p, mu, _ in rows)) - first**2
    return Rewrite(first, Words("the table of classes"))


def variances(X: Expr) -> tuple[Expr, Expr, WorkingWithParts]:
    """EPV and VHM, of which at least one must be finite."""
    parts = EPV.build(X), VHM.build(X)
    within, between = map(resolve, parts)
    if within is oo and between is oo:
        raise UndefinedError("there is no credibility factor: EPV and VHM are both infinite")
    return within, between, tuple(map(Part, parts))


class BuhlmannK(_OfModel):
    """Bühlmann's k = EPV/VHM: the number of draws that gets half credibility.

    >>> BuhlmannK(Poisson(Gamma(shape=a, rate=b))).doit()
    b
    """

    is_extended_nonnegative = True
    latex_form, text_form = "k", "k"


class Ratio(Quantity):
    latex_form, text_form = r"\frac{{\mathrm{{EPV}}}}{{\mathrm{{VHM}}}}", "EPV/VHM"


@rule(BuhlmannK, "Bühlmann's constant", Stage.DEFINITION)
def constant(quantity: BuhlmannK) -> Expr:
    return Ratio.build(*quantity.args)


@rule(Ratio, "", Stage.DEFINITION)
def ratio(quantity: Ratio) -> Rewrite:
    within, between, working = variances(quantity.args[0])
    if between is not oo and equal(between, S.Zero):
        return Rewrite(oo, Words("all risks have the same mean, so experience says nothing"), working)
    return Rewrite(
        S.Zero if between is oo else oo if within is oo else within / between, Words("the values of the parts"), working
    )
