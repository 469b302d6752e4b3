import pytest
from random_problems.trial import outcome, problem


@pytest.mark.parametrize("seed", range(1000, 1060))
def test_agrees_with_an_independent_numerical_route(seed):
    kind, detail = outcome(*problem(seed))
    assert kind in ("closed form", "numerical"), detail
