"""Questions about two dependent risks, and about a risk that is known in part."""

import numpy as np
from scipy import integrate, special

from random_problems.questions import Question


def normal_pair(draw):
    m, n, s, t, level = draw.money(), draw.money(), draw.money(), draw.money(), draw.between(0.6, 0.94)
    r = draw.number(draw.choice([-0.8, -0.3, 0.25, 0.9]))
    shared = f"{r}*{s}*{t}"
    draw.definitions.append(f"X, Y = MultiNormal(mean=[{m}, {n}], covariance=[[{s}^2, {shared}], [{shared}, {t}^2]])")
    sd, z = np.sqrt(s**2 + 2 * r * s * t + t**2), special.ndtri(level)
    if draw.chance(0.5):
        return Question(f"VaR(X + Y, level={level})", 1, lambda: m + n + sd * z)
    share = f"EulerAllocation(QuantilePrinciple(level={level}), X, total=X + Y)"
    return Question(share, 1, lambda: m + (s**2 + r * s * t) * z / sd)


def on_a_triangle(draw):
    top, j, k = draw.money(), draw.randint(0, 2), draw.randint(0, 2)
    size = (k + 1) * (j + k + 2)
    draw.definitions.append(f"X, Y = JointDensity({size}*x^{j}*y^{k}/{top}^{j + k + 2}, (x, 0, {top}), (y, 0, x))")

    def mean(g):
        return integrate.dblquad(lambda y, x: g(x, y) * size * x**j * y**k, 0, 1, 0, lambda x: x)[0]

    def covariance():
        return top**2 * (mean(np.multiply) - mean(lambda x, y: x) * mean(lambda x, y: y))

    return Question("Cov(X, Y)", 2, covariance)


def known_in_part(draw):
    d = draw.money()
    limited, excess, tail = draw.about(0.4 * d, 1), draw.money(), draw.between(0.05, 0.3)
    draw.definitions.append("X = Risk()")
    facts = f"LimitedMean(X, {d}) == {limited}, MeanExcess(X, {d}) == {excess}, P(X > {d}) == {tail}"
    return Question(f"Assuming(E(X), [{facts}])", 1, lambda: limited + excess * tail)
