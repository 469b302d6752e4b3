import pytest
from support import assert_steps_agree

from symprem import derive
from symprem.render.printers import to_text

RISKS = [
    "Exponential(rate=a)",
    "Gamma(shape=a, scale=1/2)",
    "Normal(mean=a, sd=1)",
    "Uniform(0, a)",
    "Poisson(a)",
    "Discrete({0: 0.3, 1: 0.2, 2: 0.4, 3: 0.1})",
    "Min(Lomax(shape=a, scale=2), 4)",
    "Bernoulli(1/4)*Exponential(rate=a)",
    "Mixture([(1/2, 0), (1/2, Uniform(0, 2))])",
]
QUESTIONS = [
    "StandardDeviationPrinciple(b)(X)",
    "ExponentialPrinciple(b)(X)",
    "EsscherPrinciple(b)(X)",
    "DutchPrinciple(theta=b, alpha=1)(X)",
    "TVaR(X, level=0.9)",
    "E(X, given=X > 1)",
]
OTHERS = [
    "VariancePrinciple(b)(Compound(Poisson(a), Gamma(shape=a, rate=b)))",
    "EsscherPrinciple(b)(Compound(NegativeBinomial(r=2, beta=b), Exponential(rate=a)))",
    "Skewness(IIDSum(3, LogNormal(mu=0, sigma=b)) + Poisson(a))",
    "Var(Poisson(Gamma(shape=a, rate=b)))",
    "N = Poisson(a); Corr(N, Compound(N, Uniform(0, 1)))",
    "P(Exponential(rate=a) < Exponential(rate=b))",
    "Var(ZeroModified(Poisson(a), p0=b))",
    "CTE(Discrete({0: 0.5, 1: 0.3, 2: 0.1, 3: 0.1}), level=0.85)",
    "WangTransformPrinciple(b)(LogNormal(mu=a, sigma=1))",
    "ProportionalHazardPrinciple(b)(Weibull(shape=a, scale=2))",
    "ZeroUtilityPrinciple(Lambda(w, -exp(-b*w)), wealth=2)(Gamma(shape=2, rate=a))",
    "BuyerUtilityPrinciple(Lambda(w, sqrt(w)), wealth=20)(Uniform(0, 20))",
    "SwissPrinciple(Lambda(x, Max(x, 0)^2), 1/2)(Exponential(rate=1))",
    "MeanValuePrinciple(Lambda(x, x^2))(Exponential(mean=a))",
    "TopDown(IIDSum(5, Exponential(mean=a)), ruin=5%, dividend=b).premium",
    "Solve(StopLoss(Exponential(mean=2), d) == 1, d)",
    "MaximalLossPrinciple()(Min(Exponential(rate=1), 5) + Uniform(0, a))",
]


@pytest.mark.parametrize("text", [f"X = {risk}; {question}" for risk in RISKS for question in QUESTIONS] + OTHERS)
def test_every_step_equals_the_one_before(text):
    assert_steps_agree(text, a=2.5, b=0.25)
    assert len(derive(text).steps) <= 14


def test_the_general_formula_comes_before_the_laws():
    steps = derive("VariancePrinciple(gamma)(Compound(Poisson(lambda), Gamma(shape=alpha, rate=beta)))").steps
    assert [to_text(step.expression) for step in steps[:2]] == [
        "E[S] + γ Var[S]",
        "E[N] E[X] + γ E[N] E[X²]",
    ]
    assert [step.reason for step in steps[:2]] == ["variance principle", "S is a random sum"]


def test_detail_expands_the_integral_behind_a_formula():
    text = "VariancePrinciple(alpha)(Exponential(rate=lambda))"
    assert "∫" not in str(derive(text))
    assert "∫[0, ∞] λ x exp(" in str(derive(text, detail=True))


def test_results_use_textbook_functions():
    for text in ("StopLoss(LogNormal(mu=m, sigma=s), d)", "LimitedMean(Gamma(shape=a, rate=1), d)"):
        latex = derive(text).latex()
        assert r"\Phi" in latex or r"\Gamma" in latex
        assert "erf" not in latex and "G_{" not in latex
