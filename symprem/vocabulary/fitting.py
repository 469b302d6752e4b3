"""Fitting, tail diagnostics and plots."""

EVERYWHERE = {
    "symprem.fitting.fit": "Fit StandardError ChiSquareTest",
    "symprem.fitting.observations": "Censored Grouped",
    "symprem.fitting.counts": "CountDiagnostics",
    "symprem.fitting.empirical": "EmpiricalCDF EmpiricalQuantile EmpiricalMeanExcess Hazard",
    "symprem.fitting.quantile_plots": "QQ",
    "symprem.fitting.tails": "Hill ParetoTail TailQuantile TailProbability SampleMeanBias",
    "symprem.render.plots.plot": "Plot",
}

PYTHON_ONLY: dict[str, str] = {}
