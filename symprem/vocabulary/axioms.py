"""Axioms, orders and dependence."""

EVERYWHERE = {
    "symprem.axioms.holds": "Holds",
    "symprem.axioms.table": "Axioms",
    "symprem.premiums.scenario": "ScenarioPrinciple",
}

PYTHON_ONLY: dict[str, str] = {}
