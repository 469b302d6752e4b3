"""Risks with a joint density."""

from sympy import Add, Dummy, Expr, Integral, Tuple

from symprem.algebra.cases.exploring import by_cases
from symprem.algebra.enclosures.ranges import SWITCHES
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.core.quantity import Quantity
from symprem.core.rules import Words
from symprem.core.statements import Equal
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names, Written
from symprem.pages.openings import Opened, Situation, opening
from symprem.pages.topics.laws import by_density, range_of
from symprem.probability.dependence.joint_density import (
    Coordinate,
    coordinates_of,
    given_one,
    marginal_density,
    over_the_region,
)


@description.register
def coordinate(risk: Coordinate, names: Names) -> Description:
    families = (coordinates_of(other) for other in names.risks.values())
    if not (family := next((found for found in families if risk in found), ())):
        return by_density(risk, names)
    variables = [Dummy(x.name, real=True) for x in risk.joint.variables]
    f, *ranges = risk.joint(*variables)
    slots = ", ".join(f"{{{place}}}" for place in range(len(variables)))
    head = Written.of(rf"f\left({slots}\right)", f"f({slots})", *variables)
    region = Words.listing([range_of(*entry) for entry in ranges])
    predicate = Words(" have the joint density {} for ", Equal(head, f)) + region
    return Description(predicate, subject=Words.listing(family), covers=family)


def _over_parts(f: Expr, ranges: list[Tuple]) -> Expr:
    """The integral as a sum over the parts of the region where the integrand has one formula; outermost range first."""
    (x, low, high), *inner = ranges
    span = Span(low, high)
    with span.containing(x):
        body = by_cases(lambda: _over_parts(f, inner), [x]) if inner else f
    parts = (
        (part, term)
        for part, formula in pieces(body, x, span)
        for term in (Add.make_args(formula) if inner else [formula])
    )
    return Add(*(Integral(term, (x, *part.ends)) for part, term in parts if term != 0))


@opening(Quantity, over_the_region, marginal_density, given_one)
def part_by_part(quantity: Quantity, at: Situation) -> Opened | None:
    nodes = [node for node in at.result.atoms(Integral) if node.function.has(*SWITCHES)]
    split = {node: _over_parts(node.function, list(reversed(node.limits))) for node in nodes}
    return Opened(route=at.result.xreplace(split)) if split else None
