import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from support import agree
from sympy import Rational, exp, log, oo, pi, sqrt

from symprem.algebra.calculus.integration import integrate
from symprem.algebra.cases.exploring import by_cases
from symprem.algebra.cases.signs import assuming, known, proved
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.equations.roots import roots
from symprem.algebra.piecewise.pieces import Span, where
from symprem.algebra.special.normal import Phi
from symprem.algebra.tidy import tidy
from symprem.algebra.unevaluated import Quadrature, Root, Series
from symprem.errors import UndecidedError
from symprem.numerics.unknown import UNKNOWN

x = sympy.Symbol("x", real=True)
k = sympy.Symbol("k", integer=True)
a, b, c = sympy.symbols("a b c", positive=True)
halves = st.integers(-5, 7).map(lambda n: Rational(n, 2))


@given(halves, halves, st.integers(0, 4))
def test_kernels_against_mpmath(p, q, kind):
    f = [
        x**p * exp(-2 * x**q),
        x**p * (3 + x) ** q,
        x**p * (1 + 2 * x**3) ** q,
        (x - Rational(1, 4)) ** p * (4 - x) ** q,
        x**p * exp(-((log(x) - q) ** 2)),
    ][kind]
    with mpmath.workdps(30):
        expected = mpmath.quad(sympy.lambdify(x, f, "mpmath"), [0.5, 1, 2, 3])
    assert agree(integrate(f, x, sympy.S.Half, sympy.S(3)), sympy.Rational(str(expected)), 13)


@pytest.mark.parametrize(
    ("f", "low", "finite", "infinite"),
    [
        (x**-a, 1, 2, 1),
        (x ** (a - 2) * exp(-x), 0, Rational(3, 2), 1),
        (1 / (x * log(x) ** a), 2, 2, 1),
        (exp(x - x**a), 0, 2, Rational(1, 2)),
    ],
)
def test_divergence_is_a_branch_of_the_value(f, low, finite, infinite):
    result = by_cases(lambda: integrate(f, x, sympy.S(low), oo))
    assert decimal(result.subs(a, finite), 10) > 0
    assert result.subs(a, infinite) is oo


@pytest.mark.parametrize(
    ("f", "low", "high", "expected"),
    [
        (exp(-((x - 10**6) ** 2) / 2), -oo, oo, sqrt(2 * pi)),
        (exp(-((x - 3) ** 2) * 10**6) + exp(-((x - 5000) ** 2)), 0, oo, sqrt(pi) * Rational(1001, 1000)),
        (x ** Rational(-101, 100), 1, oo, 100),
        ((x - sqrt(2)) ** Rational(-9, 10), sqrt(2), 1 + sqrt(2), 10),
        (x**999 * exp(-x), 0, oo, sympy.factorial(999)),
    ],
)
def test_quadrature_on_narrow_peaks_slow_tails_and_singular_ends(f, low, high, expected):
    assert agree(Quadrature.of(f, x, sympy.S(low), sympy.S(high)), expected, 30)


@pytest.mark.parametrize("f", [1 / x, exp(x / 1000 - log(x) ** 2)])
def test_quadrature_gives_no_digits_for_a_divergent_integral(f):
    with pytest.raises(UndecidedError):
        decimal(Quadrature.of(f, x, sympy.S.One, oo), 10)


def test_series_with_fast_and_slow_decay():
    assert agree(Series.of(1000**k / sympy.factorial(k), k, sympy.S.Zero, oo), exp(1000), 30)
    assert agree(Series.of(1 / k**2, k, sympy.S.One, oo), pi**2 / 6, 30)
    with pytest.raises(UndecidedError):
        decimal(Series.of(1 / k, k, sympy.S.One, oo), 10)


def test_a_root_has_as_many_digits_as_are_asked_for():
    assert agree(Root.of(x * exp(x) - 1, x, sympy.S.Zero, oo), sympy.LambertW(1), 300)
    assert str(sympy.N(Root.of(x**3 - 2, x, -oo, oo), 30)) == str(sympy.N(sympy.cbrt(2), 30))


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=5), st.integers(-3, 3))
def test_roots_and_signs_of_polynomials(zeros, shift):
    f = sympy.expand(sympy.prod(x - zero for zero in zeros)) + shift
    found = [float(decimal(root, 15)) for root in roots(f, x, -oo, oo)]
    assert found == pytest.approx(sorted({float(root) for root in sympy.real_roots(f)}))
    spans = where(f > 0, x, Span())
    for point in (Rational(j, 3) + Rational(1, 7) for j in range(-15, 15)):
        assert any(proved(span.low < point) and proved(point < span.high) for span in spans) == (f.subs(x, point) > 0)


def test_facts_combine():
    with assuming(a < b, b < c, c < 1):
        assert known(a < c) and known(log(a) < 0) and known(1 / (1 - b) > 1)
        assert known(2 * a < b) is UNKNOWN


leaves = st.sampled_from([a, b, c, a - b, sympy.S(2), Rational(1, 3), exp(a), b**c, Phi(a - 1), Phi(1 - a)])
expressions = st.recursive(
    leaves,
    lambda inner: st.tuples(inner, inner, st.integers(0, 6)).map(
        lambda t: [t[0] + t[1], t[0] - t[1], t[0] * t[1], t[0] / (1 + t[1] ** 2), sqrt(t[0] ** 2), log(1 + t[0] ** 2),
                   (1 + t[0] ** 2) ** a / sympy.gamma(a + 2) * sympy.gamma(a)][t[2]]
    ),
    max_leaves=7,
)  # fmt: skip


@given(expressions)
def test_tidying_keeps_the_value(expr):
    point = {a: Rational(3, 7), b: Rational(11, 5), c: Rational(4, 3)}
    assert agree(tidy(expr).subs(point) + 1, expr.subs(point) + 1)
