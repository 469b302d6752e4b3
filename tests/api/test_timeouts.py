import pickle

import pytest
import sympy

from symprem import Gamma, InputError, SympremWarning, UndecidedError, Var, check, derive, evaluate
from symprem.processes.pickling import pickled
from symprem.processes.timing import within

ENDLESS = "Sum(Sum(Sum(sqrt(i + j + k), (i, 1, 390)), (j, 1, 390)), (k, 1, 390))"


def test_results_errors_and_warnings_are_the_same():
    quantity = Var(Gamma(shape=2, rate=sympy.Symbol("b", positive=True)))
    here, there = derive(quantity), derive(quantity, timeout=100)
    assert (there.value, str(there), there.latex(5)) == (here.value, str(here), here.latex(5))
    assert evaluate("MGF(Exponential(rate=r), t)", timeout=100) == evaluate("MGF(Exponential(rate=r), t)")
    assert repr(check("E(Poisson(3))", "9", timeout=100)) == repr(check("E(Poisson(3))", "9"))
    assert check(quantity, "2/b^2", timeout=100)
    with pytest.raises(InputError, match="line 1, column 3"):
        evaluate("1+", timeout=100)
    with pytest.warns(SympremWarning, match="never assigned"):
        evaluate("E(Xx)", timeout=100)


def test_the_work_stops_and_the_next_call_is_served():
    assert check(ENDLESS, "1", timeout=0.1).verdict == "undecided"
    with pytest.raises(UndecidedError, match="time limit of 0.1 s"):
        within(0.1, pow, 7, 10**9)  # one call into C


@pytest.mark.parametrize("timeout", [0, -1, "3", True, float("nan"), float("inf"), 10**400])
def test_a_bad_timeout(timeout):
    with pytest.raises(InputError, match="timeout must be"):
        evaluate("1", timeout=timeout)


def test_an_expression_is_not_evaluated_on_its_way():
    unevaluated = sympy.Eq(sympy.Add(1, 2, evaluate=False), 3, evaluate=False)
    assert str(pickle.loads(pickled(unevaluated))) == "Eq(1 + 2, 3)"
