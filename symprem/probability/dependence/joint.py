"""Risks with given laws and a given copula."""

from collections.abc import Mapping, Sequence

from sympy import Expr, Symbol
from sympy.printing.printer import Printer

from symprem.algebra.exact import Numbers, Value, as_it_is, describe, expression, sequence
from symprem.core.parameters import Parameter, Role
from symprem.core.risk import RandomVariable, copied, risks_in
from symprem.core.rules import Rewrite, Words
from symprem.errors import InputError, LimitError, UndecidedError
from symprem.laws.law import Law
from symprem.probability.dependence.copulas import Comonotone, Copula, Countermonotone
from symprem.probability.quantities import Corr, Cov, mean
from symprem.probability.same_values import OnSameValues

MOST_MARGINS = 12


class Coupling(Law):
    """The hidden vector of uniform ranks behind some risks."""

    positional, letters, is_hidden = 1, "UVW", True
    copula = Parameter(None, read=as_it_is)

    def law_text(self, printer: Printer) -> str:
        return f"{printer._print(self.copula)} copula"

    def law_latex(self, printer: Printer) -> str:
        return rf"{printer._print(self.copula)} \text{{ copula}}"


class Margin(OnSameValues):
    """The quantile of a law at one rank of a coupling."""

    title, positional = "a margin of the copula", 3
    coupling = Parameter(None, role=Role.SOURCE)
    place = Parameter(None)
    law = Parameter(None, role=Role.CLOSED)

    @property
    def underlying(self) -> Expr:
        return self.law

    def equivalent(self) -> Rewrite:
        return Rewrite(self.law, Words("the marginal law of {}", self))

    def expect(self, g: Expr, x: Symbol) -> Expr:
        return mean(g.xreplace({x: self.law}))

    def fixed(self, values: Mapping[RandomVariable, Expr]) -> Expr:
        if self.coupling in values:
            raise UndecidedError("no rule finds this quantity of risks that are joined by a copula")
        return self

    def law_text(self, printer: Printer) -> str:
        return f"the law of {printer._print(self.law)}, ranked by {printer._print(self.coupling)}"

    def law_latex(self, printer: Printer) -> str:
        return rf"\text{{the law of }} {printer._print(self.law)} \text{{, ranked by }} {printer._print(self.coupling)}"


def Joint(laws: Numbers, copula: Copula) -> tuple[RandomVariable, ...]:
    """New risks that have the laws of the listed ones, and depend on each other through the copula only.

    P(X <= x and Y <= y) = C(F(x), G(y)).

    >>> X, Y = Joint([Uniform(0, 1), Uniform(0, 1)], Clayton(1))
    >>> P(And(X < 0.5, Y < 0.5)).doit()
    1/3
    """
    margins = [expression(law, "Joint: each law") for law in sequence(laws, "the first argument of Joint")]
    if not isinstance(copula, Copula):
        raise InputError(f"Joint needs a copula such as Comonotone() or Clayton(2), not {describe(copula)}")
    if len(margins) < 2 or not all(map(risks_in, margins)):
        raise InputError("Joint needs two or more risks, as in Joint([Exponential(mean=1), Poisson(2)], Clayton(2))")
    if len(margins) > MOST_MARGINS:
        raise LimitError(f"Joint takes at most {MOST_MARGINS} risks")
    copula.joins(len(margins)).check()
    coupling = Coupling(copula)
    return tuple(Margin(coupling, place, copied(law)) for place, law in enumerate(margins))


def is_comonotone(risks: Sequence[Expr]) -> bool:
    couplings = {risk.coupling if isinstance(risk, Margin) else None for risk in risks}
    return len(couplings) == 1 and all(c is not None and isinstance(c.copula, Comonotone) for c in couplings)


def _extremes(quantity: type, X: Value, Y: Value) -> list[Expr]:
    return [quantity(*Joint([X, Y], copula)) for copula in (Countermonotone(), Comonotone())]


def CovarianceBounds(X: Value, Y: Value) -> list[Expr]:
    """The least and the greatest covariance of two risks with these laws.

    They are those of the countermonotone and of the comonotone pair.

    >>> [bound.doit() for bound in CovarianceBounds(Uniform(0, 1), Uniform(0, 1))]
    [-1/12, 1/12]
    """
    return _extremes(Cov, X, Y)


def CorrelationBounds(X: Value, Y: Value) -> list[Expr]:
    """The least and the greatest correlation of two risks with these laws.

    They are those of the countermonotone and of the comonotone pair.

    >>> [bound.doit() for bound in CorrelationBounds(Bernoulli(0.5), Bernoulli(0.2))]
    [-1/2, 1/2]
    """
    return _extremes(Corr, X, Y)
