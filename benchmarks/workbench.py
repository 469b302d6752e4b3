"""The workbench: the time from a request to its typeset result, and the memory over many edits (Linux).

Usage: python benchmarks/workbench.py CASES, where each line of CASES is "name | worksheet => value".
"""

import re
import statistics
import sys
import time
from pathlib import Path

from measuring import cost

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from serving import Server  # noqa: E402

EDITS = 1000


def megabytes(server: Server) -> float:
    """Of all its processes, with each shared page counted once."""
    sizes = (re.search(r"Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text()) for pid in server.family())
    return sum(int(size[1]) for size in sizes if size) / 1024


def seconds(server: Server, text: str) -> float:
    start = time.perf_counter()
    cards = server.derive(text)
    if cards[-1]["status"] != "ok":
        raise SystemExit(f"{text}: {cards[-1]['message']}")
    return time.perf_counter() - start


def main() -> None:
    problems = re.findall(r"^\S+ \| (.*?) =>", Path(sys.argv[1]).read_text("utf-8"), re.MULTILINE)
    with Server() as server:
        next(server.replies("names"))
        times = sorted(seconds(server, text) for text in problems)
        commands = [cost(sys.executable, "-m", "symprem", "derive", "-f", "html", "-e", text) for text in problems[::8]]
        median, peer = statistics.median(times), statistics.median(run.seconds for run in commands)
        print(f"{len(times)} problems: median {median:.3f} s, nine in ten within {times[len(times) * 9 // 10]:.2f} s")
        print(f"symprem derive on every eighth: median {peer:.2f} s, {peer / median:.1f}x as long")
        peaks = []
        for edit in range(EDITS):
            seconds(server, f"X = Exponential(mean={1000 + edit})\nY = Min(X, 700)\nE(Y)\nVar(Compound(Poisson(3), X))")
            if edit % 200 == 0:
                peaks.append(0.0)
            if edit % 10 == 5:
                peaks[-1] = max(peaks[-1], megabytes(server))
        print(f"peak memory in each 200 of {EDITS} edits: {', '.join(f'{peak:.0f}' for peak in peaks)} MB")


if __name__ == "__main__":
    main()
