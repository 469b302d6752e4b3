"""The equilibrium law, and the largest loss that a classical surplus process ever suffers."""

from collections.abc import Iterator

from sympy import Add, Expr, Integral, S, Symbol, exp, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.monomials import Monomial
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, Role
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.rules import Words
from symprem.errors import InputError, UndefinedError
from symprem.laws.counts import Geometric
from symprem.laws.law import Law
from symprem.probability.distribution import Extreme
from symprem.probability.nonnegative import never_negative
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import P, StopLoss, mean
from symprem.probability.sums.compound import Compound
from symprem.ruin.surplus.models import CramerLundberg, Model, read_model


class Equilibrium(Law):
    """The law with density P(X > x)/E[X]: the amount by which a surplus falls below its last low.

    >>> E(Equilibrium(Uniform(0, 3))).doit()
    1
    """

    positional, letters, is_continuous = 1, "YZVW", True
    risk = Parameter(None, role=Role.CLOSED)

    def requirements(self) -> Iterator[Requirement]:
        yield never_negative(self.risk, "Equilibrium: the risk must never be negative")

    def because(self) -> Words:
        return Words("{} has the equilibrium law of {}", self, self.risk)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return S.Zero, bounds(self.risk)[1]

    def _mean(self) -> Expr:
        if not is_abstract(value := resolve(mean(self.risk))) and (value is oo or equal(value, S.Zero)):
            raise UndefinedError("the equilibrium law needs a risk with a positive, finite mean")
        return mean(self.risk)

    def moment(self, k: Expr) -> Expr | None:
        return mean(self.risk ** (k + 1)) / ((k + 1) * self._mean()) if less(S.NegativeOne, k) else oo

    def transform(self, monomial: Monomial) -> Expr | None:
        if monomial.power != 0 or not less(S.Zero, monomial.base):
            return None
        t = monomial.exponent
        return S.One if equal(t, S.Zero) else (mean(exp(t * self.risk)) - 1) / (t * self._mean())

    def pdf(self, x: Expr) -> Expr:
        return S.Zero if less(x, S.Zero) else P(self.risk > x) / self._mean()

    def expect(self, g: Expr, x: Symbol) -> Expr:
        parts = checked_pieces(g, x, Span(*self.support))
        return Add(*(self._share(formula, x, span) for span, formula in parts if formula != 0)) / self._mean()

    def _share(self, formula: Expr, x: Symbol, span: Span) -> Expr:
        if x in formula.free_symbols:
            return Integral(formula * P(self.risk > x), (x, span.low, span.high))
        beyond = S.Zero if span.high == self.support[1] else StopLoss(self.risk, span.high)
        return formula * ((mean(self.risk) if span.low == 0 else StopLoss(self.risk, span.low)) - beyond)

    def extreme(self, side: int) -> Expr:
        return Extreme(self.risk) if side > 0 else S.Zero


def MaximalAggregateLoss(model: Model) -> Expr:
    """The risk L with ψ(u) = P(L > u): a geometric number of falls, each with the equilibrium law.

    >>> model = CramerLundberg(claims=Exponential(mean=1), loading=0.25)
    >>> E(MaximalAggregateLoss(model)).doit()
    4
    """
    model = read_model(model, "MaximalAggregateLoss")
    if not isinstance(model, CramerLundberg):
        raise InputError("MaximalAggregateLoss needs a CramerLundberg model")
    return Compound(Geometric(success=1 - model.load), Equilibrium(model.claims))
