"""Fitting and tail diagnostics."""

EVERYWHERE = {
    "symprem.fitting.fit": "Fit StandardError ChiSquareTest",
    "symprem.fitting.observations": "Censored Grouped",
    "symprem.fitting.counts": "CountDiagnostics",
    "symprem.fitting.empirical": "EmpiricalCDF EmpiricalQuantile EmpiricalMeanExcess Hazard",
    "symprem.fitting.quantile_plots": "QQ",
    "symprem.fitting.tails": "Hill ParetoTail TailQuantile TailProbability SampleMeanBias",
}

PYTHON_ONLY: dict[str, str] = {}
