"""Questions about a random risk: moments, events, quantiles and premiums."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from random_problems.certainty import UNDEFINED, Undefined, difference, minus, require
from random_problems.grammar import amount, covered, event, risk, threshold
from random_problems.laws import count, normal, severity
from random_problems.risks import BOUNDED, HEAVY, root
from random_problems.variables import Continuous, Enumerated


class Question(NamedTuple):
    text: str
    degree: float
    """The answer's power of money."""
    compute: object
    opposite: str = ""
    """For a probability, that of the opposite event."""


def mean(draw):
    X = risk(draw)
    return Question(f"E({X.text})", X.degree, X.mean)


def spread(draw):
    X = risk(draw)

    def skewness():
        variance = X.variance()
        require(variance > 0)
        if variance == np.inf:
            raise Undefined
        centre = X.mean()
        return X.mean(lambda x: (x - centre) ** 3) / variance**1.5

    return draw.weighted(
        {
            Question(f"Var({X.text})", 2 * X.degree, X.variance): 6,
            Question(f"SD({X.text})", X.degree, lambda: np.sqrt(X.variance())): 2,
            Question(f"Skewness({X.text})", 0, skewness): 1,
        }
    )


def probability(draw):
    X = risk(draw)
    text, test = event(draw, X)

    def chance():
        # One cell of a floor far out in a tail is too thin for the quadrature to meet.
        require((found := X.mean(test)) > 0 or "==" not in text or "floor" not in text)
        return found

    return Question(f"P({text})", 0, chance, f"P(not ({text}))")


def conditional(draw):
    X = risk(draw)
    (text, test), (other, other_test) = event(draw, X), event(draw, X)

    def given(f):
        chance = X.mean(test)
        # Conditioning on one value of a continuous risk has a meaning, though its probability is 0.
        require(chance > 0 or (X.tail == BOUNDED and "==" not in text))
        return X.mean(lambda x: np.where(test(x), f(x), 0)) / chance

    if draw.chance(0.75):
        return Question(f"E({X.text}, given={text})", X.degree, lambda: given(lambda x: x))
    require(np.mean(test(X.ordered()) & other_test(X.ordered())) > 0.02)
    return Question(f"P({other}, given={text})", 0, lambda: given(other_test), f"P(not ({other}), given={text})")


def excess(draw):
    X = risk(draw)
    d = threshold(draw, X)

    def mean_excess():
        chance = X.mean(lambda x: minus(x, d) > 0)
        require(chance > 0 or X.tail == BOUNDED)
        return X.stop_loss(d) / chance

    name, compute = draw.weighted(
        {
            ("StopLoss", lambda: X.stop_loss(d)): 3,
            ("LimitedMean", lambda: X.mean(lambda x: np.minimum(x, d))): 2,
            ("MeanExcess", mean_excess): 1,
        }
    )
    return Question(f"{name}({X.text}, {d})", X.degree, compute)


def risk_measure(draw):
    X, level = risk(draw), draw.level()

    def tail_value():
        quantile = X.quantile(level)
        return difference(quantile, -X.stop_loss(quantile) / (1 - level))

    if draw.chance(0.08):
        return Question(f"Median({X.text})", X.degree, lambda: X.quantile(0.5))
    name, compute = draw.weighted({("VaR", lambda: X.quantile(level)): 3, ("TVaR", tail_value): 2})
    return Question(f"{name}({X.text}, level={level})", X.degree, compute)


def loaded_premium(draw):
    X = risk(draw)
    theta, alpha = draw.share(), draw.about(draw.spread(0.01, 1) / X.size, -X.degree)

    def plus(loading):
        centre = X.mean()
        require(centre > -np.inf)
        return centre if centre == np.inf else difference(centre, -loading(centre))

    name, compute = draw.choice(
        [
            (f"StandardDeviationPrinciple({theta})", lambda: plus(lambda _: theta * np.sqrt(X.variance()))),
            (f"VariancePrinciple({alpha})", lambda: plus(lambda _: alpha * X.variance())),
            (f"DutchPrinciple(theta={theta}, alpha=1.5)", lambda: plus(lambda m: theta * X.stop_loss(1.5 * m))),
        ]
    )
    return Question(f"{name}({X.text})", X.degree, compute)


