import math

import pytest
import sympy
from scipy import integrate, optimize, stats
from support import agree, assert_steps_agree, at, value

from symprem import UndecidedError, UndefinedError, evaluate

EXPONENTIAL = "CramerLundberg(claims=Exponential(mean=1), loading=0.2)"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("CramerLundberg(claims=Exponential(mean=m), loading=theta)", "theta/(m*(1 + theta))"),
        (
            "CramerLundberg(claims=Gamma(shape=2, rate=m), loading=theta)",
            "m*(3 + 4*theta - sqrt(9 + 8*theta))/(4 + 4*theta)",
        ),
        ("CramerLundberg(claims=Gamma(shape=1/2, rate=1), loading=0.2)", "(sqrt(69) - 7)/6"),
        ("CramerLundberg(claims=1, intensity=1, premium=2)", "-LambertW(-exp(-1/2)/2, -1) - 1/2"),
        ("DiscreteSurplus(claims=Normal(mean=m, sd=3), loading=theta)", "2*theta*m/9"),
        ("DiscreteSurplus(claims=2*Bernoulli(theta), premium=1)", "log((1 - theta)/theta)"),
        ("DiscreteSurplus(claims=Compound(Poisson(m), Exponential(rate=3)), premium=1)", "3 - m"),
        ("SparreAndersen(claims=Gamma(shape=2, rate=2), waits=Gamma(shape=2, rate=2), premium=1.1)", "2/11"),
    ],
)
def test_closed_forms(model, expected):
    R = evaluate(f"AdjustmentCoefficient({model})")
    assert "Root" not in str(R)
    assert agree(at(R, m=2, theta=0.25), at(evaluate(expected), m=2, theta=0.25))


@pytest.mark.parametrize(
    ("claims", "law", "top"),
    [
        ("Gamma(shape=3, rate=3)", stats.gamma(3, scale=1 / 3), 2),
        ("Gamma(shape=2.5, rate=3)", stats.gamma(2.5, scale=1 / 3), 2),
        ("Uniform(1, 4)", stats.uniform(1, 3), 2),
        ("InverseGaussian(mean=1, shape=4)", stats.invgauss(1 / 4, scale=4), 1),
        ("Weibull(shape=2, scale=1)", stats.weibull_min(2), 2),
    ],
)
def test_roots_against_quadrature(claims, law, top):
    def mgf(r):
        return integrate.quad(lambda x: math.exp(r * x) * law.pdf(x), law.support()[0], min(law.support()[1], 40))[0]

    classical = optimize.brentq(lambda r: mgf(r) - 1 - 1.1 * law.mean() * r, 0.01, top)
    discrete = optimize.brentq(lambda r: mgf(r) - math.exp(1.1 * law.mean() * r), 0.01, top)
    for model, R in (("CramerLundberg", classical), ("DiscreteSurplus", discrete)):
        assert value(f"AdjustmentCoefficient({model}(claims={claims}, loading=0.1))") == pytest.approx(R, rel=1e-7)


@pytest.mark.parametrize(
    ("model", "R"),
    [
        ("CramerLundberg(claims=Exponential(mean=1), intensity=2, premium=2.4)", 0.16666666723242),
        (
            "SparreAndersen(claims=Gamma(shape=2.5, rate=3), waits=Gamma(shape=2, rate=2), premium=1.1)",
            0.65312926293295,
        ),
        ("CramerLundberg(claims=Uniform(0, 2), intensity=1, premium=1.3)", 0.37001674351226),
        (
            "NetOfReinsurance(CramerLundberg(claims=Exponential(mean=1), intensity=2, premium=2.4), "
            "share=0.75, loading=0.3)",
            0.19047619184896,
        ),
    ],
)
def test_agrees_with_actuar(model, R):
    """The figures are from adjCoef, whose optimiser stops at about eight digits."""
    assert value(f"AdjustmentCoefficient({model})") == pytest.approx(R, rel=1e-7)


