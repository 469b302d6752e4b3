"""The list of methods for sums."""

import pytest

from symprem.api.evaluation import last_statement
from symprem.probability.sums.method import FindsMeans, applying, methods


def test_each_method_has_its_own_rank_and_says_when_it_applies():
    assert len({kind.rank for kind in methods()}) == len(methods()) > 10
    assert all(kind.__doc__.startswith(("For ", "Where ")) for kind in methods())


@pytest.mark.parametrize(
    "text, names",
    [
        ("Compound(Geometric(mean=2), Exponential(mean=1))", ["Theorem"]),
        ("Compound(Poisson(2), Discrete({1: 0.5, 3: 0.5}))", ["OnLattice"]),
        ("IIDSum(3, Uniform(0, 1))", ["ClosedTransform"]),
        ("Compound(Poisson(2), Gamma(shape=1.5, rate=1))", ["FewClaims", "GammaMixture"]),
        ("Compound(Poisson(2), Uniform(0, 1))", ["FewClaims", "BallTransform"]),
        ("IIDSum(2, LogNormal(mu=0, sigma=1))", ["FewCopies"]),
        ("Compound(Poisson(2), Normal(mean=1, sd=1))", ["FewClaims", "NamedCopies"]),
    ],
)
def test_the_first_methods_that_apply(text, names):
    found = applying(FindsMeans, last_statement(text)[0])
    assert [type(next(found)).__name__ for _ in names] == names
