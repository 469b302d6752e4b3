"""Means of functions of several risks that share a copula."""

from collections.abc import Iterator
from itertools import product
from math import prod
from typing import Any

from sympy import Add, Basic, Dummy, Expr, Lambda, Piecewise, S, exp

from symprem.algebra.pieces import Span
from symprem.algebra.special import Indicator, Phi, PhiInverse
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.parameters import Parameter
from symprem.core.quantity import Deferred
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, Risks, fix, lineage, risks_in
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import UndecidedError
from symprem.laws.bounded import Uniform
from symprem.laws.continuous import ContinuousLaw
from symprem.laws.gamma import Exponential
from symprem.laws.normal import Normal
from symprem.probability.conditioning import is_plain, tower
from symprem.probability.dependence.copulas import Comonotone, CopulaValue, Countermonotone
from symprem.probability.dependence.events import by_copula
from symprem.probability.dependence.joint import Margin
from symprem.probability.distribution import sorted_outcomes
from symprem.probability.expectation import independent_factors, linearity
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Expectation, P, mean
from symprem.probability.shape import finite_law, stand_in

_MOST_CELLS = 2500
_UNIT = Span(S.Zero, S.One)


def _joined(g: Expr) -> Risks:
    """The margins of the first coupling that has several in the expression or behind it."""
    margins = [risk for risk in lineage(risks_in(g)) if isinstance(risk, Margin)]
    groups = (tuple(other for other in margins if other.coupling == risk.coupling) for risk in margins)
    return next((group for group in groups if len(group) > 1), ())


@rule(Expectation, "", rank=-1, splits=True)
def joint_mean(quantity: Expectation) -> Rewrite | Expr | None:
    if not quantity.has(Margin) or not is_plain(quantity) or not (margins := _joined(g := quantity.integrand)):
        return None
    if linearity(g) is not None or independent_factors(g) is not None:
        return None
    if risks_in(g) != margins:
        inner = tower(quantity, margins)
        return inner and Rewrite(inner, Words("conditioning on " + ", ".join(["{}"] * len(margins)), *margins))
    if isinstance(g, Indicator) and (found := by_copula(g.args[0])) is not None:
        return Rewrite(found, Words("Sklar's theorem"))
    if is_abstract(g):
        return None
    if (found := _by_cells(g, margins)) is not None:
        return Rewrite(found, Words("the joint masses, by Sklar's theorem"))
    if isinstance(margins[0].coupling.copula, Comonotone | Countermonotone):
        return _by_one_rank(g, margins)
    return _by_conditioning(g, margins)


def _steps(law: dict[Expr, Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each value with the ranks between which it is taken."""
    below = S.Zero
    for value, probability in sorted_outcomes(law):
        yield value, below, (below := tidy(below + probability))


def _by_cells(g: Expr, margins: Risks) -> Expr | None:
    laws = [finite_law(risk.law) for risk in margins]
    if None in laws or prod(len(law or ()) for law in laws) * 2 ** len(laws) > 4 * _MOST_CELLS:
        return None
    copula, terms = margins[0].coupling.copula, []
    for cell in product(*(list(_steps(law or {})) for law in laws)):
        corners = product(*(((low, -1), (high, 1)) for _, low, high in cell))
        inner = (list(zip(*corner, strict=True)) for corner in corners)
        mass = Add(*(prod(sides) * CopulaValue.build(copula, *levels) for levels, sides in inner if 0 not in levels))
        # A cell that cannot occur must not be asked for its value.
        if (mass := tidy(resolve(mass))) != 0:
            terms.append(mass * fix(g, {risk: value for risk, (value, _, _) in zip(margins, cell, strict=True)}))
    return Add(*terms)


def _by_one_rank(g: Expr, margins: Risks) -> Rewrite:
    """Each risk is its quantile at one uniform rank, which is written in the way that makes the integral plainest."""
    u = Dummy("u", positive=True)
    quantiles = [as_function(VaR(risk.law, level=u), u, _UNIT) for risk in margins]
    if any(quantile.has(Deferred) for quantile in quantiles):
        raise UndecidedError("a marginal quantile function has no formula")
    opposed = isinstance(margins[0].coupling.copula, Countermonotone)
    if any(quantile.has(PhiInverse) for quantile in quantiles):
        driver: RandomVariable = Normal(mean=0, sd=1, name="Z")
        rank = Phi(driver)
    elif not opposed and all(quantile.has(1 - u) and not quantile.has(Piecewise) for quantile in quantiles):
        driver = Exponential(rate=1, name="T")
        rank = 1 - exp(-driver)
    else:
        rank = driver = Uniform(0, 1, name="R")
    ranks = [1 - rank if opposed and risk.place else rank for risk in margins]
    values = {risk: q.xreplace({u: level}) for risk, q, level in zip(margins, quantiles, ranks, strict=True)}
    kind = "countermonotone" if opposed else "comonotone"
    return Rewrite(mean(fix(g, values)), Words(f"{kind}: quantiles at one rank, with {{}}", _Drawn(driver)))


class _Drawn(Basic):
    """The phrase "Z ~ its law" inside a reason."""

    def _sympystr(self, printer: Any) -> str:
        return f"{printer._print(self.args[0])} ~ {self.args[0].law_text(printer)}"

    def _latex(self, printer: Any) -> str:
        return rf"{printer._print(self.args[0])} \sim {self.args[0].law_latex(printer)}"


class GivenOther(ContinuousLaw):
    """A margin's law given the other margin. `formula` is its distribution function in its own value and the other's."""

    title, positional = "distributed by the copula's derivative", 4
    other = Parameter(None)
    formula = Parameter(None, read=lambda value, what: value)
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


def _by_conditioning(g: Expr, margins: Risks) -> Rewrite:
    """Given the first risk at rank u, the second has the distribution function ∂C/∂u at its own rank."""
    copula = margins[0].coupling.copula
    if len(margins) > 2 or not copula.has_density() or not all(risk.is_continuous for risk in margins):
        raise UndecidedError("this mean needs finite laws, or two continuous laws and a copula with a density")
    u, v = Dummy(positive=True), Dummy(positive=True)
    with _UNIT.containing(u), _UNIT.containing(v):
        conditional = copula.formula(u, v).diff(u)
    (x, first), (y, second) = (stand_in(risk) for risk in margins)
    ranks = {u: as_function(P(margins[0].law <= x), x, first), v: as_function(P(margins[1].law <= y), y, second)}
    if any(rank.has(Piecewise, Deferred) for rank in ranks.values()):
        raise UndecidedError("a marginal distribution function has no single formula")
    outer = margins[0].law.named(margins[0].label)
    inner = GivenOther(outer, Lambda((y, x), conditional.xreplace(ranks)), second.low, second.high)
    values = dict(zip(margins, (outer, inner.named(margins[1].label)), strict=True))
    return Rewrite(tower(mean(fix(g, values)), (outer,)), Words("conditioning on {}", outer))
