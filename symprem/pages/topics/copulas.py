"""Risks that are joined by a copula."""

from math import prod

from symprem.algebra.digits.decimals import short_or_rounded
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Words
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.laws import across
from symprem.pages.topics.means import MOST_TERMS, weighted
from symprem.probability.dependence.copulas import Comonotone, Countermonotone
from symprem.probability.dependence.expectation import joint_masses, joint_mean
from symprem.probability.dependence.joint import Coupling, Margin
from symprem.probability.outcomes import finite_law
from symprem.probability.quantities import Expectation

_MOST_CELLS = 100


def _joining(coupling: Coupling) -> Words:
    copula = coupling.copula
    if isinstance(copula, Comonotone | Countermonotone):
        way = "rise together" if isinstance(copula, Comonotone) else "move in opposite directions"
        return Words(f"are {type(copula).__name__.lower()}: their ranks {way}")
    return Words(f"are joined by the {copula.title} with ") + Words(
        "the generator {}" if "generator" in copula.parameters else "parameter {}", *copula.args
    )


@description.register
def margin(risk: Margin, names: Names) -> Description:
    if isinstance(risk.law, RandomVariable):
        names.conditional_on(risk.law, risk, {})
        own = description(risk.law, names)
    else:
        own = Description(Words("has the law of {}", risk.law))
    margins = [other for other in names.risks.values() if isinstance(other, Margin) and other.coupling == risk.coupling]
    last = (Words.listing(margins) + " " + _joining(risk.coupling) + ".",) * (len(margins) > 1 and risk == margins[-1])
    return Description(
        own.predicate, (*own.more, *last), own.subject, (risk.law,) * isinstance(risk.law, RandomVariable)
    )


@description.register
def ranks(risk: Coupling, names: Names) -> Description:
    return Description(Words("is the vector of the ranks"))


@opening(Expectation, joint_mean)
def cell_by_cell(quantity: Expectation, at: Situation) -> Opened | None:
    margins = risks_in(g := quantity.integrand)
    laws = [finite_law(risk.law) if isinstance(risk, Margin) else None for risk in margins]
    if at.result.has(Quantity) or None in laws or prod(len(law or ()) for law in laws) > _MOST_CELLS:
        return None
    if (cells := joint_masses(g, margins, with_zeros=True)) is None or len(cells) > 2 * MOST_TERMS:
        return None
    rows = [[risk, *(values[place] for values, _, _ in cells)] for place, risk in enumerate(margins)]
    tables = across([*rows, [Words("probability"), *(short_or_rounded(mass) for _, _, mass in cells)]])
    lead = Words("By Sklar's theorem the joint law is:")
    return Opened(
        (weighted([(value, mass) for _, value, mass in cells]),),
        reason=Words(""),
        working=(lead, *tables),
        is_final=True,
    )
