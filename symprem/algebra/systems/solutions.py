"""From a point that a search has found to an exact solution, and whether a solution is admissible."""

from flint import arb
from sympy import QQ, ZZ, Basic, Expr, Lambda, Pow, Rational, S, Symbol, Tuple, log

from symprem.algebra.cases.exploring import equal, holds, less
from symprem.algebra.digits.decimals import decimal
from symprem.algebra.digits.evaluators import as_rational, evaluator, is_costly_node
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.systems.elimination import Branch
from symprem.algebra.systems.newton import Coordinate
from symprem.algebra.systems.opaque import LongTotal, sketched, written_out
from symprem.algebra.systems.regions import Region
from symprem.algebra.tidy import tidy, weight
from symprem.errors import SympremError

_HEAVIEST = 200
Values = dict[Symbol, Expr]
Balls = dict[Symbol, arb]
NOT_FINITE = (S.NaN, S.ComplexInfinity, S.Infinity, S.NegativeInfinity)


def close(a: arb, b: arb, tolerance: float = 1e-8) -> bool:
    return bool(abs(a - b) <= tolerance * (abs(a) + abs(b)) + 1e-60)


def hints(found: list[Branch]) -> list[Balls]:
    """The points of the branches that are in closed form throughout."""
    complete = (branch.solved for branch in found if not branch.remaining)
    return [{u: evaluator(formula)({}) for u, formula in solved.items()} for solved in complete]


def solution_at(point: Balls, found: list[Branch], equations: Values, objective: Expr) -> tuple[Branch, Values]:
    """A branch that passes through the point, and exact values for the unknowns that it leaves."""

    def passes(branch: Branch) -> bool:
        formulas = sketched(Tuple(objective, *branch.solved.values()))[1:]
        values = zip(branch.solved, (evaluator(formula)(point) for formula in formulas), strict=True)
        return all(close(value, point[u]) or value.is_zero() and abs(point[u]) < 1e-12 for u, value in values)

    branch = next(filter(passes, found), Branch({}, equations))
    for u, f in branch.remaining.items():
        # Symmetric data put a location exactly at 0, which no number of digits could confirm.
        if abs(point[u]) < 1e-12 and not u.is_positive and multiplied_out(written_out(f).xreplace({u: S.Zero})) == 0:
            solved = {v: formula.xreplace({u: S.Zero}) for v, formula in branch.solved.items()} | {u: S.Zero}
            branch = Branch(solved, {v: g.xreplace({u: S.Zero}) for v, g in branch.remaining.items() if v != u})
    rest = tuple(branch.remaining)
    system = Lambda(rest, Tuple(*branch.remaining.values())) if rest else None
    near = Tuple(*(Rational(str(decimal(as_rational(point[u]), 25))) for u in rest))
    roots = _fractions(branch.remaining, near) or _radicals(branch.remaining, point)
    return branch, roots or {u: Coordinate(system, near, j) for j, u in enumerate(rest)}


def _fractions(equations: Values, near: Tuple) -> Values | None:
    """A problem that was made to come out in simple fractions need not have a formula."""
    guess = {u: value.limit_denominator(10_000) for u, value in zip(equations, near, strict=True)}
    if not all(abs(a - b) <= abs(b) / 10**13 and abs(a.p) < 10**7 for a, b in zip(guess.values(), near, strict=True)):
        return None
    try:
        return guess if all(equal(written_out(f).xreplace(guess), S.Zero) for f in equations.values()) else None
    except SympremError:
        return None


def _radicals(equations: Values, point: Balls) -> Values | None:
    """Over a few observations, the last equation may be rational, with a factor that is quadratic in a power."""
    if len(equations) != 1:
        return None
    ((u, f),) = equations.items()
    if weight(f := written_out(f)) > _HEAVIEST or f.has(LongTotal) or not f.is_rational_function(u):
        return None
    top = factored(f).as_numer_denom()[0].as_poly(u)
    for factor, _ in top.factor_list()[1] if top is not None and top.domain in (ZZ, QQ) else ():
        (power,), short = factor.deflate()
        if short.degree() <= 2:
            found = (side * tidy(abs(root) ** Rational(1, power)) for root in short.real_roots() for side in (1, -1))
            if roots := [root for root in found if close(evaluator(root)({}), point[u], 1e-11)]:
                return {u: roots[0]} if equal(multiplied_out(factor.as_expr(roots[0])), S.Zero) else None
    return None


def is_inside(formulas: Values, region: Region) -> bool:
    """Whether formulas in symbols are real and lie inside the region, in the current case."""
    values = {u: written_out(formula) for u, formula in formulas.items()}
    for u, (low, high, closed) in region.ranges.items():
        if not is_real(values[u]):
            return False
        value = canonical(values[u])
        if any(less(b, a) if {a, b} & closed else not less(a, b) for a, b in ((low, value), (value, high))):
            return False
    return all(holds(wall.xreplace(values)) for wall in region.walls)


def canonical(value: Expr) -> Expr:
    """One form for equal values, so that one condition on the data is not stated twice."""
    roots = (node for node in value.atoms(Pow) if not node.exp.is_Integer and node.exp.is_Rational)
    return factored(
        multiplied_out(value.xreplace({node: Pow(canonical(node.base), node.exp, evaluate=False) for node in roots}))
    )


def is_real(value: Basic) -> bool:
    if is_costly_node(value):
        return True
    if value in NOT_FINITE or not all(map(is_real, value.args)):
        return False
    if isinstance(value, log) or (value.is_Pow and not value.exp.is_integer):
        return less(S.Zero, canonical(value.args[0]))
    return not (value.is_Pow and value.exp.is_negative and equal(canonical(value.base), S.Zero))
