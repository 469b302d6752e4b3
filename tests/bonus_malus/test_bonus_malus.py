from fractions import Fraction
from itertools import product
from math import prod

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from page_checks import Reading, letters_with_two_meanings
from support import agree, at, document, number
from sympy import Eq, Matrix, Piecewise, Rational, Symbol, eye, oo

from symprem import (
    Binomial,
    BonusMalus,
    Discrete,
    E,
    Gamma,
    Level,
    NegativeBinomial,
    P,
    Poisson,
    SympremError,
    check,
    derive,
    evaluate,
)
from symprem.api.worksheet import Worksheet
from symprem.errors import UndefinedError

RULES, PREMIUMS = [[1, 0], [2, 0], [2, 1, 0]], [100, 75, 60]
B = "B = BonusMalus([[1, 0], [2, 0], [2, 1]], claims=Bernoulli(0.1), premiums=[100, 75, 60]); "
C = f"C = BonusMalus({RULES}, claims=Poisson(0.2), premiums={PREMIUMS}); "
G = "T = Gamma(shape=2, rate=1); G = BonusMalus([[0, 2], [0, 2], [1, 2]], claims=Poisson(T/10), premiums=[8, 9, 15]); "
MASSES = {0: Fraction(1, 2), 1: Fraction(1, 3), 2: Fraction(1, 6)}
tables = st.integers(1, 5).flatmap(
    lambda n: st.lists(st.lists(st.integers(0, n - 1), min_size=1, max_size=4), min_size=n, max_size=n)
)


def moved(rules, level, claims):
    return rules[level][min(claims, len(rules[level]) - 1)]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(tables)
def test_the_stationary_law_is_the_null_space_if_that_is_a_line(rules):
    size, system = len(rules), BonusMalus(rules, claims=Discrete(MASSES))
    matrix = Matrix(size, size, lambda i, j: sum(p for k, p in MASSES.items() if moved(rules, i, k) == j))
    assert Matrix(system.transition).doit() == matrix
    line, *others = (matrix.T - eye(size)).nullspace()
    if others:
        with pytest.raises(UndefinedError, match="no unique stationary law"):
            system.stationary[0].doit()
    else:
        assert [share.doit() for share in system.stationary] == list(line / sum(line))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(tables)
def test_levels_of_several_years_agree_with_all_histories_of_claims(rules):
    system, expected = BonusMalus(rules, claims=Discrete(MASSES), start=len(rules) - 1), 0
    for history in product(MASSES, repeat=3):
        levels = [len(rules) - 1]
        for claims in history:
            levels.append(moved(rules, levels[-1], claims))
        expected += prod(MASSES[k] for k in history) * (levels[1] + 1) * levels[3]
    assert E((Level(system, 1) + 1) * Level(system, 3)).doit() == expected


@pytest.mark.parametrize("law", [Poisson, lambda m: Binomial(3, m), lambda m: NegativeBinomial(r=2, beta=m)])
def test_the_efficiency_is_the_elasticity_of_the_formula(law):
    m = Symbol("m", positive=True)
    premium = BonusMalus(RULES, claims=law(m), premiums=PREMIUMS).mean_premium.doit()
    system = BonusMalus(RULES, claims=law(Rational(1, 5)), premiums=PREMIUMS)
    assert agree(system.efficiency.doit(), at(m * premium.diff(m) / premium, m=0.2))


def test_relativities_agree_with_quadrature():
    def share(theta):
        p = mpmath.exp(-theta / 5)
        matrix = mpmath.matrix([[-p, 1 - p, 1 - p - p * theta / 5], [p, -1, p * theta / 5], [1, 1, 1]])
        return mpmath.lu_solve(matrix, [0, 0, 1])[1]

    top, bottom = (mpmath.quad(lambda t, k=k: t**k * mpmath.exp(-t) * share(t), [0, 5, 80]) for k in (2, 1))
    system = BonusMalus(RULES, claims=Poisson(Gamma(shape=2, rate=1) / 5))
    assert number(system.relativities[1].doit()) == pytest.approx(float(top / bottom / 2))


def test_symbols_bring_no_needless_cases():
    system = "BonusMalus([[0, 2], [0, 2], [1, 2]], claims=Poisson(m*Gamma(shape=a, rate=a)), premiums=[8, 9, 15])"
    assert not evaluate(f"B = {system}; [B.relativities, B.efficiency]").has(Piecewise)


