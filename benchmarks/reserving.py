"""Mack on a 40 by 40 triangle from a file, as a whole process: python benchmarks/reserving.py [PYTHON]

The peer is the chainladder package, under this interpreter or the one given. Its totals are compared with ours.
"""

import json
import random
import subprocess
import sys
import tempfile
from math import isclose
from pathlib import Path

from measuring import cost

SIZE, RUNS = 40, 3
PEER = """
import sys, warnings
import chainladder, pandas
warnings.simplefilter("ignore")
table = pandas.read_csv(sys.argv[1])
triangle = chainladder.Triangle(table, origin="origin", development="valuation", columns="paid", cumulative=True)
mack = chainladder.MackChainladder().fit(chainladder.Development(sigma_interpolation="mack").fit_transform(triangle))
print(float(mack.ibnr_.sum()), mack.total_mack_std_err_.values[0, 0])
"""


def triangle() -> str:
    generator, lines = random.Random(1), ["origin,valuation,paid"]
    for i in range(SIZE):
        paid = generator.uniform(4e5, 6e5)
        for k in range(SIZE - i):
            lines.append(f"{1981 + i},{1981 + i + k},{paid:.2f}")
            paid *= 1 + generator.uniform(0.5, 1.5) * 0.8**k
    return "\n".join(lines)


def main() -> None:
    python = sys.argv[1] if sys.argv[1:] else sys.executable
    has_peer = subprocess.run([python, "-c", "import chainladder"], capture_output=True).returncode == 0
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "triangle.csv").write_text(triangle())
        ours = (sys.executable, "-m", "symprem", "reserve", str(file))
        commands = {"symprem, whole page": ours, "symprem, JSON": (*ours, "--format", "json")}
        commands |= {"chainladder": (python, "-c", PEER, str(file))} if has_peer else {}
        rounds = [[cost(*command) for command in commands.values()] for _ in range(RUNS)]
    best = dict(zip(commands, map(min, zip(*rounds, strict=True)), strict=True))
    print(f"{'':22}{'seconds':>8}{'MB':>6}")
    for name, found in best.items():
        print(f"{name:22}{found.seconds:>8.2f}{found.megabytes:>6.0f}")
    if not has_peer:
        print("chainladder is not installed, so nothing is compared")
        return
    (result,) = json.loads(best["symprem, JSON"].output)["results"]
    for field, theirs in zip(("reserve", "standard_error"), best["chainladder"].output.split(), strict=True):
        print(f"{field:22}{result[field]['decimal']} and {theirs}")
        if not isclose(float(result[field]["decimal"]), float(theirs), rel_tol=1e-9):
            raise SystemExit("the values differ")
    ratio = best["symprem, whole page"].seconds / best["chainladder"].seconds
    print(f"symprem/chainladder: {ratio:.2f}, target {'met' if ratio < 1 else 'MISSED'}")


if __name__ == "__main__":
    main()
