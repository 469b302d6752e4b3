"""The Cramér-Lundberg model."""

import pickle

import flint
import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from support import agree, assert_steps_agree, at, value

from symprem import (
    CramerLundberg,
    Exponential,
    Gamma,
    InputError,
    RuinProbability,
    UndefinedError,
    derive,
    evaluate,
)
from symprem.ruin.probability.convolutions import RuinInversion, tail_measure

CYCLE = "PhaseType(initial=[1, 0, 0], generator=[[-3, 2, 0], [0, -3, 2], [1, 0, -3]])"
MIXTURE = "Mixture([(1/2, Exponential(rate=3)), (1/2, Exponential(rate=7))])"


def classical(claims, loading="0.2"):
    return f"CramerLundberg(claims={claims}, loading={loading})"


def as_function(expr):
    return sympy.lambdify(list(expr.free_symbols), expr, "mpmath")


def assert_solves_renewal_equation(claims, loading="1/5"):
    formula, factor = evaluate(f"RuinProbability({classical(claims, loading)}, u)"), 1 + sympy.Rational(loading)
    psi, tail, excess = map(as_function, (formula, evaluate(f"P({claims} > u)"), evaluate(f"StopLoss({claims}, u)")))
    with mpmath.workdps(25):
        for u in (mpmath.mpf(0), mpmath.mpf("1.7")):
            earlier = mpmath.quad(lambda x, u=u: psi(u - x) * tail(x), [0, u], method="gauss-legendre")
            assert abs(factor * excess(mpmath.mpf(0)) * psi(u) - excess(u) - earlier) < 1e-20
    return formula


@pytest.mark.parametrize(
    "claims",
    [MIXTURE, "Gamma(shape=2, rate=2)", "Gamma(shape=5, rate=2)", "Mixture([(1/4, 0), (3/4, Gamma(shape=3, rate=1))])"],
)
def test_closed_forms_solve_the_renewal_equation(claims):
    assert_solves_renewal_equation(claims)


@settings(max_examples=3)
@given(st.integers(1, 9), st.integers(1, 3), st.integers(1, 5), st.integers(1, 5))
def test_random_erlang_mixtures_solve_the_renewal_equation(tenths, shape, first, second):
    parts = f"({tenths}/10, Gamma(shape={shape}, rate={first})), (1 - {tenths}/10, Exponential(rate={second}))"
    assert_solves_renewal_equation(f"Mixture([{parts}])")


def test_repeated_roots():
    claims = "Mixture([(7/12, Exponential(rate=2)), (1/6, Exponential(rate=1)), (1/4, Gamma(shape=2, rate=1))])"
    psi = assert_solves_renewal_equation(claims, "9/23")
    (u,) = psi.free_symbols
    assert psi.expand().coeff(u * sympy.exp(-3 * u / 2)) != 0


@pytest.mark.parametrize(
    ("model", "figures"),
    [
        (
            f"CramerLundberg(claims={MIXTURE}, intensity=3, premium=1)",
            [0.71428571428571, 0.25233100972261, 0.0046203065136613],
        ),
        (classical("Gamma(shape=3, rate=3)"), [0.83333333333333, 0.66493632258748, 0.23736453790182]),
        (
            f"CramerLundberg(claims={CYCLE}, intensity=1/2, premium=1)",
            [0.41304347826087, 0.1918261306672, 0.0077494133213692],
        ),
    ],
)
def test_agrees_with_actuar(model, figures):
    psi = evaluate(f"RuinProbability({model}, u)")
    assert not psi.has(sympy.I, sympy.Float)
    assert [float(at(psi, u=u)) for u in (0, 1, 5)] == pytest.approx(figures, rel=1e-12)


@pytest.mark.parametrize(
    ("claims", "numbers"),
    [
        ("Gamma(shape=2, rate=b)", "Gamma(shape=2, rate=3)"),
        ("Gamma(shape=3, rate=b)", "Gamma(shape=3, rate=3)"),
        ("Exponential(rate=b) + Exponential(rate=3)", "Gamma(shape=2, rate=3)"),
        ("PhaseType(initial=[1, 0, 0], generator=[[-b, 2, 0], [0, -3, 2], [1, 0, -3]])", CYCLE),
        ("Uniform(0, b)", "Uniform(0, 3)"),
    ],
)
def test_symbols_get_their_values_afterwards(claims, numbers):
    for loading in ("theta", "0.2"):
        general = evaluate(f"RuinProbability({classical(claims, loading)}, u)")
        assert agree(at(general, b=3, theta=0.2, u=2), evaluate(f"RuinProbability({classical(numbers)}, 2)"))


