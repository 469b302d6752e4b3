"""The largest mean under a family of probability measures on one table of scenarios."""

from collections.abc import Iterable, Iterator

from sympy import Add, Expr, Max, S, Tuple

from symprem.algebra.cases.exploring import less
from symprem.algebra.exact import Numbers, read_list, sequence
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import fix, lineage, risks_in
from symprem.core.rules import Stage, rule
from symprem.errors import InputError, UndefinedError
from symprem.laws.finite import probability_requirements
from symprem.premiums.principle import PremiumPrinciple, PrincipleParameter
from symprem.probability.scenarios import Scenario


class MeanUnder(Quantity):
    """The mean of a risk of a scenario table under other weights. Its arguments are the risk and the weights."""

    latex_form, text_form = r"\mathrm{{E}}_{{{1}}}\left[{0}\right]", "E_{1}[{0}]"


@rule(MeanUnder, "the mean under each measure", Stage.LAW, rank=-2)
def reweighted(quantity: MeanUnder) -> Expr | None:
    X, weights = quantity.args
    if not risks_in(X) or is_abstract(X):
        return None if risks_in(X) else X
    roots = [risk for risk in lineage(risks_in(X)) if not risk.ancestors]
    if len(roots) != 1 or not isinstance(roots[0], Scenario) or len(roots[0].table()) != len(weights):
        raise InputError(f"ScenarioPrinciple needs a risk from one table of {len(weights)} Scenarios")
    if not all(less(S.Zero, chance) for _, chance in roots[0].table()):
        raise UndefinedError("ScenarioPrinciple needs a table in which every scenario is possible")
    return Add(*(weight * fix(X, {roots[0]: S(number)}) for number, weight in enumerate(weights, 1)))


def _read_measures(measures: Iterable[Numbers], what: str) -> Tuple:
    return Tuple(*(read_list(measure, f"{what}: each measure") for measure in sequence(measures, what)))


class ScenarioPrinciple(PremiumPrinciple):
    """The largest mean under several measures, each a list of the scenarios' probabilities.

    max E_Q[X] over the measures Q.

    >>> X, Y = Scenarios([1, 3], [4, 0])
    >>> ScenarioPrinciple([[1, 0], [0.5, 0.5]])(X + Y).doit()
    5
    """

    title = "largest mean under the measures"
    measures = PrincipleParameter(None, read=_read_measures)

    def requirements(self) -> Iterator[Requirement]:
        if len({len(measure) for measure in self.measures}) > 1:
            raise InputError("ScenarioPrinciple: every measure must list the same number of scenarios")
        if risks_in(self.measures):
            raise InputError("ScenarioPrinciple: a measure must not be random")
        for measure in self.measures:
            yield from probability_requirements(measure, "ScenarioPrinciple")

    def formula(self, X: Expr) -> Expr:
        return Max(*(MeanUnder.build(X, measure) for measure in self.measures), evaluate=False)
