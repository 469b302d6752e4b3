"""Fits to summaries, exposures, several laws and total claims, and the likelihood-ratio test."""

import mpmath
import pytest
import sympy
from support import agree, at, value

from symprem import SympremError, evaluate
from symprem.algebra.special.wright import Wright
from symprem.api.worksheet import Worksheet
from symprem.cli.jobs.fitting import fit as fit_job
from symprem.fitting.estimation.poisson_gamma import ClaimSeries
from symprem.processes.steps import supervision
from symprem.render.writers import writer

TOTALS = "[0, 0, 0, 0, 0, 0, 120, 340, 75, 910, 260, 1500]"


@pytest.mark.parametrize(
    "one, other",
    [
        ("Fit(Normal(mean=m, sd=s), Sample(n=3, mean=3, variance=7)).aic", "Fit(Normal(mean=m, sd=s), [1, 2, 6]).aic"),
        ("Fit(Uniform(0, t), Sample(n=3, maximum=6))[t]", "6"),
        ("Fit(Gamma(shape=2, rate=r), Sample(n=10, mean=358)).standard_errors[r]", "1/(179*sqrt(20))"),
        ('Fit(Gamma(shape=a, rate=b), Sample(n=3, mean=3, variance=7), method="moments")[a]', "27/14"),
        (
            "Fit(Poisson(m), [0, 2, 3], exposures=[2, 0.5, 3]).aic",
            "Fit([Poisson(2*m), Poisson(m/2), Poisson(3*m)], [0, 2, 3]).aic",
        ),
        ("Fit(Poisson(m), {0: 3, 2: 1}, exposures=[2, 4])[m]", "1/5"),
        ("Fit(Poisson(m), [0, Censored(1)], exposures=[2, 2])[m]", "log(2)/2"),
        ("Fit(Binomial(2, p), [0, 3, 2], exposures=[2, 2, 1])[p]", "1/2"),
        (
            "Fit(NegativeBinomial(r=r, beta=b), [0, 7, 2, 0], exposures=[2, 2, 2, 2]).standard_errors[r]",
            "Fit(NegativeBinomial(r=r, beta=b), [0, 7, 2, 0]).standard_errors[r]/2",
        ),
        ("Fit([Exponential(mean=t), Exponential(mean=2*t)], [[1, 2, Censored(3)], Sample(n=4, mean=6)])[t]", "3"),
        ("Fit([Exponential(mean=t), Exponential(mean=2*t)], [3, 8], truncated=[1, 2])[t]", "5/2"),
        ("Fit(Uniform(0, t), [Grouped(0, 5, 3), Grouped(5, t, 7)], unknowns=[t])[t]", "50/3"),
        ("Fit(Exponential(mean=1), [Grouped(0, c, 3), Grouped(c, oo, 7)], unknowns=[c])[c]", "log(10/7)"),
        (
            "d = Sample(n=6, total=12); LikelihoodRatioTest(Fit(Poisson(1), d), Fit(Poisson(r), d)).statistic",
            "24*log(2) - 12",
        ),
        (
            "LikelihoodRatioTest(Fit(Poisson(1), [1, 4]), Fit([Poisson(a), Poisson(b)], [1, 4])).p_value",
            "exp(3)/4^4",
        ),
        ("ConfidenceInterval(Fit(Poisson(m), [3, 5, 4, 4]), m, level=0.9).high", "4 + PhiInverse(0.95)"),
    ],
)
def test_two_routes_agree(one, other):
    assert agree(evaluate(one), evaluate(other), 15)


@pytest.mark.slow
def test_a_fitted_count_far_from_zero():
    start = "fit = Fit(NegativeBinomial(r=r, beta=b), [112, 95, 143, 170, 88, 131, 204, 156, 121, 99]); "
    assert evaluate(start + "VaR(fit.risk, level=0.995)") == 236
    assert value(start + "ChiSquareTest(fit, cuts=[130]).expected[0]") == pytest.approx(
        value(start + "10*P(fit.risk <= 130)")
    )


def test_formulas_in_symbols():
    assert at(evaluate("Fit(Exponential(rate=r), Sample(n=n, total=s))[r]"), n=4, s=2) == 2
    assert at(evaluate("Fit(Poisson(m), [a, b], exposures=[u, v])[m]"), a=1, b=5, u=1, v=2) == 2


