"""Sums of risks, approximations and reinsurance."""

EVERYWHERE = {
    "symprem.aggregate.discretize": "Discretize",
    "symprem.aggregate.approximations": """NormalApprox NormalPowerApprox GammaApprox PoissonApprox BinomialApprox
        SafetyLoading""",
    "symprem.aggregate.comparison": "ApproximationErrors",
    "symprem.aggregate.panjer": "PanjerCount PanjerMoment",
    "symprem.aggregate.reinsurance": """QuotaShare Surplus ExcessOfLoss StopLossTreaty LargestClaims Ecomor Layer
        Retention""",
    "symprem.aggregate.splitting": "Split",
}

PYTHON_ONLY = {"symprem.aggregate.masses": "masses"}
