import pickle
import random
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from support import agree, assert_steps_agree, at, value

import symprem as sp
from symprem import evaluate
from symprem.numerics.estimates import watching

a, b = sympy.symbols("a b", positive=True)
LOSSES = [27, 82, 115, 126, 155, 161, 243, 294, 340, 384, 457, 680, 855, 877, 974, 1193, 1340, 1884, 2558, 15743]
POLICIES = "{0: 370412, 1: 46545, 2: 3935, 3: 317, 4: 28, 5: 3}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Fit(LogNormal(mu=m, sigma=s), [0.1, 0.2, 0.7])[m]", "log(0.014)/3"),
        ("Fit(InverseGaussian(mean=m, shape=s), [1, 2, 3])[s]", "9"),
        ("Fit(Uniform(a, b), [-1, 2, 5])[a]", "-1"),
        ("Fit(Pareto1(shape=a, minimum=c), [3, 5, 12])[a]", "3/log(20/3)"),
        ("Fit(c + Exponential(rate=r), [2, 3, 7])[r]", "1/2"),
        ("Fit(Uniform(0, t), [1, 2, 3, Censored(4, 2)])[t]", "20/3"),
        ("Fit(Uniform(0, t), [Grouped(0, 5, 6), Grouped(5, 10, 2)])[t]", "20/3"),
        ("Fit(Exponential(mean=t), [Grouped(0, 1, 7), Grouped(1, 2, 6), Grouped(2, oo, 7)])[t]", "1/log(33/20)"),
        ("Fit(InverseExponential(scale=s), [186, 91, 66, Grouped(0, 60, 7)])[s]", "3/(1/186 + 1/91 + 1/66 + 7/60)"),
        ("Fit(Exponential(mean=t), [700, 900, Censored(1000)], truncated=[100, 500, 0])[t]", "1000"),
        ("Fit(Min(Exponential(mean=t), 10), [2, 3, 10])[t]", "15/2"),
        ("Fit(Density(exp(-abs(x - t))/2, (x, -oo, oo)), [1, 2, 7])[t]", "2"),
        ("Fit(Poisson(l), [0, 0, 0])[l]", "0"),
        ("Fit(Normal(mean=m, sd=s), [-1, 1, Censored(2), Grouped(-oo, -2)])[m]", "0"),
        ("Fit(Bernoulli(p), [1, 1])[p]", "1"),
        ("Fit(Binomial(n, p), [2, 2, 2, 4])[n]", "4"),
        ("Fit(Geometric(success=p), {0: 3, Censored(2): 1})[p]", "3/5"),
        ("Fit(ZeroModified(Poisson(l), p0=q), {0: 50, 1: 10, 2: 6, 3: 2})[q]", "25/34"),
        ("Fit(Discrete({0: p, 1: q, 2: 1 - p - q}), [0, 0, 1, 2, 2, 2])[q]", "1/6"),
        ('Fit(Normal(mean=0, sd=s), [1, -3], method="moments")[s]', "sqrt(5)"),
        ('Fit(Exponential(mean=t), [3, 9], truncated=2, method="moments")[t]', "4"),
        ('Fit(Exponential(mean=t), [1, 2, 6, 9], method="percentiles")[t]', "4/log(2)"),
        ('Fit(Exponential(mean=t), [1, 2, 6, 9], method="percentiles", smoothed=False)[t]', "2/log(2)"),
        ("StandardError(Fit(Exponential(mean=t), [1, 2, 6]), t)", "sqrt(3)"),
        ("X = Exponential(rate=r); StandardError(Fit(X, [1, 2, 6]), P(X > 3))", "exp(-1)/sqrt(3)"),
        ("X = Exponential(rate=r); Fit(X, [1, 2, 6])[P(X > 3)]", "exp(-1)"),
        ("E(Fit(Gamma(shape=a, rate=b), [1, 2, 6]).risk)", "3"),
        ("Fit(Exponential(mean=t), [1, 2, 6]).aic", "8 + 6*log(3)"),
    ],
)
def test_estimates_worked_by_hand(text, expected):
    assert agree(evaluate(text), evaluate(expected))


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (sp.Gamma(shape=a, scale=b), stats.gamma),
        (sp.Weibull(shape=a, scale=b), stats.weibull_min),
        (sp.Lomax(shape=a, scale=b), stats.lomax),
        (sp.LogLogistic(shape=a, scale=b), stats.fisk),
        (sp.InverseGamma(shape=a, scale=b), stats.invgamma),
        (sp.LogNormal(mu=sympy.log(b), sigma=a), stats.lognorm),
    ],
    ids=lambda item: getattr(item, "name", ""),
)
def test_fits_agree_with_scipy(law, peer):
    data = peer.rvs(1.7, scale=300, size=150, random_state=3).round(2)
    fit = sp.Fit(law, data)
    shape, _, scale = peer.fit(data, 1.7, floc=0, scale=300)
    assert [float(fit[a]), float(fit[b])] == pytest.approx([shape, scale], rel=1e-4)
    ours = peer(float(fit[a]), scale=float(fit[b]))
    assert float(fit.log_likelihood) == pytest.approx(ours.logpdf(data).sum(), rel=1e-12)
    assert float(fit.kolmogorov_smirnov) == pytest.approx(stats.kstest(data, ours.cdf).statistic, rel=1e-10)