def tilted_premium(draw):
    X = risk(draw)
    h = draw.about(draw.spread(0.02, 1.5) / X.size, -X.degree)

    def growth():
        """E exp(hX) - 1."""
        require(X.tail < HEAVY or X.cover)
        return np.inf if X.tail == HEAVY else X.mean(lambda x: np.expm1(h * x))

    def esscher():
        return UNDEFINED if (total := 1 + growth()) == np.inf else X.mean(lambda x: x * np.exp(h * x)) / total

    if draw.chance(0.4):
        return Question(f"EsscherPrinciple({h})({X.text})", X.degree, esscher)
    return Question(f"ExponentialPrinciple({h})({X.text})", X.degree, lambda: np.log1p(growth()) / h)


def distorted_premium(draw):
    """The mean under the distorted law. Each distortion comes with its slope at the logit z of 1 - s."""
    X, c, k = covered(draw), draw.between(0.4, 0.95), draw.shape(1.5, 5)
    name, g, slope = draw.choice(
        [
            (f"ProportionalHazardPrinciple({c})", lambda s: s**c, lambda z: c * special.expit(-z) ** (c - 1)),
            (
                f"DualPowerPrinciple({k})",
                lambda s: -np.expm1(k * np.log1p(-s)),
                lambda z: k * special.expit(z) ** (k - 1),
            ),
            (
                f"WangTransformPrinciple({c})",
                lambda s: special.ndtr(special.ndtri(s) + c),
                lambda z: np.exp(c * normal(z) - c * c / 2),
            ),
        ]
    )
    (law,) = X.variables
    if isinstance(law, Continuous):
        distorted = replace(law, tilt=slope)
    else:
        tails = np.minimum(np.r_[1, np.cumsum(law.masses[:0:-1])[::-1], 0], 1)
        distorted = Enumerated(law.values, -np.diff(g(tails)))
    Y = replace(X, variables=(distorted,), at=lambda point: X.at({law: point[distorted]}))
    return Question(f"{name}({X.text})", X.degree, Y.mean)


def utility_premium(draw):
    if draw.chance(0.5):
        X = covered(draw, severity)
        require(X.nonnegative)
        w = draw.about(X.ordered(40)[-1] * draw.spread(1.6, 5), 1) if X.tail == BOUNDED else amount(draw, X, 3, 1000)

        def buyer():
            return -w * np.expm1(X.mean(lambda x: np.log1p(-x / w))) if X.tail == BOUNDED else UNDEFINED

        return Question(f"BuyerUtilityPrinciple(Lambda(w, log(w)), wealth={w})({X.text})", 1, buyer)
    X, k = risk(draw), draw.shape(0.5, 4)

    def insurer():
        centre = X.mean()
        require(np.isfinite(centre))
        loading = k * X.stop_loss(centre)
        require(loading > 1e-6 * abs(centre))
        return root(lambda H: H - centre - k * X.stop_loss(H), centre, centre + loading)

    return Question(f"ZeroUtilityPrinciple(Lambda(w, w + {k}*Min(w, 0)))({X.text})", X.degree, insurer)


def ill_posed(draw):
    """Poles inside the support, values that are not real, and infinite means that seem to cancel."""
    kind = draw.weighted({"pole": 3, "not real": 2, "ratio": 2, "difference": 1})
    X = draw.choice([severity, count])(draw) if kind == "not real" else severity(draw)
    d, p = threshold(draw, X, ends=0), draw.shape(1, 3)
    require(X.ordered()[3] < d < X.ordered()[-4] and d != 0)
    if kind == "pole":
        gap = draw.choice([f"{X.text}/{d} - 1", f"exp(-{X.text}/{d}) - exp(-1)", f"({X.text}/{d})^3 - 1"])
        text, value = draw.choice([(f"abs({gap})^{p}", np.inf), (f"({gap})^2", np.inf), (f"({gap})", UNDEFINED)])
        return Question(f"E(1/{text})", 0, lambda: value)
    if kind == "not real":
        inner = f"{draw.choice(['sqrt', 'log'])}(({d} - {X.text})/{amount(draw, X)})"
        return Question(draw.choice([f"E({inner})", f"P({inner} < {p})"]), 0, lambda: UNDEFINED)
    if kind == "ratio":
        return Question(f"E({X.text})/E({p}*{X.text} + {d})", 0, lambda: X.mean() / X.mean(lambda x: p * x + d))
    text, q = f"Mixture([(1/2, {p}*{X.text} + {d}), (1/2, -{p}*{X.text})])", p / 2
    return Question(f"E({text})", 1, lambda: difference(q * X.mean() + d / 2, q * X.mean()))
