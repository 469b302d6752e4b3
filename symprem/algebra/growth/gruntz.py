"""SymPy's limits, where they can be trusted."""

from collections.abc import Callable

from flint import arb
from sympy import (
    AccumBounds,
    Add,
    Dummy,
    Expr,
    LambertW,
    Limit,
    Mul,
    Pow,
    S,
    Symbol,
    atan,
    binomial,
    cosh,
    erf,
    exp,
    factorial,
    gamma,
    log,
    oo,
    preorder_traversal,
    sinh,
    tanh,
)

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.signs import signs, with_equalities
from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.enclosures.tails import T
from symprem.algebra.growth.approach import has_bare_infinity, is_smooth_at_zero, toward
from symprem.algebra.tidy import tidy
from symprem.errors import SympremError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown

TAME = (Add, Mul, Pow, exp, log, gamma, factorial, binomial, atan, erf, sinh, cosh, tanh, LambertW)
Limiter = Callable[[Expr, Symbol, Expr, int], Expr | Unknown]


def gruntz_limit(f: Expr, x: Symbol, end: Expr, side: int, own_limit: Limiter, calls: int = 400_000) -> Expr | Unknown:
    """Gruntz's algorithm, for the functions that it is a proof for: none that oscillates, jumps or is new to SymPy."""
    f = with_equalities(f, x)
    nodes = [node for node in preorder_traversal(f) if node.args and x in node.free_symbols]
    if not all(isinstance(node, TAME) for node in nodes):
        return UNKNOWN
    # It would take one order of growth to prevail, where that depends on a symbol.
    for base, exponent in (node.as_base_exp() for node in nodes if isinstance(node, Pow | exp)):
        if exponent.free_symbols - {x} or (x in exponent.free_symbols and base.free_symbols - {x}):
            reach = own_limit(exponent * log(base), x, end, side)
            if reach is UNKNOWN or reach in (oo, -oo):
                return UNKNOWN
    if any(_hides_a_zero(node, x, end, side) for node in nodes if isinstance(node, Add | log)):
        return UNKNOWN
    value = within_budget(lambda: f.limit(x, end, "+" if side > 0 else "-"), calls)
    if value is None or value.has(x, S.NaN, S.ComplexInfinity, S.ImaginaryUnit, AccumBounds, Limit):
        return UNKNOWN
    if value not in (oo, -oo) and has_bare_infinity(value):
        return UNKNOWN
    return UNKNOWN if f.free_symbols == {x} and _is_belied(f.xreplace({x: toward(end, side)}), value) else value


def _hides_a_zero(node: Expr, x: Symbol, end: Expr, side: int) -> bool:
    """Gruntz's algorithm must know a zero when it meets one, and SymPy misses such as a·Γ(a) - Γ(a + 1)."""
    h = Dummy("h", positive=True)
    near = (node if node.is_Add else node.args[0] - 1).xreplace({x: toward(end, side).xreplace({T: 1 / h})})
    if not is_smooth_at_zero(near, h) or (there := near.xreplace({h: 0})).expand() == 0:
        return False
    return 0 in signs(there) if there.is_number else tidy(there) == 0


def _is_belied(f: Expr, value: Expr) -> bool:
    """Whether far values of f have settled elsewhere, as they do after a missed zero deeper in a series."""
    try:
        with precision(1024):
            near, far = (evaluator(f)({T: arb(2) ** bits}) for bits in (64, 96))
            settled = abs(far - near) < abs(far) * 2.0**-40
            return bool(settled and (value.is_infinite or abs(far - evaluator(value)({})) > abs(far) * 2.0**-20))
    except SympremError:
        return False
