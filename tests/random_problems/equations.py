"""Equations, which may have one solution, none or several, and limits."""

import numpy as np
from scipy import special, stats

from random_problems.certainty import NO_SOLUTION, SEVERAL, minus, require, run
from random_problems.grammar import COVERS, FUNCTIONS, amount, covered, grown, risk, threshold, with_itself
from random_problems.laws import law
from random_problems.questions import Question
from random_problems.risks import HEAVY, LIGHT, Risk, root
from random_problems.variables import Continuous


def _solution(f, target, grid):
    """The positive t at which f(t) is the target, from the signs on a grid."""
    gaps = minus(f(grid), target)
    require(np.isfinite(gaps).all())
    # A gap that comes near 0 and turns back, or stays there, may hide solutions.
    turns = np.r_[True, np.diff(gaps)[:-1] * np.diff(gaps)[1:] <= 0, True]
    found, hidden = [], (turns & (abs(gaps) <= 0.01 * abs(target))).any()
    (crossings,) = np.nonzero(gaps[:-1] * gaps[1:] < 0)
    require(len(crossings) < 30 and gaps.all())
    for i in crossings:
        t = root(lambda t: f(np.array([t]))[0] - target, grid[i], grid[i + 1])
        near, wide = (np.ptp(f(t * np.array([1 - step, 1 + step]))) for step in (1e-7, 1e-5))
        found += [t] * bool(near < 0.1 * wide)  # Otherwise f jumps over the target.
        hidden |= near >= 0.1 * wide and np.ptp(np.sign(np.diff(gaps))) == 2
        # A jump may end right on the target, and floats cannot tell whether that end is attained.
        hidden |= near >= 0.1 * wide and abs(f(t * np.array([1 - 1e-7, 1 + 1e-7])) - target).min() < 1e-5 * abs(target)
    # A gap that still shrinks at its full pace where the grid ends, as that of a logarithm, may close beyond it.
    for last, before in (abs(gaps[[0, 1]]), abs(gaps[[-1, -2]])):
        hidden |= before - last > 1e-4 * before
    require(len(found) > 1 or not hidden)
    return SEVERAL if len(found) > 1 else found[0] if found else NO_SOLUTION


def _grid(size, points):
    """Dense around the size, and out to 1e-26 and 1e26 times it."""
    return size * np.exp(np.sinh(np.linspace(-4.79, 4.8, points * run.panels)) / 1.0003)


def plain_equation(draw):
    """An expression of the grammar, with an unknown in place of the risk."""
    s = draw.money()
    unknown = Continuous(lambda z: s * np.exp(z))
    t = Risk("t", (unknown,), lambda point: point[unknown], 1, HEAVY)
    side = with_itself(draw, t) if draw.chance(0.6) else grown(draw, t, FUNCTIONS, 1)
    side = grown(draw, side, COVERS | FUNCTIONS, draw.chance(0.2))
    require(np.ptp(side.ordered()) > 0)
    c = threshold(draw, side, ends=0) if draw.chance(0.8) else amount(draw, side, 1, 10)
    return Question(
        f"Solve({side.text} == {c}, t)", 1, lambda: _solution(lambda t: side.at({unknown: t}), c, _grid(s, 500))
    )


def density_equation(draw):
    s, a = draw.money(), draw.shape()
    text, pdf = draw.choice(
        [
            (f"Gamma(shape={a}, scale={s})", lambda t: stats.gamma.pdf(t, a, scale=s)),
            (f"LogNormal(mu=log({s}), sigma=1/{a})", lambda t: stats.lognorm.pdf(t, 1 / a, scale=s)),
            (f"Normal(mean={s}, sd={s}/{a})", lambda t: stats.norm.pdf(t, s, s / a)),
        ]
    )
    c = draw.about(draw.spread(0.02, 1) / s, -1)
    return Question(f"Solve(PDF({text}, t) == {c}, t)", 1, lambda: _solution(pdf, c, _grid(s, 100)))


