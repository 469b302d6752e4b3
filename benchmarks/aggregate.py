"""Panjer's recursion against FLINT's own series and actuar's recursion. Run: python benchmarks/aggregate.py"""

import multiprocessing
import resource
import shutil
import subprocess
import time
from fractions import Fraction

from flint import ctx, fmpq, fmpq_series

from symprem import Compound, Discrete, Poisson, masses

SIZES, LENGTH, DIGITS = 16_384, 65_536, 30
ACTUAR = f"""
suppressMessages(library(actuar))
claims <- c(0, 1 / (1:{SIZES})^2)
claims <- claims / sum(claims)
spent <- system.time(cdf <- suppressWarnings(aggregateDist(
    "recursive", model.freq = "poisson", model.sev = claims, lambda = 100, tol = 0, maxit = {LENGTH - 1})))
cat(spent[["user.self"]] + spent[["sys.self"]], length(knots(cdf)), sprintf("%.17g", diff(cdf)[1001]))
"""


def timed(work, runs=3):
    """The least processor time of a few runs, and the result."""
    best = float("inf")
    for _ in range(runs):
        start = time.process_time()
        result = work()
        best = min(best, time.process_time() - start)
    return best, result


def verdict(met):
    return "met" if met else "MISSED"


def exact():
    S = Compound(Poisson(10), Discrete({size: Fraction(1, 100) for size in range(1, 101)}))
    ours, table = timed(lambda: masses(S, upto=1999))
    ctx.cap = 2000
    theirs, series = timed(lambda: fmpq_series([0] + [fmpq(1, 10)] * 100, prec=2000).exp())
    reading, entries = timed(lambda: list(table), runs=1)
    assert str(entries[-1].as_coeff_Mul()[0].p % 10**50) == str(series[1999].p % 10**50)
    print(f"exact, 2,000 masses: symprem {ours:.2f} s, FLINT's series exp {theirs:.2f} s")
    print(f"  {theirs / ours:.1f}x as fast; target 1x {verdict(theirs >= ours)}")
    print(f"  both hold one common denominator; reducing all the entries to SymPy numbers takes {reading:.2f} s more")


def certified():
    from sympy import Rational

    # The normalising constant has 14,000 digits, so the exact table is built once, outside the timing.
    total = sum(fmpq(1, size**2) for size in range(1, SIZES + 1))
    shares = {size: 1 / (total * size**2) for size in range(1, SIZES + 1)}
    building, claim = timed(
        lambda: Discrete({size: Rational.from_coprime_ints(int(p.p), int(p.q)) for size, p in shares.items()}), runs=1
    )
    S = Compound(Poisson(100), claim)
    first, _ = timed(lambda: masses(S, upto=LENGTH - 1, digits=DIGITS), runs=1)
    ours, table = timed(lambda: masses(S, upto=LENGTH - 1, digits=DIGITS))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"certified, {LENGTH:,} masses of {DIGITS} digits: symprem {ours:.2f} s (first call {first:.2f} s)")
    print(f"  building the exact claim law took {building:.1f} s before that")
    print(f"  peak memory {memory:.0f} MB; target 1 GB {verdict(memory < 1024)}")
    if shutil.which("Rscript"):
        output = subprocess.run(["Rscript", "-e", ACTUAR], capture_output=True, text=True, check=True).stdout
        theirs, length, mass = map(float, output.split())
        assert length == LENGTH and abs(mass / float(table[1000]) - 1) < 1e-9
        ratio = theirs / ours
        print(f"  actuar, in double precision, {theirs:.2f} s")
        print(f"  {ratio:.1f}x as fast; target 2x {verdict(ratio >= 2)}, aim 10x {verdict(ratio >= 10)}")
    else:
        print("  Rscript is not installed, so actuar is not timed")
    tenfold, _ = timed(lambda: masses(S, upto=10 * LENGTH - 1, digits=DIGITS), runs=1)
    print(f"ten times the masses: {tenfold:.1f} s, {tenfold / ours:.1f}x; target 20x {verdict(tenfold <= 20 * ours)}")


if __name__ == "__main__":
    for benchmark in (exact, certified):
        process = multiprocessing.Process(target=benchmark)
        process.start()
        process.join()
