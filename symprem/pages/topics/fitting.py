"""Estimates, and the tables behind the statistics of a fit."""

from sympy import Dummy, S

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.spelled import Kept, Minus, Over, Terms, sum_of
from symprem.core.rules import Chain, Part, Table, Words
from symprem.fitting.estimation.estimates import Estimate, OfFit, estimate, solved
from symprem.fitting.goodness.fitted import FittedLaw
from symprem.fitting.goodness.statistics import ChiSquare, KolmogorovSmirnov, cell_table, largest_gap, pearson
from symprem.pages.names import Written
from symprem.pages.numbers import WORKING_DIGITS, is_plain, rounded
from symprem.pages.openings import Item, Opened, Situation, Varying, opening

_MOST_ROWS, _MOST_TERMS = 20, 6


@opening(Estimate, estimate)
def with_the_models_side(node: Estimate, at: Situation) -> Opened:
    """A moment or a probability is derived before it is matched."""
    working: list[Item] = []
    point, (_, region) = solved(node.problem).values, node.problem.setting()
    for item in at.working:
        reason = item.rows[0].reason if isinstance(item, Chain) else None
        if reason and reason.template == "matching {}":
            working.append(Varying(reason.values, point, tuple(region.interior())))
        working.append(item)
    return Opened(working=tuple(sorted(working, key=lambda item: not isinstance(item, Varying))))


def _estimates(node: OfFit) -> list[Part]:
    return [Part(Estimate.build(node.problem, place)) for place in range(len(node.problem.unknowns))]


@opening(ChiSquare, pearson)
def cell_by_cell(node: ChiSquare, at: Situation) -> Opened:
    cells = node.cells()
    terms = [
        Over(Terms(Kept(c.observed), Minus(Kept(c.expected))) ** 2, Kept(c.expected)) for c in cells if c.expected != 0
    ]
    forms = (sum_of(terms),) if len(terms) <= _MOST_TERMS and at.value.is_finite else ()
    return Opened(forms, working=(*_estimates(node), cell_table(cells, WORKING_DIGITS, node.problem.law)))


@opening(KolmogorovSmirnov, largest_gap)
def gap_by_gap(node: KolmogorovSmirnov, at: Situation) -> Opened:
    data, x = node.problem.data, Dummy("x", real=True)
    if data.exact.width > _MOST_ROWS or data.censored.width:
        return Opened(working=tuple(_estimates(node)))
    law, before, rows = FittedLaw(node.problem, ""), S.Zero, []
    for (value, _), rank in zip(data.exact.pairs(), data.exact.ranks, strict=True):
        steps, fitted = (before, rank / data.size), (1 - law.at_least(value), 1 - law.above(value))
        gaps = [abs(short_or_rounded(a - b)) for a, b in zip(steps, fitted, strict=True)]
        rows.append((value, *steps, *(rounded(v) if not is_plain(v) else v for v in (fitted[1], max(gaps)))))
        before = steps[1]
    header = (
        x,
        Written.of("F_n({0}-)", "F_n({0}-)", x),
        Written.of("F_n({0})", "F_n({0})", x),
        Written.of("F({0})", "F({0})", x),
        Words("larger gap"),
    )
    lead = Words(
        "The empirical distribution function {} is compared with the fitted one, {}, at each observation:", *header[2:4]
    )
    return Opened(working=(*_estimates(node), lead, Table(header, tuple(rows))))