def retention_equation(draw):
    """The retention or the inflation factor that gives a quantity a set value."""
    X = covered(draw) if draw.chance(0.7) else risk(draw)
    d = amount(draw, X)
    text, f, degree, unknown_degree = draw.choice(
        [
            (f"P({X.text} > t)", lambda x, t: minus(x, t) > 0, 0, X.degree),
            (f"LimitedMean({X.text}, t)", np.minimum, X.degree, X.degree),
            (f"StopLoss({X.text}, t)", lambda x, t: np.maximum(x - t, 0), X.degree, X.degree),
            (f"E(Min(t*{X.text}, {d}))", lambda x, t: np.minimum(t * x, d), X.degree, 0),
        ]
    )
    c = draw.share() if text.startswith("P") else amount(draw, X, 0.05, 1.2)

    def solution():
        def side(ts):
            return X.means(lambda x, row: f(x, ts[row]), len(ts))

        # Each side is monotone, so the grid only has to bracket. Past its ends, a heavy tail may still be moving.
        require(X.nonnegative or "Min(t" not in text)
        grid = (1 if "Min(t" in text else X.size) * 10.0 ** np.array([-25, -12, -6, -3, -1, 0, 1, 3, 6, 12, 25])
        found = _solution(side, c, grid * (1 + 1 / run.panels))
        require(found != NO_SOLUTION or all(np.ptp(side(ends)) < 1e-4 * c for ends in (grid[:2], grid[-2:])))
        return found

    return Question(f"Solve({text} == {c}, t)", unknown_degree, solution)


def whole_equation(draw):
    base, slope, n = draw.randint(2, 5), draw.randint(0, 9), draw.randint(1, 12)
    missed = draw.chance(0.3)
    text = f"natural n; Solve({base}^n + {slope}*n == {base**n + slope * n + missed}, n)"
    return Question(text, 0, lambda: NO_SOLUTION if missed else n)


def limit(draw):
    """Limits whose values follow from monotone convergence."""
    X = covered(draw) if draw.chance(0.7) else risk(draw)

    def stop_loss():
        return np.inf if X.stop_loss(0) == np.inf else 0

    def small_aversion():
        require(X.tail <= LIGHT or X.cover)
        return X.mean() if X.tail <= LIGHT else np.inf

    def mean():
        require(X.nonnegative or np.isfinite(X.mean()))
        return X.mean()

    return draw.choice(
        [
            Question(f"Limit(P({X.text} <= t), t, oo)", 0, lambda: 1),
            Question(f"Limit(P({X.text} > t), t, 0)", 0, lambda: X.mean(lambda x: x > 0)),
            Question(f"Limit(LimitedMean({X.text}, t), t, oo)", X.degree, mean),
            Question(f"Limit(StopLoss({X.text}, t), t, oo)", X.degree, stop_loss),
            Question(f"Limit(ExponentialPrinciple(t)({X.text}), t, 0)", X.degree, small_aversion),
        ]
    )


def asymptotic_law(draw):
    """Limits that a theorem gives: large numbers, and the tails of power laws."""
    s, a, k = draw.money(), draw.shape(), draw.shape()
    if draw.chance(0.5):
        text, constant = draw.choice(
            [
                (f"Lomax(shape={a}, scale={s})", 1),
                (f"LogLogistic(shape={a}, scale={s})", 1),
                (f"InverseGamma(shape={a}, scale={s})", 1 / special.gamma(a + 1)),
            ]
        )
        value = constant if k == a else np.inf if k > a else 0
        return Question(f"Limit((t/{s})^{k}*P({text} > t), t, oo)", 0, lambda: value)
    X = law(draw)
    require(X.tail <= LIGHT and "Poisson(Gamma" not in draw.definitions[-1])
    c = amount(draw, X)

    def large_numbers():
        require(abs(X.mean() / c - 1) > 1e-6)
        return float(X.mean() > c)

    return Question(f"natural n; Limit(P(IIDSum(n, {X.text})/n > {c}), n, oo)", 0, large_numbers)
