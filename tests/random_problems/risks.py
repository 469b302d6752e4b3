"""Random risks: a law, and perhaps a transformation or two."""

from math import exp, inf, log

import numpy as np
from scipy import stats

from random_problems.measures import added, beyond, continuous, discrete, mapped, mixed

_K = np.arange(400)


class Draw:
    """Picks parameter values. Some go into the text as symbols, to be substituted after the symbolic work."""

    def __init__(self, generator, symbolic_share):
        self.generator, self.symbolic_share, self.point = generator, symbolic_share, {}

    def choice(self, *options):
        return self.generator.choice(options)

    def __call__(self, *values):
        value = self.choice(*values)
        if value <= 0 or len(self.point) >= 3 or self.generator.random() >= self.symbolic_share:
            return (f"({value})" if value < 0 else str(value)), value
        name = "abc"[len(self.point)]
        self.point[name] = value
        return name, value


def severity(draw):
    kind = draw.choice(*range(13))
    (A, a), (S, s) = draw(0.5, 1, 1.5, 2, 3, 4.5) if kind > 1 else ("", 0), draw(0.5, 1, 2, 3, 10)
    heavy = {"mgf_below": 0}
    laws = [
        lambda: continuous(f"Exponential(mean={S})", stats.expon(scale=s), mgf_below=1 / s),
        lambda: continuous(f"Uniform(0, {S})", stats.uniform(0, s)),
        lambda: continuous(f"Gamma(shape={A}, scale={S})", stats.gamma(a, scale=s), mgf_below=1 / s),
        lambda: continuous(f"Normal(mean={A}, sd={S})", stats.norm(a, s)),
        lambda: continuous(f"LogNormal(mu=log({S}), sigma={A}/3)", stats.lognorm(a / 3, scale=s), **heavy),
        lambda: continuous(f"Lomax(shape={A}, scale={S})", stats.lomax(a, scale=s), moments_below=a, **heavy),
        lambda: continuous(f"Pareto1(shape={A}, minimum={S})", stats.pareto(a, scale=s), moments_below=a, **heavy),
        lambda: continuous(
            f"Weibull(shape={A}, scale={S})",
            stats.weibull_min(a, scale=s),
            mgf_below=0 if a < 1 else 1 / s if a == 1 else inf,
        ),
        lambda: continuous(
            f"Burr(alpha=2, gamma={A}, scale={S})", stats.burr12(a, 2, scale=s), moments_below=2 * a, **heavy
        ),
        lambda: continuous(f"InverseGamma(shape={A}, scale={S})", stats.invgamma(a, scale=s), moments_below=a, **heavy),
        lambda: continuous(f"Beta({A}, 1 + {S})", stats.beta(a, 1 + s)),
        lambda: continuous(f"LogLogistic(shape={A}, scale={S})", stats.burr12(a, 1, scale=s), moments_below=a, **heavy),
        lambda: continuous(f"Uniform(-{A}, {S})", stats.uniform(-a, a + s)),
    ]
    return laws[kind]()


def count(draw):
    kind = draw.choice(*range(8))
    M, m = draw(0.5, 1, 2, 4) if kind < 5 else draw(0.1, 0.25, 0.5, 0.7)
    poisson = stats.poisson(m).pmf(_K)
    light = {"mgf_below": log(1 + 1 / m)}
    laws = [
        lambda: discrete(f"Poisson({M})", _K, poisson),
        lambda: discrete(f"Geometric(mean={M})", _K, stats.nbinom(1, 1 / (1 + m)).pmf(_K), **light),
        lambda: discrete(f"NegativeBinomial(r=2.5, beta={M})", _K, stats.nbinom(2.5, 1 / (1 + m)).pmf(_K), **light),
        lambda: discrete(f"ZeroModified(Poisson({M}), p0=0.4)", _K, [0.4, *(0.6 * poisson[1:] / (1 - exp(-m)))]),
        lambda: discrete(f"Poisson(Gamma(shape=2, scale={M}))", _K, stats.nbinom(2, 1 / (1 + m)).pmf(_K), **light),
        lambda: discrete(f"Binomial(5, {M})", _K[:6], stats.binom(5, m).pmf(_K[:6])),
        lambda: discrete(f"Logarithmic({M})", _K[1:], stats.logser(m).pmf(_K[1:]), mgf_below=-log(m)),
        lambda: discrete(f"Discrete({{0: {M}, 1: (1 - {M})/2, 3: (1 - {M})/2}})", [0, 1, 3], [m, *[(1 - m) / 2] * 2]),
    ]
    return laws[kind]()


def predictive(draw):
    """The next Poisson count given some earlier ones, by weighting the prior's nodes with the likelihood."""
    (A, a), data = draw(1, 2, 3), draw.choice([0], [2, 1], [1, 0, 3])
    prior = draw.choice(
        continuous(f"Gamma(shape={A}, rate=2)", stats.gamma(a, scale=0.5)),
        continuous(f"Uniform(0, {A})", stats.uniform(0, a)),
        discrete(f"Discrete({{0.5: 0.75, {A}: 0.25}})", [0.5, a], [0.75, 0.25]),
    )
    means, weights = prior.nodes(())
    weights = weights * np.prod([stats.poisson.pmf(k, means) for k in data], axis=0)
    masses = stats.poisson.pmf(_K[:, None], means) @ weights / weights.sum()
    bound = log(3 + len(data)) if prior.text.startswith("Gamma") else inf
    return discrete(f"Predictive(Poisson({prior.text}), {data})", _K, masses, mgf_below=bound)


