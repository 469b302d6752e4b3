"""SymPy's own tools work on what symprem gives, and bad arguments get symprem's errors."""

import ast
import doctest
import math
import sys
from contextlib import suppress
from decimal import Decimal

import mpmath
import numpy as np
import pytest
import sympy
from support import at
from sympy import Eq, lambdify, symbols

import symprem as sp
from symprem.algebra.nodes import outermost
from symprem.api.reference import SETUP, entry

x, y = symbols("x y", positive=True)
# The values of each result's symbols: in the body of the law, and then where floats cancel or overflow.
RESULTS = {
    "P(Normal(mean=1, sd=s) > x)": {"s": [2, 1], "x": [0.5, 36]},
    "StopLoss(Normal(mean=1, sd=2), d)": {"d": [2, 50]},
    "VaR(Normal(mean=0, sd=1), level=p)": {"p": [0.95, 1e-200]},
    "TVaR(LogNormal(mu=1, sigma=s), level=p)": {"p": [0.9, 0.9999999999999], "s": [1, 0.1]},
    "P(InverseGaussian(mean=1, shape=l) > x)": {"l": [2, 900], "x": [1, 2]},
    "P(Gamma(shape=a, rate=1) > x)": {"a": [0.3, 172.5], "x": [2, 230]},
    "P(Poisson(l) > x)": {"l": [2, 300], "x": [3, 500]},
    "P(Beta(a, b) < x)": {"a": [0.3, 200.5], "b": [2.5, 3.5], "x": [0.4, 0.2]},
    "LimitedMean(InverseGamma(shape=a, scale=1), d)": {"a": [2.5, 0.3], "d": [2, 1e9]},
    "MGF(Beta(a, b), t)": {"a": [0.3, 9], "b": [2, 0.5], "t": [1, 400]},
    "E(Exponential(rate=λ))*Phi(λ)": {"lambda": [2, 1e-9]},
    "x*P(Binomial(100000, 0.001) == 0)": {"x": [1, 1e-200]},
    "ExponentialPrinciple(a)(Weibull(shape=3, scale=1))": {"a": [0.5, 1e-9]},
}
WITHOUT_A_FORM = {
    "VaR(Gamma(shape=a, rate=1), level=p)": {"a": [0.3, 200.5], "p": [0.9, 1e-12]},
    "VaR(Poisson(3), level=p)": {"p": [0.9, 0.999999]},
    "RuinProbability(CramerLundberg(claims=Gamma(shape=4, rate=1), intensity=1, loading=0.2), u)": {"u": [1, 900]},
}


def prepared(text, columns):
    value = sp.evaluate(text)
    names = sorted(value.free_symbols, key=str)
    exactly = [sympy.N(at(value, **{name: column[j] for name, column in columns.items()}), 40) for j in (0, 1)]
    return value, names, [columns[name.name] for name in names], exactly


@pytest.mark.parametrize(("text", "columns"), (RESULTS | WITHOUT_A_FORM).items(), ids=list(RESULTS | WITHOUT_A_FORM))
def test_lambdify_agrees_with_n(text, columns):
    value, names, columns, exactly = prepared(text, columns)
    expected, tail = pytest.approx(list(map(float, exactly)), rel=1e-15, abs=0), [column[1] for column in columns]
    assert list(lambdify(names, value)(*map(np.array, columns))) == expected
    assert lambdify(names, value, "math")(*tail) == pytest.approx(float(exactly[1]), rel=1e-15, abs=0)
    with mpmath.workdps(30):
        assert abs(lambdify(names, value, "mpmath")(*tail) / mpmath.mpf(exactly[1]) - 1) < 1e-29
    assert sympy.pretty(value)


@pytest.mark.parametrize(("text", "columns"), RESULTS.items(), ids=list(RESULTS))
def test_a_result_in_the_functions_of_sympy(text, columns):
    value, names, columns, exactly = prepared(text, columns)
    plain = value.rewrite("sympy")
    module = "scipy" if plain.has(sympy.erfcinv) else "mpmath"
    assert not outermost(plain)
    assert lambdify(names, plain, module)(*(c[0] for c in columns)) == pytest.approx(float(exactly[0]), rel=1e-9, abs=0)


@pytest.mark.parametrize("text", WITHOUT_A_FORM)
def test_what_sympy_cannot_write_is_refused(text):
    with pytest.raises(sp.InputError, match="cannot be written in SymPy's functions"):
        sp.evaluate(text).rewrite("sympy")


def test_code_keeps_the_lower_tail_and_gives_digits_for_a_root():
    z = sympy.Symbol("lambda", real=True)
    assert lambdify(z, sp.Phi(z).rewrite("sympy"))(-30) == pytest.approx(4.906713927148187e-198, rel=1e-12, abs=0)
    assert sympy.ccode(sp.Phi(-x) + sp.Var(sp.Poisson(y))) == "y + (1.0/2.0)*erfc((1.0/2.0)*M_SQRT2*x)"
    assert sympy.fcode(sp.Phi(x)).strip() == "1 - 1.0d0/2.0d0*(1 - erf(0.70710678118654752d0*x))"
    assert sympy.octave_code(sp.PhiInverse(x)) == "-sqrt(2)*erfcinv(2*x)"
    assert "? (\n   1" in sympy.jscode(sp.Indicator(x > 1))
    assert sympy.pycode(sp.evaluate("x*Solve(cos(y) == y, y)")).startswith("0.73908513321516")


