"""The stationary law of a 22-level system, as formulas in the claim frequency: python benchmarks/bonus_malus.py

The peer is SymPy's own fraction-free solver, on the same equations as polynomials in λ and exp(-λ).
"""

import time
from collections.abc import Callable
from math import factorial

from sympy import QQ, Matrix, Rational, Symbol, exp, eye
from sympy.polys.matrices import DomainMatrix

from symprem import BonusMalus, Poisson

LEVELS, TARGET_SECONDS = 22, 10
frequency, z = Symbol("lambda", positive=True), Symbol("z")
PENALTIES = {"-1/+5": (5, 5), "-1/+4, then +5": (4, 5), "-1/+3": (3, 3), "-1/+2": (2, 2), "-1/+1": (1, 1)}


def rules(first: int, further: int) -> list[list[int]]:
    """One level down after a year without claims; so many up for the first claim, and for each further one."""
    up = range(first, LEVELS + further, further)
    return [[max(level - 1, 0), *(min(level + steps, LEVELS - 1) for steps in up)] for level in range(LEVELS)]


def ours(table):
    return [share.doit() for share in BonusMalus(table, claims=Poisson(frequency)).stationary]


def peer(table):
    chances = [z * frequency**k / factorial(k) for k in range(len(table[0]) - 1)]
    equations = eye(LEVELS)
    for level, row in enumerate(table):
        for end, chance in zip(row, [*chances, 1 - sum(chances)], strict=True):
            equations[end, level] -= chance
    equations[-1, :] = Matrix([[1] * LEVELS])
    left, right = (DomainMatrix.from_Matrix(m).convert_to(QQ[frequency, z]) for m in (equations, eye(LEVELS)[:, -1]))
    tops, bottom = left.solve_den(right)
    return [(top / left.domain.to_sympy(bottom)).xreplace({z: exp(-frequency)}) for top in tops.to_Matrix()]


def timed(work: Callable[..., list], table: list[list[int]]) -> tuple[float, list]:
    start = time.process_time()
    result = work(table)
    return time.process_time() - start, result


def main() -> None:
    print(f"{'rules':18}{'CPU s':>8}{'SymPy':>8}{'ratio':>8}")
    for name, penalties in PENALTIES.items():
        (seconds, law), (other, expected) = (timed(work, rules(*penalties)) for work in (ours, peer))
        for pair in zip(law, expected, strict=True):
            a, b = (share.xreplace({frequency: Rational(1, 10)}).evalf(30, maxn=400) for share in pair)
            if abs(a / b - 1) > 1e-20:
                raise SystemExit(f"{name}: {a} is not {b}")
        verdict = "target met" if seconds < TARGET_SECONDS else "target MISSED"
        print(f"{name:18}{seconds:>8.2f}{other:>8.2f}{seconds / other:>8.2f}  {verdict}", flush=True)


if __name__ == "__main__":
    main()
