"""symprem against sympy.stats, each case cold in its own process, and the start-up cost of `symprem eval`."""

import sys
from statistics import geometric_mean, median

from measuring import cost

SETUP = """
import time, sympy
from sympy import Max, Min, Rational, exp, log, sqrt, symbols
a, b, c, d = symbols("a b c d", positive=True)
a + b  # SymPy finishes its own imports at the first sum
"""
OURS = "from symprem import E, Var, Exponential, Gamma, Normal, Uniform, Poisson, Weibull, Pareto1, Lomax, Beta"
PEER = "from sympy import stats\nfrom sympy.stats import E, variance as Var"
TIMED = """
start = time.process_time()
X = {law}
value = ({question}).doit()
seconds = time.process_time() - start
print(seconds, sympy.N(value.subs({{a: 3, b: 2, c: Rational(1, 4), d: 1}}), 12))
"""

LAWS = {
    "exponential": ("Exponential(rate=b)", "stats.Exponential('X', b)"),
    "gamma": ("Gamma(shape=a, scale=b)", "stats.Gamma('X', a, b)"),
    "Erlang": ("Gamma(shape=3, scale=2)", "stats.Gamma('X', 3, 2)"),
    "normal": ("Normal(mean=a, sd=b)", "stats.Normal('X', a, b)"),
    "uniform": ("Uniform(0, 10)", "stats.Uniform('X', 0, 10)"),
    "Poisson": ("Poisson(a)", "stats.Poisson('X', a)"),
    "Weibull": ("Weibull(shape=2, scale=b)", "stats.Weibull('X', b, 2)"),
    "Pareto": ("Pareto1(shape=3, minimum=1)", "stats.Pareto('X', 1, 3)"),
    "any-Weibull": ("Weibull(shape=a, scale=b)", "stats.Weibull('X', b, a)"),
    "Lomax": ("Lomax(shape=3, scale=2)", "stats.Lomax('X', 3, 2)"),
    "beta": ("Beta(a, b)", "stats.Beta('X', a, b)"),
}
QUESTIONS = {
    "variance premium": ("E(X) + c*Var(X)", "exponential gamma normal Poisson Weibull beta"),
    "variance": ("Var(X)", "any-Weibull"),
    "exponential premium": ("4*log(E(exp(X/4)))", "Erlang normal uniform"),
    "exponential premium in symbols": ("log(E(exp(c*X)))/c", "gamma"),
    "Esscher premium": ("E(X*exp(X/4))/E(exp(X/4))", "Erlang normal"),
    "Esscher premium in symbols": ("E(X*exp(c*X))/E(exp(c*X))", "normal"),
    "stop-loss premium": ("E(Max(X - 2, 0))", "exponential Erlang uniform Pareto Lomax"),
    "limited mean": ("E(Min(X, 2))", "exponential Erlang uniform Pareto Lomax"),
    "stop-loss variance": ("Var(Max(X - 2, 0))", "exponential Erlang uniform"),
    "limited variance": ("Var(Min(X, 2))", "exponential uniform"),
}


def timed(imports, law, question):
    seconds, value = cost(
        sys.executable, "-c", SETUP + imports + TIMED.format(law=law, question=question)
    ).output.split()
    return float(seconds), float(value)


def against_sympy_stats():
    ratios, slowest = [], 0
    for title, (question, laws) in QUESTIONS.items():
        for name in laws.split():
            (ours, value), (theirs, check) = timed(OURS, LAWS[name][0], question), timed(PEER, LAWS[name][1], question)
            assert abs(value - check) < 1e-9 * abs(check), (title, name, value, check)
            ratios.append(theirs / ours)
            slowest = max(slowest, ours)
            print(f"{title}, {name}: {ours:.3f} s against {theirs:.3f} s, {theirs / ours:.1f}x", flush=True)
    print(f"{len(ratios)} cases: geometric mean {geometric_mean(ratios):.1f}x (target 15x)")
    print(f"slowest {slowest:.2f} s (target 2 s)")


def start_up():
    premium = "VariancePrinciple(1/2)(Exponential(mean=2))"
    pairs = [
        (cost(sys.executable, "-m", "symprem", "eval", "-e", premium), cost(sys.executable, "-c", "import sympy"))
        for _ in range(15)
    ]
    ours, theirs = (median(pair[side].seconds for pair in pairs) for side in (0, 1))
    memory = max(pair[0].megabytes for pair in pairs)
    print(
        f"symprem eval: {ours:.2f} s, {ours / theirs:.2f}x import sympy (target 1.5x); {memory:.0f} MB (target 150 MB)"
    )


if __name__ == "__main__":
    start_up()
    against_sympy_stats()