def gamma_series(shape, u):
    """ψ for gamma claims of mean 1 and a loading of 1/5, from the series over the number of claims."""
    a, total = mpmath.mpf(5) / 6, mpmath.exp(u * mpmath.mpf(5) / 6)
    for k in range(1, 200):
        n = k * shape
        size = (-a * u) ** k * (shape * u) ** n * mpmath.exp(-shape * u) * mpmath.rgamma(n + k + 1)
        total += size * mpmath.hyp1f1(k + 1, n + k + 1, (a + shape) * u)
    return 1 - total / 6


@pytest.mark.parametrize(("shape", "u"), [("0.1", 4), ("2.5", 5), ("100.5", 7)])
def test_inversion_gives_thirty_digits(shape, u):
    """The last law is nearly constant, so that ψ nearly has kinks."""
    ours = sympy.N(evaluate(f"RuinProbability({classical(f'Gamma(shape={shape}, rate={shape})')}, {u})"), 30)
    with mpmath.workdps(60):
        assert abs(mpmath.mpf(str(ours)) / gamma_series(mpmath.mpf(shape), u) - 1) < 1e-29


@pytest.mark.parametrize("u", ["1/3", "2", "2.001"])
def test_inversion_at_and_near_kinks(u):
    model, u = CramerLundberg(claims=evaluate("Uniform(0, 1)"), loading=0.2), sympy.Rational(u)
    ratios = (sympy.Rational(n, 6) for n in (6, -1, 10))
    inverted = RuinInversion.of(u, *ratios, tail_measure(model.claims), sympy.S.Half)
    exact = RuinProbability(model, u).doit()
    assert not exact.has(RuinInversion) and agree(inverted, exact, 30)


def by_trapezoids(tail, mean, u, points):
    def solved(n):
        kernel = tail(numpy.linspace(0, u, n + 1)) * (u / n) / (1.2 * mean)
        survival = numpy.full(n + 1, 1 / 6)
        for j in range(1, n + 1):
            inner = kernel[1:j] @ survival[j - 1 : 0 : -1] + kernel[j] * survival[0] / 2
            survival[j] = (1 / 6 + inner) / (1 - kernel[0] / 2)
        return 1 - survival[-1]

    return (4 * solved(2 * points) - solved(points)) / 3


@pytest.mark.parametrize(
    ("claims", "tail", "mean", "u"),
    [
        ("LogNormal(mu=0, sigma=1)", stats.lognorm(1).sf, numpy.exp(0.5), 8),
        ("Pareto1(shape=3, minimum=1)", stats.pareto(3).sf, 1.5, 2),
        ("Pareto1(shape=3, minimum=1)", stats.pareto(3).sf, 1.5, 32),
        ("Min(Exponential(mean=1), 2)", lambda x: numpy.exp(-x) * (1 - numpy.sign(x - 2)) / 2, 1 - numpy.exp(-2), 5),
    ],
)
def test_other_laws_against_trapezoids_and_bounds(claims, tail, mean, u):
    psi = value(f"RuinProbability({classical(claims)}, {u})")
    assert psi == pytest.approx(by_trapezoids(tail, mean, u, 2560), rel=1e-6)
    lower, upper = (value(f"RuinBounds({classical(claims)}, {u}, step={u}/64).{side}") for side in ("lower", "upper"))
    assert psi / 3 < lower < psi < upper < 3 * psi


@pytest.mark.parametrize(
    ("claims", "u"), [("1", 3), ("Discrete({0: 0.2, 1: 0.5, 2.5: 0.3})", 4), ("Binomial(3, 1/2)", 16)]
)
def test_claims_with_atoms(claims, u):
    """ψ' = (ψ(u) - E[ψ(u - X)])·intensity/premium between the kinks, where ψ is 1 below 0."""
    psi, u, h = (
        evaluate(f"RuinProbability({classical(claims)}, u)"),
        sympy.Rational(10 * u + 1, 10),
        sympy.Rational(1, 10**15),
    )
    X = evaluate(claims)
    law = X.outcomes() if X.args else {X: 1}
    slope = (at(psi, u=u + h) - at(psi, u=u - h)) / (2 * h)
    after = sum(p * (at(psi, u=u - x) if x <= u else 1) for x, p in law.items())
    assert agree(slope * sympy.Rational(6, 5) * sum(x * p for x, p in law.items()), at(psi, u=u) - after)
    assert value(f"RuinBounds({classical(claims)}, {u}, step=1/16).lower") < float(at(psi, u=u))


