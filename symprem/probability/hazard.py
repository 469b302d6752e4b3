"""The hazard of a risk."""

from collections.abc import Iterable, Mapping
from typing import Self

from sympy import Expr, Tuple

from symprem.algebra.exact import Entries, Value, expression
from symprem.core.rules import Stage, rule
from symprem.data.reading import read_values
from symprem.data.statistics import SampleHazard
from symprem.probability.quantities import PDF, AtPoint, P


class Hazard(AtPoint):
    """The hazard rate.

    f(x)/P(X >= x), of a risk or of data.

    >>> Hazard(Lomax(shape=a, scale=b), x).doit()
    a/(b + x)
    """

    latex_form, text_form = r"r_{{{0}}}\left({1}\right)", "r_{0:tight}({1})"

    def __new__(cls, X: Value | Entries, x: Value) -> Self:
        if isinstance(X, Iterable | Mapping | Tuple) and not isinstance(X, str):
            return SampleHazard.build(read_values(X, "Hazard"), expression(x, "Hazard: the point"))
        return super().__new__(cls, X, x)


@rule(Hazard, "hazard", Stage.DEFINITION)
def hazard(quantity: Hazard) -> Expr:
    X, x = quantity.args
    return PDF(X, x) / P(x <= X)
