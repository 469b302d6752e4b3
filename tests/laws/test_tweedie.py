"""The Tweedie law against its Poisson mixture of gamma laws in SciPy."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from support import value

from symprem import DomainError, evaluate

LAW = "Tweedie(mean=m, power=p, dispersion=f)"


def mixture(m, p, f):
    n = np.arange(1, 40_000)
    claims = stats.gamma(n * (2 - p) / (p - 1), scale=f * (p - 1) * m ** (p - 1))
    return stats.poisson.pmf(n, m ** (2 - p) / (f * (2 - p))), claims


@pytest.mark.parametrize(
    ("m", "p", "f", "x"),
    [(5, 1.3, 2, 4), (5, 1.5, 2, 40), (5000, 1.7, 0.01, 5100), (0.1, 1.02, 1, 1), (2, 1.97, 3, 1e-3)],
)
def test_density(m, p, f, x):
    weights, claims = mixture(m, p, f)
    assert value(f"PDF({LAW}, x)", m=m, p=p, f=f, x=x) == approx(weights @ claims.pdf(x), rel=1e-9)


def test_atom_tail_and_moments():
    point = {"m": 5, "p": 1.3, "f": 2}
    weights, claims = mixture(**point)
    assert value(f"P({LAW} == 0)", **point) == approx(1 - weights.sum())
    assert value(f"P({LAW} > 7)", **point) == approx(weights @ claims.sf(7))
    assert value(f"Var({LAW})", **point) == approx(2 * 5**1.3)
    assert value(f"Cumulant({LAW}, 3)", **point) == approx(value(f"E(({LAW} - m)^3)", **point))


def test_power_is_between_one_and_two():
    with pytest.raises(DomainError, match="power must be strictly between 1 and 2"):
        evaluate("Tweedie(mean=1, power=2, dispersion=1)")