def test_claims_with_a_singular_end():
    model = classical("Beta(2.5, 1.5)")
    bounds = [value(f"RuinBounds({model}, 3, step=1/32).{side}") for side in ("lower", "upper")]
    found = float(sympy.N(evaluate(f"RuinProbability({model}, 3)"), 6))
    assert found == pytest.approx(by_trapezoids(stats.beta(2.5, 1.5).sf, 0.625, 3, 300), abs=1e-4)
    assert bounds[0] < found < bounds[1]


@pytest.mark.parametrize("claims", [MIXTURE, "Gamma(shape=2, rate=2)", "Uniform(0, 1)", "Discrete({1: 0.9, 10: 0.1})"])
def test_exponential_bounds_and_limit(claims):
    model = classical(claims)
    texts = ("CramerBounds({}, u).lower", "RuinProbability({}, u)", "CramerBounds({}, u).upper", "LundbergBound({}, u)")
    chain = [evaluate(text.format(model)) for text in texts]
    for u in (0.3, 1.5, 4):
        values = [float(at(formula, u=u)) for formula in chain]
        assert values == sorted(values)
    far = 60 if "Discrete" in claims else 8
    assert value(f"CramerApproximation({model}, {far})") == pytest.approx(float(at(chain[1], u=far)), rel=1e-5)


def test_subexponential_asymptote():
    model = classical("Lomax(shape=3, scale=2)")
    ratio = value(f"RuinProbability({model}, 10^5)") / value(f"SubexponentialApproximation({model}, 10^5)")
    assert 1 < ratio < 1.001
    with pytest.raises(UndefinedError, match="light"):
        evaluate(f"SubexponentialApproximation({classical('Gamma(shape=1/2, rate=1)')}, 1)")


@pytest.mark.parametrize(
    ("risk", "heavy"),
    [
        ("LogNormal(mu=m, sigma=s)", True),
        ("Lomax(shape=a, scale=b)", True),
        ("Weibull(shape=0.9, scale=1)", True),
        ("Density(6/(1 + x)^3 - 6/(1 + x)^4, (x, 0, oo))", True),
        ("InverseGaussian(mean=1, shape=1)", False),
        ("Min(Lomax(shape=2, scale=1), 5)", False),
        ("Poisson(3)", False),
    ],
)
def test_tails(risk, heavy):
    assert evaluate(f"HeavyTailed({risk})") is evaluate(f"Subexponential({risk})") is sympy.S(heavy)


def test_equilibrium_law_and_largest_loss():
    assert agree(at(evaluate("P(Equilibrium(Lomax(shape=3, scale=2)) > x)"), x=3), sympy.Rational(4, 25))
    model = classical("Gamma(shape=2, rate=2)")
    psi = as_function(evaluate(f"RuinProbability({model}, u)"))
    assert value(f"E(MaximalAggregateLoss({model}))") == pytest.approx(float(mpmath.quad(psi, [0, 10, 50, 300])))


@pytest.mark.parametrize("claims", ["Exponential(mean=2)", "Gamma(shape=3, rate=2)", "1"])
def test_capital_for_a_target(claims):
    u = value(f"Solve(RuinProbability({classical(claims)}, u) == 5%, u)")
    assert value(f"RuinProbability({classical(claims)}, {u!r})") == pytest.approx(0.05, rel=1e-12)


def test_loading_and_premium_for_a_target():
    theta = value(f"Solve(RuinProbability({classical('Lomax(shape=3, scale=2)', 'theta')}, 20) == 5%, theta)")
    assert value(f"RuinProbability({classical('Lomax(shape=3, scale=2)', theta)}, 20)") == pytest.approx(0.05)
    c = value("Solve(RuinProbability(CramerLundberg(claims=Exponential(mean=2), intensity=1, premium=c), 10) == 1%, c)")
    assert 2 / c * numpy.exp(10 / c - 5) == pytest.approx(0.01)
    with pytest.raises(UndefinedError, match="no solution"):
        evaluate(f"Solve(RuinProbability({classical('1')}, u) == 0.9, u)")


