"""Choosing a proof: from the formula directly, or from other properties."""

from collections.abc import Callable
from functools import partial

from sympy import Expr

from symprem.algebra.cases.exploring import explore
from symprem.axioms.formulas import X, has_fixed_settings, variants
from symprem.axioms.proofs.bounds import by_bounding
from symprem.axioms.proofs.identities import by_rewriting
from symprem.axioms.proofs.monotonicity import by_order
from symprem.axioms.proofs.regularity import by_convergence, by_law
from symprem.axioms.proofs.shapes import Proof
from symprem.axioms.proofs.subadditivity import by_parts
from symprem.axioms.properties import PROPERTIES, Priced, Property
from symprem.core.risk import RandomVariable
from symprem.core.rules import Chain, Row, Words
from symprem.errors import SympremError

_METHODS: dict[str, Callable[[Expr, Property], Proof | None]] = {
    "law_invariance": by_law,
    "risk_loading": by_bounding,
    "maximal_loss": by_bounding,
    "subadditivity": by_parts,
    "superadditivity": by_parts,
    "monotonicity": by_order,
    "stochastic_order": by_order,
    "stop_loss_order": by_order,
    "continuity": by_convergence,
}

# (conclusion, premises, why)
IMPLICATIONS = (
    ("subadditivity", ("additivity",), "equality is a special case"),
    ("superadditivity", ("additivity",), "equality is a special case"),
    (
        "risk_loading",
        ("stop_loss_order", "no_unjustified_loading"),
        "by Jensen's inequality, the mean as a sure loss has smaller stop-loss premiums than the risk",
    ),
    ("maximal_loss", ("monotonicity", "no_unjustified_loading"), "compare the risk with its largest value"),
    (
        "monotonicity",
        ("subadditivity", "translation", "maximal_loss", "continuity"),
        "if Y is at most c, then X + c is the sum of Y and a risk between 0 and c; capping extends this to any Y",
    ),
    (
        "stochastic_order",
        ("monotonicity", "law_invariance"),
        "the quantile functions at one uniform variable give risks of the same laws that are ordered in every scenario",
    ),
    (
        "stop_loss_order",
        ("law_invariance", "subadditivity", "scale", "translation", "monotonicity", "continuity"),
        "by Kusuoka's theorem the premium is a supremum of mixtures of TVaRs, each of which keeps the order",
    ),
)


class Prover:
    """Proofs about one formula, under the facts in force."""

    def __init__(self, formula: Expr) -> None:
        self._formula = formula
        self._direct: dict[str, Proof | None] = {}

    def prove(self, name: str, pending: frozenset[str] = frozenset()) -> Proof | None:
        if name not in self._direct:
            self._direct[name] = self._from_formula(PROPERTIES[name])
        if self._direct[name] is not None or name in pending:
            return self._direct[name]
        for conclusion, premises, why in IMPLICATIONS:
            if conclusion == name and all(self.prove(premise, pending | {name}) for premise in premises):
                titles = [PROPERTIES[premise].title for premise in premises]
                listed = " and ".join(filter(None, [", ".join(titles[:-1]), titles[-1]]))
                proof: Proof = [Words(f"This follows from {listed}: {why}.")]
                for premise, title in zip(premises, titles, strict=True):
                    proof += [Words(f"For {title}:"), *(self.prove(premise, pending | {name}) or ())]
                return proof
        return None

    def _from_formula(self, claim: Property) -> Proof | None:
        if self._formula.atoms(RandomVariable) - {X}:
            return None
        method = _METHODS.get(claim.name, by_rewriting)
        if method in (by_parts, by_order, by_convergence) and not has_fixed_settings(self._formula):
            return None
        for formula, why in variants(self._formula):
            try:
                cases = explore(partial(method, formula, claim))
            except SympremError:
                continue
            if len(cases) == 1 and (proof := cases[0].result):
                said = proof == [Chain(Priced(X), (Row(formula, Words("the principle")),))]
                return [Chain(Priced(X), (Row(formula, Words(why)),)), *([] if said else proof)] if why else proof
        return None
