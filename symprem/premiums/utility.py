"""Principles defined by an equation of indifference, and the measure of risk aversion behind them."""

from collections.abc import Iterator
from typing import Self

from sympy import Dummy, Expr, Lambda, S, Symbol, oo

from symprem.algebra.cases.exploring import equal, less
from symprem.algebra.exact import Value, expression, free_name, function
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.tidy import tidy
from symprem.core.balance import Balance
from symprem.core.domains import PROBABILITY, REAL, Requirement
from symprem.core.quantity import Quantity
from symprem.core.risk import risks_in
from symprem.core.rules import rule
from symprem.errors import UndefinedError
from symprem.premiums.principle import PremiumPrinciple, PrincipleParameter
from symprem.probability.outcomes import bounds
from symprem.probability.quantities import E, Var

_EITHER_SIDE = (Dummy(positive=True), Dummy(negative=True))


class _Indifference(PremiumPrinciple):
    """The premium at which two sides balance. For an increasing function, it lies between the extreme losses."""

    def sides(self, X: Expr, H: Symbol) -> tuple[Expr, Expr]:
        """Two sides, the first of which gains on the second as the premium rises."""
        raise NotImplementedError

    def requirements(self) -> Iterator[Requirement]:
        yield from super().requirements()
        (x,), body = self.args[0].variables, self.args[0].expr
        rises = S(not all(body.xreplace({x: y}).diff(y).is_extended_nonpositive for y in _EITHER_SIDE))
        yield Requirement(
            rises, lambda: f"{type(self).__name__}: {self.declared[0].name} must be an increasing function"
        )

    def formula(self, X: Expr) -> Expr:
        if not risks_in(X):
            return X
        low, high = bounds(X)
        H = Dummy(free_name("H", X, *self.args), real=True, **({"positive": True} if low.is_nonnegative else {}))
        return Balance.of(*self.sides(X, H), H, low, high)


class MeanValuePrinciple(_Indifference):
    """The mean on the scale of an increasing function v.

    The H with v(H) = E[v(X)].

    >>> MeanValuePrinciple(Lambda(x, x**2))(Uniform(0, 3)).doit()
    sqrt(3)
    """

    title = "mean value principle"
    v = PrincipleParameter(None, read=function)

    def sides(self, X: Expr, H: Symbol) -> tuple[Expr, Expr]:
        return self.v(H), E(self.v(X))


class ZeroUtilityPrinciple(_Indifference):
    """The least premium that an insurer accepts: E[u(wealth + H - X)] = u(wealth).

    >>> ZeroUtilityPrinciple(Lambda(w, -exp(-w)))(Normal(mean=3, variance=4)).doit()
    5
    """

    title, positional = "zero utility principle", 2
    u = PrincipleParameter(None, read=function)
    wealth = PrincipleParameter(REAL, default=S.Zero)

    def sides(self, X: Expr, H: Symbol) -> tuple[Expr, Expr]:
        return E(self.u(self.wealth + H - X)), _utility_of(self.u, self.wealth)


class BuyerUtilityPrinciple(_Indifference):
    """The most that a buyer pays: E[u(wealth - X)] = u(wealth - H).

    >>> BuyerUtilityPrinciple(Lambda(w, log(w)), wealth=4)(3 * Bernoulli(0.5)).doit()
    2
    """

    title, positional = "buyer's indifference price", 2
    u = PrincipleParameter(None, read=function)
    wealth = PrincipleParameter(REAL)

    def sides(self, X: Expr, H: Symbol) -> tuple[Expr, Expr]:
        return E(self.u(self.wealth - X)), self.u(self.wealth - H)


class SwissPrinciple(_Indifference):
    """The Swiss principle, from the mean value principle at p = 0 to a zero-utility one at p = 1.

    The H with u((1 - p) H) = E[u(X - pH)].

    >>> SwissPrinciple(Lambda(w, exp(w)), 0.5)(Normal(mean=3, variance=4)).doit()
    5
    """

    title, positional = "Swiss principle", 2
    u = PrincipleParameter(None, read=function)
    p = PrincipleParameter(PROBABILITY)

    def sides(self, X: Expr, H: Symbol) -> tuple[Expr, Expr]:
        return self.u((1 - self.p) * H), E(self.u(X - self.p * H))


def _utility_of(u: Lambda, wealth: Expr) -> Expr:
    value = u(wealth)
    if value.is_real is False or value is S.NaN:
        raise UndefinedError(f"the utility of the wealth {wealth} is not a finite real number; give another wealth=")
    return value


class RiskAversion(Quantity):
    """The Arrow-Pratt coefficient -u''(w)/u'(w).

    >>> RiskAversion(Lambda(w, log(w)), 10).doit()
    1/10
    """

    latex_form, text_form = r"r\left({1}\right)", "r({1})"

    def __new__(cls, u: Lambda, wealth: Value) -> Self:
        return cls.build(function(u, "RiskAversion: u"), expression(wealth, "RiskAversion: wealth"))


@rule(RiskAversion, "Arrow-Pratt coefficient")
def risk_aversion(quantity: RiskAversion) -> Expr:
    u, wealth = quantity.args
    x = Dummy(real=True)
    parts = pieces(u(x), x, Span())
    span, formula = next(part for part in parts if less(wealth, part[0].high))
    if span.low is not -oo and equal(wealth, span.low):
        raise UndefinedError("the utility function has no second derivative at this wealth")
    return tidy(-formula.diff(x, 2) / formula.diff(x)).xreplace({x: wealth})


class ArrowPrattPrinciple(PremiumPrinciple):
    """The buyer's indifference price of a small risk, approximately.

    E[X] + r(wealth - E[X]) Var[X]/2, where r is the `RiskAversion` of u.

    >>> ArrowPrattPrinciple(Lambda(w, log(w)), wealth=11)(Exponential(mean=1)).doit()
    21/20
    """

    title, positional = "Arrow-Pratt approximation", 2
    u = PrincipleParameter(None, read=function)
    wealth = PrincipleParameter(REAL)

    def formula(self, X: Expr) -> Expr:
        return E(X) + RiskAversion(self.u, self.wealth - E(X)) * Var(X) / 2
