"""Jointly normal risks."""

from symprem.core.rules import Table, Words
from symprem.pages.introductions import Description, description
from symprem.pages.names import Names
from symprem.probability.multinormal import Component, NormalVector


@description.register
def component(risk: Component, names: Names) -> Description:
    family = [other for other in names.risks.values() if isinstance(other, Component) and other.vector == risk.vector]
    if len(family) < 2:
        return Description(Words("is normal with mean {} and variance {}", risk.mean, risk.variance))
    rows = ((X, X.mean, *(risk.vector.covariances[X.place][Y.place] for Y in family)) for X in family)
    header = (
        Words(""),
        Words("mean"),
        *(Words("covariance with {}", X) if X == family[0] or len(family) < 4 else X for X in family),
    )
    return Description(
        Words(" are jointly normal"), (Table(header, tuple(rows)),), Words.listing(family), tuple(family)
    )


@description.register
def normal_vector(risk: NormalVector, names: Names) -> Description:
    return Description(Words("is the vector of the normal risks"))
