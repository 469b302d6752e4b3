"""Infinite parts that seem to cancel, the edges of a formula, and faults of our own."""

import pytest
import sympy
from support import agree, at, run

from symprem import UndefinedError, evaluate
from symprem.algebra.budget import within_budget
from symprem.algebra.unevaluated import raise_failure
from symprem.api.worksheet import Worksheet
from symprem.laws.gamma import Weibull

HEAVY = "X = Lomax(shape=1/2, scale=1); "


@pytest.mark.parametrize(
    "text",
    [
        HEAVY + "E(X)/E(X)",
        HEAVY + "E(X) - E(X)",
        HEAVY + "E(2*X) - E(X)",
        HEAVY + "(E(X) + 1)/(E(X + 1))",
        HEAVY + "ExpectedValuePrinciple(0.1)(X)/E(X)",
        HEAVY + "Var(X) - Var(X + 1)",
        HEAVY + "E(X)*E(Normal(mean=0, sd=1))",
        "X = Normal(mean=0, sd=1); E(X)/E(2*X)",
    ],
)
def test_what_cancels_is_looked_at_first(text):
    with pytest.raises(UndefinedError):
        evaluate(text)


def test_a_solution_at_a_jump():
    assert evaluate("Solve(t + 1.1*floor(t/1.1) == 4.4, t)") == sympy.Rational(11, 5)


def test_infinity_is_not_above_itself():
    assert evaluate(HEAVY + "E(X) > E(X) - 1") is sympy.false


def test_an_undefined_term_does_not_spoil_an_infinite_whole():
    assert evaluate("Var((Normal(mean=1, sd=1) + Pareto1(shape=2, minimum=1))^2)") is sympy.oo


def _outcome(compute):
    try:
        raise_failure(result := compute())
    except UndefinedError:
        return None
    return result


@pytest.mark.parametrize(
    "template, values",
    [
        ("X = Lomax(shape={}, scale=1); E(X)/E(2*X)", ["1/2", "1", "2"]),
        ("Var({}*Lomax(shape=1, scale=1))", ["-1", "0", "2"]),
        ("P({0}*Normal(mean=0, sd=1) + {0}*Normal(mean=0, sd=1) >= 0)", ["0", "1"]),
        ("BuyerUtilityPrinciple(Lambda(w, log(w)), wealth={})(10*Bernoulli(1/2))", ["4", "10", "11"]),
        ("BuyerUtilityPrinciple(Lambda(w, log(w)), wealth={})(Uniform(0, 2))", ["1", "2", "3"]),
        ("ZeroUtilityPrinciple(Lambda(w, -1/w), wealth={})(10*Bernoulli(1/2))", ["3", "10", "20"]),
        ("X = Exponential(mean=1); E(1/abs(exp(-X) - 1/2)^{})", ["1/2", "1", "27/10"]),
        ("E(Normal(mean=0, sd=1)^{})", ["1/2", "2", "3"]),
        ("X = Pareto1(shape=2/3, minimum={}); SD(Max(X, 2*log(1 + X)))", ["1"]),
        ("P(Binomial(5, {}) == 0)", ["0", "1/2", "1"]),
        ("X = Binomial(2, 1/2); P(sqrt({} - X) < 1)", ["3/2", "2", "5/2"]),
        ("X = Binomial(2, 1/2); a = {}; E(log(a - X), given=X < a)", ["1/2", "1", "3/2", "2", "3"]),
        ("X = Binomial(2, 1/2); a = {}; P(1/(a - X) < 1, given=X < a)", ["1", "3/2", "2", "4"]),
        ("BuyerUtilityPrinciple(Lambda(w, log(w)), wealth={})(Min(Exponential(mean=1), 2))", ["1", "2", "3"]),
        ("E(1/({} - Min(Exponential(mean=1), 2)))", ["2", "3"]),
        ("X = Exponential(mean=1); E(sqrt({} - Max(X, 2))*Indicator(X < 1))", ["1", "2", "3"]),
        ("P(log({} - Min(Exponential(mean=1), 2)) > -1)", ["2", "21/10", "3"]),
        ("X = Uniform(0, 3); E(sqrt({} - floor(X))*X)", ["1", "2", "3"]),
        ("Y = Exponential(mean=1)*Uniform({}, 2); E(Y, given=Y < 1)", ["-1", "0", "1"]),
        ("E(Max(Exponential(mean=1) - 1, 0)^{})", ["-2", "-1/2", "0", "1/2"]),
        ("E(Mixture([(1/2, 0), (1/2, Exponential(mean=1))])^{})", ["-2", "-1/2", "0", "1/2"]),
        ("E(Binomial(2, 1/2)^{})", ["-1", "0", "3/2"]),
        ("E(({})^(Bernoulli(1/2) - 1))", ["-1", "0", "2"]),
        ("E(({})^(Bernoulli(1/2)/2))", ["-1", "0", "2"]),
        ("X = Binomial(2, 1/2); E(({})^(X/2)*Indicator(X < 2))", ["-1", "0", "2"]),
        ("VaR(({})^(Binomial(2, 1/2) - 1), level=0.5)", ["-1", "0", "2"]),
        ("VaR(log(Binomial(2, 1/2) + {}), level=0.5)", ["-1", "0", "1"]),
        ("Solve(x*exp(-x) == {}, x)", ["1/4", "exp(-1)", "1"]),
    ],
)
def test_symbols_first_agree_with_numbers_first(template, values):
    formula = evaluate("real s; " + template.format("s"))
    for text in values:
        direct = _outcome(lambda: evaluate(template.format(f"({text})")))  # noqa: B023
        later = _outcome(lambda: formula.subs(dict.fromkeys(formula.free_symbols, evaluate(text))))  # noqa: B023
        assert direct is later is None or agree(direct, later, 15), text


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("X = Exponential(mean=1); E(X/Max(X - 1, 0), given=X > 2)", 1 + sympy.E * sympy.expint(1, 1)),
        ("X = Exponential(mean=1); P(1/Max(X - 1, 0) < 1, given=Max(X - 1, 0) > 1/2)", sympy.exp(-sympy.S.Half)),
        ("X = Binomial(2, 1/2); P(1/X < 1, given=X > 0)", sympy.Rational(1, 3)),
        ("X = Binomial(2, 1/2); P(And(X < 3/2, sqrt(3/2 - X) < 1))", sympy.S.Half),
        ("X = Discrete({1: 1/2, 5: 1/2}); E(log(4 - X), given=X < 4)", sympy.log(3)),
    ],
)
def test_a_function_needs_no_value_outside_the_condition(text, wanted):
    assert agree(evaluate(text), wanted, 15)


