import json

import pytest
import sympy
from support import assert_steps_agree, at, compile_latex, run, value

from symprem import Axioms, Holds, SympremError, UndecidedError, VariancePrinciple, derive, evaluate
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.piecewise.profiles import UNIT, profile
from symprem.algebra.piecewise.sign_charts import chart
from symprem.core.claim import Claim

HALVES = "ScenarioPrinciple([[1/2, 1/2, 0, 0], [0, 0, 1/2, 1/2]])"


@pytest.mark.parametrize(
    "claim, truth",
    [
        ('Holds(VariancePrinciple(1e-9), "maximal_loss")', False),
        ('Holds(StandardDeviationPrinciple(1e-6), "monotonicity")', False),
        ('Holds(EsscherPrinciple(1e-5), "monotonicity")', False),
        ('Holds(QuantilePrinciple(level=0.99999), "subadditivity")', False),
        ('Holds(QuantilePrinciple(level=p), "coherence")', False),
        ('Holds(TVaRPrinciple(level=p), "coherence")', True),
        ('Holds(WangTransformPrinciple(-1), "risk_loading")', False),
        ('Holds(WangTransformPrinciple(k), "subadditivity")', True),
        ('Holds(SwissPrinciple(Lambda(x, Max(x, 0)^2), 1/2), "subadditivity")', True),
        ("Holds(ZeroUtilityPrinciple(Lambda(w, log(w)), wealth=10), 14)", True),
        ('X = Risk(); Holds(Principle(X, NetPrinciple()(X)/3 + 2*TVaR(X, level=0.9)/3), "coherence")', True),
        ('X = Risk(); Holds(Principle(X, 2*E(X) - TVaR(X, level=0.9)), "subadditivity")', False),
        ('X = Risk(); Holds(Principle(X, E(X) + 3*E(Max(X - E(X), 0))), "monotonicity")', False),
        ('Holds(SwissPrinciple(Lambda(x, 2^x), 1/3), "independent_additivity")', True),
        ('Holds(SwissPrinciple(Lambda(x, exp(x)), p), "scale")', False),
        ('X = Risk(); Holds(Principle(X, E(X) + StopLoss(X, 1e6)), "scale")', False),
        ('X = Risk(); Holds(Principle(X, E(X) + P(X == 1)), "monotonicity")', False),
        (f'Holds({HALVES}, "coherence")', True),
        (f'Holds({HALVES}, "law_invariance")', False),
        (f'X, Y = Scenarios([1, 3, 4, 6], [2, 4, 5, 7]); Holds({HALVES}, "coherence", on=[X, Y])', True),
        ('X, Y = Scenarios([0, 4], [4, 4]); Holds(StandardDeviationPrinciple(2), "coherence", on=[X, Y])', False),
        ("IsProportionalHazard(DistortionPrinciple(Lambda(s, sqrt(s))))", True),
        ("IsProportionalHazard(TVaRPrinciple(level=0.9))", False),
        ("IsProportionalHazard(MaximalLossPrinciple())", False),
        ("IsProportionalHazard(ExponentialPrinciple(1))", False),
    ],
)
def test_claims(claim, truth):
    assert evaluate(claim) is sympy.S(truth)


@pytest.mark.parametrize(
    "claim, name, true, false",
    [
        ('Holds(DutchPrinciple(theta=1/2, alpha=alpha), "translation")', "alpha", [1], [1.01, 3]),
        ('Holds(ProportionalHazardPrinciple(c), "subadditivity")', "c", [0.2, 1], [1.5]),
        ('Holds(MeanValuePrinciple(Lambda(x, x^k)), "subadditivity")', "k", [1, 2], [0.5]),
        ('Holds(MeanValuePrinciple(Lambda(x, x^k)), "superadditivity")', "k", [0.5, 1], [2]),
        ('real k; Holds(WangTransformPrinciple(k), "risk_loading")', "k", [0, 2], [-0.1]),
    ],
)
def test_conditions(claim, name, true, false):
    condition = evaluate(claim)
    assert [bool(at(condition, **{name: point})) for point in true + false] == [p in true for p in true + false]


def test_a_failed_search_proves_nothing():
    """This premium is subadditive, for a reason that no rule knows."""
    text = 'X = Risk(); Holds(Principle(X, E(X^2)/E(X)), "subadditivity")'
    assert isinstance(claim := evaluate(text), Claim)
    assert "No rule proves it" in str(derive(text))
    with pytest.raises(UndecidedError):
        bool(claim)


