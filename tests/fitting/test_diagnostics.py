import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from support import agree, assert_steps_agree, value

import symprem as sp
from symprem import evaluate

DATA = np.sort(stats.pareto.rvs(1.5, size=60, random_state=2).round(1))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("EmpiricalCDF([1, 2, 2, 5], 2)", "3/4"),
        ("EmpiricalQuantile([1, 2, 2, 5], level=0.75)", "2"),
        ("EmpiricalQuantile([1, 2, 2, 5], level=0.7, smoothed=True)", "7/2"),
        ("EmpiricalQuantile([Grouped(0, 10, 1), Grouped(10, 30, 3)], level=0.5)", "50/3"),
        ("EmpiricalMeanExcess({1: 1, 2: 2, 5: 1, 6: 2}, 2)", "11/3"),
        ("Hazard([0, 0, 1, 2], 1)", "1/2"),
        ("Hazard(Geometric(success=1/3), 4)", "1/3"),
        ("Hill([1, 2, 2, 8], 2)", "2/log(4)"),
        ("Hill([1, 2, 3, 8], threshold=2)", "2/log(6)"),
        ("CountDiagnostics({0: 1, 1: 3, 2: 3, 3: 1}).a", "-1"),
        ("CountDiagnostics({0: 1, 1: 3, 2: 3, 3: 1}).b", "4"),
    ],
)
def test_values_worked_by_hand(text, expected):
    assert agree(evaluate(text), evaluate(expected))


@given(st.lists(st.integers(-5, 9), min_size=1, max_size=12), st.integers(1, 16))
def test_quantile_agrees_with_numpy(data, sixteenths):
    level = sixteenths / 16
    assert sp.EmpiricalQuantile(data, level=level).doit() == np.quantile(data, level, method="inverted_cdf")


def test_the_choice_of_k_against_its_definition():
    logs = np.log(DATA[::-1])

    def error(k):
        excess = logs[:k] - logs[k]
        return np.mean((excess - excess.mean() * np.log((k + 1) / np.arange(1, k + 1))) ** 2)

    assert sp.ParetoTail(DATA).k == min(range(1, 60), key=error)
    tail, k = sp.ParetoTail(DATA, 20), 20
    gamma, margin = np.mean(logs[:k] - logs[k]), stats.norm.ppf(0.975) / np.sqrt(k)
    assert [float(end.doit()) for end in tail.interval] == pytest.approx([gamma / (1 + margin), gamma / (1 - margin)])
    quantile = sp.TailQuantile(tail, level=0.999).doit()
    assert float(quantile) == pytest.approx(DATA[-k - 1] * ((k + 1) / 0.061) ** gamma)
    assert float(sp.TailProbability(tail, quantile)) == pytest.approx(0.001)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "pareto", "exponential"])
def test_qq_lines_against_numpy(family):
    levels, plot = np.arange(1, 61) / 61, sp.QQ(DATA, family)
    tail = -np.log(1 - levels)
    x = {"weibull": np.log(tail), "lognormal": stats.norm.ppf(levels)}.get(family, tail)
    line = [x @ DATA / (x @ x), 0] if family == "exponential" else np.polyfit(x, np.log(DATA), 1)
    assert [float(plot.slope), float(plot.intercept)] == pytest.approx(line)
    assert float(plot.points[7][0]) == pytest.approx(x[7])


def test_sample_mean_bias_against_quadrature():
    law, level = stats.lomax(1.5), 0.95**0.01
    mean = integrate.quad(lambda x: x * law.pdf(x), 0, law.ppf(level))[0] / level
    assert value("SampleMeanBias(Lomax(shape=1.5, scale=1), 100, probability=0.95)") == pytest.approx(mean / 2 - 1)


def test_steps_agree():
    assert_steps_agree("TailQuantile(ParetoTail([1, 2, 3, 5, 8], 3), level=p)", p=0.99)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hill([1, 2, 3], 3)", "below the 3"),
        ("Hill([0, 2, 3], 2)", "positive threshold"),
        ("Hill([1, 3, 3], 1)", "value above"),
        ("Hill([1, Censored(3)], 1)", "exact values"),
        ("TailProbability(ParetoTail([1, 2, 3], 1), 1)", "starts at 2"),
        ('QQ([0, 1], "pareto")', "logarithms"),
        ("CountDiagnostics([1.5])", "whole numbers"),
        ("EmpiricalMeanExcess([1, 2], 2)", "no value"),
    ],
)
def test_errors_say_why(text, message):
    with pytest.raises(sp.SympremError, match=message):
        evaluate(text)
