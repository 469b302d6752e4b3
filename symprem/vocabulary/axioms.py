"""Axioms, orders and dependence."""

TITLE = "Axioms, orders and dependence"

EVERYWHERE = {
    "symprem.axioms.holds": "Holds",
    "symprem.axioms.table": "Axioms",
    "symprem.axioms.characterization": "ImpliedDistortion IsProportionalHazard",
    "symprem.axioms.orders.claims": "StochasticOrder StopLossOrder IncreasingConcaveOrder",
    "symprem.axioms.orders.aversion": "MoreRiskAverse",
    "symprem.laws.extremal": "StopLossMaximum StopLossSupremum",
    "symprem.probability.dependence.copulas": "Comonotone Countermonotone Clayton Frank Archimedean",
    "symprem.probability.dependence.joint": "Joint CovarianceBounds CorrelationBounds",
    "symprem.premiums.scenario": "ScenarioPrinciple",
}

PYTHON_ONLY: dict[str, str] = {}
