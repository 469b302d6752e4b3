"""Hypotheses about the functions inside a formula, and the phrases that state them."""

from sympy import Abs, Add, Basic, Expr, Lambda, Max, Min, Piecewise, S, Symbol

from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, ZERO, signs
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.profiles import UNIT, Profile, profile
from symprem.algebra.piecewise.sign_charts import always
from symprem.algebra.tidy import tidy
from symprem.axioms.formulas import Indifference, h, s, x
from symprem.core.rules import Chain, Heading, Line, Table, Words
from symprem.numerics.unknown import UNKNOWN

Proof = list[Words | Line | Table | Chain | Heading]
CURVES = {1: "convex", -1: "concave"}
MOVES = {1: "non-decreasing", -1: "non-increasing"}
AT_MOST = {1: "≤", -1: "≥"}


def vanishes(expr: Expr) -> bool:
    return signs(expr) == ZERO or multiplied_out(expr) == 0 or tidy(expr.expand().powsimp()) == 0


def distortion(g: Lambda) -> Profile | None:
    """The profile of g, if it is verified to rise from g(0) = 0 to g(1) = 1."""

    def fixes(end: Expr) -> bool:
        value = g(end)
        value = limit(g(s), s, end, 1 - 2 * int(end)) if value is S.NaN else value
        if value is UNKNOWN:
            return False
        # SymPy leaves 0^c alone unless the symbol c itself is declared positive.
        value = value.replace(lambda n: n.is_Pow and n.base == 0 and signs(n.exp) == POSITIVE, lambda n: S.Zero)
        return vanishes(value - end)

    shape = profile(g(s), s, UNIT)
    return shape if shape.whole and shape.moves(1) and always(lambda: fixes(S.Zero) and fixes(S.One)) else None


def balance(atom: Indifference) -> Expr | None:
    """A γ(H, x) with E[γ(H, X)] = 0 that is continuous and rises strictly with H, so that H is unique."""
    shape = profile(atom.gap, h)
    if shape.continuous and shape.slope in (POSITIVE, NEGATIVE):
        return min(shape.slope) * atom.gap
    return None


def degree(expr: Basic, *variables: Symbol) -> Expr | None:
    """The k for which multiplying the variables by any b > 0 multiplies the expression by b^k."""
    if not expr.has(*variables):
        return S.Zero
    if expr in variables:
        return S.One
    if isinstance(expr, Piecewise):
        tests = [test for _, test in expr.args if test is not S.true]
        if not all(test.is_Relational and degree(test.lhs - test.rhs, *variables) is not None for test in tests):
            return None
    if isinstance(expr, Add | Max | Min | Abs | Piecewise):
        parts = [value for value, _ in expr.args] if isinstance(expr, Piecewise) else expr.args
        degrees = {degree(part, *variables) for part in parts if part != 0}
        return degrees.pop() if len(degrees) == 1 else None
    if expr.is_Mul:
        found = [degree(part, *variables) for part in expr.args]
        return None if None in found else Add(*found)
    if expr.is_Pow and not expr.exp.has(*variables) and (inner := degree(expr.base, *variables)) is not None:
        return inner * expr.exp
    return None


def function_words(g: Expr, symbols: dict[Symbol, Expr], *qualities: str) -> Words:
    return Words(f"{{}} is {' and '.join(qualities)} in {{}}", g.xreplace(symbols), x)
