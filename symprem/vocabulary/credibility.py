"""Bayesian and credibility premiums."""

EVERYWHERE = {
    "symprem.credibility.data": "Sample",
    "symprem.credibility.priors": "Prior ByClass",
    "symprem.credibility.posterior": "Posterior Predictive",
    "symprem.credibility.mode": "Mode",
    "symprem.credibility.losses": "Quadratic Absolute ZeroOne Linex Entropy Stein",
    "symprem.credibility.bayes": "BayesPremium",
    "symprem.credibility.structure": "EPV VHM BuhlmannK",
    "symprem.credibility.buhlmann": "BuhlmannPremium CredibilityFactor NormalLinexPremium",
    "symprem.credibility.linearity": "IsBayesLinear",
    "symprem.credibility.intervals": "CredibleInterval ErrorInterval",
    "symprem.credibility.loaded": "IteratedPremium VarianceCredibilityPremium",
    "symprem.credibility.fluctuation": "FullCredibility PartialCredibility",
    "symprem.credibility.empirical": "BuhlmannStraub",
    "symprem.credibility.counts": "PoissonCredibility HomogeneityTest",
}

PYTHON_ONLY: dict[str, str] = {}
