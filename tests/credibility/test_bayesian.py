"""Posterior and predictive laws, against quadrature with SciPy's densities."""

import math
import pickle
from fractions import Fraction

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support import assert_steps_agree, value

import symprem
from symprem import BayesPremium, E, Exponential, Gamma, Pareto1, Poisson, Posterior, SympremError, derive, evaluate

GAMMA = "Gamma(shape=3, rate=2)", stats.gamma(3, scale=1 / 2)
BETA = "Beta(4, 3)", stats.beta(4, 3)
INVERSE = "InverseGamma(shape=4, scale=3)", stats.invgamma(4, scale=3)
NORMAL = "Normal(mean=1, sd=2)", stats.norm(1, 2)

# (prior, risk given T, the same in SciPy, data, the posterior's family)
CONJUGATE = [
    (GAMMA, "Poisson(T)", stats.poisson, [2, 0, 3], "Gamma"),
    (GAMMA, "Exponential(rate=T)", lambda t: stats.expon(scale=1 / t), [2, 0.5], "Gamma"),
    (GAMMA, "Gamma(shape=2, rate=T)", lambda t: stats.gamma(2, scale=1 / t), [2, 0.5], "Gamma"),
    (GAMMA, "Pareto1(shape=T, minimum=2)", lambda t: stats.pareto(t, scale=2), [3, 5], "Gamma"),
    (GAMMA, "Normal(mean=1, variance=1/T)", lambda t: stats.norm(1, t**-0.5), [3, -1], "Gamma"),
    (NORMAL, "Normal(mean=T, sd=3)", lambda t: stats.norm(t, 3), [4, -1], "Normal"),
    (NORMAL, "LogNormal(mu=T, sigma=1)", lambda t: stats.lognorm(1, scale=math.exp(t)), [4, 2], "Normal"),
    (BETA, "Bernoulli(T)", stats.bernoulli, [1, 0, 0], "Beta"),
    (BETA, "Binomial(5, T)", lambda t: stats.binom(5, t), [1, 4], "Beta"),
    (BETA, "Geometric(success=T)", lambda t: stats.nbinom(1, t), [1, 4], "Beta"),
    (BETA, "NegativeBinomial(r=3, success=T)", lambda t: stats.nbinom(3, t), [1, 4], "Beta"),
    (INVERSE, "Exponential(mean=T)", lambda t: stats.expon(scale=t), [2, 0.5], "InverseGamma"),
    (
        ("Pareto1(shape=3, minimum=2)", stats.pareto(3, scale=2)),
        "Uniform(0, T)",
        lambda t: stats.uniform(0, t),
        [1, 3],
        "Pareto1",
    ),
]
OTHERS = [
    (("Uniform(1, 3)", stats.uniform(1, 2)), "Poisson(T)", stats.poisson, [0, 2, 1], ""),
    (("LogNormal(mu=0, sigma=1)", stats.lognorm(1)), "Poisson(T)", stats.poisson, [2, 0, 3], ""),
    (GAMMA, "Lomax(shape=3, scale=T)", lambda t: stats.lomax(3, scale=t), [1, 2], ""),
    (GAMMA, "T*Exponential(rate=1)", lambda t: stats.expon(scale=t), [1, 2], ""),
]


def height(law, x):
    return law.pmf(x) if hasattr(law.dist, "pmf") else law.pdf(x)


def posterior_means(prior, conditional, data, *functions):
    low, high = prior.ppf(1e-16), min(prior.isf(1e-16), 1e6)
    cuts = [point for point in (*data, 1, 10, 100, 1e4) if low < point < high]

    def integral(g):
        return integrate.quad(
            lambda t: g(t, law := conditional(t)) * height(law, data).prod() * prior.pdf(t),
            low,
            high,
            points=cuts,
            epsabs=0,
            epsrel=1e-8,
        )[0]

    evidence = integral(lambda t, law: 1)
    return [integral(g) / evidence for g in functions]


@pytest.mark.parametrize(
    ("prior", "risk", "conditional", "data", "family"),
    CONJUGATE + OTHERS,
    ids=lambda v: v if isinstance(v, str) else "",
)
def test_against_quadrature(prior, risk, conditional, data, family):
    model = f"T = {prior[0]}; X = {risk}; "
    mean, ahead = posterior_means(prior[1], conditional, data, lambda t, law: t, lambda t, law: height(law, data[0]))
    derivation = derive(model + f"E(Posterior(T, X, {data}))")
    assert float(derivation.approximation(15)) == pytest.approx(mean, rel=1e-6)
    if family:
        assert f"Given the data, T is {getattr(symprem, family).title} " in " ".join(str(derivation).split())
        assert value(model + f"PDF(Predictive(X, {data}), {data[0]})") == pytest.approx(ahead, rel=1e-6)


