"""Sums of risks, approximations and reinsurance."""

EVERYWHERE = {
    "symprem.aggregate.discretize": "Discretize",
    "symprem.aggregate.approximations": """NormalApprox NormalPowerApprox GammaApprox PoissonApprox BinomialApprox
        SafetyLoading""",
}

PYTHON_ONLY = {"symprem.aggregate.masses": "masses"}
