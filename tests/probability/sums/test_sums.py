"""Quantities of sums, each against a route that shares no code with symprem."""

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import assert_steps_agree, at, compile_latex, value
from sympy import Rational, exp

from symprem import DomainError, UndecidedError, UndefinedError, derive, evaluate
from symprem.render.pages import page

LATTICE = "S = Compound(Poisson(2), Discrete({1: 1/2, 2: 1/2}));"
POINTS = np.arange(120)
MASSES = sum(stats.poisson.pmf(n, 1) * stats.poisson.pmf(POINTS - 2 * n, 1) for n in range(60))
TAILS = np.cumsum(MASSES[::-1])[::-1][1:]
QUANTILE = int(np.argmax(TAILS <= 0.05))
EXCESS = MASSES @ np.maximum(POINTS - QUANTILE, 0)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("P(1 < S <= 4.5)", MASSES[2:5].sum()),
        ("P(S > 60)", TAILS[60]),
        ("StopLoss(S, 2.5)", MASSES @ np.maximum(POINTS - 2.5, 0)),
        ("LimitedMean(S, 4)", MASSES @ np.minimum(POINTS, 4)),
        ("E(Max(S - 3, 0)^2)", MASSES @ np.maximum(POINTS - 3, 0) ** 2),
        ("VaR(S, level=0.95)", QUANTILE),
        ("TVaR(S, level=0.95)", QUANTILE + 20 * EXCESS),
        ("CTE(S, level=0.95)", QUANTILE + EXCESS / TAILS[QUANTILE]),
        ("DistortionPrinciple(Lambda(s, Min(20*s, 1)))(S)", QUANTILE + 20 * EXCESS),
        ("ProportionalHazardPrinciple(1/2)(S)", np.sqrt(TAILS).sum()),
        ("E(1/(1 + S))", MASSES @ (1 / (1 + POINTS))),
        ("E(exp(Max(S - 4, 0)/10))", MASSES @ np.exp(np.maximum(POINTS - 4, 0) / 10)),
        (
            "ZeroUtilityPrinciple(Lambda(w, Min(w, 2*w)))(S)",
            optimize.brentq(lambda h: MASSES @ np.minimum(h - POINTS, 2 * (h - POINTS)), 0, 9),
        ),
    ],
)
def test_on_a_lattice(text, wanted):
    assert value(LATTICE + text) == pytest.approx(wanted, rel=1e-9, abs=0)


def tweedie(h, mean=2, shape=2.5):
    return sum(stats.poisson.pmf(n, mean) * h(shape * n) for n in range(1, 150))


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("P(S <= 4)", np.exp(-2) + tweedie(lambda a: special.gammainc(a, 4))),
        ("P(S > 200)", tweedie(lambda a: special.gammaincc(a, 200))),
        ("P(S == 0)", np.exp(-2)),
        ("PDF(S, 3)", tweedie(lambda a: stats.gamma.pdf(3, a))),
        ("StopLoss(S, 9)", tweedie(lambda a: a * special.gammaincc(a + 1, 9) - 9 * special.gammaincc(a, 9))),
        ("LimitedMean(S, 3)", tweedie(lambda a: a * special.gammainc(a + 1, 3) + 3 * special.gammaincc(a, 3))),
        ("VaR(S, level=0.1)", 0),
        ("VaR(S, level=0.9)", optimize.brentq(lambda x: tweedie(lambda a: special.gammaincc(a, x)) - 0.1, 1, 30)),
    ],
)
def test_poisson_gamma_series(text, wanted):
    S = "S = Compound(Poisson(2), Gamma(shape=2.5, scale=1));"
    assert value(S + text) == pytest.approx(wanted, rel=1e-9, abs=0)


STEP, SIZE = 1 / 512, 1 << 16
GRID = STEP * np.arange(SIZE)


def spectrum(cdf):
    """The transform of a law rounded to a fine grid."""
    return np.fft.rfft(np.diff(cdf(GRID + STEP / 2), prepend=0))


UNIFORM, EXPONENTIAL = spectrum(stats.uniform.cdf), spectrum(stats.expon.cdf)
CAPPED = spectrum(lambda x: np.where(x < 1.5, stats.expon.cdf(x), 1))
SLOW = spectrum(stats.expon(scale=2).cdf)