@pytest.mark.parametrize(
    ("risk", "premium"),
    [
        ("Poisson(Gamma(shape=a, rate=b))", "(a + n*x)/(b + n)"),
        ("Exponential(rate=Gamma(shape=a, rate=b))", "(b + n*x)/(a + n - 1)"),
        ("Normal(mean=Normal(mean=a, variance=b), variance=m)", "(a*m + b*n*x)/(m + b*n)"),
        ("Binomial(m, Beta(a, b))", "m*(a + n*x)/(a + b + m*n)"),
        ("NegativeBinomial(r=m, success=Beta(a, b))", "m*(b + n*x)/(a + m*n - 1)"),
        ("m*Poisson(Gamma(shape=a, rate=b))", "(a*m + n*x)/(b + n)"),
    ],
)
def test_symbolic_samples(risk, premium):
    point = {"a": 3.5, "b": 2, "m": 4, "n": 5, "x": 1.6}
    assert value(f"BayesPremium({risk}, Sample(n=n, mean=x))", **point) == pytest.approx(value(premium, **point))


def test_the_data_move_the_support():
    text = "BayesPremium(Uniform(0, Pareto1(shape=1, minimum=500)), Sample(n=2, maximum=x))"
    assert (value(text, x=600), value(text, x=100)) == (450, 375)


