"""Kaplan-Meier on long studies, and a Tweedie fit. Run: python benchmarks/survival.py

Each figure is the least CPU time of a whole process. For Kaplan-Meier that covers the imports, reading a file, building
the entries and 15 digits of the estimate. Targets: 100,000 rows in 5 times the time of `import sympy`, a million rows
in 15 times that, and the Tweedie fit to 10,000 rows within the default time limit of 120 s.
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

ESTIMATE = """import sys
from symprem import Censored, KaplanMeier
rows = [line.split(",") for line in open(sys.argv[1])]
data = [float(leaves) if kind == "event" else Censored(float(leaves)) for kind, leaves, _ in rows]
entries = [float(enters) for _, _, enters in rows] if sys.argv[2] == "late" else None
assert 0.3 < KaplanMeier(data, 1000, truncated=entries).evalf(15) < 0.45"""


def seconds(*arguments, runs=3):
    def once():
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        return usage.ru_utime + usage.ru_stime

    return min(once() for _ in range(runs))


def study(rows, is_late):
    """Exponential lives, three in ten of them censored, with hardly any ties."""
    chance = random.Random(1)
    for _ in range(rows):
        enters = round(chance.uniform(0, 200)) * is_late * (chance.random() < 0.5)
        life, stay = chance.expovariate(1 / 1000), chance.expovariate(3 / 7000)
        yield f"{'event' if life < stay else 'censored'},{enters + 0.0001 + min(life, stay):.4f},{enters}\n"


def total_claims(chance):
    total, clock = 0, chance.expovariate(1.2)
    while clock < 1:
        total, clock = total + chance.gammavariate(2, 500), clock + chance.expovariate(1.2)
    return total


def main():
    unit = seconds("-c", "import sympy", runs=5)
    print(f"import sympy: {unit:.2f} s\n{'entry':8} {'rows':>9} {'seconds':>8} {'× import':>9} {'× first':>8}")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "rows.csv"
        for entry in ("at once", "late"):
            first = None
            for rows in (100_000, 1_000_000):
                file.write_text("".join(study(rows, entry == "late")))
                cost = seconds("-c", ESTIMATE, file, entry, runs=1 if first else 3)
                first = first or cost
                print(f"{entry:8} {rows:9,} {cost:8.2f} {cost / unit:9.1f} {cost / first:8.1f}", flush=True)
        chance = random.Random(1)
        file.write_text("amount\n" + "".join(f"{total_claims(chance):.2f}\n" for _ in range(10_000)))
        cost = seconds("-m", "symprem", "fit", file, "--law", "Tweedie(mean=m, power=p, dispersion=f)", runs=1)
        print(f"Tweedie fit to 10,000 rows, with every statistic: {cost:.1f} s")


if __name__ == "__main__":
    main()
