"""Sums against FLINT's own series and actuar's recursion, in CPU time. Run: python benchmarks/aggregate.py"""

import multiprocessing
import resource
import shutil
import subprocess
import time
from fractions import Fraction

from flint import ctx, fmpq, fmpq_series

from symprem import Compound, Discrete, Discretize, LogNormal, Poisson, VaR, masses

SIZES, LENGTH, DIGITS = 16_384, 65_536, 30
ACTUAR = f"""
suppressMessages(library(actuar))
claims <- c(0, 1 / (1:{SIZES})^2)
claims <- claims / sum(claims)
spent <- system.time(cdf <- suppressWarnings(aggregateDist(
    "recursive", model.freq = "poisson", model.sev = claims, lambda = 100, tol = 0, maxit = {LENGTH - 1})))
cat(spent[["user.self"]] + spent[["sys.self"]], length(knots(cdf)), sprintf("%.17g", diff(cdf)[1001]))
"""
# actuar is told where the answer lies: its claims and its recursion both stop just past it.
ACTUAR_QUANTILE = """
suppressMessages(library(actuar))
spent <- system.time({
    claims <- discretize(plnorm(x, 0, 2), from = 0, to = 6000, step = 1/8, method = "rounding")
    cdf <- aggregateDist(
        "recursive", model.freq = "poisson", model.sev = claims, lambda = 100,
        x.scale = 1/8, tol = 0.00099, maxit = 1e6)
    answer <- VaR(cdf, 0.999)
})
cat(spent[["user.self"]] + spent[["sys.self"]], sprintf("%.17g", answer))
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


def by_actuar(script):
    """The numbers that an R script prints."""
    if not shutil.which("Rscript"):
        print("  Rscript is not installed, so actuar is not timed")
        return None
    output = subprocess.run(["Rscript", "-e", script], capture_output=True, text=True, check=True).stdout
    return [*map(float, output.split())]


def quantile(step):
    """From the law to the answer, on first use."""
    claim = LogNormal(mu=0, sigma=2)
    claim = Discretize(claim, step=step, method="rounding") if step else claim
    return float(VaR(Compound(Poisson(100), claim), level=0.999).doit().evalf(10))


def timed_quantile(step):
    return timed(lambda: quantile(step), runs=1)


def quantiles():
    with multiprocessing.Pool(1, maxtasksperchild=1) as pool:
        on_lattice, stepless = (pool.apply(timed_quantile, (step,)) for step in (Fraction(1, 8), None))
    peer = by_actuar(ACTUAR_QUANTILE)
    for title, (ours, answer), target in (("step 1/8", on_lattice, 3), ("no step, 10 digits", stepless, 1)):
        print(f"99.9% quantile of a Poisson(100) sum of lognormal claims, {title}: {answer:.10g} in {ours:.2f} s")
        if peer:
            ratio = peer[0] / ours
            print(f"  actuar at step 1/8: {peer[1]:.10g} in {peer[0]:.2f} s")
            print(f"  {ratio:.1f}x as fast; target {target}x {verdict(ratio >= target)}")
    assert not peer or peer[1] == on_lattice[1]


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
    shares = ((size, 1 / (total * size**2)) for size in range(1, SIZES + 1))
    building, claim = timed(
        lambda: Discrete({size: Rational.from_coprime_ints(int(p.p), int(p.q)) for size, p in shares}), runs=1
    )
    S = Compound(Poisson(100), claim)
    first, _ = timed(lambda: masses(S, upto=LENGTH - 1, digits=DIGITS), runs=1)
    ours, table = timed(lambda: masses(S, upto=LENGTH - 1, digits=DIGITS))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"certified, {LENGTH:,} masses of {DIGITS} digits: symprem {ours:.2f} s (first call {first:.2f} s)")
    print(f"  building the exact claim law took {building:.1f} s before that")
    print(f"  peak memory {memory:.0f} MB; target 500 MB {verdict(memory < 500)}")
    if peer := by_actuar(ACTUAR):
        theirs, length, mass = peer
        assert length == LENGTH and abs(mass / float(table[1000]) - 1) < 1e-9
        ratio = theirs / ours
        print(f"  actuar, in double precision, {theirs:.2f} s")
        print(f"  {ratio:.1f}x as fast; target 6x {verdict(ratio >= 6)}; first call {theirs / first:.1f}x")
    tenfold, _ = timed(lambda: masses(S, upto=10 * LENGTH - 1, digits=DIGITS), runs=1)
    print(f"ten times the masses: {tenfold:.1f} s, {tenfold / ours:.1f}x; target 20x {verdict(tenfold <= 20 * ours)}")


if __name__ == "__main__":
    for benchmark in (quantiles, exact, certified):
        process = multiprocessing.Process(target=benchmark)
        process.start()
        process.join()
