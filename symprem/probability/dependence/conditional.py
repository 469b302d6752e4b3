"""One of two joined risks, given the value of the other."""

from sympy import Dummy, Eq, Expr, Lambda, Piecewise, S, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import as_it_is
from symprem.algebra.piecewise.profiles import UNIT
from symprem.core.calculus import as_function
from symprem.core.parameters import Parameter
from symprem.core.quantity import Deferred
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import fix, lineage, risks_in
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import UndecidedError, UndefinedError
from symprem.laws.continuous import ContinuousLaw
from symprem.probability.dependence.copulas import Comonotone, Countermonotone
from symprem.probability.dependence.joint import Margin
from symprem.probability.outcomes import stand_in
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Conditional, P


class GivenOther(ContinuousLaw):
    """One margin given the other. `formula` is its distribution function, in its own value and the other's."""

    title, positional = "distributed by the copula's derivative", 4
    other = Parameter(None)
    formula = Parameter(None, read=as_it_is)
    low = Parameter(None)
    high = Parameter(None)

    @property
    def support(self) -> tuple[Expr, Expr]:
        return self.low, self.high

    def cdf(self, x: Expr) -> Expr:
        return self.formula(x, self.other)

    def density(self, x: Expr) -> Expr:
        return self.formula.expr.diff(self.formula.variables[0]).xreplace(
            dict(zip(self.formula.variables, (x, self.other), strict=True))
        )


def given_other(risk: Margin, other: Margin, value: Expr) -> Expr:
    """Given the other risk at rank u, this one has the distribution function ∂C/∂u at its own rank."""
    copula = risk.coupling.copula
    if not (copula.has_density() and risk.is_continuous and other.is_continuous):
        raise UndecidedError("this needs finite laws, or two continuous laws and a copula with a density")
    u, v = Dummy(positive=True), Dummy(positive=True)
    with UNIT.containing(u), UNIT.containing(v):
        conditional = copula.formula(u, v).diff(u)
    (x, first), (y, second) = stand_in(other), stand_in(risk)
    ranks = {u: as_function(P(other.law <= x), x, first), v: as_function(P(risk.law <= y), y, second)}
    if any(rank.has(Piecewise, Deferred) for rank in ranks.values()):
        raise UndecidedError("a marginal distribution function has no single formula")
    law = GivenOther(value, Lambda((y, x), conditional.xreplace(ranks)), second.low, second.high)
    return law.standing_for(risk)


@rule(Conditional, "", rank=-5)
def given_margin(quantity: Conditional) -> Rewrite | None:
    if not isinstance(quantity.given, Eq) or is_abstract(quantity):
        return None
    other, value = sorted(quantity.given.args, key=lambda side: not isinstance(side, Margin))
    subject = Tuple(*quantity.args[:-1])
    if not (isinstance(other, Margin) and other.is_continuous) or risks_in(value):
        return None
    joined = [r for r in lineage(risks_in(subject)) if isinstance(r, Margin) and r.coupling == other.coupling]
    rank = resolve(P(other.law <= value))
    if not (less(S.Zero, rank) and less(rank, S.One)):
        raise UndefinedError(f"the condition {other} = {value} is not inside the range of {other}")
    values, copula = {other: value}, other.coupling.copula
    for risk in (risk for risk in joined if risk != other):
        if isinstance(copula, Comonotone | Countermonotone):
            values[risk] = VaR(risk.law, level=rank if isinstance(copula, Comonotone) else 1 - rank)
        elif len(values) > 1:
            raise UndecidedError("the joint law of several risks given another is not found")
        else:
            values[risk] = given_other(risk, other, value)
    return Rewrite(quantity.build(*fix(subject, values), S.true), Words("the conditional law under the copula"))