@pytest.mark.parametrize(
    "risk, transform",
    [
        ("IIDSum(6, Uniform(0, 1))", UNIFORM**6),
        ("Uniform(0, 1) + Exponential(mean=1) + Exponential(mean=2)", UNIFORM * EXPONENTIAL * SLOW),
        ("IIDSum(3, Exponential(mean=1)) + IIDSum(2, Exponential(mean=2))", EXPONENTIAL**3 * SLOW**2),
        ("Compound(Geometric(mean=1), Poisson(1)) + Uniform(0, 1)",
         UNIFORM / (2 - np.exp(spectrum(lambda x: 1.0 * (x >= 1)) - 1))),
        ("Compound(Poisson(3), Uniform(0, 1))", np.exp(3 * (UNIFORM - 1))),
        ("Compound(Binomial(3, 0.5), Min(Exponential(mean=1), 1.5))", (0.5 + CAPPED / 2) ** 3),
        ("Compound(Poisson(2), Min(Exponential(mean=1), 1.5)) + Exponential(mean=2)", np.exp(2 * CAPPED - 2) * SLOW),
        ("Compound(Geometric(mean=1), Min(Exponential(mean=1), 1.5))", 1 / (2 - CAPPED)),
        ("Compound(Geometric(mean=1), Gamma(shape=2, scale=1))", 1 / (2 - EXPONENTIAL**2)),
        ("Compound(NegativeBinomial(r=2, beta=1), Exponential(mean=1))", (2 - EXPONENTIAL) ** -2),
        ("Compound(Poisson(1), Exponential(mean=1)) + Compound(Poisson(1), Exponential(mean=2))",
         np.exp(EXPONENTIAL + SLOW - 2)),
        ("Compound(Poisson(2), Max(Exponential(mean=2) - 1, 0))", np.exp(2 * np.exp(-0.5) * (SLOW - 1))),
        ("Gamma(shape=1.5, scale=1) + Gamma(shape=2.5, scale=2) + Gamma(shape=1.2, scale=1/2)",
         spectrum(stats.gamma(1.5).cdf) * spectrum(stats.gamma(2.5, scale=2).cdf)
         * spectrum(stats.gamma(1.2, scale=0.5).cdf)),
    ],
)  # fmt: skip
def test_piecewise_and_mixed_laws(risk, transform):
    grid = np.fft.irfft(transform)
    # Half a step beyond 3, so that the atom there counts on both sides.
    assert value(f"P({risk} <= 3 + 1/1024)") == pytest.approx(grid[GRID <= 3].sum(), abs=2e-5)
    assert value(f"StopLoss({risk}, 2)") == pytest.approx(grid @ np.maximum(GRID - 2, 0), abs=2e-5)


def test_atoms_of_capped_claims():
    S = "S = Compound(Poisson(2), Min(Exponential(mean=1), 1));"
    atom = np.exp(-2) * (2 / np.e) ** 2 / 2
    assert value(S + "P(S == 2)") == pytest.approx(atom)
    assert value(S + "P(S <= 2) - P(S < 2)") == pytest.approx(atom)
    assert value(S + "P(S != 2)") == pytest.approx(1 - atom)
    pair = "S = IIDSum(2, Min(Exponential(mean=1), 1));"
    assert value(pair + "P((S - 2)^2 > 0)") == pytest.approx(1 - np.exp(-2))
    assert value("P(IIDSum(4, Mixture([(0.5, 1), (0.25, 0), (0.25, Uniform(0, 1))])) == 2)") == 6 / 64
    inside = Rational(round(1000 * (value(S + "P(S < 2)") + atom / 2)), 1000)
    assert evaluate(S + f"VaR(S, level={inside})") == 2


