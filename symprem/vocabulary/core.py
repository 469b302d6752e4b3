"""Laws, quantities and premium principles."""

TITLE = "Laws, quantities and premium principles"

EVERYWHERE = {
    "sympy": "Min Max And Or Not Lambda",
    "symprem.algebra.special.normal": "Phi PhiInverse",
    "symprem.algebra.special.incomplete": "UpperGamma LowerGamma IncompleteBeta",
    "symprem.algebra.special.switches": "Indicator",
    "symprem.core.limit": "Limit",
    "symprem.core.solving": "Solve",
    "symprem.laws.abstract": "Risk",
    "symprem.laws.bounded": "Uniform Beta",
    "symprem.laws.counts": "Bernoulli Binomial Poisson Geometric NegativeBinomial Logarithmic",
    "symprem.laws.density": "Density",
    "symprem.laws.finite": "Discrete",
    "symprem.laws.empirical": "Empirical",
    "symprem.laws.gamma": """Exponential Gamma Weibull LogGamma InverseGamma TransformedGamma InverseTransformedGamma
        InverseWeibull InverseExponential""",
    "symprem.laws.normal": "Normal LogNormal InverseGaussian",
    "symprem.laws.pareto": "Pareto Pareto1",
    "symprem.laws.phase_type": "PhaseType",
    "symprem.laws.transformed_beta": """Lomax Burr LogLogistic TransformedBeta InverseBurr GeneralizedPareto
        InversePareto Paralogistic InverseParalogistic""",
    "symprem.probability.derived_laws": "Mixture Given ZeroTruncated ZeroModified Thinned",
    "symprem.probability.scenarios": "Scenarios",
    "symprem.probability.tweedie": "Tweedie",
    "symprem.probability.quantities": """E Var SD Cov Corr Skewness ExcessKurtosis Cumulant P PDF MGF CGF PGF StopLoss
        LimitedMean MeanExcess""",
    "symprem.probability.quantiles": "VaR",
    "symprem.probability.risk_measures": "TVaR CTE TCE StopLossAtVaR MeanExcessAtVaR",
    "symprem.probability.sums.compound": "Compound IIDSum",
    "symprem.premiums.principle": "Principle",
    "symprem.premiums.classical": """NetPrinciple ExpectedValuePrinciple VariancePrinciple StandardDeviationPrinciple
        ExponentialPrinciple EsscherPrinciple QuantilePrinciple TVaRPrinciple MaximalLossPrinciple DutchPrinciple""",
    "symprem.premiums.utility": """MeanValuePrinciple ZeroUtilityPrinciple BuyerUtilityPrinciple SwissPrinciple
        ArrowPrattPrinciple RiskAversion""",
    "symprem.premiums.distortion": """DistortionPrinciple WangTransformPrinciple ProportionalHazardPrinciple
        DualPowerPrinciple""",
    "symprem.premiums.expansion": "Expansion",
    "symprem.premiums.top_down": "TopDown AllocatedPremium",
}

PYTHON_ONLY = {
    "sympy": "exp log",
    "symprem.api.evaluation": "evaluate derive",
    "symprem.errors": "SympremError InputError DomainError LimitError UndefinedError UndecidedError SympremWarning",
}
