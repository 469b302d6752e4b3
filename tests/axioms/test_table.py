"""Every verdict is checked against premiums computed here, in plain floating point."""

from fractions import Fraction
from itertools import pairwise, product
from math import exp, log, pi, sin, sqrt
from random import Random

import pytest
import sympy
from scipy.optimize import brentq
from support import at

from symprem.api.evaluation import last_statement
from symprem.axioms.properties import PROPERTIES
from symprem.axioms.table import classical_principles
from symprem.axioms.verdicts import judge

POINT = {"theta": "3/10", "alpha": "7/10", "beta": "2/5", "h": "3/5"}


def mean(xs, ws, f=lambda x: x):
    return sum(w * f(x) for x, w in zip(xs, ws, strict=True))


def variance(xs, ws):
    return mean(xs, ws, lambda x: (x - mean(xs, ws)) ** 2)


def tail(xs, ws, t):
    return sum(w for x, w in zip(xs, ws, strict=True) if x > t)


def quantile(xs, ws, level):
    return min(x for x in xs if 1 - tail(xs, ws, x) >= Fraction(level))


def distorted(g):
    return lambda xs, ws: min(xs) + sum((b - a) * g(tail(xs, ws, a)) for a, b in pairwise(sorted(set(xs))))


def root(gap):
    def premium(xs, ws):
        low, high = float(min(xs)), float(max(xs))
        return low if low == high else brentq(lambda H: mean(xs, ws, lambda x: gap(H, x)), low, high, xtol=1e-14)

    return premium


def excess(xs, ws, alpha=1, power=1):
    return mean(xs, ws, lambda x: max(x - alpha * mean(xs, ws), 0) ** power)


def tce(xs, ws):
    start = quantile(xs, ws, "17/20")
    return mean(xs, ws, lambda x: x * (x >= start)) / mean(xs, ws, lambda x: x >= start)


def swiss(x):
    return x + max(x - 1, 0)


CLASSICAL = [
    ("YYYYY YYYYY YYYYY", mean),
    ("YY--- YYYYY YYYYY", lambda xs, ws: 1.3 * mean(xs, ws)),
    ("YYY-Y ----Y ----Y", lambda xs, ws: mean(xs, ws) + 0.7 * variance(xs, ws)),
    ("YYY-Y Y-Y-- ----Y", lambda xs, ws: mean(xs, ws) + 0.4 * sqrt(variance(xs, ws))),
    (
        "YYYYY ----Y ----Y",
        lambda xs, ws: mean(xs, ws, lambda x: x * exp(0.6 * x)) / mean(xs, ws, lambda x: exp(0.6 * x)),
    ),
    ("Y-YYY Y---- YYY-Y", lambda xs, ws: quantile(xs, ws, "19/20")),
    ("YYYY- ----- -YYYY", root(lambda H, x: H + H**2 - x - x**2)),
    ("YYYYY Y-Y-Y YYYYY", lambda xs, ws: max(xs)),
    ("YYYYY ----- -YYYY", root(lambda H, x: H - x + min(H - x + 1, 0))),
    ("YYYYY ----Y -YYYY", lambda xs, ws: log(mean(xs, ws, lambda x: exp(0.7 * x))) / 0.7),
    ("YYYYY Y-Y-- YYYYY", distorted(lambda s: 2 * s - s**2)),
    ("YYYYY Y-Y-- YYYYY", distorted(sqrt)),
    ("YYYY- ----- -YYYY", root(lambda H, x: swiss(H / 2) - swiss(x - H / 2))),
    ("YYYY- Y-Y-- -YYYY", lambda xs, ws: mean(xs, ws) + excess(xs, ws, 2) / 2),
]
OWN = {
    "Principle(X, TCE(X, level=0.85))": ("YYYYY Y---- ----Y", tce),
    "Principle(X, E(X) + E(Abs(X - E(X)))/2)": ("YYYYY Y-Y-- -YYYY", lambda *t: mean(*t) + excess(*t)),
    "Principle(X, E(X) + sqrt(E(Max(X - E(X), 0)^2)))": (
        "YYYYY Y-Y-- -YYYY",
        lambda *t: mean(*t) + sqrt(excess(*t, 1, 2)),
    ),
    "Principle(X, E(X) + 0.7*(E(X^2) - E(X)^2))": CLASSICAL[2],
    "Principle(X, E(X) + P(X >= 1))": ("YY--- ----- -YY--", lambda *t: mean(*t) + mean(*t, lambda x: x >= 1)),
    "Principle(X, Max(E(X), VaR(X, level=0.9)))": ("YYYYY Y---- -YY-Y", lambda *t: max(mean(*t), quantile(*t, "9/10"))),
    "DistortionPrinciple(Lambda(s, sin(pi*s/2)))": ("YYYYY Y-Y-- YYYYY", distorted(lambda s: sin(pi * s / 2))),
    "DistortionPrinciple(Lambda(s, 3*s^2 - 2*s^3))": ("Y-YYY Y---- YYY-Y", distorted(lambda s: 3 * s**2 - 2 * s**3)),
    "ProportionalHazardPrinciple(2)": ("Y-YYY Y--Y- YYY-Y", distorted(lambda s: s**2)),
    "MeanValuePrinciple(Lambda(x, x^2))": ("YYYY- Y-Y-- -YYYY", root(lambda H, x: H**2 - x**2)),
    "ZeroUtilityPrinciple(Lambda(x, x + Min(x, 0)))": ("YYYYY Y-Y-- -YYYY", root(lambda H, x: H - x + min(H - x, 0))),
}
ROWS = [pytest.param(H, *row, id=H.title) for H, row in zip(classical_principles(), CLASSICAL, strict=True)]
ROWS += [pytest.param(last_statement("X = Risk(); " + text)[0], *row, id=text) for text, row in OWN.items()]


