import copy
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import pytest
import sympy
from sympy import Rational, oo

from symprem import (
    MGF,
    Bernoulli,
    Compound,
    DomainError,
    E,
    Empirical,
    EsscherPrinciple,
    Exponential,
    Gamma,
    InputError,
    Normal,
    P,
    Poisson,
    SympremError,
    UndefinedError,
    VaR,
    Var,
    VariancePrinciple,
    derive,
    evaluate,
)

lam, a, b, g, t = sympy.symbols("lambda alpha beta gamma t", positive=True)
PREMIUM = VariancePrinciple(g)(Compound(Poisson(lam), Gamma(shape=a, rate=b), name="S"))


def test_substitution_commutes_with_evaluation():
    point = {lam: 2, a: 3, b: 4, g: 1}
    assert PREMIUM.free_symbols == set(point)
    assert PREMIUM.subs(point).doit() == PREMIUM.doit().subs(point) == 3
    assert str((PREMIUM / 7).subs(point).evalf(30)) == "0.428571428571428571428571428571"


def test_conditions_travel_with_the_value():
    mgf = MGF(Exponential(rate=lam), t).doit()
    assert [mgf.subs({lam: 2, t: point}) for point in (1, 2, 3)] == [2, oo, oo]


def test_an_undefined_branch_raises_when_its_digits_are_asked_for():
    premium = EsscherPrinciple(t)(Exponential(rate=1)).doit()
    with pytest.raises(UndefinedError, match="infinite"):
        sympy.N(premium.subs(t, 2), 30)


def test_a_parameter_outside_its_domain_is_named_after_substitution():
    with pytest.raises(DomainError, match="p must be from 0 to 1"):
        E(Bernoulli(a)).subs(a, 2)
    with pytest.raises(DomainError, match="scale must be positive"):
        E(Gamma(shape=1, scale=a - 1)).subs(a, 1)
    with pytest.raises(DomainError, match="level"):
        VaR(Poisson(1), level=a).subs(a, 95)


@pytest.mark.parametrize("rate", [0.1, Decimal("0.1"), Fraction(1, 10), sympy.Float(0.1)])
def test_a_float_never_enters_an_exact_result(rate):
    X = Exponential(rate=rate)
    assert E(0.1 * X + 0.2 * X).doit() == 3
    assert Var(Exponential(rate=lam)).subs(lam, rate).doit() == 100


def test_a_data_frame_is_not_read_as_its_column_names():
    class Frame:
        columns, ndim = (0, 1), 2

        def __iter__(self):
            return iter(self.columns)

    with pytest.raises(InputError, match="data frame"):
        Empirical(Frame())


def test_symbols_need_no_assumptions():
    m, s = sympy.symbols("m s")
    assert sympy.expand(E(Normal(mean=m, sd=s) ** 2).doit()) == m**2 + s**2
    assert MGF(Exponential(rate=m), s).doit().subs({m: 1, s: -1}) == Rational(1, 2)


def test_one_name_is_one_variable():
    X, Y = Poisson(a * (b + 1)), Poisson(a * (b + 1))
    assert Var(X - X).doit() == 0
    assert Var(X - X.expand()).doit() == 0
    assert Var(X - Y).doit().subs({a: 1, b: 1}) == 4


@pytest.mark.parametrize("duplicate", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_quantities_and_values_survive_pickling(duplicate):
    implicit = evaluate("TVaR(Gamma(shape=a, rate=1), level=0.9) + TVaR(Poisson(a), level=0.9)")
    for expr in (PREMIUM, VaR(Poisson(3), level=0.9), MGF(Exponential(rate=lam), t).doit(), implicit):
        assert duplicate(expr) == expr
        assert duplicate(expr).doit() == expr.doit()


def test_jupyter_and_sympy_can_typeset():
    assert sympy.latex(PREMIUM) == r"H\left[S\right]"
    assert "H" in PREMIUM._repr_latex_()
    assert r"\begin{align*}" in derive(PREMIUM)._repr_latex_()


def test_text_is_never_parsed_by_sympy():
    for call in (lambda: E("1 + 1"), lambda: Poisson("2"), lambda: Poisson(1) + "1", lambda: P(Poisson(1) == 2)):
        with pytest.raises(InputError):
            call()


def test_sympy_n_gives_right_digits_despite_cancellation():
    tail = evaluate("StopLoss(Poisson(3), 150)")
    with mpmath.workdps(40):
        terms = ((k - 150) * mpmath.exp(-3) * mpmath.mpf(3) ** k / mpmath.factorial(k) for k in range(151, 200))
        assert abs(mpmath.mpf(str(sympy.N(tail, 30))) / mpmath.fsum(terms) - 1) < 1e-29


def test_a_quantity_without_a_formula_is_computed_once_its_symbols_have_values():
    assert VaR(Poisson(lam), level=0.99).doit().subs(lam, 10) == 18


PROBLEMS = [
    "WangTransformPrinciple(1/2)(Exponential(mean=1))",
    "SwissPrinciple(Lambda(x, Max(x, 0)^2), 1/2)(Exponential(rate=1))",
    "TVaR(Gamma(shape=2.5, rate=1), level=0.95)",
    "E(Min(Max(Lomax(shape=a, scale=s) - d, 0), u))",
    "P(Uniform(0, 2) + Uniform(0, 3) <= s)",
]


def test_results_do_not_depend_on_threads_or_the_callers_precision():
    expected = [derive(text).latex(30) for text in PROBLEMS]
    before, flint.ctx.prec = flint.ctx.prec, 10
    try:
        with mpmath.workdps(3), ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda text: derive(text).latex(30), PROBLEMS * 2)) == expected * 2
        assert flint.ctx.prec == 10
    finally:
        flint.ctx.prec = before


def test_results_do_not_depend_on_the_hash_seed():
    program = f"import symprem\nfor text in {PROBLEMS}: print(symprem.derive(text).latex())"
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "123"
    }
    assert len(outputs) == 1


def test_every_public_name_exists():
    import symprem

    assert all(getattr(symprem, name) for name in symprem.__all__)
    assert issubclass(DomainError, SympremError)
