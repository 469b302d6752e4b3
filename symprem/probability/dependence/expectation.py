"""Means of functions of several risks that share a copula."""

from collections.abc import Iterator
from itertools import product
from math import prod

from sympy import Add, Dummy, Eq, Expr, Integral, Max, Min, Piecewise, S, exp, floor, oo

from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.profiles import UNIT
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.core.calculus import as_function
from symprem.core.quantity import Deferred
from symprem.core.rewriting import is_abstract, resolve
from symprem.core.risk import RandomVariable, Risks, fix, lineage, risks_in
from symprem.core.rules import Rewrite, Words, rule
from symprem.errors import UndecidedError
from symprem.laws.bounded import Uniform
from symprem.laws.gamma import Exponential
from symprem.laws.normal import Normal
from symprem.probability.conditioning import is_plain, tower
from symprem.probability.dependence.conditional import given_other
from symprem.probability.dependence.copulas import Comonotone, CopulaValue, Countermonotone
from symprem.probability.dependence.events import by_copula
from symprem.probability.dependence.joint import Margin
from symprem.probability.distribution import sorted_outcomes
from symprem.probability.expectation import independent_factors, linearity
from symprem.probability.outcomes import finite_law, lattice_step, stand_in
from symprem.probability.quantiles import VaR
from symprem.probability.quantities import Cov, Expectation, P, Var, mean

_MOST_CELLS = 2500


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
    if isinstance(g, Max | Min) and g.is_nonnegative and all(arm in margins or not risks_in(arm) for arm in g.args):
        t = fresh("t", g, positive=True)
        return Rewrite(Integral(P(g > t), (t, 0, oo)), Words("the integral of the survival function"))
    return _by_conditioning(g, margins)


def _steps(law: dict[Expr, Expr]) -> Iterator[tuple[Expr, Expr, Expr]]:
    """Each value with the ranks between which it is taken."""
    below = S.Zero
    for value, probability in sorted_outcomes(law):
        yield value, below, (below := tidy(below + probability))


def _capped(risk: Margin, g: Expr, margins: Risks) -> dict[Expr, Expr] | None:
    """An event such as N + M <= 3 cannot tell apart the values of N beyond 3, so they make one cell."""
    step = lattice_step(risk)
    if not (isinstance(g, Indicator) and g.args[0].is_Relational and step and all(m.is_nonnegative for m in margins)):
        return None
    symbols = {margin: Dummy() for margin in margins}
    gap = fix(g.args[0].lhs - g.args[0].rhs, symbols)
    slopes = [gap.diff(symbol) for symbol in symbols.values()]
    if not all(slope.is_number and (slope / slopes[0]).is_positive for slope in slopes):
        return None
    last = floor(-gap.xreplace(dict.fromkeys(symbols.values(), 0)) / gap.diff(symbols[risk]) / step)
    if not last.is_Integer or last**2 > _MOST_CELLS:
        return None
    law = {k * step: resolve(P(Eq(risk.law, k * step))) for k in range(last + 1)}
    return law | {max(last + 1, 0) * step: 1 - Add(*law.values())}


def _by_cells(g: Expr, margins: Risks) -> Expr | None:
    cells = joint_masses(g, margins)
    return None if cells is None else Add(*(mass * value for _, value, mass in cells))


def joint_masses(g: Expr, margins: Risks, with_zeros: bool = False) -> list[tuple[tuple[Expr, ...], Expr, Expr]] | None:
    """Each possible combination of the risks' values, with the value of g there and its probability."""
    laws = [finite_law(risk.law) or _capped(risk, g, margins) for risk in margins]
    if None in laws or prod(len(law or ()) for law in laws) * 2 ** len(laws) > 4 * _MOST_CELLS:
        return None
    copula, terms = margins[0].coupling.copula, []
    for cell in product(*(list(_steps(law or {})) for law in laws)):
        value = fix(g, {risk: value for risk, (value, _, _) in zip(margins, cell, strict=True)})
        if value == 0 and not with_zeros:
            continue
        corners = product(*(((low, -1), (high, 1)) for _, low, high in cell))
        inner = (list(zip(*corner, strict=True)) for corner in corners)
        mass = Add(*(prod(sides) * CopulaValue.build(copula, *levels) for levels, sides in inner if 0 not in levels))
        # A cell that cannot occur must not be asked for its value.
        if (mass := tidy(resolve(mass))) != 0:
            terms.append((tuple(outcome for outcome, _, _ in cell), value, mass))
    return terms


def _by_one_rank(g: Expr, margins: Risks) -> Rewrite:
    """Each risk is its quantile at one uniform rank, which is written in the way that makes the integral plainest."""
    u = Dummy("u", positive=True)
    quantiles = [as_function(VaR(risk.law, level=u), u, UNIT) for risk in margins]
    if any(quantile.has(Deferred) for quantile in quantiles):
        raise UndecidedError("a marginal quantile function has no formula")
    opposed = isinstance(margins[0].coupling.copula, Countermonotone)
    taken = {node.label for node in g.atoms(RandomVariable)} | {symbol.name for symbol in g.free_symbols}
    name = next(name for name in ("T", "R", "G", *(f"T{j}" for j in range(len(taken) + 1))) if name not in taken)
    if any(quantile.has(PhiInverse) for quantile in quantiles):
        driver: RandomVariable = Normal(mean=0, sd=1, name=name)
        rank = Phi(driver)
    elif not opposed and all(quantile.has(1 - u) and not quantile.has(Piecewise) for quantile in quantiles):
        driver = Exponential(rate=1, name=name)
        rank = 1 - exp(-driver)
    else:
        rank = driver = Uniform(0, 1, name=name)
    ranks = [1 - rank if opposed and risk.place else rank for risk in margins]
    values = {risk: q.xreplace({u: level}) for risk, q, level in zip(margins, quantiles, ranks, strict=True)}
    kind = "countermonotone" if opposed else "comonotone"
    return Rewrite(mean(fix(g, values)), Words(f"{kind}: quantiles at one rank, through {{}}", driver))


def _by_conditioning(g: Expr, margins: Risks) -> Rewrite:
    if len(margins) > 2:
        raise UndecidedError("a mean over three or more joined risks needs finite laws or comonotone ones")
    first, second = margins
    outer = first.law.standing_for(first) if first.is_continuous else first.law
    inner = mean(fix(g, {first: outer, second: given_other(second, first, outer)}))
    return Rewrite(tower(inner, (outer,)), Words("conditioning on {}", outer))


@rule(Cov, "Hoeffding's formula", rank=-1)
def covariance_by_copula(quantity: Cov) -> Expr | None:
    risks = quantity.args[:2]
    if not is_plain(quantity) or set(risks) != set(_joined(Add(*risks))) or len(set(risks)) < 2:
        return None
    copula = risks[0].coupling.copula
    if isinstance(copula, Comonotone | Countermonotone) or not all(risk.is_continuous for risk in risks):
        return None
    if not copula.has_density() or any(resolve(Var(risk)) is oo for risk in risks):
        return None
    (x, first), (y, second) = map(stand_in, risks)
    ranks = as_function(P(risks[0].law <= x), x, first), as_function(P(risks[1].law <= y), y, second)
    u, v = Dummy(positive=True), Dummy(positive=True)
    with UNIT.containing(u), UNIT.containing(v):
        excess = (copula.formula(u, v) - u * v).xreplace(dict(zip((u, v), ranks, strict=True)))
    return Integral(excess, (y, second.low, second.high), (x, first.low, first.high))
