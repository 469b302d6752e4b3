"""Ruin and renewal theory."""

EVERYWHERE = {
    "symprem.ruin.models": "CramerLundberg SparreAndersen DiscreteSurplus NetOfReinsurance",
    "symprem.ruin.adjustment": "AdjustmentCoefficient",
    "symprem.ruin.probability": "RuinProbability",
    "symprem.ruin.bounds": "LundbergBound CramerBounds",
    "symprem.ruin.approximations": "AdjustmentApproximation CramerApproximation SubexponentialApproximation",
    "symprem.ruin.equilibrium": "Equilibrium MaximalAggregateLoss",
    "symprem.ruin.retention": "OptimalShare OptimalRetention",
    "symprem.ruin.brackets": "RuinBounds",
    "symprem.ruin.tails": "HeavyTailed Subexponential",
    "symprem.ruin.renewal": "RenewalFunction RenewalApproximation RenewalNormalApprox RenewalLimit",
}

PYTHON_ONLY: dict[str, str] = {}