@pytest.mark.parametrize(
    "text, reason, wanted",
    [
        ("P(Poisson(1) + Poisson(2) + Poisson(3) == 4)", "Poisson risks", stats.poisson.pmf(4, 6)),
        ("P(Binomial(3, 0.2) + Bernoulli(0.2) <= 1)", "binomial risks", stats.binom.cdf(1, 4, 0.2)),
        ("P(Geometric(mean=2) + NegativeBinomial(r=2, success=1/3) == 3)", "negative", stats.nbinom.pmf(3, 3, 1 / 3)),
        ("P(2*Exponential(mean=1) + Gamma(shape=1.5, rate=1/2) > 3)", "gamma risks", stats.gamma.sf(3, 2.5, scale=2)),
        ("P(Normal(mean=1, sd=2) > 2*Normal(mean=2, sd=1))", "normal risks", stats.norm.sf(3 / np.sqrt(8))),
        ("VaR(IIDSum(4, Normal(mean=1, sd=2) + 1), level=0.9)", "normal risks", stats.norm.ppf(0.9, 8, 4)),
        ("P(IIDSum(2, InverseGaussian(mean=1, shape=2)) < 3)", "Gaussian", stats.invgauss.cdf(3, 2 / 8, scale=8)),
        ("P(Poisson(Gamma(shape=3, rate=2)) == 2)", "gamma mean", 16 / 81),
        ("P(Exponential(rate=Gamma(shape=3, rate=2)) > 1)", "gamma rate", 8 / 27),
        ("P(Normal(mean=Normal(mean=1, sd=3), sd=4) < 6)", "normal mean", stats.norm.cdf(1)),
        ("P(Compound(Poisson(2), Logarithmic(1/4)) == 3)", "logarithmic", stats.nbinom.pmf(3, 2 / np.log(4 / 3), 0.75)),
        ("P(Compound(Geometric(mean=1), Geometric(mean=1)) == 0)", "geometric claims", 2 / 3),
        ("P(Compound(Poisson(1), Bernoulli(0.3)) == 1)", "thinning", stats.poisson.pmf(1, 0.3)),
        ("PDF(Compound(Poisson(2), Exponential(rate=1)), 1)", "Bessel", tweedie(lambda a: stats.gamma.pdf(1, a), 2, 1)),
        ("P(Compound(Poisson(2), Bernoulli(1/2) + 1) + Compound(Poisson(1), Discrete({1: 1/2, 3: 1/2})) == 2)",
         "merging", np.exp(-3) * (1 + 1.5**2 / 2)),
    ],
)  # fmt: skip
def test_theorems_name_the_law(text, reason, wanted):
    assert any(reason in step.reason for step in derive(text).steps)
    assert value(text) == pytest.approx(wanted, rel=1e-10)


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("L = Gamma(shape=2, scale=1); P(Poisson(L) + Poisson(L) == 1)", Rational(4, 27)),
        ("L = Gamma(shape=2, scale=1); P(IIDSum(2, Poisson(L)) == 1)", Rational(4, 27)),
        ("L = Exponential(mean=1); P(And(Poisson(L) == 0, L > 1))", exp(-2) / 2),
        ("N = Poisson(1); P(N + N + Poisson(1) == 1)", exp(-2)),
        ("N = Poisson(1); M = Poisson(1); P(And(N + M == 2, N == 1))", exp(-2)),
        ("N = Poisson(2); E(N, given=Compound(N, Discrete({1: .5, 2: .5})) == 2)", Rational(4, 3)),
        ("P(IIDSum(10, Discrete({-1: .5, 1: .5})) >= 2)", Rational(193, 512)),
        ("VaR(IIDSum(2, Discrete({0: .5, 2: .5})), level=1/4)", 0),
        ("VaR(IIDSum(2, Discrete({0: .5, 2: .5})), level=1/4, upper=True)", 2),
        ("P(Compound(Poisson(1), Discrete({1000000: .5, 2500001: .5})) > 3000000)", 1 - 103 * exp(-1) / 48),
        ("P(1000000*Bernoulli(.1) + Bernoulli(.2)/1000 + 3333333*Bernoulli(.3) > 3333333)", Rational(21, 250)),
        ("P(Compound(Poisson(2), LogNormal(mu=0, sigma=1)) > 0)", 1 - exp(-2)),
    ],
)
def test_dependence_ties_and_sparse_lattices(text, wanted):
    assert evaluate(text) == wanted


def test_conditioning_on_the_count():
    normal = sum(stats.poisson.pmf(n, 2) * stats.norm.sf(25, 10 * n, 2 * n**0.5) for n in range(1, 40))
    assert value("P(Compound(Poisson(2), Normal(mean=10, sd=2)) > 25)") == pytest.approx(normal)
    assert value("P(Compound(Poisson(1), Discrete({-1: .5, 1: .5})) == 0)") == pytest.approx(special.ive(0, 1))
    pair = integrate.quad(lambda x: 2 / x**3 * (1 - (2.5 - x) ** -2), 1, 1.5)[0]
    few = np.exp(-2) * (1 + 2 * 0.84 + 2 * pair)
    assert value("P(Compound(Poisson(2), Pareto1(shape=2, minimum=1)) < 2.5)") == pytest.approx(few)