E1, E2 = math.exp(-1), math.exp(-2)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "K = Bernoulli(.5); E(Posterior(K, ByClass(K, {1: Poisson(1), 0: Binomial(4, .5)}), [2, 1]))",
            E2 / (E2 + 3 / 16),
        ),
        ("K = Discrete({1: .5, 2: .5}); Var(ByClass(K, {1: Poisson(1), 2: Binomial(4, .5)}))", 1.25),
        ("A, B = Scenarios([.5, .75], [.5, .25]); BayesPremium(Discrete({0: A, 8: B}), [8])", 10 / 3),
        (
            "L, M = Scenarios([1, 2], [10, 20]); BayesPremium(Compound(Poisson(L), M), [0])",
            (10 * E1 + 40 * E2) / (E1 + E2),
        ),
        ("L, M = Scenarios([1, 2], [10, 20]); Var(Compound(Poisson(L), M))", 675),
        # In a joint table, only the class stays the same from draw to draw.
        ("X, K = Scenarios([0, 1, 0, 1], [0, 0, 1, 1], weights=[.5, .1, .2, .2]); E(Posterior(K, X, [1, 1]))", 6 / 7),
        ("BayesPremium(Exponential(rate=Gamma(shape=2, rate=2)), [1, Censored(5)])", 4),
        # An atom in one class outweighs a density in another.
        ("K = Bernoulli(.5); E(Posterior(K, ByClass(K, {0: Uniform(0, 2), 1: Poisson(1)}), [1]))", 1),
        ("X = Exponential(rate=Gamma(shape=2, rate=2)); BayesPremium(X, [1, X > 5])", 4),
        ("T = Gamma(shape=2, rate=2); E(Posterior(T, Min(Exponential(rate=T), 5), [1, 5]))", 3 / 8),
        (
            "T = Mixture([(.5, 1), (.5, Uniform(0, 2))]); P(Posterior(T, Poisson(T), [1]) == 1)",
            E1 / (E1 + (1 - 3 * E2) / 2),
        ),
        ("BayesPremium(Binomial(Poisson(4), .5), [1, 3])", 17 / 8),
        ("BayesPremium(Binomial(Discrete({2: .5, 4: .5}), .5), Sample(n=2, total=3))", 22 / 15),
        ("BayesPremium(Bernoulli(Discrete({0: .5, .5: .25, 1: .25})), Sample(n=3, total=0))", 1 / 34),
        ("T = Prior(1/t, (t, 0, oo)); E(Posterior(T, Exponential(mean=T), [1, 2, 3]))", 3),
        ("Var(Prior(t^2, (t, 0, 1)))", 3 / 80),
        (
            "T = InverseGamma(shape=3, scale=2); X = Normal(mean=1, variance=T); "
            "E(Posterior(T, X, Sample(n=5, mean=2, variance=3)))",
            7 / 3,
        ),
        (
            "T = Gamma(shape=3, rate=1); N = Poisson(T); E(Posterior(Compound(N, Exponential(mean=10)), N, [3, 2]))",
            80 / 3,
        ),
        ("X = Poisson(Gamma(shape=3, rate=1)); Cov(Predictive(X, [1]), X)", 0),
        ("BayesPremium(Poisson(Gamma(shape=2, rate=3)), {0: 100, 1: 20, 2: 3})", 28 / 126),
        ("BayesPremium(Poisson(Gamma(shape=2, rate=3)), [])", 2 / 3),
        ("BayesPremium(Lomax(shape=Gamma(shape=2, rate=1), scale=1), [1, 2])", math.inf),
    ],
)
def test_other_models(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("BayesPremium(Poisson(Gamma(shape=2, rate=3)), [1, 2.5])", "2.5 is impossible"),
        ("BayesPremium(Bernoulli(Beta(1, 1)), Sample(n=2, mean=2))", "mean 2 is impossible"),
        ("BayesPremium(LogNormal(mu=Normal(mean=0, sd=1), sigma=1), [0, 2])", "0 is impossible"),
        ("T = Discrete({1: .5, 5: .5}); BayesPremium(Uniform(T, T + 1), [1.5, 3])", "observation 3 is impossible"),
        ("T = Uniform(0, 5); BayesPremium(Uniform(T, T + 1), [1.5, 3])", "allows them all"),
        ("T = Prior(1/t, (t, 0, oo)); E(Posterior(T, Poisson(T), [0, 0]))", "cannot be normalised"),
        ("T = Prior(-log(t)/t, (t, 0, 1)); E(Posterior(T, Bernoulli(T), [0]))", "cannot be normalised"),
        ("E(Prior(1/t, (t, 0, oo)))", "improper"),
        ("T = Prior(t - 1, (t, 0, 2)); BayesPremium(Poisson(T), [1])", "negative"),
        ("BayesPremium(Mixture([(.5, Poisson(1)), (.5, Poisson(2))]), [1])", "ByClass"),
        ("X = Exponential(rate=Gamma(shape=2, rate=3)); BayesPremium(Given(X, X > 1), [2])", "no parameter is left"),
        ("Posterior(Gamma(shape=2, rate=3), Poisson(Gamma(shape=2, rate=3)), [1])", "nothing in common"),
        ("BayesPremium(Lomax(shape=2, scale=Gamma(shape=2, rate=1)), Sample(n=n, mean=2))", "list the observations"),
        ("BayesPremium(Poisson(Normal(mean=2, sd=1)), [1])", "can leave that range"),
        ('BayesPremium(Poisson(Gamma(shape=2, rate=3)), "12")', "not text"),
        ("ByClass(Bernoulli(.5), {1: Poisson(1)})", "0 has no entry"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(SympremError, match=message):
        evaluate(text)


@given(st.lists(st.integers(0, 9), max_size=4), st.lists(st.integers(0, 9), max_size=4))
def test_updating_in_two_stages(first, second):
    prior = Gamma(shape=2, rate=3)
    halfway = Posterior(prior, Poisson(prior), first)
    expected = sympy.Rational(2 + sum(first + second), 3 + len(first + second))
    assert BayesPremium(Poisson(halfway), second).doit() == expected


def test_long_data_stay_exact():
    data, T = [1 + j / 100 for j in range(2000)], Gamma(shape=2, rate=3)
    quantity = E(Posterior(T, Exponential(rate=T), data))
    assert pickle.loads(pickle.dumps(quantity)).doit() == 2002 / (3 + sympy.S(sum(Fraction(str(x)) for x in data)))
    by_logs = E(Posterior(T, Pareto1(shape=T, minimum=1), data))
    assert float(by_logs) == pytest.approx(2002 / (3 + math.fsum(map(math.log, data))), rel=1e-13)


@pytest.mark.parametrize(
    "text",
    [
        "BayesPremium(Exponential(rate=Gamma(shape=a, rate=b)), Sample(n=n, mean=x))",
        "BayesPremium(Poisson(Gamma(shape=a, rate=b)), Sample(n=n, mean=x), loss=Linex(2, balanced=True))",
        "BuhlmannPremium(Poisson(Discrete({1: .5, 3: .5})), [1, 0])",
        "Var(Predictive(Poisson(Uniform(1, 3)), [1, 0]))",
    ],
)
def test_steps(text):
    assert_steps_agree(text, a=3, b=2, n=4, x=1.5)


def test_no_part_of_a_summary_is_ignored():
    """The summary fits only 0, 1, 2, which gives 3/2; its mean alone would give 53/33."""
    model = "T = Discrete({1: 1/2, 2: 1/2}); X = Discrete({0: 1/4, 1: T/4, 2: 3/4 - T/4})"
    with pytest.raises(SympremError, match="list the observations"):
        evaluate(f"{model}; E(Posterior(T, X, Sample(n=3, mean=1, variance=1, maximum=2)))")


@pytest.mark.parametrize("prior", ["Gamma(shape=3, rate=1)", "Discrete({1: 1/2, 2: 1/2})"])
@pytest.mark.parametrize("event, same", [("2 == X", 2), ("Exponential(rate=2*T) == 2", 4), ("Min(X, 2) == 1", 1)])
def test_an_equation_is_an_observed_value(prior, event, same):
    model = f"T = {prior}; X = Exponential(rate=T)"
    found, expected = (value(f"{model}; E(Posterior(T, X, [1, {entry}]))") for entry in (event, same))
    assert found == pytest.approx(expected)
