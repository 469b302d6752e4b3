"""Comparisons of quantities, reduced to true, false or a condition on the symbols."""

from sympy import And, Basic

from symprem.algebra.piecewise.solution_sets import as_condition, range_of
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.unknowns import admissible, domain_of


class SolutionSet(Quantity):
    """A condition, solved for one of its symbols. Its arguments are Lambda(x, (condition, restriction)), and x."""

    is_a_condition = seeks = True
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        function, x = self.args
        return (And(*function.expr.xreplace({function.variables[0]: x})),)


@rule(SolutionSet, "", Stage.LAW)
def by_signs(node: SolutionSet) -> Rewrite | None:
    function, unknown = node.args
    (x,), condition = function.variables, And(*function.expr)
    if is_abstract(node):
        return None
    found = admissible(condition, x, domain_of(condition, x))
    return Rewrite(as_condition(found, unknown, range_of(x)), Words("solving for {}", unknown))
