from itertools import product
from statistics import fmean, pvariance, variance

import mpmath
import pytest
from support import at, value
from sympy import Rational

from symprem import PDF, KernelDensity, SympremError, evaluate

DATA = [2, 3, 3, 8]
SHAPES = {"uniform": lambda z: (abs(z) <= 1) / 2, "triangular": lambda z: max(1 - abs(z), 0), "normal": mpmath.npdf}


@pytest.mark.parametrize("kernel", SHAPES)
def test_a_kernel_estimate_agrees_with_quadrature(kernel):
    def density(x):
        return sum(SHAPES[kernel]((x - y) / 1.5) for y in DATA) / 6

    def mean(g, top=25):
        corners = {-15, 4, top, *(y + side for y in DATA for side in (-1.5, 0, 1.5))}
        return float(
            mpmath.quad(lambda x: g(x) * density(x), sorted(x for x in corners if x <= top), method="gauss-legendre")
        )

    X = f'X = KernelDensity({DATA}, kernel="{kernel}", bandwidth=1.5); '
    assert value(X + "PDF(X, 3.5)") == pytest.approx(float(density(3.5)))
    assert value(X + "P(X < 4)") == pytest.approx(mean(lambda x: 1, 4))
    assert value(X + "E(X^4)") == pytest.approx(mean(lambda x: x**4))
    assert value(X + "Var(X)") == pytest.approx(mean(lambda x: (x - 4) ** 2))
    assert value(X + "LimitedMean(X, 4)") == pytest.approx(mean(lambda x: min(x, 4)))
    assert mean(lambda x: 1, value(X + "VaR(X, level=0.6)")) == pytest.approx(0.6)


def test_gaps_symbols_and_long_data():
    X = f'X = KernelDensity({DATA}, kernel="triangular", bandwidth=1); '
    assert (evaluate(X + "VaR(X, level=0.75)"), evaluate(X + "VaR(X, level=0.75, upper=True)")) == (4, 7)
    in_symbols = evaluate('PDF(KernelDensity([2, a], kernel="triangular", bandwidth=1), 2.5)')
    assert [at(in_symbols, a=a) * 4 for a in (1, 2.5, 3)] == [1, 3, 2]
    assert PDF(KernelDensity(range(2000), kernel="triangular", bandwidth=300), 999.5).doit() == Rational(1, 2000)


@pytest.mark.parametrize(
    "statistic, function, target",
    [
        ("E(X)", fmean, 4),
        ("4/3*Var(X), target=Var(X)", variance, pvariance(DATA)),
        (f"EmpiricalQuantile({DATA}, level=1)", max, 8),
    ],
)
def test_the_bootstrap_agrees_with_every_ordered_resample(statistic, function, target):
    errors = [function(draws) - target for draws in product(DATA, repeat=4)]
    start = f"X = Empirical({DATA}); B = Bootstrap({statistic}); "
    assert value(start + "B.bias") == pytest.approx(fmean(errors))
    assert value(start + "B.mse") == pytest.approx(fmean(error**2 for error in errors))
    assert value(start + "B.variance") == pytest.approx(pvariance(errors)) == value(start + "Var(B.risk)")


@pytest.mark.parametrize(
    "text, words",
    [
        ('KernelDensity([1], kernel="box", bandwidth=1)', "kernel must be"),
        ('KernelDensity([1], kernel="normal", bandwidth=0)', "must be positive"),
        ('KernelDensity([Censored(1)], kernel="normal", bandwidth=1)', "exact values"),
        ("Bootstrap(KaplanMeier([1, 2], 1, at_risk=[5, 4]))", "table of risk sets"),
        ("Bootstrap(E(Poisson(1)))", "no data"),
        ("Bootstrap(E(Empirical([1, 2])) - E(Empirical([1, 3])))", "several samples"),
        ("Bootstrap(1/Var(Empirical([1, 2]))).bias", "on the resample 1, 1"),
        (f"Bootstrap(E(Empirical({list(range(9))})))", "7,000"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(SympremError, match=words):
        evaluate(text)
