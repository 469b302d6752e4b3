"""Sums of risks, approximations and reinsurance."""

TITLE = "Sums of risks, approximations and reinsurance"

EVERYWHERE = {
    "symprem.probability.sums.discretize": "Discretize",
    "symprem.probability.sums.approximations.by_moments": """NormalApprox NormalPowerApprox GammaApprox PoissonApprox
        BinomialApprox SafetyLoading""",
    "symprem.probability.sums.approximations.comparison": "ApproximationErrors",
    "symprem.probability.sums.panjer": "PanjerCount PanjerMoment",
    "symprem.reinsurance.treaties": """QuotaShare Surplus ExcessOfLoss StopLossTreaty LargestClaims Ecomor Layer
        Retention""",
    "symprem.probability.sums.splitting": "Split",
}

PYTHON_ONLY = {
    "symprem.probability.sums.lattice.masses": "masses",
}
