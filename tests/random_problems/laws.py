"""Random laws, each with a quantile function or masses written from its definition."""

import numpy as np
from scipy import special, stats

from random_problems.draws import rounded
from random_problems.risks import BOUNDED, HEAVY, LIGHT, Risk
from random_problems.variables import Continuous, Enumerated


def named(draw, text, variable, degree, tail, nonnegative=True, cover=True):
    return Risk(draw.named(text), (variable,), lambda point: point[variable], degree, tail, nonnegative, cover)


def _two_sided(lower, upper, *shapes):
    def quantile(z):
        x, left = np.empty(z.shape), z < 0
        x[left], x[~left] = lower(*shapes, special.expit(z[left])), upper(*shapes, special.expit(-z[~left]))
        return x

    return quantile


def _gamma(shape):
    return _two_sided(special.gammaincinv, special.gammainccinv, shape)


def _exponential(z):
    return np.logaddexp(0, z)


normal = _two_sided(special.ndtri, lambda v: -special.ndtri(v))


def severity(draw):
    s, a, b = draw.money(), draw.shape(), draw.shape(0.8, 4)
    # Gamma and beta laws also come with nearly all their mass at an end, or in a narrow peak.
    c = draw.shape(0.02, 500) if draw.chance(0.2) else a
    sigma, width = draw.between(0.1, 3), draw.about(s * draw.spread(0.003, 2), 1)
    low = draw.number(draw.choice([0, 0, 0, -width, rounded(s * draw.uniform(0.1, 0.7), 2)]), 1)
    beta = _two_sided(special.betaincinv, special.betainccinv, b, c)
    student = _two_sided(special.stdtrit, lambda df, v: -special.stdtrit(df, v), a)
    data = [draw.money() for _ in range(3)]
    laws = {
        (f"Exponential(mean={s})", lambda z: s * _exponential(z), LIGHT): 16,
        (f"Gamma(shape={c}, scale={s})", lambda z: s * _gamma(c)(z), LIGHT): 10,
        (f"Uniform({low}, {s})", lambda z: low + (s - low) * special.expit(z), BOUNDED, low, s): 12,
        (f"{s}*Beta({b}, {c})", lambda z: s * beta(z), BOUNDED, 0, s): 4,
        (f"Normal(mean={s}, sd={width})", lambda z: s + width * normal(z), LIGHT, -np.inf): 8,
        (f"LogNormal(mu=log({s}), sigma={sigma})", lambda z: s * np.exp(sigma * normal(z)), HEAVY): 7,
        (f"Weibull(shape={a}, scale={s})", lambda z: s * _exponential(z) ** (1 / a), HEAVY if a < 1 else LIGHT): 6,
        (f"Lomax(shape={a}, scale={s})", lambda z: s * np.expm1(_exponential(z) / a), HEAVY): 12,
        (f"Pareto1(shape={a}, minimum={s})", lambda z: s * np.exp(_exponential(z) / a), HEAVY, s): 7,
        (f"Burr(alpha={a}, gamma={b}, scale={s})", lambda z: s * np.expm1(_exponential(z) / a) ** (1 / b), HEAVY): 2,
        (f"LogLogistic(shape={a}, scale={s})", lambda z: s * np.exp(z / a), HEAVY): 2,
        (f"InverseGamma(shape={a}, scale={s})", lambda z: s / _gamma(a)(-z), HEAVY): 2,
        (f"InverseWeibull(shape={a}, scale={s})", lambda z: s * _exponential(-z) ** (-1 / a), HEAVY): 1,
        (f"{s}*ChiSquare({a})", lambda z: 2 * s * _gamma(a / 2)(z), LIGHT): 1,
        (f"{s}*StudentT({a})", lambda z: s * student(z), HEAVY, -np.inf): 1,
        (f"Gumbel(location={s}, scale={width})", lambda z: s - width * np.log(_exponential(-z)), LIGHT, -np.inf): 1,
        (f"GPD(shape=1/{a}, scale={s})", lambda z: s * a * np.expm1(_exponential(z) / a), HEAVY): 1,
        (f"Gamma(mean={s}, cv={sigma})", lambda z: s * sigma**2 * _gamma(sigma**-2)(z), LIGHT): 1,
        (f"FromCDF((x/{s})^{b}, (x, 0, {s}))", lambda z: s * special.expit(z) ** (1 / b), BOUNDED, 0, s): 1,
        (f"FromSurvival(({s}/x)^{a}, (x, {s}, oo))", lambda z: s * np.exp(_exponential(z) / a), HEAVY, s): 1,
        (f"FromHazard({a}/(x + {s}), (x, 0, oo))", lambda z: s * np.expm1(_exponential(z) / a), HEAVY): 1,
        (f"FromQuantile({s}*u^{b}, u)", lambda z: s * special.expit(z) ** b, BOUNDED, 0, s): 1,
        (f"FromMGF((1 - {s}*t)^(-{a}), t)", lambda z: s * _gamma(a)(z), LIGHT): 1,
        (
            f"Law({s}*Exponential(mean=1)^(1/{a}))",
            lambda z: s * _exponential(z) ** (1 / a),
            HEAVY if a < 1 else LIGHT,
        ): 1,
        (f"EsscherTransform(Exponential(mean={s}), -{b}/{s})", lambda z: s / (1 + b) * _exponential(z), LIGHT): 1,
        (f"Distorted(Exponential(mean={s}), Lambda(u, u^{b}))", lambda z: s / b * _exponential(z), LIGHT): 1,
        (
            f"OrderStatistic(Lomax(shape={a}, scale={s}), 3, 1)",
            lambda z: s * np.expm1(_exponential(z) / a / 3),
            HEAVY,
        ): 1,
        (
            f"Density({b}*x^({b} - 1)/{s}^{b}, (x, 0, {s}))",
            *(lambda z: s * special.expit(z) ** (1 / b), BOUNDED, 0, s),
        ): 2,
        (
            f"Fit(Exponential(mean=m), [{data[0]}, {data[1]}, Censored({data[2]})]).risk",
            *(lambda z: sum(data) / 2 * _exponential(z), LIGHT),
        ): 1,
    }
    text, quantile, tail, *ends = draw.weighted(laws)
    variable = Continuous(quantile, *ends)
    return named(draw, text, variable, 1, tail, variable.low >= 0)


