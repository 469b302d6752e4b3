"""The CPU time of a derivation's page, against the first release: python benchmarks/pages.py FILE

FILE has one problem a line, as `name | worksheet => value`. Each is derived in a process of its own, after the imports.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

ROOT, RELEASE = Path(__file__).resolve().parent.parent, "3c8cb89"
TIMED = """
import os, sys, time, warnings, symprem
warnings.simplefilter("ignore")
for name in symprem.__all__:
    getattr(symprem, name)
str(symprem.derive("E(Poisson(1))"))
for problem in sys.stdin.read().splitlines():
    if not os.fork():
        try:
            start = time.process_time()
            {work}
            print(time.process_time() - start, flush=True)
        finally:
            os._exit(0)
    os.wait()
"""


def seconds(folder, work, problems):
    command = [sys.executable, "-c", TIMED.format(work=work)]
    options = {"cwd": folder, "env": os.environ | {"PYTHONPATH": str(folder)}, "text": True}
    return median(map(float, subprocess.check_output(command, input="\n".join(problems), **options).split()))


if __name__ == "__main__":
    lines = Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()
    problems = [line.rsplit(" => ", 1)[0].split(" | ", 1)[1] for line in lines if " => " in line and line[0] != "#"]
    with TemporaryDirectory() as old:
        archive = subprocess.check_output(["git", "archive", RELEASE, "symprem"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=old, check=True)
        for title, work in {"page": "str(symprem.derive(problem))", "value": "symprem.evaluate(problem)"}.items():
            before, now = (seconds(folder, work, problems) for folder in (old, ROOT))
            print(f"median {title}: {now:.3f} s, {now / before:.2f}x the time of {RELEASE}", flush=True)