@pytest.mark.parametrize(
    "text, words",
    [
        ("Fit(Gamma(shape=a, rate=b), Sample(n=10, mean=5))[a]", "needs the sum of log"),
        ("Fit(Uniform(0, t), Sample(n=10, mean=5))[t]", "largest observation"),
        ("Fit(Pareto1(shape=2, minimum=c), Sample(n=10, mean=5))[c]", "smallest observation"),
        ("Fit(Binomial(3, p), Sample(n=10, mean=5))[p]", "never above 3"),
        ("Fit(Poisson(m), Sample(n=10, mean=5)).aic", "does not give"),
        ('Fit(Gamma(shape=a, rate=b), Sample(n=10, mean=5), method="moments")[a]', "1 of the 2 moments"),
        ("Fit(Poisson(m), [0, 2, 2], exposures=[2, 1])", "2 numbers"),
        ("Fit(Poisson(m), [0, 2], exposures=[2, 0])", "exposure 2 must be positive"),
        ("Fit(Bernoulli(p), [0, 1], exposures=[2, 1.5])", "exposure 2 must be a whole"),
        ("Fit(Bernoulli(p), [0, 3], exposures=[2, 2])[p]", "cannot give the observation 3"),
        ("Fit(Exponential(mean=m), [1], exposures=[2])", "a law for each"),
        ("Fit([Poisson(m), Poisson(2*m)], [1])", "2 laws"),
        ("Fit(Poisson(m), [1, 2], exposures=[2, 1]).chi_square", "one law"),
        ("LikelihoodRatioTest(Fit(Poisson(1), [1, 2]), Fit(Poisson(m), [1, 3]))", "same data"),
        ("LikelihoodRatioTest(Fit(Poisson(m), [1, 2]), Fit(Poisson(1), [1, 2]))", "more unknowns"),
        ("LikelihoodRatioTest(Fit(Poisson(2), [2, 2]), Fit(Geometric(mean=m), [2, 2])).p_value", "no special case"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(SympremError, match=words):
        evaluate(text)


@pytest.mark.parametrize("a, u", [("1/50", 1), ("3/2", -20), ("3/2", 14), (30, 150)])
def test_the_series_of_claims_and_its_slopes(a, u):
    a, s = sympy.S(a), sympy.Symbol("s", positive=True)
    assert agree(ClaimSeries(a, u, 0, 0), Wright(a, 0, sympy.exp(u)), 40)
    step = sympy.Rational(1, 10**20)
    for formula in (ClaimSeries(s, u + s, 0, 0), ClaimSeries(s, u, 0, 1)):
        rise = formula.subs(s, a + step) - formula.subs(s, a - step)
        assert agree(formula.diff(s).subs(s, a), rise / (2 * step))


@pytest.mark.slow
def test_a_tweedie_fit_is_that_of_its_poisson_sum():
    start = f"fit = Fit(Compound(Poisson(l), Gamma(shape=a, scale=t)), {TOTALS}); "
    claims, shape, scale = (value(f"{start}fit[{name}]") for name in "lat")

    def log_density(x):
        terms = (claims**n / mpmath.fac(n) * (x / scale) ** (n * shape) / mpmath.gamma(n * shape) for n in range(1, 60))
        return mpmath.log(sum(terms) / x) - x / scale

    assert claims == pytest.approx(0.6905285)
    height = sum(map(log_density, (120, 340, 75, 910, 260, 1500))) - 12 * claims
    assert value(start + "fit.log_likelihood") == pytest.approx(float(height))
    assert value(start + "fit.kolmogorov_smirnov") == pytest.approx(0.1100978211)
    power = value(f"Fit(Tweedie(mean=m, power=p, dispersion=f), {TOTALS})[p]")
    assert power == pytest.approx((shape + 2) / (shape + 1))


def test_a_statistic_that_is_given_up_costs_nothing_else():
    text, steps = "Fit(Exponential(mean=t), [1, 2, 6])", []
    with supervision(steps.append, {}):
        list(Worksheet(text).entries())
    (slow,) = (step.place for step in steps if "Kolmogorov" in step.name)
    with supervision(steps.append, {slow: "too slow"}):
        report, missing = Worksheet(text).entries()
    page = writer("text").write(report.blocks)
    assert "standard error" in page and "AIC" in page and "Kolmogorov" not in page
    assert "Kolmogorov-Smirnov statistic: too slow" in str(missing.error)


def test_the_command_takes_exposures_and_sends_the_estimates_first(tmp_path):
    (file := tmp_path / "policies.csv").write_text("claims,years\n0,2\n2,1\n3,0.5\n")
    layout = ([], None, None, None, None, None, "years")
    with supervision((told := []).append, {}):
        (part,) = fit_job(file, (), layout, ["Poisson(m)"], "mle", None, "json", 6)
    draft = told[1]
    assert draft.content["estimates"]["m"]["exact"] == part.content["estimates"]["m"]["exact"] == "10/7"
    assert "aic" in part.content
