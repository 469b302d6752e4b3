"""Premiums from a model, against direct minimisation and enumeration."""

import math
from itertools import product

import numpy as np
import pytest
import sympy
from scipy import optimize, stats
from support import compile_latex, run, value

from symprem import Entropy, Linex, Stein, SympremError, check, evaluate

MEANS, PRIOR = np.array([1, 2, 4]), np.array([0.5, 0.3, 0.2])
CLASSES = "Poisson(Discrete({1: .5, 2: .3, 4: .2}))"
CONJUGATE = "Poisson(Gamma(shape=2, rate=3))"


@pytest.mark.parametrize(
    ("loss", "size"),
    [
        ("Quadratic()", lambda m, d: (m - d) ** 2),
        ("Absolute()", lambda m, d: abs(m - d)),
        ("Linex(2)", lambda m, d: np.exp(-2 * (m - d)) + 2 * (m - d) - 1),
        ("Linex(-1)", lambda m, d: np.exp(m - d) - (m - d) - 1),
        ("Entropy(2)", lambda m, d: (d / m) ** 2 - 2 * np.log(d / m) - 1),
        ("Stein()", lambda m, d: m / d - np.log(m / d) - 1),
    ],
)
def test_premium_minimises_the_loss(loss, size):
    weights = PRIOR * stats.poisson.pmf(2, MEANS) * stats.poisson.pmf(3, MEANS)
    best = optimize.minimize_scalar(lambda d: weights @ size(MEANS, d), bounds=(1, 4), options={"xatol": 1e-9})
    assert value(f"BayesPremium({CLASSES}, [2, 3], loss={loss})") == pytest.approx(best.x, rel=1e-6)
    assert value(f"{loss}(2, 3)") == pytest.approx(size(2, 3))


def test_losses_are_related():
    x = sympy.Symbol("x", positive=True)
    assert sympy.simplify(Entropy(3)(x, 1) - Linex(3)(sympy.log(x), 0)) == 0
    assert Stein()(x, 1) == Entropy(-1)(x, 1)


def test_balanced_premium_is_the_constrained_minimum():
    p, counts = np.array([[0.25], [0.75]]), np.arange(4)
    joint = stats.binom.pmf(counts, 3, p) / 2
    balance = {"type": "eq", "fun": lambda d: joint.sum(0) @ d - 0.5}
    best = optimize.minimize(lambda d: (joint * np.exp(-2 * (p - d))).sum(), [0.5] * 4, constraints=balance, tol=1e-14)
    text = "BayesPremium(Bernoulli(Discrete({.25: .5, .75: .5})), [1, 1, 0], loss=Linex(2, balanced=True))"
    assert value(text) == pytest.approx(best.x[2], rel=1e-5)


def test_linex_factor_and_its_range():
    text = f"real c; CredibilityFactor({CONJUGATE}, 4, loss=Linex(c, balanced=True))"
    assert value(text, c=-5) == pytest.approx(4 / -5 * math.log(2 / 7))
    with pytest.raises(SympremError, match="diverges"):
        sympy.N(evaluate(text).subs(sympy.Symbol("c", real=True), -8))
    assert value(f"BayesPremium({CONJUGATE}, [1], loss=Linex(-5))") == math.inf


def test_buhlmann_is_the_least_squares_line():
    p, histories = np.array([0.2, 0.5, 0.9]), np.array(list(product((0, 1), repeat=3)))
    rows = [
        (w * stats.bernoulli.pmf(h, q).prod(), h.mean(), q) for w, q in zip(PRIOR, p, strict=True) for h in histories
    ]
    weights, x, y = np.array(rows).T
    slope, intercept = np.polyfit(x, y, 1, w=np.sqrt(weights))
    X = "Bernoulli(Discrete({.2: .5, .5: .3, .9: .2}))"
    assert value(f"CredibilityFactor({X}, 3)") == pytest.approx(slope)
    assert value(f"BuhlmannPremium({X}, [1, 1, 1])") == pytest.approx(slope + intercept)
    assert value(f"NormalLinexPremium({X}, [1, 1, 1], 7)") == pytest.approx(slope + intercept)


def test_variance_premium_estimates_each_part_by_least_squares():
    p, histories = np.array([0.1, 0.5]), np.array(list(product((0, 1), repeat=3)))
    rows = [(stats.bernoulli.pmf(h, q).prod() / 2, h.mean(), h.var(ddof=1), q) for q in p for h in histories]
    weights, means, variances, q = np.array(rows).T
    first, second = (np.poly1d(np.polyfit(*xy, 1, w=np.sqrt(weights))) for xy in ((means, q), (variances, q * (1 - q))))
    expected = first(2 / 3) + 2 * (second(1 / 3) + weights @ (q - first(means)) ** 2)
    assert value("VarianceCredibilityPremium(Bernoulli(Discrete({.1: .5, .5: .5})), [1, 1, 0], 2)") == pytest.approx(
        expected
    )