def test_censored_truncated_gamma_and_its_covariance():
    data = [x for x in LOSSES if 100 < x < 1000]
    fit = sp.Fit(sp.Gamma(shape=a, scale=b), [*data, sp.Censored(1000, 2)], truncated=100)

    def ell(shape, scale):
        def tail(x):
            return mpmath.log(mpmath.gammainc(shape, x / scale, regularized=True))

        seen = sum((shape - 1) * mpmath.log(x / scale) - x / scale - mpmath.log(scale) for x in data)
        return seen - len(data) * mpmath.loggamma(shape) + 2 * tail(1000) - 15 * tail(100)

    with mpmath.workdps(40):
        top = [mpmath.mpf(str(fit[u].evalf(40))) for u in (a, b)]
        assert max(abs(mpmath.diff(ell, top, order)) for order in ((1, 0), (0, 1))) < 1e-30
        information = mpmath.matrix([[-mpmath.diff(ell, top, (2 - i - j, i + j)) for j in (0, 1)] for i in (0, 1)])
        assert float(fit.covariance[a][b]) == pytest.approx(float((information**-1)[0, 1]), rel=1e-12)


def test_many_digits_solve_the_likelihood_equation():
    shape = sp.Fit(sp.Gamma(shape=a, rate=b), [1, 2, 6])[a].evalf(120)
    assert abs((sympy.log(shape / 3) - sympy.digamma(shape) + sympy.log(12) / 3).evalf(120)) < 1e-115


def test_two_point_mixed_poisson_by_moments():
    law = "Mixture([(p, Poisson(s)), (1 - p, Poisson(t))])"
    assert value(f'Fit({law}, {POLICIES}, method="moments")[s]') == pytest.approx(0.389582189454, rel=1e-11)
    assert value(f'Fit({law}, {POLICIES}, method="moments", where=s < t)[s]') == pytest.approx(0.105428591393)


def test_percentiles_without_a_closed_form():
    def gap(scale):
        return np.log(0.7) / np.log1p(185.6 / scale) - np.log(0.2) / np.log1p(1310.6 / scale)

    fit = sp.Fit(sp.Lomax(shape=a, scale=b), LOSSES, method="percentiles", levels=[0.3, 0.8])
    assert float(fit[b]) == pytest.approx(optimize.brentq(gap, 10, 1e5), rel=1e-10)


@pytest.mark.parametrize(
    "fit",
    [
        "Fit(Poisson(t), [1, 2, 3], truncated=[0, 2, 0])",
        "Fit(Poisson(t), [2, 3, Censored(1)], truncated=1)",
        "Fit(Max(Exponential(mean=t) - 5, 0), [0, 4, 10], truncated=0)",
    ],
)
def test_an_atom_at_the_truncation_point_is_never_seen(fit):
    with pytest.raises(sp.UndefinedError, match="only values above a truncation point"):
        evaluate(f"{fit}[t]")


def test_a_peak_at_a_tiny_scale_beats_the_exponential_limit():
    data = [1e-8, 1, 1.5, 2, 3, 4]
    fit = sp.Fit(sp.Lomax(shape=a, scale=b), data)
    height = stats.lomax.logpdf(data, float(fit[a].evalf()), scale=float(fit[b].evalf())).sum()
    assert height == pytest.approx(-8.4637471) and height > stats.expon.logpdf(data, scale=np.mean(data)).sum()


def test_a_local_maximum_of_an_unbounded_likelihood_is_called_local():
    data = [3, 4, 4.5, 6, 9, 15, 5, 7]
    with pytest.warns(sp.SympremWarning, match="local one.*c tends to 3"):
        found = value(f"Fit(c + LogNormal(mu=m, sigma=s), {data}).log_likelihood")
    logs = np.log(np.array(data) - 3 + 1e-40)
    assert stats.norm.logpdf(logs, logs.mean(), logs.std()).sum() - logs.sum() > found