def fitted(draw):
    data = draw.choice([1, 2, 6], [0.5, 0.75, 2, 4], [3, 3.5, 9])
    logs = np.log(data)
    return draw.choice(
        continuous(
            f"Fit(Exponential(mean=m), {data}).risk", stats.expon(scale=np.mean(data)), mgf_below=1 / np.mean(data)
        ),
        continuous(
            f"Fit(LogNormal(mu=m, sigma=s), {data}).risk",
            stats.lognorm(logs.std(), scale=exp(logs.mean())),
            mgf_below=0,
        ),
    )


def two_light_claims(draw):
    (A, a), (B, b) = draw(1, 2), draw(0.5, 3)
    first = draw.choice(
        continuous(f"Uniform(0, {A})", stats.uniform(0, a)),
        continuous(f"Gamma(shape={A}, scale=1)", stats.gamma(a), mgf_below=1),
    )
    second = draw.choice(
        continuous(f"Uniform(0, {B})", stats.uniform(0, b)),
        continuous(f"Exponential(mean={B})", stats.expon(scale=b), mgf_below=1 / b),
    )
    return added(f"({first.text} + {second.text})", first, second)


def compound(draw):
    """A random sum of lattice claims, by plain convolution."""
    N = draw.choice(count, count, count, predictive)(draw)
    claims, text = draw.choice(
        ([0, 0.5, 0.5], "Discrete({1: 0.5, 2: 0.5})"), ([0.2, 0.5, 0, 0.3], "Discrete({0: 0.2, 1: 0.5, 3: 0.3})")
    )
    total, power, masses = np.zeros(1200), np.ones(1), dict(zip(*N.nodes(()), strict=True))
    for n in range(400):
        total[: len(power)] += masses.get(n, 0) * power
        power = np.convolve(power, claims)
    bound = N.mgf_below if inf == N.mgf_below else None
    return discrete(f"Compound({N.text}, {text})", np.arange(1200), total, mgf_below=bound or -1, depth=1)


def transformed(draw, X):
    kind = draw.choice(*range(10))
    C, c = draw(0.25, 0.5, 1.5, 2, 5) if kind < 6 else ("", 0)
    bounded = {"moments_below": inf, "mgf_below": inf}
    if kind == 0:
        return mapped(f"{C}*{X.text}", X, lambda x: c * x, lambda y: [y / c], mgf_below=X.mgf_below / c)
    if kind == 1:
        return mapped(f"({X.text} + {C})", X, lambda x: x + c, lambda y: [y - c])
    if kind == 2:
        return mapped(
            f"Max({X.text} - {C}, 0)", X, lambda x: np.maximum(x - c, 0), lambda y: [y + c], [c], nonnegative=True
        )
    if kind == 3:
        return mapped(f"Min({X.text}, {C})", X, lambda x: np.minimum(x, c), lambda y: [y], [c], **bounded)
    if kind == 4:
        text = f"Min(Max({X.text} - {C}, 0), 2)"
        return mapped(
            text, X, lambda x: np.clip(x - c, 0, 2), lambda y: [y + c], [c, c + 2], nonnegative=True, **bounded
        )
    if kind == 5:
        text = f"abs({X.text} - {C})"
        return mapped(text, X, lambda x: abs(x - c), lambda y: [c - y, c + y], [c], nonnegative=True)
    if kind == 6 and X.nonnegative:
        facts = {"moments_below": 2 * X.moments_below, "mgf_below": inf if X.mgf_below > 0 else -1}
        return mapped(f"sqrt({X.text})", X, np.sqrt, lambda y: [y * y], **facts)
    if kind == 7:
        return mixed(f"Bernoulli(0.3)*{X.text}", [0.7, 0.3], [discrete("0", [0], [1]), X])
    if kind == 8:
        Y = draw.choice(severity, count)(draw)
        return mixed(f"Mixture([(0.75, {X.text}), (0.25, {Y.text})])", [0.75, 0.25], [X, Y])
    Y = discrete("Discrete({0: 0.5, 1: 0.25, 2.5: 0.25})", [0, 1, 2.5], [0.5, 0.25, 0.25])
    return X if X.depth else added(f"({X.text} + {Y.text})", Y, X)


def risk(draw):
    """The statements that define a risk X, and its measure."""
    X = draw.choice(*[severity] * 14, *[count] * 6, compound, compound, predictive, fitted, two_light_claims)(draw)
    for _ in range(draw.choice(0, 0, 1, 1, 1, 2)):
        X = transformed(draw, X)
    if draw.choice(*range(12)) == 0 and 0.05 < X.cdf(1.3) < 0.95:
        return f"Y = {X.text}; X = Given(Y, Y > 1.3)", beyond(X.text, X, 1.3)
    return f"X = {X.text}", X