def test_the_callers_own_functions_are_used():
    assert lambdify(x, 2 * sp.Phi(x), [{"Phi": lambda z: 7}, "numpy"])(1) == 14
    assert lambdify(x, sympy.Function("f")(x) * sp.Phi(x), [{"f": lambda z: 4}, "numpy"])(0) == 2


def test_a_quantity_is_lambdified_with_its_cases_and_its_jumps():
    rate = sympy.Symbol("lambda", positive=True)
    mgf = lambdify((rate, x), sp.MGF(sp.Exponential(rate=rate), x), "numpy")
    assert mgf([[2], [4]], [1, 2, 3]).tolist() == [[2, math.inf, math.inf], [4 / 3, 2, 4]]
    quantile = lambdify(x, sp.VaR(sp.Discrete({1: 0.1, 2: 0.2, 3: 0.7}), level=x))
    assert quantile(np.array([0.1, 0.3, 0.31], dtype=np.float32)).tolist() == [1, 2, 3]
    both, matrix = lambdify(x, [sp.Phi(x) > 0.9, sympy.Matrix([sp.Phi(x), 1])])(0)
    assert not both and matrix.tolist() == [[0.5], [1]]


def test_a_point_without_a_value_gives_no_number():
    premium = sp.EsscherPrinciple(x)(sp.Exponential(rate=2))
    with pytest.warns(sp.SympremWarning, match=r"1 of 3 values are nan, the first at \(3.0\)"):
        assert np.isnan(lambdify(x, premium)(np.array([1, 3, math.nan]))).tolist() == [False, True, True]
    with pytest.raises(sp.UndefinedError):
        lambdify(x, premium, "mpmath")(3)
    with pytest.raises(sp.InputError, match="y has no value"):
        lambdify(x, sp.Phi(x + y))(1)
    for random in (sp.E(sp.Risk()), sp.Phi(sp.Poisson(1))):
        with pytest.raises(sp.InputError, match="lambdify needs a value"):
            lambdify(x, x * random)


def calls_in_example(name):
    """The value of each call of the name in its example in the reference."""
    scope, examples = {}, doctest.DocTestParser().get_examples(f"{SETUP}\n{entry(name).example}\n")
    for example in examples:
        tree = ast.parse(example.source)
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and ast.unparse(node.func) == name:
                with suppress(sp.SympremError):
                    yield eval(ast.unparse(node), scope)  # noqa: S307
        if not isinstance(tree.body[0], ast.Expr):
            exec(example.source, scope)  # noqa: S102


def test_every_public_node_prints_in_the_ways_of_sympy():
    named = {name: getattr(sp, name) for name in sp.__all__ if getattr(sp, name).__module__.startswith("symprem")}
    kinds = [name for name, kind in named.items() if isinstance(kind, type) and issubclass(kind, sympy.Basic)]
    nodes = [node for name in kinds for node in calls_in_example(name) if isinstance(node, sympy.Basic)]
    nodes += [node(sp.Poisson(x)) for node in nodes if isinstance(node, sp.NetPrinciple | sp.EsscherPrinciple)]
    assert len(nodes) > 130
    for node in nodes:
        whole = sympy.Tuple(node, y / node**2) if isinstance(node, sympy.Expr) else node
        assert sympy.pretty(whole, use_unicode=True) and sympy.pretty(whole, use_unicode=False) and sympy.latex(whole)


def test_pretty_printing():
    X = sp.Poisson(x, name="Theta")
    assert sympy.pretty(sp.Var(X) * sp.Phi(x), use_unicode=True) == "Φ(x)⋅Var[Θ]"
    assert sympy.pretty(sp.P(Eq(X, 1)), use_unicode=False) == "P(Theta = 1)"


@pytest.mark.parametrize("printed", [str, sympy.srepr, sympy.latex, sympy.pretty])
def test_a_number_prints_at_any_length(printed):
    limit, chance = sys.get_int_max_str_digits(), sp.P(Eq(sp.Binomial(2000, 0.001), 0)).doit()
    for value in (chance, x * chance + 1, sympy.Integer(chance.q)):
        assert printed(value).count("0") >= 6000
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sp.Poisson(Decimal("Infinity")), "must be non-negative, not oo"),
        (lambda: sp.Poisson(Decimal("sNaN")), "not a number"),
        (lambda: sp.Poisson(Decimal("1e999999999")), "exponent beyond"),
        (lambda: sp.StopLoss(sympy.nan, 1), "not a number"),
        (lambda: sp.Phi([1, 2]), "not a list"),
        (lambda: sp.Phi("1 + 1"), "not text"),
        (lambda: sp.PhiInverse(np.array([0.5])), "not ndarray"),
        (lambda: sp.UpperGamma(1), r"write UpperGamma\(a, x\)"),
        (lambda: sp.Phi(z=1), r"write Phi\(z\)"),
        (lambda: sp.Indicator([1, 2]), "needs a condition"),
        (lambda: sp.evaluate("LambertW(2, 1)"), "branches 0 and -1"),
        (lambda: sp.evaluate("LambertW(2, 1/2)"), "branches 0 and -1"),
        (lambda: str(sp.derive("Lambda(w, w)")), "a function has no value"),
    ],
)
def test_a_bad_argument_is_named(call, message):
    with pytest.raises(sp.InputError, match=message):
        call()


def test_numbers_of_other_types():
    assert sp.LimitedMean(sp.Poisson(Decimal("0.5")), Decimal("Infinity")).doit() == sympy.S.Half
    assert sp.Phi(Decimal("-Infinity")) == 0 and sp.Phi(1.0).is_Float
