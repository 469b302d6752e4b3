"""The problems whose pages are tested."""

import os
from pathlib import Path

_OWN = [
    "X = Poisson(3); P(X == 0, given=X < 2)/P(X == 0)",
    "X = Discrete({1: 1/2, 2: 1/2}); P(Compound(Poisson(1), X) > 1) - P(Compound(Poisson(2), X) > 1)",
    "T = ExcessOfLoss(Compound(Poisson(5), Exponential(mean=10)), retention=10); Cov(T.ceded, T.retained)",
    "Derivative(MGF(Gamma(shape=a, scale=b), t), t)^2",
    "BuyerUtilityPrinciple(Lambda(w, sqrt(w)), wealth=20)(Uniform(0, 20))",
    "EsscherPrinciple(h)(Exponential(rate=lambda))",
    "P(Uniform(0, 2) + Uniform(0, 3) <= s)",
    "P(NormalApprox(Compound(Poisson(12), Discrete({1: 1/2, 2: 1/3, 3: 1/6}))) > 30)",
    "P(GammaApprox(Compound(Poisson(10), Discrete({1: 0.1, 2: 0.35, 13: 0.55}))) <= 150)",
    "X = Exponential(mean=t); Y = X^2; PDF(Y, y)",
    "StopLoss(40*Geometric(mean=4), 100)",
    "P(Predictive(Lomax(shape=Empirical([1, 2, 3]), scale=10), [20]) > 30)",
    "BuhlmannPremium(Poisson(Uniform(0.1, 0.7)), [1, 0, 2])",
    "TVaR(LogNormal(mu=5, sigma=1), level=0.99)",
    "X = Exponential(mean=257); E(floor(Max(X - 330, 0)/300))",
    "VaR(Mixture([(0.4, Min(Lomax(shape=1, scale=6), 4)), (0.6, Uniform(0, 9))]), level=0.2)",
    "X = Density(2*x, (x, 0, 1)); PDF(Given(X, Uniform(0, X) == y), x)",
    "VaR(Lomax(mean=40, variance=1800), level=0.95)",
    "E(exp(FromCDF(Piecewise((x/4 + 1/10, x < 1), (x/4 + 3/10, True)), (x, 0, 2))))",
    "P(FromHazard(a + b*x, (x, 0, oo)) > t)",
    "Var(FromPGF((1 + z)^3/8, z))",
    "E(OrderStatistic(Lomax(shape=2, scale=1), 3, 2))",
    "P(Binomial(100, 0.1) > 15)",
    "Fit(Exponential(mean=theta), [600, 700, 900], truncated=500)[theta]",
    "AdjustmentCoefficient(CramerLundberg(claims=Exponential(mean=m), intensity=l, loading=theta))",
]


def _from_the_environment():
    """PAGES names a file whose lines are `name | worksheet => value`. With PAGES_STEP=3, every third is taken."""
    lines = Path(os.environ["PAGES"]).read_text(encoding="utf-8").splitlines()
    cases = (line.rsplit(" => ", 1) for line in lines if " => " in line and not line.startswith("#"))
    every = [case.split(" | ", 1)[1] for case, value in cases if " ?? " not in case and not value.startswith("error")]
    return every[:: int(os.environ.get("PAGES_STEP", 1))]


PROBLEMS = _from_the_environment() if "PAGES" in os.environ else _OWN
