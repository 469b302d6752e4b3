"""Ten times as many statements, for several kinds of worksheet, each in a new process and timed after the imports."""

import sys

from measuring import cost

FEW = 500
TIMED = """
import time
from symprem.cli.jobs.worksheets import run

def seconds(first, statements):
    lines = [f"a{{first}} = 1", *({kind!r}.format(n=n, next=n + 1) for n in range(first, first + statements))]
    text = "\\n".join("\\n".join(lines).split("\\n")[:statements])
    start = time.process_time()
    assert all(message.kind == "part" for message in run(text, None, "text"))
    return time.process_time() - start

seconds(100_000, 10)
print(seconds(1000, {statements}))
"""
KINDS = {
    "numbers, each from the one before": "a{next} = a{n} + {n}.5",
    "means of unnamed risks": "E(Poisson({n}))",
    "named risks and their means": "X{n} = Poisson(m{n})\nE(b{n}*X{n})",
    "named formulas of unnamed risks": "Y{n} = 2*Poisson({n})",
    "named quantities": "q{n} = E(Poisson({n}))\nq{n} + 1",
    "claims": "X{n} = Poisson(m{n})\ncheck E(X{n}) = m{n}",
    "prose with formulas": "X{n} = Poisson({n})\n# Then `E(X{n})` is known.",
}


def seconds(kind, statements):
    return float(cost(sys.executable, "-c", TIMED.format(kind=kind, statements=statements)).output)


if __name__ == "__main__":
    for title, kind in KINDS.items():
        few, many = seconds(kind, FEW), seconds(kind, 10 * FEW)
        print(
            f"{title}: {FEW:,} in {few:.2f} s, {10 * FEW:,} in {many:.1f} s, {many / few:.1f}x (target 15x)", flush=True
        )
