"""The combinations of values of some risks, where these are finitely many."""

from sympy import Basic, Expr, S, Tuple

from symprem.core.risk import RandomVariable, Risks, fix, lineage
from symprem.probability.outcomes import finite_law
from symprem.probability.quantities import Conditional

MOST_CLASSES = 2000
State = dict[RandomVariable, Expr]


def classes(shared: Risks) -> list[tuple[State, Expr]] | None:
    """Every combination of the parameters' values with its prior probability, if there are finitely many."""
    found: list[tuple[State, Expr]] = [({}, S.One)]
    for risk in lineage(shared):
        laws = [finite_law(fix(risk, state)) for state, _ in found]
        if None in laws or sum(len(law or ()) for law in laws) > MOST_CLASSES:
            return None
        pairs = zip(found, laws, strict=True)
        found = [({**state, risk: value}, p * q) for (state, p), law in pairs for value, q in (law or {}).items()]
    return found


def in_class(expr: Basic, state: State) -> Basic:
    """The expression in one class, where a quantity given the parameters is a plain quantity."""
    given = [node for node in expr.atoms(Conditional) if node.given_risks and set(node.given_risks) <= set(state)]
    plain = {node: node.build(*fix(Tuple(*node.args[:-1]), state), S.true) for node in given}
    return fix(expr.xreplace(plain), state)
