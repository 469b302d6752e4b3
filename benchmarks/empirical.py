"""The mean, variance and TVaR of many observed values, from the list to the answers: python benchmarks/empirical.py

The peer is the least that exact answers need: reading the data as fractions, sorting them and adding them up.
"""

import random
import time
from fractions import Fraction

from symprem import E, Empirical, TVaR, Var


def ours(data):
    X = Empirical(data)
    return [quantity.doit() for quantity in (E(X), Var(X), TVaR(X, level=0.99))]


def by_fractions(data):
    values = sorted(Fraction(str(value)) for value in data)
    mean, top = sum(values) / len(values), values[-len(values) // 100 :]
    return [mean, sum(value**2 for value in values) / len(values) - mean**2, sum(top) / len(top)]


def timed(work, data):
    start = time.process_time()
    return work(data), time.process_time() - start


def main() -> None:
    generator = random.Random(1)
    ours([1, 2])
    print(f"{'values':>10}{'CPU s':>8}{'/ fractions':>13}")
    for size in (10_000, 100_000, 1_000_000):
        data = [generator.lognormvariate(7, 1) for _ in range(size)]
        (found, seconds), (expected, peer) = timed(ours, data), timed(by_fractions, data)
        assert found == expected
        print(f"{size:>10,}{seconds:>8.2f}{seconds / peer:>13.2f}")


if __name__ == "__main__":
    main()
