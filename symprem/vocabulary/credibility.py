"""Bayesian and credibility premiums."""

TITLE = "Bayesian and credibility premiums"

EVERYWHERE = {
    "symprem.data.summaries": "Sample",
    "symprem.credibility.bayesian.priors": "Prior ByClass",
    "symprem.credibility.bayesian.posterior": "Posterior Predictive",
    "symprem.probability.mode": "Mode",
    "symprem.credibility.bayesian.losses": "Quadratic Absolute ZeroOne Linex Entropy Stein",
    "symprem.credibility.bayesian.premium": "BayesPremium",
    "symprem.credibility.buhlmann.structure": "EPV VHM BuhlmannK",
    "symprem.credibility.buhlmann.premium": "BuhlmannPremium CredibilityFactor NormalLinexPremium",
    "symprem.credibility.buhlmann.linearity": "IsBayesLinear",
    "symprem.credibility.bayesian.intervals": "CredibleInterval ErrorInterval",
    "symprem.credibility.buhlmann.loaded": "IteratedPremium VarianceCredibilityPremium",
    "symprem.credibility.limited_fluctuation": "FullCredibility PartialCredibility",
    "symprem.credibility.empirical.buhlmann_straub": "BuhlmannStraub",
    "symprem.credibility.empirical.counts": "PoissonCredibility HomogeneityTest",
    "symprem.credibility.empirical.hierarchical": "HierarchicalCredibility",
    "symprem.credibility.empirical.regression": "RegressionCredibility",
    "symprem.credibility.severity": "PerClaim",
}

PYTHON_ONLY: dict[str, str] = {}