def test_symbolic_data_carry_their_conditions():
    index = evaluate("Fit(Pareto1(shape=a, minimum=2), [x1, x2])[a]")
    assert agree(at(index, x1=4, x2=8), 2 / sympy.log(8))
    with pytest.raises(sp.UndefinedError):
        at(index, x1=1, x2=80).evalf()
    assert at(evaluate("Fit(Uniform(a, b), [x1, x2, x3])[b]"), x1=1, x2=7, x3=2) == 7
    assert at(evaluate("Fit(Gamma(shape=a, rate=b), [x1, x2], unknowns=b)[b]"), a=3, x1=1, x2=2) == 2
    deferred = "Fit(Gamma(shape=a, rate=b), [x1, x2, x3])[a]"
    assert value(deferred, x1=1, x2=2, x3=6) == pytest.approx(stats.gamma.fit([1, 2, 6], floc=0)[0])


@pytest.mark.parametrize(
    "text",
    [
        "Fit(Exponential(rate=r), [x1, 2, Censored(5)])[r]",
        "Fit(Weibull(shape=a, scale=b), [1, 2, 6])[b]",
        "Fit(Poisson(l), [1, 2, 6]).standard_errors[l]",
    ],
)
def test_steps_agree(text):
    assert_steps_agree(text, x1=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Fit(Lomax(shape=a, scale=b), [1, 2, 3])[a]", "no finite maximum.*a tends to oo"),
        ("Fit(NegativeBinomial(r=r, beta=b), [1, 2, 3])[r]", "no finite maximum"),
        ("Fit(Pareto1(shape=a, minimum=c), [3, 3])[a]", "no finite maximum"),
        ("Fit(Exponential(mean=t), [Censored(3)])[t]", "no finite maximum"),
        ("Fit(Exponential(rate=a*b), [1, 2])[a]", "no single maximum"),
        ("Fit(Uniform(a, a + 10), [1, 2])[a]", "no single maximum"),
        ("Fit(Density(1/(pi*(1 + (x - m)^2)), (x, -oo, oo)), [1, 9])[m]", "several maxima"),
        ("Fit(Poisson(l), [1, 2.5])[l]", "cannot give the observation 5/2"),
        ("Fit(Gamma(shape=a, rate=b), [-1, 2])[a]", "cannot give the observation -1"),
        ('Fit(Lomax(shape=a, scale=b), [1, 2, 3], method="moments")[a]', "no admissible values"),
        ("Fit(Pareto1(shape=a, minimum=c), [3, 5]).standard_errors[c]", "boundary"),
        ("Fit(Poisson(l), [1, 2], truncated=3)", "below its truncation point"),
        ("Fit(Poisson(l), [1, 2], truncated=1)[l]", "cannot give the observation 1"),
        ("Fit(Poisson(l), [1, 2], truncated=[0])", "1 points"),
        ('Fit(Poisson(l), [1, "2"])', "entry 2"),
        ("Fit(Poisson(l), {1: -2})", "whole number"),
        ("Fit(Poisson(l), [1])[q]", "no estimate of q"),
        ("Fit(Poisson(l), [1], where=l == 2)", "inequalities"),
        ("Fit(Poisson(l), [1], where=Or(l < 1, l > 2))", "inequalities"),
        ("Fit(3, [1])", "needs a risk"),
        ('Fit(Poisson(l), [1], method="best")', "method must be"),
        ("Grouped(3, 2, 1)", "must be below"),
    ],
)
def test_errors_say_why(text, message):
    with pytest.raises(sp.SympremError, match=message):
        evaluate(text)


def test_containers_are_read_exactly():
    values = ["0.1", "0.2", "0.2"]
    forms = [np.array(values, dtype=kind) for kind in (np.float32, np.float64)]
    forms += [map(Decimal, values), list(map(Fraction, values)), {0.1: 1, 0.2: 2}]
    assert {sp.Fit(sp.Exponential(rate=a), data)[a].doit() for data in forms} == {6}
    with pytest.raises(sp.InputError, match="entry 2"):
        sp.Fit(sp.Exponential(rate=a), np.array([1, np.nan]))


