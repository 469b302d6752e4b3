"""Grading against the time of `python -c "import sympy"`.

1,000 mixed short answers have a target of 60x; 200 students with five ten-line solutions each, 300x. No two are alike.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from math import exp, sqrt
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


CLASS = 200
WRITTEN_EXAM = """
X = Exponential(mean=400)
Y = Max(X - 150, 0)
q1 = Var(Y)  # 4 points
N = NegativeBinomial(r=4, beta=1.5)
X = Gamma(shape=2, scale=50)
S = Compound(N, X)
q2 = Var(S)  # 4 points
X = Discrete({0: 0.5, 10: 0.3, 40: 0.2})
q3 = StandardDeviationPrinciple(0.5)(X)  # 3 points
Theta = Gamma(shape=3, rate=2)
N = Poisson(Theta)
q4 = BuhlmannPremium(N, [2, 0, 4, 3])  # 5 points
X = Uniform(0, b)
q5 = VariancePrinciple(a)(X)  # 4 points
"""


class Writer:
    """One student at one question, who has a way of rounding, and may slip at one step and carry that on."""

    def __init__(self, student, chooser):
        self.n, self.chooser, self.steps = student + 2, chooser, 0
        self.digits = chooser.randint(5, 9)
        self.slip = chooser.randrange(4) if chooser.random() < 0.4 else None

    def __call__(self, value):
        self.steps += 1
        factor = self.chooser.choice([0.5, 0.8, 1.25, 2]) + self.n / 1000 if self.steps - 1 == self.slip else 1
        return float(f"{value * factor:.{self.digits}g}")


def deductible(write):
    tail = write(exp(-0.375))
    first, second = write(400 * tail), write(320000 * tail)
    variance = write(second - first**2)
    return rf"""Let $Y = (X - 150)_+$ be the payment on one loss.
$$P(X > 150) = e^{{-150/400}} = {tail:.10g}$$
The excess over the deductible is exponential again, so
$$E[Y] = \int_{{150}}^\infty e^{{-x/400}}\,dx = 400 \cdot {tail:.10g} = {first:.10g}$$
$$E[Y^2] = 2 \cdot 400^2 \cdot {tail:.10g} = {second:.10g}$$
\begin{{align*}}
\mathrm{{Var}}(Y) &= E[Y^2] - E[Y]^2 \\
&= {second:.10g} - {first:.10g}^2 \\
&= {variance:.10g}
\end{{align*}}"""


def compound(write):
    count, spread, variance = write(6), write(15), write(5000)
    total = write(count * variance + 10000 * spread)
    return f"""First the moments of the count.
E[N] = 4*1.5 = {count:.10g}
Var(N) = 4*1.5*2.5 = {spread:.10g}
Then those of one claim.
E[X] = 2*50 = {100 * write.n}/{write.n} = 100
Var(X) = 2*50^2 = {variance:.10g}
Var(S) = E[N] Var(X) + E[X]^2 Var(N)
 = {count:.10g}*{variance:.10g} + 100^2*{spread:.10g}
 = {count * variance:.10g} + {10000 * spread:.10g}
 = {total:.10g}"""


def deviation(write):
    first, second = write(11), write(350)
    variance = write(abs(second - first**2))
    root = write(sqrt(variance))
    return f"""The premium is the mean plus half the standard deviation.
Mean: m = 10*0.3 + 40*0.2 = {first:.10g}
Second moment: m2 = 100*0.3 + 1600*0.2 = {second:.10g}
Variance: v = m2 - m^2
 = {second:.10g} - {first**2:.10g}
 = {variance:.10g}
Standard deviation: s = sqrt({variance:.10g}) = {root:.10g}
Loading: s/2 = {write.n}*{root:.10g}/{2 * write.n}
Adding the two,
the premium is m + 0.5 s = {first + root / 2:.5g}."""


def credibility(write):
    process, means = write(1.5), write(0.75)
    k = write(process / means)
    z = write(4 / (4 + k))
    return rf"""Given $\Theta$ the count is Poisson, so its mean and variance agree.