def premise(name, xs, ys, ws):
    points, pairs = {0, *xs, *ys}, list(zip(xs, ys, strict=True))

    def joint(a, b):
        return sum(w for (x, y), w in zip(pairs, ws, strict=True) if x > a and y > b)

    def stop_loss(values, t):
        return mean(values, ws, lambda x: max(x - t, 0))

    tests = {
        "law_invariance": (tail(xs, ws, t) == tail(ys, ws, t) for t in points),
        "independent_additivity": (joint(a, b) == tail(xs, ws, a) * tail(ys, ws, b) for a, b in product(xs, ys)),
        "comonotone_additivity": ((a - c) * (b - d) >= 0 for (a, b), (c, d) in product(pairs, pairs)),
        "monotonicity": (x <= y for x, y in pairs),
        "stochastic_order": (tail(xs, ws, t) <= tail(ys, ws, t) for t in points),
        "stop_loss_order": (stop_loss(xs, t) <= stop_loss(ys, t) for t in points),
    }
    return sum(ws) == 1 and min(ws) > 0 and min(xs + ys) >= 0 and all(tests.get(name, ()))


def violation(name, premium, xs, ys, ws, c):
    """Positive if the property fails."""

    def H(values):
        return premium(list(values), ws)

    if name == "continuity":
        return abs(H(max(x - Fraction(1, 10**13), 0) for x in xs) - H(xs)) + abs(H(min(x, 10**9) for x in xs) - H(xs))
    excess_of_sum = H(x + y for x, y in zip(xs, ys, strict=True)) - H(xs) - H(ys)
    return {
        "law_invariance": abs(H(xs) - H(ys)),
        "risk_loading": mean(xs, ws) - H(xs),
        "no_unjustified_loading": abs(H(c for _ in xs) - c),
        "maximal_loss": H(xs) - max(xs),
        "translation": abs(H(x + c for x in xs) - H(xs) - c),
        "scale": abs(H(c * x for x in xs) - c * H(xs)),
        "subadditivity": excess_of_sum,
        "superadditivity": -excess_of_sum,
    }.get(name, abs(excess_of_sum) if "additivity" in name else H(xs) - H(ys))


def random_table(name, dice):
    count = dice.randint(2, 4)
    sizes = [dice.choice((1, 2, 7, 40)) for _ in range(count)]
    xs, ys = ([Fraction(dice.choice((0, 0, 1, 2, 3, 8, 20)), 2) for _ in sizes] for _ in "xy")
    if name == "comonotone_additivity":
        xs, ys = sorted(xs), sorted(ys)
    if name in ("monotonicity", "stochastic_order", "stop_loss_order"):
        ys = [x + y * dice.randint(0, 1) for x, y in zip(xs, ys, strict=True)]
    if name == "stop_loss_order":
        xs[:2] = [mean(xs[:2], sizes[:2]) / sum(sizes[:2])] * 2
    if name in ("law_invariance", "independent_additivity", "stochastic_order", "stop_loss_order"):
        columns = zip(xs, sizes, strict=True), zip(xs if name == "law_invariance" else ys, sizes, strict=True)
        xs, ys, sizes = map(list, zip(*((x, y, p * q) for (x, p), (y, q) in product(*columns)), strict=True))
    return xs, ys, [Fraction(size, sum(sizes)) for size in sizes]


@pytest.mark.parametrize("H, row, premium", ROWS)
def test_verdicts(H, row, premium):
    marks = {sympy.true: "Y", sympy.false: "-"}
    assert "".join(marks.get(judge(H).truth(name), "?") for name in PROPERTIES) == row.replace(" ", "")


@pytest.mark.parametrize("H, row, premium", ROWS)
def test_counterexamples_by_enumeration(H, row, premium):
    for name in PROPERTIES:
        for found in filter(None, (outcome.counterexample for outcome in judge(H).outcomes(name))):
            columns = (*found.table[:3], [found.table.constant])
            ws, xs, ys, (c,) = ([Fraction(str(at(value, **POINT))) for value in column] for column in columns)
            assert premise(name, xs, ys, ws), name
            gap = violation(name, premium, xs, ys, ws, c)
            assert gap > 1e-9, name
            assert gap == pytest.approx(abs(float(at(found.left - found.right, **POINT))), rel=1e-6), name


@pytest.mark.parametrize("H, row, premium", ROWS)
def test_proved_cells_on_random_laws(H, row, premium):
    dice = Random(7)
    for name in (name for name in PROPERTIES if judge(H).truth(name) is sympy.true):
        for _ in range(5):
            xs, ys, ws = random_table(name, dice)
            assert premise(name, xs, ys, ws)
            assert violation(name, premium, xs, ys, ws, Fraction(dice.randint(0, 7), 2)) < 1e-8, (name, xs, ys, ws)