Z90 = stats.norm.ppf(0.95)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "BuhlmannPremium(Poisson(Gamma(shape=6, rate=100)), [6/100, 8/150, 11/200], weights=[100, 150, 200])",
            31 / 550,
        ),
        ("T = Risk(mean=10, variance=4); BuhlmannK(Risk(mean=T, variance=T^2))", 26),
        ("L = Pareto1(shape=5, minimum=1); BuhlmannK(Compound(Poisson(L), Exponential(mean=10*L)))", 2.25),
        ("CredibilityFactor(Normal(mean=0, sd=Uniform(1, 2)), 5)", 0),
        (
            "FullCredibility(Compound(Poisson(1), Lomax(shape=6, scale=.5)), within=2%, probability=90%)",
            2.5 * (Z90 / 0.02) ** 2,
        ),
        ("PartialCredibility(Poisson(1), 500, within=5%, probability=90%)", 0.05 * 500**0.5 / Z90),
        ("PartialCredibility(Poisson(1), 5000, within=5%, probability=90%)", 1),
        ("IteratedPremium(VariancePrinciple(1), Poisson(Discrete({1: .5, 2: .5})))", 4),
        (f"X = {CONJUGATE}; Var(BayesPremium(X, Sample(n=2, total=IIDSum(2, X))))", 4 / 45),
        ("BayesPremium(Exponential(rate=Gamma(shape=4, rate=3)), [2, 3], loss=ZeroOne())", 8 / 7),
        (
            "Mode(Beta(3, 2)) + Mode(Beta(3, 1)) + Mode(Poisson(10000.5)) + Mode(NegativeBinomial(r=3, beta=2.2))",
            10005 + 2 / 3,
        ),
        ("T = Density(Piecewise((1/4, t < 1), (3/4, True)), (t, 0, 2)); Mode(Posterior(T, Poisson(T), [0]))", 1),
        ("CredibleInterval(Gamma(shape=9, rate=5), level=.95).low", stats.gamma.ppf(0.025, 9) / 5),
        ("CredibleInterval(Exponential(rate=1), level=.95, shortest=True).high", math.log(20)),
        (f"ErrorInterval({CONJUGATE}, 10, .5, level=.95).low", 0.5 - (2 + stats.poisson.ppf(0.975, 5)) / 13),
        (f"ErrorInterval({CONJUGATE}, 10, .5, level=.95).high", 0.5 - (2 + stats.poisson.ppf(0.025, 5)) / 13),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-10)


def test_shortest_interval():
    law = stats.gamma(3)
    best = optimize.minimize_scalar(lambda p: law.ppf(p + 0.9) - law.ppf(p), bounds=(0, 0.1), options={"xatol": 1e-12})
    assert value("CredibleInterval(Gamma(shape=3, rate=1), level=.9, shortest=True).low") == pytest.approx(
        law.ppf(best.x), rel=1e-6
    )


@pytest.mark.parametrize(
    ("arguments", "linear"),
    [
        ("Exponential(rate=Gamma(shape=a, rate=b))", True),
        ("Poisson(Uniform(0, 1))", False),
        ("Uniform(0, Pareto1(shape=3, minimum=1))", False),
        ("Bernoulli(Discrete({.2: .5, .7: .5})), 1", True),
        ("Bernoulli(Discrete({.2: .5, .7: .5})), 2", False),
    ],
)
def test_exact_credibility(arguments, linear):
    assert evaluate(f"IsBayesLinear({arguments})") is sympy.S(linear)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Linex(0)", "other than 0"),
        (f'BayesPremium({CONJUGATE}, [1], loss="linex")', "loss must be"),
        (f"BayesPremium({CONJUGATE}, [0], loss=Entropy(2))", "diverges"),
        ("BayesPremium(Normal(mean=Normal(mean=1, sd=1), sd=1), [1], loss=Stein())", "positive"),
        ("CredibilityFactor(Exponential(rate=Gamma(shape=2, rate=1)), 3)", "both infinite"),
        (f"CredibilityFactor({CLASSES}, 3, loss=Quadratic())", "not linear"),
        (f"BuhlmannPremium({CONJUGATE}, [1, 2], weights=[1])", "1 weights"),
        (f"VarianceCredibilityPremium({CONJUGATE}, [1], 1)", "one period"),
        ("FullCredibility(Normal(mean=0, sd=1), within=5%, probability=90%)", "the mean is 0"),
        ("Mode(Poisson(2))", "several modes: 1, 2"),
        ("Mode(Uniform(0, 1))", "several modes"),
        ("Mode(Max(Exponential(rate=1) - 1, 0))", "atom"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(SympremError, match=message):
        evaluate(text)


@pytest.mark.parametrize(
    ("problem", "answer", "slip"),
    [
        ("BuhlmannPremium(Poisson(Gamma(shape=2, rate=5)), [1, 2, 3])", "1.9", "EPV and VHM"),
        ("BuhlmannPremium(Poisson(Gamma(shape=2, rate=5)), [1, 2, 3])", "1.4", "1 - Z"),
        ("BayesPremium(Poisson(Discrete({1: .5, 3: .5})), [1, 0])", "1.25", "Bühlmann"),
        ("BayesPremium(Exponential(rate=Gamma(shape=4, rate=3)), [2, 3])", "4/3", "instead of averaging"),
        ("FullCredibility(Poisson(1), within=5%, probability=90%)", "657", "one-sided"),
    ],
)
def test_slips(problem, answer, slip):
    result = check(problem, answer)
    assert (result.verdict, slip in result.explanation) == ("wrong", True)


def test_page_compiles(tmp_path):
    text = f"""BayesPremium({CONJUGATE}, Sample(n=n, mean=x), loss=Linex(c, balanced=True))
    BayesPremium({CLASSES}, [2, 3]); NormalLinexPremium({CLASSES}, [2, 3], c); IsBayesLinear({CONJUGATE})
    BuhlmannStraub([[1, 2], [5, 7]]); PoissonCredibility([0, 0, 5]); HomogeneityTest([1, 5], trials=10)"""
    result = run("derive", "-e", text, "--format", "latex")
    assert result.returncode == 0, result.stderr
    compile_latex(result.stdout, tmp_path)
