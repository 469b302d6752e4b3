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
    "symprem.probability.dependence.joint_density": "JointDensity",
    "symprem.probability.multinormal": "MultiNormal",
    "symprem.premiums.allocation": "EulerAllocation",
    "symprem.axioms.partial.assuming": "Assuming",
    "symprem.axioms.dependence.concordance": "ConcordanceOrder",
    "symprem.axioms.dependence.positive": "IsMTP2 IsAssociated",
    "symprem.premiums.scenario": "ScenarioPrinciple",
}

PYTHON_ONLY: dict[str, str] = {}