@pytest.mark.parametrize("claims", ["Exponential(mean=1)", "Exponential(mean=2)", "Lomax(shape=1, scale=1)"])
def test_without_net_profit_ruin_is_certain(claims):
    assert evaluate(f"RuinProbability(CramerLundberg(claims={claims}, intensity=1, premium=1), 10)") == 1


def test_substitution_pickling_and_precision():
    theta, u = sympy.symbols("theta u", positive=True)
    psi = RuinProbability(CramerLundberg(claims=Gamma(shape=3, rate=3), loading=theta), u)
    assert pickle.loads(pickle.dumps(psi)) == psi
    formula = psi.subs(theta, sympy.Rational(1, 5)).doit()
    assert pickle.loads(pickle.dumps(formula)) == formula
    before, flint.ctx.prec = flint.ctx.prec, 5
    try:
        assert abs(sympy.N(formula.subs(u, 0), 200) - sympy.Rational(5, 6)) < 1e-199
    finally:
        flint.ctx.prec = before
    assert RuinProbability(CramerLundberg(claims=Exponential(mean=1), loading=theta), 0).subs(theta, -1).doit() == 1


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("CramerLundberg(Exponential(mean=1), 1, 2)", "write CramerLundberg"),
        ("CramerLundberg(claims=1, intensity=1, premium=2, loading=1)", "premium=... or loading"),
        ("CramerLundberg(claims=1, premium=2)", "intensity"),
        ("CramerLundberg(claims=1, intensity=0, premium=2)", "positive"),
        ('CramerLundberg(claims="x", loading=2)', "text"),
        ("CramerLundberg(claims=1, intensity=Poisson(1), premium=2)", "not be random"),
        ("CramerLundberg(claims=Exponential(rate=Uniform(1, 2)), loading=2)", "independent"),
        ("X = Exponential(mean=1); SparreAndersen(claims=X, waits=X, premium=2)", "independent"),
        ("SparreAndersen(claims=1, waits=Normal(mean=1, sd=1), premium=2)", "never be negative"),
        ("RuinProbability(Exponential(mean=1), 2)", "needs a model"),
        (f"RuinProbability({classical('1')}, -2)", "non-negative"),
        ("RuinProbability(SparreAndersen(claims=1, waits=2, premium=1), 2, horizon=3)", "DiscreteSurplus"),
        (f"NetOfReinsurance({classical('1')}, share=2, loading=1)", "at most 1"),
        (f"RuinBounds({classical('1')}, 2, step=0)", "positive"),
    ],
)
def test_bad_input(text, words):
    with pytest.raises(InputError, match=words):
        evaluate(text)


@pytest.mark.parametrize(
    "text",
    [
        f"RuinProbability(CramerLundberg(claims={MIXTURE}, intensity=3, premium=1), u)",
        f"RuinProbability({classical('Gamma(shape=3, rate=b)')}, u)",
        f"CramerApproximation({classical('Gamma(shape=2, rate=b)')}, u)",
        f"CramerBounds({classical('Exponential(rate=b)')}, u).upper",
        f"SubexponentialApproximation({classical('Lomax(shape=3, scale=b)')}, u)",
    ],
)
def test_steps(text):
    assert_steps_agree(text, b=2, u=3)


def test_the_lower_bound_still_holds_when_a_symbolic_capital_becomes_zero():
    assert 0 < value("RuinBounds(CramerLundberg(claims=Exponential(mean=1), loading=1), u, step=1).lower", u=0) <= 1 / 2


def test_bounds_for_claims_whose_tail_jumps_at_lattice_points():
    model = "CramerLundberg(claims=Geometric(success=1/2), loading=1)"
    lower, upper = (value(f"RuinBounds({model}, 3, step=1/50).{side}") for side in ("lower", "upper"))
    assert lower < value(f"RuinProbability({model}, 3)") < upper < lower + 0.01


def test_a_tail_property_prints_its_verdict_and_its_condition():
    assert "true only for k < 1" in str(derive("Subexponential(Weibull(shape=k, scale=1))"))
    assert "false: " in str(derive("HeavyTailed(Exponential(mean=1))"))
