"""A conjugate posterior from many observations, and Bühlmann-Straub on many groups: python benchmarks/credibility.py

The peer for a posterior is the least that an exact answer needs: reading the data as fractions and adding them up.
"""

import random
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from symprem import BuhlmannStraub, E, Exponential, Gamma, Normal, Pareto1, Poisson, Posterior

SIZES = (10_000, 100_000, 1_000_000)
TARGET_SECONDS = 1.0
generator = random.Random(1)

MODELS = {
    "Poisson-gamma": (Gamma(shape=2, rate=3), Poisson, lambda: generator.randrange(9)),
    "exponential-gamma": (Gamma(shape=2, rate=3), lambda T: Exponential(rate=T), lambda: generator.expovariate(0.001)),
    "normal-normal": (Normal(mean=0, sd=1), lambda T: Normal(mean=T, sd=2), lambda: round(generator.gauss(3, 2), 4)),
    "Pareto-gamma": (Gamma(shape=2, rate=3), lambda T: Pareto1(shape=T, minimum=1), lambda: generator.paretovariate(3)),
}


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def posterior_mean(prior, risk, data):
    return E(Posterior(prior, risk(prior), data)).evalf()


def exact_sum(data):
    return sum(Fraction(str(value)) for value in data)


def first_premium(ratios, weights):
    return BuhlmannStraub(ratios, weights).results()["premiums"][0].evalf()


def main() -> None:
    print(f"{'posterior mean':20}{'draws':>10}{'CPU s':>8}{'µs a draw':>11}{'/ exact sum':>13}")
    for name, (prior, risk, draw) in MODELS.items():
        solve = partial(posterior_mean, prior, risk)
        solve([draw() for _ in range(100)])
        for size in SIZES:
            data = [draw() for _ in range(size)]
            ours, peer = seconds(solve, data), seconds(exact_sum, data)
            verdict = "" if size != 100_000 else "  target met" if ours < TARGET_SECONDS else "  target MISSED"
            print(f"{name:20}{size:>10,}{ours:>8.2f}{1e6 * ours / size:>11.1f}{ours / peer:>13.2f}{verdict}")
    print(f"\n{'Bühlmann-Straub':20}{'groups':>10}{'CPU s':>8}")
    for groups in (100, 1000, 10_000):
        weights = [[generator.randrange(1, 200) for _ in range(10)] for _ in range(groups)]
        ratios = [[round(generator.gauss(100 + i % 50, 20), 2) for _ in range(10)] for i in range(groups)]
        print(f"{'ten periods':20}{groups:>10,}{seconds(first_premium, ratios, weights):>8.2f}")


if __name__ == "__main__":
    main()
