"""Grade 1,000 mixed answers, all different, against the time of `python -c "import sympy"`. The target is 60x."""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from math import exp
from pathlib import Path

STUDENTS = 125
EXAM = """
X = Exponential(mean=1000)
q1 = E(Max(X - 100, 0))
q2 = Var(Compound(Poisson(lambda), X))
q3 = ExponentialPrinciple(alpha)(Exponential(rate=beta))
q4 = VaR(Normal(mean=100, sd=15), level=0.95)
q5 = VariancePrinciple(a)(Gamma(shape=k, rate=beta))
q6 = E(Lomax(shape=a, scale=theta))
q7 = P(Poisson(3) > 2)
q8 = EsscherPrinciple(h)(Exponential(rate=beta))
"""
# For each question, a number or some formulas: right ones, wrong ones, chains, conditions and junk.
ANSWERS = [
    1000 * exp(-0.1),
    ["N·2·10⁶ λ/N", "λ E[X²] = (2000000 + N) λ - Nλ", "λ Var X = 10^6 λ + N - N", "N λ", "2e6 λ + (N"],
    [r"\frac{N}{N\alpha}\ln\frac{\beta}{\beta-\alpha}", "-ln((N - Nα/β)/N)/α, α < β", "ln(β/(β-α))/α for α < N"],
    124.672804404,
    ["k(Nβ + Na)/(Nβ²)", r"\frac{k}{\beta} + \frac{N a k}{N\beta} = \frac{k(1+a)}{\beta}", "k/β + Nak/β²"],
    [r"$\boxed{\frac{N\theta}{Na-N}}$", "Naθ/(Na-N)", "θ/(a-1) for a > N", "θ/(a+N)"],
    1 - 8.5 * exp(-3),
    ["N/(Nβ-Nh)", "1/(N-h)", "Nβ/(β-h)² / (Nβ/(β-h)) = 1/(β-h) for h<β", "no idea N"],
]


def answer(kind, student, chooser):
    if isinstance(kind, list):
        return chooser.choice(kind).replace("N", f"{student + 2}")
    if student % 2:
        return f"{kind * chooser.uniform(0.9, 1.1):.8g}".replace(".", chooser.choice(".,"))
    return f"({student + 1}/{student + 1})*{kind:.{chooser.randint(4, 10)}g}"


def timed(*arguments):
    clock = time.perf_counter()
    result = subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, encoding="utf-8")
    return time.perf_counter() - clock, result.stdout


def main():
    chooser = random.Random(1)
    with tempfile.TemporaryDirectory() as folder:
        exam, table = Path(folder, "exam.prem"), Path(folder, "answers.csv")
        exam.write_text(EXAM, encoding="utf-8")
        rows = [[f"s{j}", *(answer(kind, j, chooser) for kind in ANSWERS)] for j in range(STUDENTS)]
        with table.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([["student", *(f"q{j + 1}" for j in range(len(ANSWERS)))], *rows])
        base = min(timed("-c", "import sympy")[0] for _ in range(5))
        clock, output = timed("-m", "symprem", "grade", exam, table)
    print(output.splitlines()[0])
    print(f"import sympy {base:.2f} s; grade {clock:.1f} s on {os.cpu_count()} cores: {clock / base:.0f}x (target 60x)")


if __name__ == "__main__":
    main()
