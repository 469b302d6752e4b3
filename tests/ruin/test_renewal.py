import math

import mpmath
import numpy as np
import pytest
import sympy
from flint import arb
from scipy import stats
from support import agree, assert_steps_agree, at, value
from sympy import Rational, exp, factorial

from symprem import UndecidedError, UndefinedError, evaluate
from symprem.algebra.digits.decimals import decimal
from symprem.numerics.precision import precision
from symprem.numerics.renewal import Convolutions, Part


@pytest.mark.parametrize("shape", ["1", "2", "3", "5", "0.5", "2.5"])
def test_gamma_waits_against_the_sum_of_convolutions(shape):
    H = at(evaluate(f"RenewalFunction(Gamma(shape={shape}, rate={'2' if '.' in shape else 'b'}), t)"), b=2, t=1.5)
    with mpmath.workdps(40):
        total = sum(mpmath.gammainc(k * mpmath.mpf(shape), 0, 3, regularized=True) for k in range(1, 120))
        assert abs(mpmath.mpf(str(sympy.N(H, 30))) - total) < 1e-28


@pytest.mark.parametrize("t", ["0", "1", "5/2", "7", "40"])
def test_uniform_waits_across_their_kinks(t):
    t = Rational(t)
    exact = sum((k - t) ** k * exp(t - k) / factorial(k) for k in range(int(t) + 1)) - 1
    assert agree(evaluate(f"RenewalFunction(Uniform(0, 1), {t})"), exact, 30)
    assert agree(at(evaluate("RenewalFunction(Uniform(0, 1), t)"), t=t), exact, 30)


@pytest.mark.parametrize("t", ["2", "1.999"])
def test_waits_with_an_atom_count_a_renewal_at_the_time_itself(t):
    """Waits are 1 or exponential, each half of the time; k of n are of the first kind."""
    t = mpmath.mpf(t)

    def within(n, k):
        return float(k <= t) if k == n else mpmath.gammainc(n - k, 0, t - k, regularized=True) if k < t else 0

    total = sum(mpmath.binomial(n, k) * within(n, k) / 2**n for n in range(1, 40) for k in range(min(n, 2) + 1))
    text = "RenewalFunction(Mixture([(1/2, 1), (1/2, Exponential(mean=1))]), {})"
    assert value(text.format(t)) == pytest.approx(float(total))
    assert value(text.format("t"), t=t) == pytest.approx(float(total))


def test_lattice_waits():
    assert at(evaluate("RenewalFunction(1 + Geometric(success=p), t)"), p=0.25, t=6.5) == Rational(3, 2)
    assert at(evaluate("RenewalFunction(2, t)"), t=6) == 3
    # Each lattice point is visited a geometric number of times.
    assert evaluate("RenewalFunction(Bernoulli(1/4), 2)") == 11
    waits = "Discrete({1: 0.5, 2: 0.25, 5: 0.25})"
    assert agree(at(evaluate(f"RenewalFunction({waits}, t)"), t=9), evaluate(f"RenewalFunction({waits}, 9)"))


@pytest.mark.parametrize("waits", ["Gamma(shape=3, rate=2)", "Uniform(0, 1)", "Discrete({2: 0.5, 4: 0.5})"])
def test_the_function_approaches_its_asymptote(waits):
    assert value(f"RenewalFunction({waits}, 61)") == pytest.approx(
        value(f"RenewalApproximation({waits}, 61)"), abs=1e-8
    )


def test_limit_theorems():
    # The count of Erlang waits is half a Poisson count.
    assert evaluate("N = RenewalNormalApprox(Gamma(shape=2, rate=1), 100); [E(N), Var(N)]") == (50, 25)
    # With z the survival function, the solution is the constant 1.
    assert evaluate("RenewalLimit(Gamma(shape=2, rate=1), Lambda(x, (1 + x)*exp(-x)))") == 1
    with pytest.raises(UndefinedError, match="infinite variance"):
        evaluate("RenewalApproximation(Lomax(shape=2, scale=1), 5)")
    with pytest.raises(UndecidedError, match="lattice"):
        evaluate("RenewalLimit(Poisson(1), Lambda(x, exp(-x)))")


def test_steps():
    assert_steps_agree("RenewalFunction(Gamma(shape=2, rate=b), t)", b=2, t=3)


