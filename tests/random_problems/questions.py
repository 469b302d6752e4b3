"""Random questions about a risk. Each gives a worksheet line and its value, or None where it is not well posed."""

from math import inf, log, sqrt

import numpy as np
from scipy import integrate, optimize, stats


def _moment_exists(X, k):
    """Near the border, the moment is finite but beyond the reach of floats."""
    return None if k < X.moments_below < k + 0.4 else k < X.moments_below


def _variance(X):
    mean = X.mean(lambda x: x)
    return X.mean(lambda x: (x - mean) ** 2)


def _if_moment(X, k, compute):
    exists = _moment_exists(X, k)
    return None if exists is None else compute() if exists else inf


def mean(draw, X):
    return "E(X)", _if_moment(X, 1, lambda: X.mean(lambda x: x))


def variance(draw, X):
    premium = _if_moment(X, 2, lambda: X.mean(lambda x: x) + sqrt(_variance(X)) / 2)
    return draw.choice(
        ("Var(X)", _if_moment(X, 2, lambda: _variance(X))), ("StandardDeviationPrinciple(0.5)(X)", premium)
    )


def skewness(draw, X):
    if not _moment_exists(X, 3) or _variance(X) < 1e-6:
        return "", None
    centre = X.mean(lambda x: x)
    return "Skewness(X)", X.mean(lambda x: (x - centre) ** 3) / _variance(X) ** 1.5


def probability(draw, X):
    D, d = draw(0, 0.3, 1, 2, 3.7, 8)
    sign, test = draw.choice(("<=", np.less_equal), (">", np.greater), (">=", np.greater_equal), ("<", np.less))
    return f"P(X {sign} {D})", X.mean(lambda x: test(x, d), d)


def stop_loss(draw, X):
    D, d = draw(0.3, 1, 2, 3.7, 8)
    return f"StopLoss(X, {D})", _if_moment(X, 1, lambda: X.mean(lambda x: np.maximum(x - d, 0), d))


def limited(draw, X):
    (D, d), k = draw(0.3, 1, 2, 3.7, 8), draw.choice(1, 2)
    return f"E(Min(X, {D})^{k})", X.mean(lambda x: np.minimum(x, d) ** k, d)


def conditional_mean(draw, X):
    D, d = draw(0.3, 1.1, 3.7)
    if (chance := X.mean(lambda x: x > d, d)) < 1e-4:
        return "", None
    return f"E(X, given=X > {D})", _if_moment(X, 1, lambda: X.mean(lambda x: x * (x > d), d) / chance)


def risk_measure(draw, X):
    if len(X.nodes(())[0]) > 5000:
        return "", None
    L, level = draw(0.37, 0.83, 0.951, 0.993)
    quantile = X.quantile(level)
    tail = _if_moment(X, 1, lambda: quantile + X.mean(lambda x: np.maximum(x - quantile, 0), quantile) / (1 - level))
    return draw.choice((f"VaR(X, level={L})", quantile), (f"TVaR(X, level={L})", tail))


def tilted(draw, X):
    H, h = draw(0.05, 0.2, 0.6)
    if X.mgf_below < 0 or X.mgf_below / 2 < h <= X.mgf_below * 1.01:
        return "", None
    if h > X.mgf_below:
        return f"ExponentialPrinciple({H})(X)", inf
    mgf = X.mean(lambda x: np.exp(h * x))
    esscher = X.mean(lambda x: x * np.exp(h * x)) / mgf
    if esscher > 100:
        return "", None
    return draw.choice((f"ExponentialPrinciple({H})(X)", log(mgf) / h), (f"EsscherPrinciple({H})(X)", esscher))


def dutch(draw, X):
    def premium():
        centre = X.mean(lambda x: x)
        return centre + X.mean(lambda x: np.maximum(x - 1.5 * centre, 0), 1.5 * centre) / 2

    return "DutchPrinciple(theta=0.5, alpha=1.5)(X)", _if_moment(X, 1, premium)


def distortion(draw, X):
    text, g = draw.choice(
        ("DualPowerPrinciple(2)", lambda s: s * (2 - s)),
        ("ProportionalHazardPrinciple(0.8)", lambda s: s**0.8),
        ("WangTransformPrinciple(0.25)", lambda s: stats.norm.cdf(stats.norm.ppf(s) + 0.25)),
    )
    if not X.nonnegative or X.moments_below < 2.5 or len(X.kinks) > 40 or (X.depth and len(X.nodes(())[0]) > 2000):
        return "", None
    ends = [*sorted({0, *X.kinks}), inf]
    parts = [
        integrate.quad(lambda y: g(min(X.mean(lambda x: x > y, y), 1)), a, b, epsabs=1e-9, epsrel=1e-8, full_output=1)
        for a, b in zip(ends, ends[1:], strict=False)
    ]
    return f"{text}(X)", None if any(len(part) > 3 for part in parts) else sum(part[0] for part in parts)


def utility(draw, X):
    if not _moment_exists(X, 1) or _variance(X) < 1e-6 or len(X.nodes(())[0]) > 5000:
        return "", None
    root = optimize.brentq(lambda H: X.mean(lambda x: H - x + np.minimum(H - x, 0), H), -100, 1000, xtol=1e-13)
    return "ZeroUtilityPrinciple(Lambda(w, w + Min(w, 0)))(X)", root


def _ruin_model(X):
    # Claims that share a random parameter are not independent, so the model rightly refuses them.
    usable = "Poisson(Gamma" not in X.text and X.nonnegative and X.moments_below > 1.9 and X.mean(lambda x: x) > 0.05
    return "CramerLundberg(claims=X, intensity=1, loading=25%)" if usable else None


def adjustment_coefficient(draw, X):
    def gap(r):
        return X.mean(lambda x: np.expm1(r * x)) / r - 1.25 * X.mean(lambda x: x)

    reach = min(X.mgf_below / 2, 1)
    if not (model := _ruin_model(X)) or reach <= 0 or not 0 < gap(reach) < inf:
        return "", None
    return f"AdjustmentCoefficient({model})", optimize.brentq(gap, 1e-6, reach, xtol=1e-14)


def ruin(draw, X):
    """The renewal equation for ψ(1), by the trapezoid rule against the exact ladder law, extrapolated."""
    if not (model := _ruin_model(X)) or X.depth or any(0 < kink < 1 and kink % 0.25 for kink in X.kinks):
        return "", None
    grid = np.linspace(0, 1, 257)
    ladder = np.array([X.mean(lambda x, y=y: np.minimum(x, y), y) for y in grid]) / X.mean(lambda x: x)

    def solved(cdf):
        psi, masses = [0.8], np.diff(cdf)
        for n in range(1, len(cdf)):
            known = np.array([*psi, 0])[::-1]
            psi.append(0.8 * (1 - cdf[n] + masses[:n] @ (known[:-1] + known[1:]) / 2) / (1 - 0.4 * masses[0]))
        return psi[-1]

    coarse, middle, fine = (solved(ladder[::stride]) for stride in (4, 2, 1))
    rough, best = (4 * middle - coarse) / 3, (4 * fine - middle) / 3
    return f"RuinProbability({model}, 1)", best if abs(best - rough) < 2e-7 else None


QUESTIONS = [mean, variance, variance, skewness, probability, probability, stop_loss, stop_loss, limited]
QUESTIONS += [conditional_mean, risk_measure, risk_measure, tilted, tilted, dutch, distortion, utility]
QUESTIONS += [adjustment_coefficient, ruin]
