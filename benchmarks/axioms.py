"""The whole table of 14 principles by 15 properties, cold, against its target of 60 s. No other tool builds it."""

import sys

from measuring import cost

TARGET_SECONDS = 60
COMMAND = (sys.executable, "-m", "symprem")

start = cost(*COMMAND, "eval", "-e", "1")
table = cost(*COMMAND, "axioms", "--format", "json", "--timeout", "600")
proved, refuted = (table.output.count(f'"{verdict}"') for verdict in ("proved", "refuted"))
met = table.seconds < TARGET_SECONDS and proved + refuted == 210
print(f"{proved} cells proved and {refuted} refuted, of 210")
print(f"{table.seconds:.1f} s ({table.seconds / start.seconds:.0f} times the start-up), {table.megabytes:.0f} MB")
print(f"target of {TARGET_SECONDS} s: {'met' if met else 'missed'}")
