"""Laws that have a few formulas of their own, and leave the rest to another risk of the same law."""

from sympy import Expr, S, Symbol

from symprem.algebra.calculus.summation import at
from symprem.algebra.monomials import as_monomial
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Rewrite, Stage, rule
from symprem.laws.law import Law
from symprem.probability.conditioning import is_plain
from symprem.probability.expectation import explained
from symprem.probability.outcomes import finite_law, stand_in
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import PDF, Cumulant, Expectation, Var, mean

_BEFORE_RESTATING = -2


class Restated(Law):
    def restated(self) -> Rewrite | None:
        """An expression in new risks with this law. It is only asked for while no parameter is random."""
        raise NotImplementedError

    def equivalent(self) -> Rewrite | None:
        return None if self.parameter_risks else self.restated()

    def outcomes(self) -> dict[Expr, Expr] | None:
        return finite_law(same.expression) if not self.is_continuous and (same := self.equivalent()) else None

    def expect(self, g: Expr, x: Symbol) -> Expr | Rewrite | None:
        if (same := self.equivalent()) is None:
            return None
        Y = same.expression
        return Rewrite(mean(g.xreplace({x: Y})) if risks_in(Y) else at(g, x, Y), same.reason, same.working)


def _is_settled(X: Expr) -> bool:
    return isinstance(X, Restated) and not X.parameter_risks


@rule(Expectation, "", Stage.LAW, rank=_BEFORE_RESTATING)
def own_moment(quantity: Expectation) -> Rewrite | None:
    risks = risks_in(quantity.integrand)
    if not (is_plain(quantity) and len(risks) == 1 and _is_settled(X := risks[0])):
        return None
    x, _ = stand_in(X)
    found = as_monomial(fix(quantity.integrand, {X: x}), x)
    return explained(X.moment(found[1].power), X) if found and found[0] == 1 and found[1].is_plain else None


@rule(Var, "", Stage.LAW, rank=_BEFORE_RESTATING)
@rule(Cumulant, "", Stage.LAW, rank=_BEFORE_RESTATING)
def own_cumulant(quantity: Var | Cumulant) -> Rewrite | None:
    X, k = quantity.args[0], S(2) if isinstance(quantity, Var) else quantity.args[1]
    is_wanted = is_plain(quantity) and _is_settled(X) and k.is_Integer and k > 1
    return explained(X.cumulant(int(k)), X) if is_wanted else None


@rule(PDF, "", Stage.LAW, rank=_BEFORE_RESTATING)
def own_density(quantity: PDF) -> Rewrite | None:
    X, x = quantity.args
    return explained(X.pdf(x), X) if _is_settled(X) else None


@rule(VaR, "", Stage.LAW, rank=_BEFORE_RESTATING)
def own_quantile(quantity: VaR) -> Rewrite | None:
    X, level, _ = quantity.args
    return explained(X.quantile(level), X) if _is_settled(X) else None