def test_many_digits():
    R = sympy.N(evaluate("AdjustmentCoefficient(CramerLundberg(claims=Uniform(0, 1), loading=1/10^6))"), 120)
    assert abs((sympy.exp(R) - 1) / R - 1 - R * sympy.Rational(1_000_001, 2_000_000)) < 1e-112 < R


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("CramerLundberg(claims=LogNormal(mu=0, sigma=1), loading=0.2)", "heavy tail"),
        ("CramerLundberg(claims=Weibull(shape=0.99, scale=1), loading=0.2)", "heavy tail"),
        ("DiscreteSurplus(claims=Lomax(shape=50, scale=1), premium=1)", "heavy tail"),
        ("CramerLundberg(claims=InverseGaussian(mean=1, shape=1), loading=5)", "ends at 1/2, before the root"),
        ("DiscreteSurplus(claims=Bernoulli(1/2), premium=1)", "never exceed"),
        ("SparreAndersen(claims=Uniform(0, 1), waits=Uniform(1, 2), premium=1)", "never exceed"),
        ("CramerLundberg(claims=Exponential(mean=1), loading=0)", "net profit"),
        ("CramerLundberg(claims=Lomax(shape=1, scale=1), loading=1)", "mean claim is infinite"),
    ],
)
def test_the_error_says_why_there_is_none(model, cause):
    with pytest.raises(UndefinedError, match=cause):
        evaluate(f"AdjustmentCoefficient({model})")


def test_root_at_the_end_of_the_mgf():
    model = "CramerLundberg(claims=InverseGaussian(mean=1, shape=1), intensity=1, premium=2*(e - 1))"
    assert evaluate(f"AdjustmentCoefficient({model})") == sympy.Rational(1, 2)
    with pytest.raises(UndefinedError, match="infinite slope"):
        evaluate(f"CramerApproximation({model}, 1)")


def test_moment_approximations_solve_their_equations():
    # Claims of mean 1 have the moments 1, 2 and 6.
    assert evaluate(f"AdjustmentApproximation({EXPONENTIAL})") == sympy.Rational(1, 5)
    r = evaluate(f"AdjustmentApproximation({EXPONENTIAL}, moments=3)")
    assert r > 0 and agree(1 + r + r**2, sympy.Rational(6, 5))
    with pytest.raises(UndefinedError, match="infinite"):
        evaluate("AdjustmentApproximation(CramerLundberg(claims=Lomax(shape=3, scale=1), loading=1), moments=3)")


def net_coefficient(discount, kept_mgf, ceded, top):
    premium = 1.2 - 1.3 * ceded
    return optimize.brentq(lambda r: kept_mgf(r) * discount(premium * r) - 1, 1e-3, top)


MODELS = [
    (EXPONENTIAL, lambda y: 1 / (1 + y)),
    ("DiscreteSurplus(claims=Exponential(mean=1), loading=0.2)", lambda y: math.exp(-y)),
    (
        "SparreAndersen(claims=Exponential(mean=1), waits=Gamma(shape=2, rate=2), loading=0.2)",
        lambda y: (2 / (2 + y)) ** 2,
    ),
]


@pytest.mark.parametrize(("model", "discount"), MODELS)
def test_best_treaties_against_direct_maximisation(model, discount):
    def proportional(a):
        return net_coefficient(discount, lambda r: 1 / (1 - a * r), 1 - a, 0.99 / a)

    def excess(M):
        return net_coefficient(discount, lambda r: (r * math.exp(M * (r - 1)) - 1) / (r - 1), math.exp(-M), 9)

    for name, keyword, R, span in (
        ("Share", "share", proportional, (0.5, 0.8)),
        ("Retention", "retention", excess, (0.55, 1.5)),
    ):
        best = optimize.minimize_scalar(lambda x, R=R: -R(x), bounds=span, method="bounded", options={"xatol": 1e-9})
        assert value(f"Optimal{name}({model}, loading=0.3)") == pytest.approx(best.x, rel=1e-5)
        net = f"NetOfReinsurance({model}, {keyword}=0.7, loading=0.3)"
        assert value(f"AdjustmentCoefficient({net})") == pytest.approx(R(0.7))


