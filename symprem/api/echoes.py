"""Why a quantity has come back without a value or a formula."""

from sympy import Derivative

from symprem.core.claim import Claim
from symprem.core.limit import Limit
from symprem.core.quantity import Deferred, Quantity
from symprem.core.risk import RandomVariable, in_order, label_of, risks_in
from symprem.core.unknowns import Determined
from symprem.pages.derivation import Derivation
from symprem.render.printers import to_text


def why_unanswered(derivation: Derivation) -> str | None:
    """None if the value says more than the question."""
    quantity, value = derivation.quantity, derivation.value
    if isinstance(value, Claim):
        return "the claim is neither proved nor refuted"
    if isinstance(value, Deferred):
        names = ", ".join(sorted(map(to_text, value.free_symbols)))
        return f"no formula in {names} is found; with a value for each, it is computed"
    is_stuck = any(node.has(Quantity) for node in value.atoms(Derivative)) or value.has(Determined, Limit)
    if risks_in(value) or not (is_stuck or (value == quantity and value.has(Quantity))):
        return None
    unknown = [label_of(risk) for risk in in_order(value.atoms(RandomVariable)) if risk.abstract]
    if not unknown:
        return "no rule works this out"
    return f"what is given of {', '.join(dict.fromkeys(unknown))} does not settle it; give a law, moments, or Assuming"
