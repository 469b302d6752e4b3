"""Answers that agree with the value at plain points, or in one of its cases, and answers that say nothing."""

import pytest

from symprem import check


@pytest.mark.parametrize(
    ("problem", "answer", "verdict"),
    [
        # Where the value varies
        ("X = Normal(mean=300000, sd=2000); P(X > d)", "1", "wrong"),
        ("X = Gamma(shape=400, scale=10000); LimitedMean(X, d)", "d", "wrong"),
        ("X = Normal(mean=300000, sd=2000); P(X > d)", "1.00", "wrong"),
        ("X = Normal(mean=300000, sd=2000); P(X < d)", "1-Φ((300000-d)/2000)", "correct"),
        ("X = Normal(mean=1e9, sd=1); LimitedMean(X, d)", "min(d, 10^9)", "wrong"),
        ("X = Normal(mean=1e-9, sd=1e-12); P(X < d)", "1", "wrong"),
        ("P(Binomial(1000000, p) > 0)", "1", "wrong"),
        ("X = Normal(mean=3e5, sd=20); P(Abs(X - c) > 100)", "1", "wrong"),
        ("X = Normal(mean=3e9, sd=20); P(X^2 > d)", "1", "wrong"),
        ("X = LogNormal(mu=-60, sigma=0.1); P(X < d)", "1", "wrong"),
        ("P(1000*Poisson(10000) > x)", "1", "wrong"),
        ("S = Compound(Poisson(500), Exponential(mean=1e4)); LimitedMean(S, d/1000)", "d/1000", "wrong"),
        ("S = Compound(Poisson(500), Exponential(mean=m)); P(S > 1)", "1", "wrong"),
        ("E(Poisson(a*b))", "ab + 1{10^6 < a < 10^6+1 and 10^-6 < b < 2*10^-6}", "wrong"),
        ("E(Poisson(a))", "a + exp(-(a - 10^6)^2)", "wrong"),
        ("X = Normal(mean=1e6/3, sd=2000); P(X > d)", "1 - Φ((d - 333333.3)/2000)", "correct"),
        ("X = Normal(mean=1e6/3, sd=2000); P(X > d)", "1 - Φ((d - 333433.3)/2000)", "wrong"),
        ("X = Exponential(mean=3e-9); P(X < d)", "1 - exp(-3.33e8 d)", "correct"),
        ("Geometric(success=1/2)", "Exponential(rate=ln(2)) - 1", "wrong"),
        # Narrow and distant cases, and boundaries
        ("P(Uniform(1e9, 1e9+1) <= x)", "x - 10^9", "correct"),
        ("P(Uniform(1e9, 1e9+1) <= x)", "0 for x < 10^9; (x - 10^9)^2 for x < 10^9+1; 1 otherwise", "wrong"),
        ("MGF(Geometric(success=1/2), t)", "1/(2 - e^t) for t ≤ ln 2", "wrong"),
        ("MGF(Geometric(success=1/2), t)", "1/(2 - e^t) for t < ln 2", "correct"),
        ("MGF(Geometric(success=1/2), t)", "1/(2 - e^t) for t^2 < 0.48; ∞ otherwise", "wrong"),
        ("E(Lomax(shape=a, scale=1))", "1/(a-1) for 1 < a < 10^12", "wrong"),
        ("ExponentialPrinciple(a)(Gamma(shape=k, scale=s))", "-k ln(1 - a s)/a for s < 1/a", "correct"),
        ("P(Uniform(0,1) < log(x))", "ln x for 1 < x < e", "correct"),
        ("PDF(1000*Poisson(2), x)", "e^-2*2^(x/1000)/(x/1000)!", "correct"),
        # The case that the question is about
        ("MeanExcess(Pareto1(shape=a, minimum=t), d)", "d/(a - 1)", "correct"),
        ("StopLoss(Pareto1(shape=4, minimum=200), d)", "200^4/(3d^3)", "correct"),
        ("StopLoss(Pareto1(shape=4, minimum=200), d)", "800/3 - d", "undecided"),
        ("StopLoss(Pareto1(shape=a, minimum=1e9), d)", "d (10^9/d)^a/a", "wrong"),
        ("P(Uniform(0,1) + Uniform(0,1) <= x)", "x^2/2", "undecided"),
        ("P(Uniform(0,1) + Uniform(0,1) <= x)", "x^3", "wrong"),
        ("P(Uniform(0,1) + Uniform(0,1) <= x)", "x^2/2 - (x-1)₊^2", "correct"),
        ("P(Uniform(0, 1e-9) <= x)", "1", "wrong"),
        ("X = Uniform(0, 100); E(Min(Max(X - d, 0), u))", "u - u(2d+u)/200", "correct"),
        ("TVaR(Discrete({0: 1-1e-9, 1e9: 1e-9}), level=p)", "1/(1-p)", "undecided"),
        (
            "X = Pareto1(shape=3, minimum=t); S = Compound(Poisson(2), X); E(ExcessOfLoss(S, retention=d).ceded)",
            "t^3/d^2",
            "correct",
        ),
        ("X = Exponential(rate=a); Y = Exponential(rate=b); P(X + Y > x)", "(1 + a x) e^(-a x)", "wrong"),
        # A density, but not a mass, is free at single points
        ("real x; PDF(Exponential(rate=3), x)", "3e^(-3x) for x > 0; 0 otherwise", "correct"),
        ("PDF(Uniform(0, b), 2)", "1/b for b > 2; 0 otherwise", "correct"),
        ("real x; Hazard(Exponential(rate=3), x)", "3 for x > 0; 0 otherwise", "correct"),
        ("real x; PDF(Min(Exponential(mean=1), 2), x)", "e^-x for 0 < x ≤ 2; 0 otherwise", "correct"),
        ("real x; PDF(Exponential(rate=3), x)", "3e^(-3x) for x > 0.001; 0 otherwise", "wrong"),
        ("real k; PDF(Poisson(2), k)", "e^-2*2^k/k! for k > 0; 0 otherwise", "wrong"),
        ("real x; P(Min(Exponential(mean=1), 2) <= x)", "0 for x<0; 1-e^-x for x ≤ 2; 1 otherwise", "wrong"),
        ("PDF(Binomial(n, 1/2), 2)", "C(n,2)/2^n for n > 2; 0 otherwise", "wrong"),
        # No answer
        ("Var(Gamma(shape=3, scale=2))", "> 1", "undecided"),
        ("X = Poisson(1); E(X)", "E[X] > 0", "undecided"),
        ("X = Poisson(1); E(X)", "≠ 7", "undecided"),
        ("X = Poisson(1); E(X)", "H > 0 > -1", "undecided"),
        ("X = Poisson(1); E(X)", "> 2", "wrong"),
        ("X = Poisson(1); Y = Poisson(4); X + Y", "X + Y", "undecided"),
        ("E(Poisson(1))", "E(Poisson(1))", "undecided"),
        ("Poisson(1) + Poisson(4)", "Poisson(4) + Poisson(1)", "undecided"),
        ("X = Risk(); Var(2*X)", "Var(2X)", "undecided"),
        ("X = Exponential(mean=3); StopLoss(X, 1)", "E[(X - 1)₊]", "undecided"),
        ("X = Poisson(1); Y = Poisson(1); E(X)", "E[Y]", "correct"),
        # The tilde
        ("X = Exponential(mean=3); 2*X", "2X ~ Exponential(mean=6)", "correct"),
        ("X = Poisson(1); Y = Poisson(4); X + Y", "S = X + Y ~ Poisson(5)", "correct"),
        ("X = Exponential(mean=3); 2*X", "X ~ Exponential(mean=6)", "wrong"),
        ("X = Exponential(mean=3); 2*X", "3X ~ Exponential(mean=6)", "wrong"),
        ("Exponential(mean=1) + Exponential(mean=1)", "X ~ Gamma(shape=2, rate=1)", "correct"),
        ("X = Exponential(rate=1); Y = Exponential(rate=2); Min(X, Y)", "min(X, Y) ~ Exponential(rate=3)", "correct"),
        ("E(Poisson(6*a))", "6~a", "unreadable"),
        ("E(Poisson(6000))", r"~6~000~\text{USD}", "correct"),
        ("E(Lomax(shape=a, scale=1))", r"\frac{1}{a-1}~\text{for}~a>1", "correct"),
        ("X = Poisson(1); E(X)", "E[X] ~ 1", "correct"),
    ],
)
def test_verdicts(problem, answer, verdict):
    assert check(problem, answer, exact=True).verdict == verdict


def test_a_fault_of_ours_is_no_verdict(monkeypatch):
    monkeypatch.setattr("symprem.checking.judging.matching.order", None)
    with pytest.raises(TypeError):
        check("E(Poisson(2))", "3")
