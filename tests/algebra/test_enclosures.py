"""Every bound must hold the value that mpmath gives."""

import mpmath
import pytest
import sympy
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st
from sympy import Rational, exp, factorial, floor, gamma, log, oo, sin, sqrt

from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.enclosures.analytic import analytic_function
from symprem.algebra.enclosures.envelopes import Envelope
from symprem.algebra.enclosures.ranges import sharp_range
from symprem.algebra.enclosures.scales import LOG_LOG
from symprem.algebra.enclosures.tails import T, beyond, eventual_sign, numeric_divergence, numeric_limit
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.numerics.incomplete import incomplete_beta, lower_gamma, upper_gamma
from symprem.numerics.intervals import Interval, NoEnclosure
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN

THIRD = Rational(1, 3)
FUNCTIONS = [
    T**2 * exp(-T / 7) - 3,
    1 - exp(-1 / T) - 1 / T,
    sqrt(T**2 + 5) - T,
    log(log(T + 1)) / T**THIRD,
    (T + 2) ** -THIRD - T**-THIRD,
    5**T / factorial(T),
    gamma(T + THIRD) / gamma(T),
    sympy.binomial(T + THIRD, T) / 2**T,
    Phi(3 - T) * exp(T**2 / 2),
    Phi(log(T)) - 1,
    PhiInverse(T**-9),
    UpperGamma(7 * THIRD, T) * exp(T),
    UpperGamma(-THIRD, 1 / T) + UpperGamma(0, 1 / T),
    LowerGamma(T, 3 * THIRD) / gamma(T),
    LowerGamma(THIRD, 1 / T),
    IncompleteBeta(1 - 1 / (T + 1), THIRD, 5 * THIRD),
    IncompleteBeta(2 * THIRD, T, 5 * THIRD),
    sympy.besselk(7 * THIRD, T) * exp(T),
    sympy.LambertW(T) + sympy.LambertW(-1 / (T + 3), -1),
    sympy.atan(T) + sin(T) / T,
    T * floor(T / 3) - sympy.Max(T**2 / 4, 9),
]


def _value(f, t):
    with precision(1200):
        return evaluator(f)({T: arb(t)})


@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
@given(start=st.floats(1, 60), width=st.sampled_from([1e-6, 0.01, 1, 40]), share=st.floats(0, 1))
def test_a_range_holds_every_value(f, start, width, share):
    stop = start + width
    with precision(128):
        try:
            values = sharp_range(f, T, {})(Interval(arb(start), arb(stop)))
        except NoEnclosure:
            return
    value = _value(f, min(start + share * width, stop))
    assert not value < values.low and not value > values.high


@pytest.mark.parametrize("order", [1, 5])
@pytest.mark.parametrize("f", FUNCTIONS, ids=str)
def test_an_envelope_holds_every_later_value(f, order):
    def scale_at(scale, t):
        if scale == LOG_LOG:
            return Interval.of(t.log().log())
        return sum((value.range * scale_at(key, t) for key, value in scale), Interval(arb(0), arb(0))).exp()

    with precision(256):
        terms = Envelope(T, arb(16), order, {}).terms(f)
        for t in (16, 17.5, 23, 40):
            first, *rest = (value.range * scale_at(scale, arb(t)) for scale, value in terms.items())
            bounds, value = sum(rest, first), _value(f, t)
            assert bounds.is_finite and not value < bounds.low and not value > bounds.high


@pytest.mark.parametrize(
    "f, reference",
    [
        (T**30 * exp(-T), lambda z: z**30 * mpmath.exp(-z)),
        (5**T / factorial(T), lambda z: 5**z / mpmath.factorial(z)),
        (UpperGamma(THIRD, T) * log(T), lambda z: mpmath.gammainc(mpmath.mpf(1) / 3, z) * mpmath.log(z)),
    ],
)
@given(x=st.floats(-0.96, 0.96), y=st.floats(-0.96, 0.96), height=st.sampled_from([0, 3]))
def test_a_box_holds_every_complex_value(f, reference, x, y, height):
    radius = 0.01 if height else 0.25
    with precision(64):
        box = analytic_function(f, T, {})(acb(arb(9, radius), arb(height, radius)))
    assert box.is_finite() and box.contains(acb(complex(reference(mpmath.mpc(9 + x * radius, height + y * radius)))))


def test_a_box_across_a_branch_cut_is_not_finite():
    with precision(64):
        assert not analytic_function(sqrt(T - 1), T, {})(acb(arb(1, 0.5), arb(0, 0.5))).is_finite()


@pytest.mark.parametrize("f", [T ** Rational(-101, 100), log(T) / T**2, exp(-sqrt(T)), 1 / (T**2 + T)])
def test_tails_hold_the_integral_and_the_sum(f):
    with precision(128):
        area, total = (beyond(f, T, {}, arb(256), whole) for whole in (False, True))
    assert area.overlaps(arb(str(sympy.integrate(f, (T, 256, oo)).evalf(30)), 1e-25))
    first = _value(f, 256)
    assert total.is_finite() and not total < area.lower() and not total > area.upper() + first


def test_what_is_not_proved_is_unknown():
    assert eventual_sign(sin(T)) is numeric_limit(T - floor(T)) is numeric_divergence(sin(T) / T) is UNKNOWN
    with pytest.raises(TypeError):
        bool(UNKNOWN)


def test_a_late_change_of_sign_is_waited_for():
    start, side = eventual_sign(exp(T / 10**30) - T**2)
    assert side == 1 and start > 1e32


@pytest.mark.parametrize("a, x", [(5000.5, 4900), (5000.5, 5100), (4000, 900), (2.5, 400), (10**5, 10**5)])
def test_incomplete_gamma_functions_of_large_arguments(a, x):
    with precision(100), mpmath.workdps(40):
        for ours, ends in ((lower_gamma, (0, x)), (upper_gamma, (x, mpmath.inf))):
            assert abs(ours(arb(a), arb(x)) / arb(str(mpmath.gammainc(a, *ends))) - 1) < 1e-20


@pytest.mark.parametrize("x, a, b", [(0.96875, 900, 2.5), (0.875, 300, 20.5), (0.25, 150.5, 400)])
def test_incomplete_beta_functions_of_large_arguments(x, a, b):
    with precision(100), mpmath.workdps(40):
        assert abs(incomplete_beta(arb(x), arb(a), arb(b)) / arb(str(mpmath.betainc(a, b, 0, x))) - 1) < 1e-17
