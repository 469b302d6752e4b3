"""How the time grows with the policies of a portfolio and with a law's data: python benchmarks/portfolios.py

Each size runs in a process of its own, after a small problem that does the imports. Building the laws is timed too.
"""

import multiprocessing
import random
import time
from itertools import pairwise

from sympy import Add, Max, Rational

from symprem import (
    Bernoulli,
    Binomial,
    Compound,
    Discrete,
    Empirical,
    Exponential,
    ExponentialPrinciple,
    Gamma,
    P,
    Poisson,
    ProportionalHazardPrinciple,
    StopLoss,
    TVaR,
    VaR,
    Var,
)

SIZES, TARGET = (40, 400, 4000), 15


def life_policy(i):
    if i % 2:
        return Discrete({0: Rational(9, 10), 1 + i % 4: Rational(1, 10)})
    return (1 + i % 5) * Bernoulli(Rational(1 + i % 3, 100))


def any_policy(i):
    if i % 3 == 0:
        return Bernoulli(Rational(1, 10)) * Exponential(mean=1 + i % 2)
    return Compound(Poisson(2), Gamma(shape=2, scale=1 + i % 2)) if i % 3 == 1 else Binomial(3, Rational(1, 4))


def portfolio(policy, n):
    return Add(*map(policy, range(n)))


def data(n):
    generator = random.Random(1)
    return Empirical([round(generator.lognormvariate(3, 1), 2) for _ in range(n)])


QUESTIONS = {
    "policies: variance": lambda n: Var(portfolio(any_policy, n)),
    "policies: exponential premium": lambda n: ExponentialPrinciple(0.01)(portfolio(any_policy, n)),
    "life policies: VaR": lambda n: VaR(portfolio(life_policy, n), level=0.99),
    "life policies: stop-loss premium": lambda n: StopLoss(portfolio(life_policy, n), n // 5),
    "Poisson counts: tail": lambda n: P(portfolio(lambda i: Poisson(Rational(1 + i % 3, 10)), n) > n // 5),
    "data: TVaR": lambda n: TVaR(data(n), level=0.9),
    "data: stop-loss variance": lambda n: Var(Max(data(n) - 20, 0)),
    "data: exponential premium": lambda n: ExponentialPrinciple(0.01)(data(n)),
    "data: proportional hazard premium": lambda n: ProportionalHazardPrinciple(2)(data(n)),
}


def seconds(title, n):
    QUESTIONS[title](6).doit().evalf(10)
    start = time.process_time()
    QUESTIONS[title](n).doit().evalf(10)
    return time.process_time() - start


if __name__ == "__main__":
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        for title in QUESTIONS:
            times = [pool.apply(seconds, (title, n)) for n in SIZES]
            growth = [after / before for before, after in pairwise(times)]
            print(
                f"{title}: {', '.join(f'{t:.2f} s' for t in times)}; {', '.join(f'{g:.1f}x' for g in growth)};",
                f"target {TARGET}x {'met' if max(growth) <= TARGET else 'MISSED'}",
                flush=True,
            )
