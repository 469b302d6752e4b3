"""Reading and fitting large files with `symprem fit`, beside NumPy and SciPy. Run: python benchmarks/fitting.py

Each figure is the CPU time and peak memory of a whole command. symprem also finds standard errors and tests the fit.
Targets: 100,000 rows in 5 s and 500 MB, and a million rows in 12 times that time.
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

LAWS = {
    "gamma": ("Gamma(shape=a, scale=b)", "gamma", lambda chance: chance.gammavariate(2, 50_000)),
    "lognormal": ("LogNormal(mu=m, sigma=s)", "lognorm", lambda chance: chance.lognormvariate(11, 1.2)),
}
PEER = """import sys, numpy, scipy.stats as s
x = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1, usecols=1); law = getattr(s, sys.argv[2])
s.kstest(x, law(*law.fit(x, floc=0)).cdf)"""


def cost(*arguments):
    """(CPU seconds, peak MB) of a Python process and its children."""
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main():
    print(f"{'law':10} {'rows':>9} {'seconds':>8} {'MB':>5} {'× SciPy':>8} {'× first':>8}")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "claims.csv"
        for name, (law, peer, draw) in LAWS.items():
            first = None
            for rows in (100_000, 1_000_000):
                chance = random.Random(1)
                with file.open("w") as stream:
                    stream.write("claim,amount\n")
                    stream.writelines(f"{j},{draw(chance):.2f}\n" for j in range(rows))
                seconds, memory = cost(
                    "-m", "symprem", "fit", file, "--column", "amount", "--law", law, "--timeout", 900
                )
                ratio, first = seconds / cost("-c", PEER, file, peer)[0], first or seconds
                print(
                    f"{name:10} {rows:9,} {seconds:8.2f} {memory:5.0f} {ratio:8.1f} {seconds / first:8.1f}", flush=True
                )


if __name__ == "__main__":
    main()