$\mu = E[\Theta] = 3/2 = 1.5$
$EPV = E[\Theta] = {process:.10g}$
$VHM = \mathrm{{Var}}(\Theta) = 3/2^2 = {means:.10g}$
$k = EPV/VHM = {process:.10g}/{means:.10g} = {k:.10g}$
There are four years of experience.
$Z = \frac{{4}}{{4 + k}} = {z:.10g}$
$\bar{{x}} = (2 + 0 + 4 + 3)/4 = {9 * write.n}/{4 * write.n} = 2.25$
The premium is
$Z \bar{{x}} + (1 - Z)\mu = {z * 2.25 + (1 - z) * 1.5:.5g}$"""


def uniform(write):
    n, divisor = write.n, 3 if write.slip is None else 2
    twelfths = 12 // divisor - 3
    return rf"""The density is constant on the interval.
\[ E[X] = \int_0^b \frac{{x}}{{b}}\,dx = \frac{{b}}{{2}} \]
\[ E[X^2] = \int_0^b \frac{{x^2}}{{b}}\,dx = \frac{{b^2}}{{{divisor}}} \]
\begin{{align*}}
\mathrm{{Var}}(X) &= E[X^2] - E[X]^2 \\
&= \frac{{b^2}}{{{divisor}}} - \frac{{{n} b^2}}{{{4 * n}}} \\
&= \frac{{b^2}}{{{12 // twelfths}}}
\end{{align*}}
The premium is therefore
\[ E[X] + a \mathrm{{Var}}(X) = \frac{{b}}{{2}} + \frac{{a b^2}}{{{12 // twelfths}}} \]"""


def written_class(chooser):
    """The rows of answers, and the verdict that each deserves."""
    rows, deserved = [], []
    for student in range(CLASS):
        row = []
        for solution in (deductible, compound, deviation, credibility, uniform):
            writer = Writer(student, chooser)
            row.append(solution(writer).replace("150/400", f"{150 * writer.n}/{400 * writer.n}"))
            deserved.append("correct" if writer.slip is None else "wrong")
        rows.append(row)
    solutions = {solution for row in rows for solution in row}
    assert len(solutions) == 5 * CLASS and all(solution.count("\n") == 9 for solution in solutions)
    return rows, deserved


def timed(*arguments):
    clock = time.perf_counter()
    result = subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True, encoding="utf-8")
    return time.perf_counter() - clock, result.stdout


def graded(exam_text, rows, target):
    """Print the cost of the whole command, and return its verdicts."""
    with tempfile.TemporaryDirectory() as folder:
        exam, table = Path(folder, "exam.prem"), Path(folder, "answers.csv")
        exam.write_text(exam_text, encoding="utf-8")
        header = ["student", *(f"q{j + 1}" for j in range(len(rows[0])))]
        with table.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *([f"s{j}", *row] for j, row in enumerate(rows))])
        base = min(timed("-c", "import sympy")[0] for _ in range(5))
        clock, output = timed("-m", "symprem", "grade", exam, table)
        with Path(folder, "answers-verdicts.csv").open(encoding="utf-8-sig", newline="") as file:
            verdicts = [row["verdict"] for row in csv.DictReader(file)]
    print(output.splitlines()[0])
    ratio = f"{clock / base:.0f}x (target {target}x)"
    print(f"import sympy {base:.2f} s; grade {clock:.1f} s on {os.cpu_count()} cores: {ratio}")
    return verdicts


def main():
    chooser = random.Random(1)
    graded(EXAM, [[answer(kind, j, chooser) for kind in ANSWERS] for j in range(STUDENTS)], 60)
    rows, deserved = written_class(chooser)
    # Speed means nothing if the solutions were not read.
    for (due, given), count in sorted(Counter(zip(deserved, graded(WRITTEN_EXAM, rows, 300), strict=True)).items()):
        print(f"{count} {due} solutions were called {given}")


if __name__ == "__main__":
    main()