def test_a_symbolic_number_of_years_waits_for_its_value():
    n = Symbol("n", integer=True, positive=True)
    system = BonusMalus(RULES, claims=Discrete(MASSES))
    assert P(Eq(Level(system, n), 2)).doit().subs(n, 2) == Rational(1, 4)
    assert P(Eq(Level(system, oo), 2)).doit() == system.stationary[2].doit()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (G + "P(Level(G, 2) == 0)", "25/36"),
        (G + "P(IIDSum(2, Level(G, 1)) == 2)", "2*(100/121 - 25/36)"),
        (G + "G.relativities[0]", "5/6"),
        (G + "G.transition[0][0]*exp(T/10)", "1"),
        (B + "P(Level(B, 1) == Level(B, 1))", "1"),
        (B + "P(IIDSum(2, Level(B, 1)) + Level(B, 2) == 1)", "0.18*0.1 + 0.01*0.09"),
        (B + "Var(E(Level(B, 2), given=Level(B, 1)))", "0.0729"),
        (B + "Mode(Level(B, 1) - Level(B, 2))", "-1"),
        ("BonusMalus([[1], [0]], claims=Poisson(1)).stationary", "[1/2, 1/2]"),
        ("BonusMalus([[0, 0, 1], [1, 1, 0]], claims=Poisson(m)).stationary", "[1/2, 1/2]"),
        ("E(Level(BonusMalus([[0], [1]], claims=Poisson(1), start=1), 5))", "1"),
    ],
)
def test_values(text, expected):
    assert evaluate(text) == evaluate(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("BonusMalus([[1, 0], [3, 0]], claims=Poisson(1))", r"rules\[1\]\[0\] is 3"),
        ("BonusMalus([[0]], claims=Exponential(mean=1))", "a number of claims"),
        ("BonusMalus([[0]], claims=Poisson(1), premiums=[1, 2])", "1 levels but 2 premiums"),
        ("BonusMalus([[0]], claims=Poisson(1)).mean_premium", "give premiums"),
        ("BonusMalus([[0, 0, 1], [1, 1, 0]], claims=Bernoulli(0.3)).stationary", "leaves level 0, nor level 1"),
        ("BonusMalus([[0, 1], [1, 0]], claims=Poisson(Bernoulli(0.5))).stationary", "no unique"),
        ("BonusMalus([[1], [1]], claims=Poisson(Uniform(0, 1))).relativities[0]", "nobody is there"),
        (B + "B.relativities", "policyholders who differ"),
        (B + "Level(B, 1.5)", "whole number"),
    ],
)
def test_errors(text, message):
    with pytest.raises(SympremError, match=message):
        evaluate(text)


@pytest.mark.parametrize("text", [B + "B.efficiency", C + "C.mean_premium", G + "G.relativities[2]"])
def test_pages_are_true(text):
    derivation = derive(text)
    reading = Reading(derivation.quantity, blocks := derivation.blocks()).read()
    assert reading.false == []
    assert reading.checked > 8
    assert letters_with_two_meanings(blocks) == {}


def test_levels_of_one_policyholder_are_not_called_independent():
    page = str(derive(B + "Cov(Level(B, 1), Level(B, 2))"))
    assert "independent" not in page
    assert "year 1  year 2  probability" in page


def test_a_list_prints_as_one_table():
    page = document(list(Worksheet(B + "B.stationary").entries()), "text")
    assert page.count("transition matrix") == 1
    assert "81/91" in page


@pytest.mark.parametrize(
    ("problem", "answer", "words"),
    [
        (G + "G.stationary[0]", "(100/121)^2", "afresh"),
        (G + "G.relativities[0]", "5/3", "not divided by its mean"),
        (B + "B.mean_premium", "235/3", "without the stationary"),
        (B + "P(Level(B, 2) == 1)", "0.9", "too few"),
        (B + "B.efficiency", "4000/169", "derivative"),
        (C + "C.stationary[2]", "exp(-0.4)/(1 - exp(-0.2) + exp(-0.4))", "several claims"),
    ],
)
def test_slips(problem, answer, words):
    assert words in check(problem, answer).slip
