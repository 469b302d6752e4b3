"""Fitting, tail diagnostics and plots."""

TITLE = "Fitting, tail diagnostics and plots"

EVERYWHERE = {
    "symprem.fitting.fit": "Fit StandardError ChiSquareTest",
    "symprem.fitting.intervals": "ConfidenceInterval",
    "symprem.fitting.likelihood_ratio": "LikelihoodRatioTest",
    "symprem.data.entries": "Censored Grouped",
    "symprem.fitting.diagnostics.counts": "CountDiagnostics",
    "symprem.data.statistics": "EmpiricalQuantile EmpiricalMeanExcess",
    "symprem.probability.hazard": "Hazard",
    "symprem.fitting.diagnostics.quantile_plots": "QQ",
    "symprem.fitting.diagnostics.tails": "Hill ParetoTail TailQuantile TailProbability SampleMeanBias",
    "symprem.plots.plot": "Plot",
}

PYTHON_ONLY: dict[str, str] = {}
