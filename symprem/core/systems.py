"""The one solution of several equations."""

from typing import TYPE_CHECKING

from sympy import Basic, Expr, Symbol, Tuple

from symprem.algebra.cases.exploring import explore, holds, in_this_case
from symprem.algebra.cases.infinity import INFINITIES, settle
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.decimals import short_or_rounded
from symprem.algebra.piecewise.sign_charts import winning_arms
from symprem.core.quantity import Deferred, Quantity
from symprem.core.rewriting import resolve, standing_facts
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.core.unknowns import Determined, how_to_pick
from symprem.errors import UndecidedError, UndefinedError

if TYPE_CHECKING:
    from symprem.algebra.systems.complete import Found


class Component(Determined):
    """One unknown's value. Its arguments are Lambda(unknowns, (left, right, ..., restriction)), and its place."""

    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        return (self.unknown,)

    @property
    def unknown(self) -> Symbol:
        return self.args[0].variables[self.args[1]]

    @property
    def equations(self) -> list[tuple[Expr, Expr]]:
        sides = self.args[0].expr[:-1]
        return list(zip(sides[::2], sides[1::2], strict=True))


def solutions_of(node: Component) -> list["Found"]:
    from symprem.algebra.systems.complete import all_solutions

    unknowns, body = list(node.args[0].variables), node.args[0].expr
    domain = [fact for fact in standing_facts(body) if fact.has(*unknowns)]

    def formulas() -> tuple[list[Expr], bool]:
        gaps = [winning_arms(in_this_case(resolve(left - right))) for left, right in node.equations]
        return gaps, holds(resolve(body[-1]))

    with assuming(*domain):
        cases = explore(formulas, unknowns, keep_errors=True)
    found: list[Found] = []
    for case in cases:
        if isinstance(case.error, UndecidedError):
            raise case.error
        gaps, is_allowed = case.result or ([], False)
        if any(part.has(*unknowns) for part in Tuple(*gaps).atoms(Quantity, Deferred)):
            raise UndecidedError("a side of an equation has no formula in the unknowns")
        if is_allowed and not any(settle(gap) in INFINITIES for gap in gaps):
            ties = [c.lhs - c.rhs for c in case.conditions if c.rel_op == "=="]
            found += all_solutions([*gaps, *ties], unknowns, [*domain, *case.conditions])
    return found


@rule(Component, "", Stage.LAW)
def by_elimination(node: Component) -> Rewrite | None:
    unknowns, found = node.args[0].variables, solutions_of(node)
    if not found:
        raise UndefinedError(f"the equations have no admissible solution for {', '.join(u.name for u in unknowns)}")
    if found[1:]:
        listed = (", ".join(f"{u.name} = {short_or_rounded(values[u])}" for u in unknowns) for values, _ in found[:4])
        u = next(u for u in unknowns if found[0].values[u] != found[1].values[u])
        hint = how_to_pick(u, found[0].values[u], found[1].values[u])
        raise UndefinedError(f"the equations have several solutions: {'; '.join(listed)}. {hint}")
    return Rewrite(found[0].values[unknowns[node.args[1]]], Words("solving the equations"))
