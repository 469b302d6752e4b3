"""Quantiles of comonotone and countermonotone risks."""

from contextlib import ExitStack

from sympy import Add, Expr, S, Symbol

from symprem.algebra.cases.exploring import less
from symprem.algebra.equations.crossing import crossing
from symprem.algebra.exact import fresh
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import UNIT, smooth_pieces
from symprem.algebra.piecewise.sign_charts import chart
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Root
from symprem.core.calculus import as_function
from symprem.core.quantity import Deferred
from symprem.core.rewriting import is_abstract
from symprem.core.risk import fix, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.probability.dependence.copulas import Countermonotone
from symprem.probability.dependence.joint import Margin, is_comonotone
from symprem.probability.distribution import Extreme, is_smooth, one_sided, survival_pieces
from symprem.probability.expectation import LAST_RESORT
from symprem.probability.outcomes import direction, stand_in
from symprem.probability.quantiles import VaR
from symprem.probability.risk_measures import TVaR


def rises_with_all(total: Expr) -> bool:
    """Whether it is a continuous, non-decreasing function of several comonotone risks."""
    if not total.has(Margin) or len(risks := risks_in(total)) < 2 or not is_comonotone(risks):
        return False
    places = {risk: stand_in(risk) for risk in risks}
    g = fix(total, {risk: x for risk, (x, _) in places.items()})
    with ExitStack() as stack:
        for x, span in places.values():
            stack.enter_context(span.containing(x))
        return all(direction(g, x) == 1 for x, _ in places.values())


@rule(VaR, "comonotone risks reach their quantiles together", rank=-1)
def comonotone_quantile(quantity: VaR) -> Expr | None:
    total, *rest = quantity.args
    return fix(total, {risk: VaR.build(risk, *rest) for risk in risks_in(total)}) if rises_with_all(total) else None


def _by_rank(total: Expr, u: Symbol) -> Expr | None:
    """A function of two countermonotone risks, in the rank of the first."""
    risks = risks_in(total)
    if len(risks) != 2 or not all(isinstance(risk, Margin) and risk.coupling == risks[0].coupling for risk in risks):
        return None
    if not isinstance(risks[0].coupling.copula, Countermonotone):
        return None
    quantiles = {risk: as_function(VaR(risk.law, level=u), u, UNIT) for risk in risks}
    return fix(total, {risk: q.xreplace({u: 1 - u}) if risk.place else q for risk, q in quantiles.items()})


@rule(VaR, "", Stage.LAW, rank=LAST_RESORT - 1)
def countermonotone_quantile(quantity: VaR) -> Rewrite | None:
    """Where the total falls and then rises with the rank, its lowest outcomes fill one interval of ranks."""
    total, level, _ = quantity.args
    u = fresh("u", quantity, positive=True)
    if is_abstract(total) or (g := _by_rank(total, u)) is None or g.has(Deferred, Root):
        return None
    y, tails = survival_pieces(total)
    if all(is_smooth(tail, y) for _, tail in tails) or len(parts := smooth_pieces(g, u, UNIT)) > 1:
        return None
    g = parts[0][1]
    turns = [side for _, side in chart(g.diff(u), u, UNIT)]
    if turns not in ([-1, 1], [1, -1]):
        return None
    way, width = turns[1], level if turns[1] > 0 else 1 - level
    gap, starts = way * (g.xreplace({u: u + width}) - g), Span(S.Zero, 1 - width)
    if not less(one_sided(gap, u, starts.low, 1), S.Zero):
        rank, where = width, Words("that starts at 0")
    elif not less(S.Zero, one_sided(gap, u, starts.high, -1)):
        rank, where = 1 - width, Words("that ends at 1")
    else:
        middle = starts.high / 2
        rank = middle if tidy(gap.xreplace({u: middle})) == 0 else crossing(gap, u, starts)
        where = Words("at whose ends it is equally large, which starts at {}", rank)
    shape, kind = ("falls and then rises", "smallest") if way > 0 else ("rises and then falls", "largest")
    working = (
        Words(f"At the rank {{}} of {{}}, {{}} equals {{}}, which {shape}.", u, risks_in(total)[0], total, g),
        Words(f"So its {kind} outcomes fill the interval of ranks of length {{}} ", width) + where + ".",
    )
    return Rewrite(g.xreplace({u: rank}), Words("the value at the rank {}", rank), working)


@rule(TVaR, "additive for comonotone risks", Stage.DEFINITION, rank=-1)
@rule(Extreme, "additive for comonotone risks", rank=-1)
def comonotone_sum(quantity: TVaR | Extreme) -> Expr | None:
    total, *rest = quantity.args
    if not (total.is_Add and rises_with_all(total)):
        return None
    return Add(*(quantity.func(term, *rest) if risks_in(term) else term for term in total.args))
