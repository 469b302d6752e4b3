"""Sparre Andersen and discrete-time models."""

import itertools
import math

import flint
import mpmath
import numpy
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, sparse, stats
from scipy.sparse.linalg import spsolve
from support import agree, assert_steps_agree, at, value
from sympy import Rational

from symprem import LimitError, UndecidedError, UndefinedError, evaluate
from symprem.algebra.equations.complex_roots import complex_function
from symprem.algebra.unevaluated import Quadrature
from symprem.numerics.precision import precision

CYCLE = "PhaseType(initial=[1, 0, 0], generator=[[-3, 2, 0], [0, -3, 2], [1, 0, -3]])"
THREE = "Mixture([(0.2, Exponential(rate=5)), (0.3, Exponential(rate=1)), (0.5, Exponential(rate=0.5))])"


@pytest.mark.parametrize(
    ("claims", "waits", "figures"),
    [
        ("Exponential(rate=5)", "Gamma(shape=2, rate=6)", [0.49584054212077, 0.039863339738103, 1.665329862421e-06]),
        ("Gamma(shape=3, rate=4)", THREE, [0.65321288144378, 0.35387701023607, 0.020992323221802]),
        (CYCLE, "Gamma(shape=2, rate=1)", [0.28270228189549, 0.10698375053269, 0.0019604427135673]),
    ],
)
def test_agrees_with_actuar(claims, waits, figures):
    psi = evaluate(f"RuinProbability(SparreAndersen(claims={claims}, waits={waits}, premium=1), u)")
    assert [float(at(psi, u=u)) for u in (0, 1, 5)] == pytest.approx(figures, rel=1e-11)


@pytest.mark.parametrize(
    ("shape", "waits", "law"),
    [
        (1, "1", None),
        (4, "1", None),
        (3, "Uniform(0, 2)", stats.uniform(0, 2)),
        (2, "Gamma(shape=1.5, rate=1.5)", stats.gamma(1.5, scale=1 / 1.5)),
    ],
)
def test_one_step_equation(shape, waits, law):
    """ψ(u) = E[ψ(u + income - claim)], where ψ is 1 below 0."""
    claims = f"Gamma(shape={shape}, rate={shape})"
    model = (
        f"SparreAndersen(claims={claims}, waits={waits}, premium=1.2)"
        if law
        else f"DiscreteSurplus(claims={claims}, premium=1.2)"
    )
    formula = evaluate(f"RuinProbability({model}, u)")
    psi, X = (
        sympy.lambdify(list(formula.free_symbols), formula, "scipy"),
        stats.gamma(shape, scale=1 / shape),
    )

    def after(funds):
        return X.sf(funds) + integrate.fixed_quad(lambda x: numpy.real(psi(funds - x)) * X.pdf(x), 0, funds, n=40)[0]

    expected = law.expect(lambda w: after(0.7 + 1.2 * w), ub=law.isf(1e-14)) if law else after(1.9)
    assert psi(0.7) == pytest.approx(expected, rel=1e-8)


def test_exponential_waits_are_the_classical_model():
    general = "SparreAndersen(claims=Uniform(0, 1), waits=Exponential(rate=2), premium=1.2)"
    classical = "CramerLundberg(claims=Uniform(0, 1), intensity=2, premium=1.2)"
    assert agree(evaluate(f"RuinProbability({general}, 2)"), evaluate(f"RuinProbability({classical}, 2)"))


def by_linear_system(masses, premium, size=1500):
    """ψ on 0, ..., size - 1, where a surplus beyond counts as safe."""
    moves = sparse.diags([[p] for p in masses.values()], [premium - x for x in masses], shape=(size, size))
    ruined = [sum(p for x, p in masses.items() if u + premium < x) for u in range(size)]
    return spsolve((sparse.identity(size) - moves).tocsc(), numpy.array(ruined, dtype=float))


@settings(max_examples=6)
@given(st.dictionaries(st.integers(-2, 8), st.integers(1, 5), min_size=2, max_size=4), st.integers(1, 2))
def test_random_lattice_laws(weights, margin):
    masses = {x: Rational(weight, sum(weights.values())) for x, weight in weights.items()}
    premium = math.ceil(sum(x * p for x, p in masses.items()) + Rational(margin, 2))
    model = f"DiscreteSurplus(claims=Discrete({masses})/2, premium={premium}/2)"
    expected, formula = (
        by_linear_system({x: float(p) for x, p in masses.items()}, premium),
        evaluate(f"RuinProbability({model}, u)"),
    )
    for u in (0, 5):
        assert float(at(formula, u=u / 2 + 0.1)) == pytest.approx(expected[u], rel=1e-9, abs=1e-14)
        assert value(f"RuinProbability({model}, {u}/2)") == pytest.approx(expected[u], rel=1e-9, abs=1e-14)


