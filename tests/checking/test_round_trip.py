"""Whatever symprem prints is accepted, and nothing with another value is."""

import random
from itertools import product

import pytest
import sympy
from sympy import Rational

from symprem import UndecidedError, check
from symprem.api.checking import problem_in
from symprem.checking.verdicts import WRONG, Verdict, sentences
from symprem.render.printers import to_latex, to_text

LAWS = [
    "Exponential(rate={a})",
    "Exponential(mean={b})",
    "Gamma(shape={a}, rate={b})",
    "Normal(mean={a}, sd={b})",
    "LogNormal(mu={p}, sigma={q})",
    "Lomax(shape=2 + {a}, scale={b})",
    "Pareto1(shape=2 + {a}, minimum={b})",
    "Weibull(shape={a}, scale={b})",
    "Uniform(0, {b})",
    "Poisson({a})",
    "Binomial(6, {p})",
    "Geometric(success={p})",
    "Discrete({{0: {p}, {b}: 1 - {p}}})",
]
QUANTITIES = [
    "E(X)",
    "Var(X)",
    "SD({t}*X + 1)",
    "E(X^2)",
    "VariancePrinciple({t})(X)",
    "StandardDeviationPrinciple({t})(X)",
    "Var(Compound(Poisson({t}), X))",
    "P(X > 3)",
    "PDF(X, 2)",
    "LimitedMean(X, 3)",
]
SYMBOLS = {"a": "alpha", "b": "theta_1", "p": "p", "q": "sigma", "t": "gamma"}
NUMBERS = {"a": "2 3 5/2", "b": "4 0.7 1000", "p": "1/3 0.25 0.05", "q": "1/2 2", "t": "0.1 2 1/7"}
EXTRA = [
    "ExponentialPrinciple(alpha)(Gamma(shape=k, rate=lambda))",
    "EsscherPrinciple(h)(Exponential(rate=lambda))",
    "VaR(Normal(mean=mu, sd=sigma), level=p)",
    "StopLoss(Gamma(shape=a, scale=2), d)",
    "P(Beta(a, b) < 1/2)",
    "PDF(Binomial(n, p), k)",
    "P(Geometric(success=p) > k)",
    "Skewness(Lomax(shape=a, scale=1))",
    "E(exp(-LogNormal(mu=0, sigma=1)))",
    "Solve(x*exp(x) + x == 1, x)",
    "Solve(x*exp(x) == 1, x)",
    "E(log(Gamma(shape=a, rate=1)))",
]


def problems():
    chooser = random.Random(4)
    texts = list(EXTRA)
    for trial, law, quantity in product(range(5), LAWS, QUANTITIES):
        values = {key: chooser.choice(options.split()) for key, options in NUMBERS.items()}
        values |= {key: name for key, name in SYMBOLS.items() if trial and chooser.random() < 0.5}
        texts.append(f"X = {law}; {quantity}".format(**{key: f"({value})" for key, value in values.items()}))
    return list(dict.fromkeys(texts))[:520]


def mutation(value, chooser):
    """The value with one number or symbol changed, or a little added."""
    formula = value.args[0].expr if value.is_Piecewise else value
    part = chooser.choice(
        sorted(formula.atoms(Rational) | formula.free_symbols | {formula}, key=sympy.default_sort_key)
    )
    changed = chooser.choice([part + 1, 2 * part, part * Rational(1003, 1001), part + Rational(1, 997)])
    return formula.xreplace({part: changed}), formula


def differ(a, b):
    """By SymPy's own evaluation, which the checker does not use."""
    point = {symbol: sympy.Float(3 + j, 40) / 11 for j, symbol in enumerate(sorted(b.free_symbols, key=str))}
    try:
        gap = sympy.N((a - b).subs(point), 30)
    except UndecidedError:
        return True
    return not gap.is_Number or bool(abs(gap) > 1e-25)


@pytest.fixture
def without_diagnosis(monkeypatch):
    """Explaining a failed step takes most of the time, and never ends in accepting it."""
    monkeypatch.setattr(
        "symprem.checking.judging.judge.diagnose", lambda *evidence: Verdict(WRONG, sentences("it fails"))
    )


@pytest.mark.slow
def test_printed_results_are_accepted_and_their_mutations_are_not(without_diagnosis):
    chooser, texts, faults, mutations = random.Random(5), problems(), [], 0
    assert len(texts) >= 500
    for text in texts:
        value = problem_in(text).value
        changed, formula = mutation(value, chooser)
        is_other = not changed.has(sympy.zoo, sympy.nan) and differ(changed, formula)
        mutations += is_other
        for printer in (to_text, to_latex):
            if not (verdict := check(text, printer(value))):
                faults.append((text, printer(value), verdict))
            if is_other and (verdict := check(text, printer(changed))):
                faults.append((text, printer(changed), verdict))
    assert faults == []
    assert mutations > 450
