"""A comparison that is about any risk is a claim, to be proved or refuted."""

from sympy import And, Basic

from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in


def as_claim(expr: Basic) -> Basic:
    """The claim that such a comparison makes; anything else as it is."""
    parts = expr.args if isinstance(expr, And) else (expr,)
    if not all(part.is_Relational for part in parts) or not is_abstract(expr) or risks_in(expr):
        return expr
    from symprem.axioms.statements.claim import ForAnyRisk

    return ForAnyRisk.build(expr)
