"""Questions that carry a random risk into aggregate losses and ruin theory."""

import numpy as np

from random_problems.certainty import require
from random_problems.grammar import amount, covered
from random_problems.laws import count, in_money, law
from random_problems.questions import Question
from random_problems.risks import HEAVY, root


def _claims(draw):
    X = covered(draw, lambda draw: in_money(draw, law(draw)))
    # Copies that share a random parameter are not independent.
    require(X.nonnegative and X.size and "Poisson(Gamma" not in draw.definitions[-1])
    return X


def aggregate_moment(draw):
    X, N = _claims(draw), count(draw)
    total = f"Compound({N.text}, {X.text})"
    if draw.chance(0.3):
        return Question(f"E({total})", 1, lambda: N.mean() * X.mean())
    return Question(f"Var({total})", 2, lambda: N.mean() * X.variance() + N.variance() * X.mean() ** 2)


def largest_claim(draw):
    X, n = _claims(draw), draw.weighted({2: 1, 5: 1, 30: 1})
    d = amount(draw, X, 0.5, 4)
    text = f"P(LargestClaims(IIDSum({n}, {X.text}), claims=1).ceded <= {d})"
    return Question(text, 0, lambda: X.mean(lambda x: x <= d) ** n)


def portfolio_layer(draw):
    X, N = _claims(draw), count(draw)
    d, limit = amount(draw, X, 0.2, 2), amount(draw, X, 0.2, 2)
    portfolio = f"Compound({N.text}, {X.text}) + 2*IIDSum(3, {X.text})"

    def ceded():
        single, double = (X.mean(lambda x, k=k: np.clip(k * x - d, 0, limit)) for k in (1, 2))
        return N.mean() * single + 3 * double

    return Question(f"ExcessOfLoss({portfolio}, retention={d}, limit={limit}).premium", 1, ceded)


def ruin(draw):
    X, loading = _claims(draw), draw.between(0.05, 1)
    model, u = f"CramerLundberg(claims={X.text}, intensity=1, loading={loading})", amount(draw, X, 0.2, 2)
    require(X.mean() < np.inf)

    def adjustment_coefficient():
        income = (1 + loading) * X.mean()

        def gap(r):
            return X.mean(lambda x: np.expm1(r * x)) / r - income

        high = 2 * loading * X.mean() / X.mean(np.square)  # The two-moment bound.
        return root(gap, high / 100, next((r for r in high * np.arange(0.1, 1.01, 0.1) if gap(r) > 0), high))

    def probability():
        """The renewal equation, by the trapezoid rule against the exact ladder law, extrapolated."""
        grid, q = np.linspace(0, u, 257), 1 / (1 + loading)
        ladder = X.means(lambda x, row: np.minimum(x, grid[row]), len(grid)) / X.mean()

        def solved(cdf):
            psi, masses = np.r_[q, np.zeros(len(cdf) - 1)], np.diff(cdf)
            for n in range(1, len(cdf)):
                known = masses[:n] @ (psi[n:0:-1] + psi[n - 1 :: -1]) / 2
                psi[n] = q * (1 - cdf[n] + known) / (1 - q * masses[0] / 2)
            return psi[-1]

        estimates = np.array([solved(ladder[::stride]) for stride in (8, 4, 2, 1)])
        extrapolated = (4 * estimates[1:] - estimates[:-1]) / 3
        require(np.ptp(extrapolated) < 5e-7 * extrapolated[-1])
        return extrapolated[-1]

    if X.tail < HEAVY and draw.chance(0.6):
        return Question(f"AdjustmentCoefficient({model})", -1, adjustment_coefficient)
    return Question(f"RuinProbability({model}, {u})", 0, probability)