def test_an_estimate_survives_pickling():
    shape = sp.Fit(sp.Gamma(shape=a, rate=b), random.Random(1).sample(range(1, 999), 70))[a]
    assert agree(pickle.loads(pickle.dumps(shape.doit())), pickle.loads(pickle.dumps(shape)).doit())


@settings(max_examples=8)
@given(st.lists(st.integers(1, 500), min_size=3, max_size=8, unique=True), st.integers(-9, 9))
def test_the_shape_does_not_depend_on_the_unit(data, power):
    samples = (data, [x * Fraction(10) ** power for x in data])
    assert agree(*(sp.Fit(sp.Gamma(shape=a, scale=b), sample)[a].doit() for sample in samples))


def test_chi_square_agrees_with_scipy():
    test = sp.ChiSquareTest(sp.Fit(sp.Poisson(a), {0: 50, 1: 122, 2: 101, 3: 92}))
    law = stats.poisson(600 / 365)
    peer = stats.chisquare([50, 122, 101, 92], 365 * np.array([*law.pmf([0, 1, 2]), law.sf(2)]), ddof=1)
    assert [float(test.statistic), float(test.p_value)] == pytest.approx([peer.statistic, peer.pvalue], rel=1e-10)


def test_a_censored_count_falls_in_the_last_cell():
    fit = sp.Fit(sp.Geometric(success=0.5), {0: 40, 1: 25, sp.Censored(2): 15})
    for test in (sp.ChiSquareTest(fit), sp.ChiSquareTest(fit, cuts=[0, 1])):
        assert (test.observed, test.expected) == ([40, 25, 15], [40, 20, 20])


def test_statistics_of_truncated_and_censored_data():
    fit = sp.Fit(sp.Exponential(mean=10), [3, 4, 9, sp.Censored(12, 3)], truncated=2)
    assert agree(fit.kolmogorov_smirnov.doit(), 1 - sympy.exp(-sympy.Rational(7, 10)) - sympy.Rational(1, 3))
    test = sp.ChiSquareTest(fit, cuts=[4, 12])
    assert test.observed == [2, 1, 3]
    assert agree(test.expected[2], 6 / sympy.E)


@pytest.mark.parametrize("shift", [0, 10**9])
def test_the_highest_of_many_peaks(shift):
    data = np.array([100, 200, 300, 400, 500, 600, 700, 800, 801, 802, 900])
    grid = np.arange(0, 1000, 0.01)
    best = grid[np.log1p((data - grid[:, None]) ** 2).sum(axis=1).argmin()]
    fit = f"Fit(Density(1/(pi*(1 + (x - m)^2)), (x, -oo, oo)), {(data + shift).tolist()})"
    assert value(f"{fit}[m] - {shift}") == pytest.approx(best, abs=0.01)


@pytest.mark.parametrize(
    ("law", "searched"),
    [("Exponential(mean=t)", False), ("LogNormal(mu=m, sigma=t)", False), ("Gamma(shape=a, scale=t)", True)],
)
def test_a_searched_maximum_says_so(law, searched):
    with watching() as evidence:
        page = str(sp.derive(f"Fit({law}, [2, 4, 7])[t]"))
    assert evidence.estimated == ("a search finds" in " ".join(page.split())) == searched


def test_only_a_proof_says_that_there_is_no_maximum():
    with pytest.raises(sp.UndefinedError):
        evaluate("Fit(Exponential(mean=t), [Censored(3)])[t]")
    with pytest.raises(sp.UndecidedError):
        evaluate("Fit(Lomax(shape=a, scale=b), [1, 2, 3])[a]")


def test_a_rational_score_gives_radicals():
    """With y = θ², the score 6/y - 3/(y + 4) - 5/(y + 16) vanishes at 32."""
    assert evaluate("Fit(Burr(alpha=2, gamma=2, scale=t), [2, 4, Censored(4)])[t]") == sympy.sqrt(32)


def test_grouped_entries_make_the_ogive():
    ogive = "X = Empirical([Grouped(0, 10, 3), Grouped(10, 20, 1)]);"
    law = stats.rv_histogram(([3, 1], [0, 10, 20]), density=False)
    found = [value(ogive + quantity) for quantity in ("E(X)", "Var(X)", "P(X > 12)", "VaR(X, level=0.9)")]
    assert found == pytest.approx([law.mean(), law.var(), law.sf(12), law.ppf(0.9)])
    for entries in ("1, Censored(3)", "1, Grouped(0, 1)", "Grouped(0, oo)"):
        with pytest.raises(sp.InputError):
            evaluate(f"Empirical([{entries}])")