def test_a_comparison_leaves_the_parameters_of_a_count_alone():
    formula = evaluate("X = NegativeBinomial(r=a, beta=b); P(1/(18 + X) >= 1/19)")
    assert at(formula, a=1, b=1) == sympy.Rational(3, 4)


@pytest.fixture
def broken_law(monkeypatch):
    monkeypatch.setattr(Weibull, "form", lambda self: self.no_such_field)


def test_our_own_fault_is_not_passed_off_as_undecided(broken_law):
    with pytest.raises(AttributeError):
        evaluate("E(Weibull(shape=2, scale=1))")
    with pytest.raises(AttributeError):
        within_budget(lambda: evaluate("E(Weibull(shape=2, scale=1))"))


def test_our_own_fault_costs_only_its_statement(broken_law):
    first, second = Worksheet("E(Weibull(shape=2, scale=1)); E(Poisson(3))", records=True).entries()
    assert first.record["internal_error"] and "AttributeError" in first.record["message"]
    assert at(evaluate(second.record["value"]["text"])) == 3


def test_a_special_case_borrows_no_formula_whose_parts_have_no_value_there():
    formula = evaluate("real b; X = NegativeBinomial(r=a, beta=0.16); E(abs(X - 1 - b), given=abs(X - 1 - b) == 0)")
    assert at(formula, a=1, b=-1) == 0


@pytest.mark.parametrize(
    "mean", ["E(sqrt(1 - Max(X, 2))*Indicator(X < 1))", "E(sqrt(1 - floor(X))*X)", "E(X/(2 - ceiling(X)))"]
)
def test_a_part_that_is_constant_on_a_piece_must_be_real_there(mean):
    with pytest.raises(UndefinedError):
        evaluate("X = Uniform(0, 3); " + mean)


def test_an_integral_has_its_rule_in_a_program_that_imports_nothing_else():
    assert run("eval", "-e", "Integral(2*x, (x, 0, 3))").stdout.strip().endswith("= 9")


def test_a_negative_base_takes_whole_powers_only():
    with pytest.raises(UndefinedError):
        evaluate("E((-4)^(Poisson(1)/2))")
    assert evaluate("E((-4)^(Discrete({0: 1/2, 2: 1/2})/2))") == sympy.Rational(-3, 2)


def test_a_part_without_a_formula_does_not_vanish_beside_an_infinite_one():
    assert at(evaluate("X = Pareto1(shape=a, minimum=1); Var(X*floor(X/3))"), a=1) is sympy.oo


def test_the_quantile_of_a_risk_that_a_condition_leaves_one_value():
    assert at(evaluate("real a; Y = Max(Poisson(2) - a, 0); VaR(Given(Y, Y <= 0), level=0.1)"), a=0) == 0