@pytest.mark.parametrize(
    ("claims", "law", "premium", "u"),
    [
        ("Poisson(0.8)", stats.poisson(0.8), 1, 3),
        ("Poisson(0.8)", stats.poisson(0.8), 1, 20),
        ("Poisson(10)", stats.poisson(10), 12, 20),
        ("Binomial(30, 0.1)", stats.binom(30, 0.1), 4, 20),
        ("NegativeBinomial(r=2, success=1/2)", stats.nbinom(2, 0.5), 3, 20),
        ("Compound(Poisson(4), Bernoulli(0.4))", stats.poisson(1.6), 2, 20),
    ],
)
def test_count_laws(claims, law, premium, u):
    model = f"DiscreteSurplus(claims={claims}, premium={premium})"
    expected = by_linear_system(dict(enumerate(law.pmf(range(80)))), premium)[u]
    assert value(f"RuinProbability({model}, {u})") == pytest.approx(expected, rel=1e-9)
    assert value(f"CramerApproximation({model}, {u})") == pytest.approx(expected, rel=1e-2 if u < 20 else 1e-5)
    assert expected < value(f"LundbergBound({model}, {u})")


def test_symbolic_lattice_laws():
    walk = evaluate("RuinProbability(DiscreteSurplus(claims=2*Bernoulli(p), premium=1), u)")
    assert [at(walk, p=p, u=2.5) for p in (0.25, 0.5, 1)] == [Rational(1, 27), 1, 1]
    geometric = evaluate("RuinProbability(DiscreteSurplus(claims=Geometric(mean=m), premium=1), u)")
    assert at(geometric, m=0.5, u=3) == Rational(1, 32)


@pytest.mark.parametrize("premium", ["3", "2.3", "sqrt(2)", "1/2"])
def test_finite_horizon_by_enumeration(premium):
    masses, c = {0: Rational(5, 10), 2: Rational(3, 10), 4: Rational(1, 10), 6: Rational(1, 10)}, evaluate(premium)
    ruined = sum(
        math.prod(masses[x] for x in path)
        for path in itertools.product(masses, repeat=4)
        if any(total > 2 + k * float(c) for k, total in enumerate(itertools.accumulate(path), 1))
    )
    assert (
        evaluate(f"RuinProbability(DiscreteSurplus(claims=Discrete({masses}), premium={premium}), 2, horizon=4)")
        == ruined
    )


def test_finite_horizon_approaches_the_infinite_one():
    model = "DiscreteSurplus(claims=Poisson(0.3), premium=1)"
    assert 0 < value(f"RuinProbability({model}, 2) - RuinProbability({model}, 2, horizon=40)") < 1e-10


def test_finite_horizon_with_continuous_claims():
    """Ruin in period n has the probability (u + c)(u + nc)^(n-2) exp(-u - nc)/(n - 1)!."""
    psi = evaluate("RuinProbability(DiscreteSurplus(claims=Exponential(mean=1), premium=c), u, horizon=3)")
    expected = sum(3.5 * (2 + 1.5 * n) ** (n - 2) * math.exp(-2 - 1.5 * n) / math.factorial(n - 1) for n in (1, 2, 3))
    assert float(at(psi, u=2, c=1.5)) == pytest.approx(expected)


def test_edges():
    assert evaluate("RuinProbability(DiscreteSurplus(claims=Bernoulli(1/2), premium=1), 0)") == 0
    assert evaluate("RuinProbability(DiscreteSurplus(claims=1, premium=1), 0)") == 0
    with pytest.raises(UndecidedError, match="LundbergBound"):
        evaluate("RuinProbability(DiscreteSurplus(claims=Normal(mean=1, sd=1), premium=2), 1)")
    with pytest.raises(LimitError):
        evaluate("RuinProbability(DiscreteSurplus(claims=Poisson(1), premium=2), 1, horizon=10^6)")
    with pytest.raises(UndefinedError, match="capital 4 on"):
        evaluate("Solve(RuinProbability(DiscreteSurplus(claims=2*Bernoulli(1/4), premium=1), u) == 1%, u)")


def test_steps():
    model = "SparreAndersen(claims=Exponential(rate=b), waits=Gamma(shape=2, rate=1), premium=1)"
    assert_steps_agree(f"RuinProbability({model}, u)", b=2, u=3)
    assert_steps_agree("RuinProbability(DiscreteSurplus(claims=Uniform(0, 2), premium=1.2), 1/2, horizon=2)")


def test_a_transform_without_a_closed_form_is_integrated_at_complex_points():
    x, z = sympy.symbols("x z", positive=True)
    transform = complex_function(Quadrature.of(sympy.exp(-z * x - x**3), x, sympy.S.Zero, sympy.oo))
    with precision(64):
        ours = complex(transform(flint.acb(1, 2)))
    assert ours == pytest.approx(complex(mpmath.quad(lambda t: mpmath.exp(-(1 + 2j) * t - t**3), [0, 1, 5])))


@pytest.mark.parametrize("quantity", ["RuinProbability", "LundbergBound"])
@pytest.mark.parametrize("claims", ["-5", "-Exponential(mean=2)"])
def test_a_negative_premium_can_ruin_before_the_first_claim(quantity, claims):
    """Ruin is certain here, though the surplus at the moments of claims says otherwise."""
    with pytest.raises(UndecidedError, match="between claims"):
        evaluate(f"{quantity}(SparreAndersen(claims={claims}, waits=1, premium=-1), 1/2)")


def test_claims_and_premium_that_are_both_odd():
    psi = "RuinProbability(DiscreteSurplus(claims={}, premium={}), {})"
    assert agree(evaluate(psi.format("2*Poisson(1/2) + 1", 3, 2)), evaluate(psi.format("Poisson(1/2)", 1, 1)))