def test_a_lattice_that_changes_with_the_parameters():
    text = "P(Compound(Poisson(30), Discrete({1: p, 2: 1 - p})) <= 60)"
    assert value(text, p=1) == pytest.approx(stats.poisson.cdf(60, 30))


DERIVED = [
    LATTICE + "StopLoss(S, 3)",
    "P(Compound(ZeroModified(Poisson(1), p0=1/2), Discrete({0: 1/4, 2: 1/2, 4: 1/4})) == 4)",
    "P(Bernoulli(0.1) + 2*Bernoulli(0.2) + Poisson(1) <= 2)",
    "P(Compound(Geometric(mean=2), Exponential(mean=3)) > 5)",
    "P(Uniform(0, 1) + Uniform(0, 2) + Uniform(0, 3) <= 2.5)",
    "P(Compound(Poisson(2.5), Gamma(shape=3, scale=400)) <= 6000)",
]


@pytest.mark.parametrize("text", DERIVED)
def test_steps_agree(text):
    assert_steps_agree(text)


def test_the_derivation_shows_the_recursion_and_compiles(tmp_path):
    assert "f_S(k - j)" in str(derive(DERIVED[0])) and "3 exp(-2)/2" in str(derive(DERIVED[0]))
    compile_latex(page("latex", [derive(text).latex() for text in DERIVED]), tmp_path)


def test_the_extended_negative_binomial_series_converges_on_its_rim():
    N = "PanjerCount(a=1/2, b=-3/4, p0=0)"
    # Σ binom(1/2, k)·(-1)^k over k >= 1 is -1, and the masses are those terms times 2^-k, normalised.
    assert value(f"PGF({N}, 2)") == value(f"PGF({N}, t)", t=2) == pytest.approx(1 / (1 - 0.5**0.5))
    assert value(f"PGF({N}, 2.01)") == value(f"N = {N}; E(N * 2^N)") == np.inf


@pytest.mark.parametrize(
    "text", ['E(Discretize({}, step=1, method="floor"))', "E(LargestClaims(IIDSum(2, {}), claims=1).ceded)"]
)
def test_claims_that_a_symbol_can_make_negative_are_refused_then(text):
    quantity = derive(text.format("Uniform(1 - a, 2)")).quantity
    assert at(quantity, a=1).doit() > 0
    with pytest.raises(DomainError, match="negative"):
        at(quantity, a=2)


def test_a_gamma_series_shows_the_masses_of_its_count():
    assert "factorial(n)" in str(evaluate("TVaR(Compound(Poisson(2), Exponential(mean=1)), level=0.9)"))


def test_a_range_of_the_lattice_that_starts_at_a_symbol():
    text = f"{LATTICE} E(Max(Min(Max(S - 1/4, 0), 2) - d, 0))"
    assert value(text, d=1) == pytest.approx(1 - (1 + 1 + 1.5 / 4) * np.exp(-2))


@pytest.mark.parametrize("claim", ["Gamma(shape=3/2, scale=1)", "Poisson(1)"])
def test_the_larger_of_two_infinite_terms_prevails(claim):
    assert value(f"S = Compound(Geometric(mean=2), {claim}); E(Max(exp(2*S) - exp(S) - 2, 0))") == np.inf


@pytest.mark.parametrize(
    "text",
    [
        "X = Lomax(shape=1/2, scale=1); E(Compound(Poisson(2), X) - Compound(Poisson(1), X))",
        "E(Compound(floor(Lomax(shape=1/4, scale=1)), Normal(mean=0, sd=1)))",
        "PGF(Compound(Geometric(mean=1), Bernoulli(1/2)), -4)",
    ],
)
def test_identities_ask_for_absolute_convergence(text):
    with pytest.raises((UndecidedError, UndefinedError)):
        evaluate(text)


def test_a_negative_point_inside_the_radius():
    masses = stats.geom.pmf(np.arange(1, 200), 2 / 3)
    expected = masses @ (-2.0) ** np.arange(199)
    assert value("PGF(Compound(Geometric(mean=1), Bernoulli(1/2)), -2)") == pytest.approx(expected)