def test_best_treaties_at_the_ends():
    assert evaluate(f"OptimalShare({EXPONENTIAL}, loading=0.5)") == 1
    assert evaluate("OptimalRetention(CramerLundberg(claims=Uniform(0, 1), loading=0.2), loading=2)") == 1
    with pytest.raises(UndefinedError, match="cheap"):
        evaluate(f"OptimalRetention({EXPONENTIAL}, loading=0.1)")


def test_a_prescribed_coefficient_gives_the_premium_exactly():
    model = "CramerLundberg(claims=Discrete({1: 0.5, 2: 0.5}), intensity=1, premium=c)"
    assert evaluate(f"Solve(AdjustmentCoefficient({model}) == log(2), c)") == 2 / sympy.log(2)
    yearly = "DiscreteSurplus(claims=Gamma(shape=2, rate=1), premium=c)"
    premium = evaluate(f"Solve(LundbergBound({yearly}, 20) == 1%, c)")
    assert agree(premium, evaluate("ExponentialPrinciple(log(100)/20)(Gamma(shape=2, rate=1))"))


@pytest.mark.parametrize(
    "text",
    [
        "AdjustmentCoefficient(CramerLundberg(claims=Gamma(shape=2, rate=b), intensity=1, premium=c))",
        "AdjustmentCoefficient(DiscreteSurplus(claims=Poisson(b), premium=c))",
        "AdjustmentApproximation(DiscreteSurplus(claims=Gamma(shape=2, rate=b), premium=c), moments=3)",
        "OptimalShare(CramerLundberg(claims=Exponential(mean=b), loading=0.2), loading=0.3)",
    ],
)
def test_steps(text):
    assert_steps_agree(text, b=2, c=3)


@pytest.mark.parametrize(
    "claims",
    [
        "Mixture([(p/2, Exponential(rate=7)), (1 - p/2, Exponential(rate=3))])",
        "PhaseType(initial=[p - 1, 2 - p], generator=[[-7, 0], [0, -3]])",
    ],
)
def test_a_part_without_weight_does_not_count(claims):
    R = evaluate(f"AdjustmentCoefficient(CramerLundberg(claims={claims}, intensity=1, premium=1))")
    assert at(R, p=2) == 6
    assert 2 < at(R, p=1.999) < 3


@pytest.mark.parametrize("model", ["claims=1, premium=x", "claims=Bernoulli(x), premium=1"])
def test_claims_that_equal_the_premium_do_not_have_a_prescribed_coefficient(model):
    with pytest.raises(UndefinedError, match="no admissible solution"):
        evaluate(f"Solve(AdjustmentCoefficient(DiscreteSurplus({model})) == 2, x)")


@pytest.mark.parametrize(
    ("risk", "heavy"),
    [
        ('Discretize(LogNormal(mu=0, sigma=1), step=1, method="floor")', True),
        ("Compound(Poisson(1), floor(Weibull(shape=0.9, scale=1)))", True),
        ("Weibull(shape=3, scale=Lomax(shape=5, scale=1))", True),
        ("Poisson(1)*Poisson(1)", True),
        ("floor(Weibull(shape=3, scale=1))", False),
    ],
)
def test_a_tail_is_light_only_by_proof(risk, heavy):
    try:
        assert evaluate(f"HeavyTailed({risk})") == heavy
    except UndecidedError:
        assert risk == "Poisson(1)*Poisson(1)"


def test_a_rounded_heavy_tail_has_no_coefficient():
    claims = 'Discretize(LogNormal(mu=0, sigma=0.1), step=1, method="ceiling")'
    with pytest.raises(UndefinedError, match="heavy tail"):
        evaluate(f"AdjustmentCoefficient(CramerLundberg(claims={claims}, loading=0.2))")
