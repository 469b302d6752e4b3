"""The verified shape of a function of one variable: monotone, convex, continuous."""

from dataclasses import dataclass
from itertools import combinations, pairwise, product

import sympy
from sympy import Abs, Expr, Max, Min, Pow, S, Symbol, Tuple, log, oo
from sympy.core.relational import Relational

from symprem.algebra.cases.exploring import explore, in_this_case, less, sign
from symprem.algebra.cases.signs import ANY, NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, Signs, signs
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.growth.limits import limit
from symprem.algebra.ordering import order_key
from symprem.algebra.piecewise.pieces import Span, pieces
from symprem.algebra.piecewise.sign_charts import signs_on, surely
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.algebra.tidy import tidy
from symprem.errors import SympremError, UndecidedError
from symprem.numerics.unknown import UNKNOWN

_SMOOTH = (
    *(getattr(sympy, name) for name in "Add Mul Pow exp log sin cos atan sinh cosh tanh erf".split()),
    Phi,
    PhiInverse,
    UpperGamma,
    LowerGamma,
    IncompleteBeta,
)
HALF_LINE, UNIT = Span(S.Zero, oo), Span(S.Zero, S.One)


@dataclass(frozen=True)
class Profile:
    """The signs that a function's slope and bend may have, with its jumps and kinks counted in."""

    slope: Signs = ANY
    bend: Signs = ANY
    continuous: bool = False
    whole: bool = False
    """False if the function is real on a smaller interval only, which the other fields then describe."""

    def moves(self, way: int) -> bool:
        return self.slope <= (NONNEGATIVE if way > 0 else NONPOSITIVE)

    def curves(self, way: int) -> bool:
        """Convex for 1, concave for -1."""
        return self.bend <= (NONNEGATIVE if way > 0 else NONPOSITIVE)


def profile(f: Expr, x: Symbol, span: Span = HALF_LINE) -> Profile:
    """What holds on the span, with its finite ends, for every value of the other symbols."""
    try:
        found = [case.result or Profile() for case in explore(lambda: profile_in_case(f, x, span))]
    except SympremError:
        return Profile()
    return Profile(
        Signs().union(*(part.slope for part in found)),
        Signs().union(*(part.bend for part in found)),
        all(part.continuous for part in found),
        all(part.whole for part in found),
    )


def profile_in_case(f: Expr, x: Symbol, span: Span) -> Profile:
    parts = smooth_pieces(f, x, span)
    slope = Signs().union(*(signs_on(formula.diff(x), x, part) for part, formula in parts))
    bend = Signs().union(*(signs_on(formula.diff(x, 2), x, part) for part, formula in parts))
    continuous = True
    for (part, left), (_, right) in pairwise(parts):
        if jumps := _jumps(f, x, part.high, (left, -1), (right, 1)):
            slope, bend, continuous = slope | jumps, ANY, False
        else:
            before, after = _limit(left.diff(x), x, part.high, -1), _limit(right.diff(x), x, part.high, 1)
            bend |= _change(before, after)
    for end, formula, side in ((parts[0][0].low, parts[0][1], 1), (parts[-1][0].high, parts[-1][1], -1)):
        if end.is_infinite is not True and (jumps := _jumps(f, x, end, (formula, side))):
            # A convex function may lie above its limit at an end, and a concave one below.
            slope, bend, continuous = slope | jumps, bend | Signs(-side * way for way in jumps), False
    return Profile(slope, bend, continuous, (parts[0][0].low, parts[-1][0].high) == (span.low, span.high))


def smooth_pieces(f: Expr, x: Symbol, span: Span) -> list[tuple[Span, Expr]]:
    """Adjoining intervals on which f is real and analytic, with its formula on each."""
    # A condition that fails at a single point must leave its mark, so each one gets a cut of its own.
    edges = [node.lhs - node.rhs for node in sorted(f.atoms(Relational), key=order_key) if x in node.free_symbols]
    if any(x in edge.diff(x).free_symbols for edge in edges):
        raise UndecidedError("a condition is not linear")
    _require_exact_kinks(f, x, span)
    marked = pieces(Tuple(f, *(Indicator(edge > 0) for edge in edges)), x, span)
    parts = [(real, formula) for part, (formula, *_) in marked if (real := _real_part(formula, x, part))]
    if not parts or any(less(a.high, b.low) for (a, _), (b, _) in pairwise(parts)):
        raise UndecidedError("a function is not real on one interval")
    return parts


def _require_exact_kinks(f: Expr, x: Symbol, span: Span) -> None:
    """`pieces` would search numerically for a kink that has no closed form, and a search may miss one."""
    for node in f.atoms(Max, Min, Abs, sympy.sign):
        arms = [[formula for _, formula in pieces(arm, x, span)] for arm in node.args] + [[S.Zero]] * (
            len(node.args) == 1
        )
        for gap in (a - b for first, second in combinations(arms, 2) for a, b in product(first, second)):
            with span.containing(x):
                if not gap.is_polynomial(x) and 0 in signs(gap) and closed_roots(gap, x) is UNKNOWN:
                    raise UndecidedError("a kink has no closed form")


def _real_part(formula: Expr, x: Symbol, span: Span) -> Span | None:
    nodes = [node for node in sympy.postorder_traversal(formula) if node.args and x in node.free_symbols]
    if formula.has(S.NaN, S.ComplexInfinity, oo, -oo) or not all(isinstance(node, _SMOOTH) for node in nodes):
        raise UndecidedError("a function is not known to be smooth")
    for node in nodes:
        base = node.args[0]
        if isinstance(node, PhiInverse | IncompleteBeta):
            needs = [(base, POSITIVE), (1 - base, POSITIVE)]
        elif isinstance(node, UpperGamma | LowerGamma):
            needs = [(base, POSITIVE), (node.args[1], POSITIVE)]
        elif isinstance(node, log) or (isinstance(node, Pow) and not node.exp.is_integer):
            if x in base.free_symbols and x not in base.diff(x).free_symbols and (way := sign(base.diff(x))):
                if (kept := span.cut(-base.xreplace({x: 0}) / base.diff(x), True)[way > 0]) is None:
                    return None
                span = kept
                continue
            needs = [(base, POSITIVE)]
        else:
            needs = [(base, POSITIVE | NEGATIVE)] * (isinstance(node, Pow) and not node.exp.is_nonnegative)
        with span.containing(x):
            if not all(surely(value, wanted) for value, wanted in needs):
                raise UndecidedError("a function may have a singularity")
    return span


def _limit(formula: Expr, x: Symbol, point: Expr, side: int) -> Expr:
    if (value := limit(formula, x, point, side)) is UNKNOWN:
        raise UndecidedError("a limit is not found")
    return value


def _change(before: Expr, after: Expr) -> Signs:
    """The sign of a step, or nothing if there is none."""
    if before == after:
        return Signs()
    step = -before if before.is_infinite else after if after.is_infinite else tidy(after - before)
    return Signs({sign(step)}) - {0}


def _jumps(f: Expr, x: Symbol, point: Expr, *sides: tuple[Expr, int]) -> Signs:
    if not f.has(Relational, sympy.sign):
        if len(sides) == 2 and _limit(sides[0][0], x, point, -1).is_infinite:
            raise UndecidedError("a function has a pole")
        return Signs()
    value = in_this_case(f.subs(x, point))
    if value.has(S.NaN, S.ComplexInfinity, Indicator, sympy.sign):
        raise UndecidedError("a function has no value at the end of a piece")
    return Signs().union(*(_change(*(value, _limit(g, x, point, side))[::side]) for g, side in sides))