def test_nearly_constant_waits_leave_ripples_far_out():
    """Sums of uniform waits have the Irwin-Hall law; those of fewer than 284 or more than 316 are as good as sure."""

    def below(k, x):
        return sum((-1) ** j * math.comb(k, j) * (x - 2 * j) ** k for j in range(x // 2 + 1)) / (2**k * factorial(k))

    exact = 283 + sum(below(k, 3000 - 9 * k) for k in range(284, 317))
    assert agree(evaluate("RenewalFunction(Uniform(0.9, 1.1), 300)"), exact, 25)


def test_the_first_values_when_the_generating_function_is_an_improper_fraction():
    H = "RenewalFunction(NegativeBinomial(r=2, success=1/2) + 2, t)"
    assert [value(H, t=t) for t in (0.5, 1.5, 2.5, 3.5)] == [0, 0, 1 / 4, 1 / 2]


@pytest.mark.parametrize(
    "waits", ["sqrt(2)", "Discrete({sqrt(2): 1/2, 2*sqrt(2): 1/2})", "Discrete({h: 1/2, 2*h: 1/2})"]
)
def test_a_lattice_need_not_have_a_rational_step(waits):
    staircase = value(f"RenewalApproximation({waits}, 100.3)", h=0.7)
    assert staircase == pytest.approx(value(f"RenewalFunction({waits}, 100.3)", h=0.7), rel=1e-14)
    with pytest.raises(UndecidedError, match="lattice"):
        value(f"RenewalLimit({waits}, Lambda(x, exp(-x)))", h=0.7)


def test_a_coarser_lattice_than_the_form_of_the_waits_shows_is_not_overlooked():
    with pytest.raises(UndecidedError, match="largest step"):
        evaluate("RenewalApproximation(Max(2*Poisson(1) - 1, 1) + 1, 5)")


def test_ripples_of_a_lattice_much_finer_than_the_mean():
    """Given the number k of longer waits, the sum has a shifted Irwin-Hall law."""

    def below(n, x):
        return x >= n or sum((-1) ** j * math.comb(n, j) * (x - j) ** n for j in range(x)) / math.factorial(n)

    counts = ((n, k) for n in range(1, 62) for k in range(n + 1))
    expected = sum(math.comb(n, k) / 2**n * below(n, 6003 - 99 * n - 10 * k) for n, k in counts)
    H = evaluate("RenewalFunction(Mixture([(1/2, Uniform(9.9, 10)), (1/2, Uniform(10.9, 11))]), 600.3)")
    assert float(decimal(H, 8)) == pytest.approx(expected, rel=1e-7)


def test_a_narrow_peak_does_not_hide_between_the_nodes():
    solver = Convolutions([Part(arb, arb, lambda x: 0 * x, _tail_with_a_step, None)], lambda: arb(1), of_tail=False)
    with precision(32), pytest.raises(UndecidedError):
        solver.mass(arb(2), lambda: [(arb(2), [])], lambda: arb(1))


def _tail_with_a_step(x):
    return (-x).exp() / 2 + ((x - 1.3) * 10**6).erfc() / 4


def test_a_jump_just_after_the_time_is_left_out():
    H = evaluate("RenewalFunction(Min(Gamma(shape=3/2, scale=1), 1), 1 - 1e-60)")
    assert float(decimal(H, 8)) == pytest.approx(stats.gamma.cdf(1, 1.5 * np.arange(1, 40)).sum(), rel=1e-7)


def test_a_step_function_of_a_continuous_wait_is_on_a_lattice():
    steps = evaluate("X = Uniform(0, 2); RenewalApproximation(Piecewise((1/2, X < 1), (3/2, True)), 10)")
    assert float(steps) == pytest.approx(value("RenewalFunction(Discrete({1/2: 1/2, 3/2: 1/2}), 10)"), abs=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        "RenewalLimit(Exponential(mean=1), Lambda(x, sin(x^2)))",
        "RenewalLimit(Lomax(shape=1/2, scale=1), Lambda(x, 1/sqrt(1 + x)))",
        "RuinProbability(SparreAndersen(claims=1/Uniform(0, 1), waits=Lomax(shape=1/4, scale=1), premium=1), 1)",
    ],
)
def test_theorems_are_not_used_beyond_their_conditions(text):
    with pytest.raises(UndecidedError):
        evaluate(text)