@pytest.mark.parametrize(
    "formula, name",
    [("VaR(X, level=1/(2 + E(X)^4))", "monotonicity"), ("TVaR(X, level=1 - 1/(2 + E(X)))", "subadditivity")],
)
def test_a_level_that_moves_with_the_risk_voids_the_theorems(formula, name):
    start = f"X = Risk(); H = Principle(X, {formula})"
    if name == "monotonicity":
        assert evaluate(f"{start}; A, B = Scenarios([0, 1], [0, 9], weights=[0.3, 0.7]); H(B) - H(A)") < 0
    else:
        assert evaluate(f"{start}; A = Bernoulli(1/10); H(2*A) - 2*H(A)") > 0
    assert evaluate(f'{start}; Holds(H, "{name}")') is not sympy.true


def test_shapes_count_kinks_jumps_and_poles():
    x = sympy.Symbol("x", nonnegative=True)
    assert profile(sympy.Min(1, 20 * x), x, UNIT).curves(-1)
    assert not profile(sympy.Min(x, 1) + sympy.Max(x - 2, 0), x).curves(-1)
    assert not profile(sympy.Piecewise((5, x <= 0), (x, True)), x).moves(1)
    assert not profile(sympy.Piecewise((0, sympy.Eq(x, 2)), (x, True)), x).moves(1)
    assert not profile(1 / (1 - x), x).moves(1)


def test_a_chart_misses_no_narrow_dip():
    x = sympy.Symbol("x", real=True)
    dip = sympy.exp(x) - x - 1 - sympy.Rational(1, 10**20)
    assert [side for _, side in chart(dip, x, Span())] == [1, -1, 1]


def test_values():
    assert evaluate(f"X, Y = Scenarios([1, 3, 4, 6], [2, 4, 5, 7]); {HALVES}(X + Y)") == 11
    assert value("ImpliedDistortion(TVaRPrinciple(level=0.9), s)", s=0.05) == 0.5
    assert_steps_agree("ImpliedDistortion(DualPowerPrinciple(3), 1/4)")


def test_python():
    H = VariancePrinciple(0.1)
    assert Holds(H, "translation") and not Holds(H, "scale")
    assert Axioms(H).scale.doit() is Axioms(H)[6].doit() is sympy.false
    assert "Cauchy-Schwarz" in str(derive('Holds(StandardDeviationPrinciple(beta), "subadditivity")'))


@pytest.mark.parametrize(
    "text, words",
    [
        ('Holds(NetPrinciple(), "subaditivity")', "did you mean subadditivity.*law_invariance.*coherence"),
        ("Holds(NetPrinciple(), 16)", "unknown property"),
        ('Holds("NetPrinciple()", "scale")', "needs a principle"),
        ('Holds(NetPrinciple(), "continuity", on=[Poisson(1)])', "on= checks"),
        ('Holds(DistortionPrinciple(Lambda(s, s/2)), "scale")', r"g\(1\) = 1"),
        ('Holds(MeanValuePrinciple(Lambda(x, -x)), "scale")', "increasing"),
        ("ScenarioPrinciple([[1/2, 1/3]])", "sum to 1"),
        (f"{HALVES}(Poisson(1))", "one table of 4"),
        ("Axioms(3)", "needs a principle"),
    ],
)
def test_bad_input(text, words):
    with pytest.raises(SympremError, match=words):
        evaluate(text)


def test_command(tmp_path):
    result = run("axioms", "TVaRPrinciple(level=0.9)", "VariancePrinciple(alpha)", "--format", "json")
    assert result.returncode == 0 and json.loads(result.stdout)
    assert result.stdout.count('"proved"') == 12 + 6
    result = run("axioms", "NetPrinciple()", "StandardDeviationPrinciple(beta)", "--proofs", "-f", "latex")
    compile_latex(result.stdout, tmp_path)


def test_monotonicity_on_risks_that_are_ordered_in_some_cases():
    """The table costs 5 + 25, and lies below c from 10 on."""
    truth = evaluate('Holds(VariancePrinciple(1), "monotonicity", on=[Discrete({0: 1/2, 10: 1/2}), c])')
    assert [bool(at(truth, c=c)) for c in (5, 10, 29, 30)] == [True, False, False, True]