def _listed(masses, endless=True):
    (kept,) = np.nonzero(masses > (1e-90 if endless else 0))
    return Enumerated(kept.astype(float), masses[kept], endless)


def _counting_law(draw, most):
    """A count's text, its masses on 0, 1, 2, ... and its tail."""
    m, beta, r, q = draw.between(0.05, most), draw.between(0.1, min(most, 6)), draw.shape(), draw.share()
    n, k = draw.number(round(draw.spread(2, 2 * most))), np.arange(int(2 * most) + 2000)

    def poisson():
        return stats.poisson.pmf(k, m)

    def negative(shape, scale):
        return stats.nbinom.pmf(k, shape, 1 / (1 + scale))

    seen = [draw.randint(0, 4) for _ in range(draw.randint(1, 4))]
    laws = {
        (f"Poisson({m})", poisson, LIGHT): 12,
        (f"Binomial({n}, {q})", lambda: stats.binom.pmf(k, n, q), BOUNDED): 5,
        (f"Geometric(mean={beta})", lambda: negative(1, beta), LIGHT): 4,
        (f"NegativeBinomial(r={r}, beta={beta})", lambda: negative(r, beta), LIGHT): 3,
        (f"Logarithmic({beta}/(1 + {beta}))", lambda: stats.logser.pmf(k, beta / (1 + beta)), LIGHT): 1,
        (f"ZeroModified(Poisson({m}), p0={q})", lambda: np.r_[q, (q - 1) * poisson()[1:] / np.expm1(-m)], LIGHT): 2,
        (f"FromPGF(exp({m}*(z - 1)), z)", poisson, LIGHT): 1,
        (f"FromMasses({beta}^k/(1 + {beta})^(k + 1), (k, 0, oo))", lambda: negative(1, beta), LIGHT): 1,
        (f"Poisson(Gamma(shape={r}, scale={beta}))", lambda: negative(r, beta), LIGHT): 1,
        (
            f"Predictive(Poisson(Gamma(shape={r}, scale={beta})), {seen})",
            *(lambda: negative(r + sum(seen), beta / (1 + len(seen) * beta)), LIGHT),
        ): 1,
    }
    text, masses, tail = draw.weighted(laws)
    return text, masses(), tail


def count(draw):
    text, masses, tail = _counting_law(draw, 10 if draw.chance(0.9) else 3000)
    return named(draw, text, _listed(masses, tail == LIGHT), 0, tail)


def table(draw):
    values = sorted({draw.number(0, 1) if draw.chance(0.4) else draw.money(), draw.money(), draw.money()})
    p, q = draw.share(), draw.share()
    texts, masses = [f"{p}", f"(1 - {p})*{q}", f"(1 - {p})*(1 - {q})"], [p, (1 - p) * q, (1 - p) * (1 - q)]
    if len(values) < 3:
        return table(draw)
    entries = ", ".join(f"{value}: {text}" for value, text in zip(values, texts, strict=True))
    return named(draw, f"Discrete({{{entries}}})", Enumerated(np.array(values), np.array(masses)), 1, BOUNDED)


def compound(draw):
    """A random sum of claims of one or several steps, by plain convolution."""
    (text, masses, tail), step, q, most = _counting_law(draw, 3), draw.money(), draw.share(), draw.randint(2, 4)
    claim, power, total = np.r_[0, q, np.zeros(most - 2), 1 - q], np.ones(1), np.zeros(1000)
    for mass in masses[: len(total)]:
        total[: len(power)] += mass * power
        power = np.convolve(power, claim)[: len(total)]
    steps = _listed(total, tail == LIGHT)
    text = f"Compound({text}, Discrete({{{step}: {q}, {most}*{step}: 1 - {q}}}))"
    return named(draw, text, Enumerated(step * steps.values, steps.masses, steps.endless), 1, tail)


def law(draw):
    return draw.weighted({severity: 68, count: 24, table: 6, compound: 2})(draw)


def in_money(draw, X):
    """A count as an amount: so much a claim."""
    if X.degree == 1:
        return X
    amount = draw.money()
    return X.mapped(f"({amount}*{X.text})", lambda x: amount * x, degree=1, cover=X.cover)
