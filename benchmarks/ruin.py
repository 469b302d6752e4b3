"""Ruin probabilities for phase-type claims, against the matrix formula in mpmath; and Laplace inversion."""

import random
import time

import mpmath
import sympy

from symprem import CramerLundberg, Lomax, PhaseType, RuinProbability

DIGITS, CAPITAL, LOADING = 50, 5, sympy.Rational(1, 5)


def dense_law(order):
    """Every state leads to every other, so the polynomial of the poles is irreducible."""
    draw = random.Random(order)
    rows = [[draw.randint(1, 9) for _ in range(order)] for _ in range(order)]
    for j, row in enumerate(rows):
        row[j] = -(sum(row) - row[j] + draw.randint(1, 9))
    return [sympy.Rational(1, order)] * order, rows


def ours(claims, digits):
    return sympy.N(RuinProbability(CramerLundberg(claims=claims, loading=LOADING), CAPITAL).doit(), digits)


def by_matrices(initial, rows):
    ones, T = mpmath.ones(len(rows), 1), mpmath.matrix(rows)
    visits = -mpmath.matrix([[mpmath.mpf(p.p) / p.q for p in initial]]) * T**-1
    ladder = visits / (visits * ones)[0] * 5 / 6
    return (ladder * mpmath.expm((T - T * ones * ladder) * CAPITAL) * ones)[0]


def by_talbot():
    def transform(s):
        tail = 2 * mpmath.exp(2 * s) * mpmath.expint(3, 2 * s)
        return 1 / s - 1 / (s * (6 - 5 * tail))

    return mpmath.invertlaplace(transform, CAPITAL, method="talbot")


def compare(name, digits, mine, peer):
    times, values = [], []
    for compute in (mine, peer):
        start = time.process_time()
        with mpmath.workdps(digits + 10):
            values.append(mpmath.mpf(str(compute())))
        times.append(time.process_time() - start)
    with mpmath.workdps(digits + 10):
        assert abs(values[0] / values[1] - 1) < mpmath.mpf(10) ** (1 - digits)
    mine, peer = times
    print(f"{name:<22} {digits} digits  symprem {mine:5.2f} s  mpmath {peer:5.2f} s  ratio {mine / peer:.2f}")


if __name__ == "__main__":
    print("CPU time. Target: order 10 in under 2 s. symprem finds the whole formula; mpmath one value.")
    for order in (10, 20):
        initial, rows = dense_law(order)
        compare(
            f"phase-type, order {order}",
            DIGITS,
            lambda initial=initial, rows=rows: ours(PhaseType(initial=initial, generator=rows), DIGITS),
            lambda initial=initial, rows=rows: by_matrices(initial, rows),
        )
    compare("Lomax", 30, lambda: ours(Lomax(shape=3, scale=2), 30), by_talbot)
