"""Ruin and renewal theory."""

TITLE = "Ruin and renewal theory"

EVERYWHERE = {
    "symprem.ruin.surplus.models": "CramerLundberg SparreAndersen DiscreteSurplus NetOfReinsurance",
    "symprem.ruin.surplus.adjustment": "AdjustmentCoefficient",
    "symprem.ruin.probability.quantity": "RuinProbability",
    "symprem.ruin.bounds.exponential": "LundbergBound CramerBounds",
    "symprem.ruin.bounds.approximations": "AdjustmentApproximation CramerApproximation SubexponentialApproximation",
    "symprem.ruin.equilibrium": "Equilibrium MaximalAggregateLoss",
    "symprem.ruin.retention": "OptimalShare OptimalRetention",
    "symprem.ruin.bounds.brackets": "RuinBounds",
    "symprem.ruin.surplus.tails": "HeavyTailed Subexponential",
    "symprem.ruin.renewal": "RenewalFunction RenewalApproximation RenewalNormalApprox RenewalLimit",
}

PYTHON_ONLY: dict[str, str] = {}
