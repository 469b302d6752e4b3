"""The limit of a function at an end, and whether its integral is infinite there."""

from sympy import AccumBounds, Add, Basic, Expr, Mul, Pow, S, Symbol, ceiling, exp, floor, log

from symprem.algebra.cases.exploring import sign
from symprem.algebra.cases.signs import NEGATIVE, POSITIVE, signs
from symprem.algebra.digits.evaluators import evaluator, is_costly_in, is_costly_node
from symprem.algebra.enclosures.tails import T, numeric_divergence
from symprem.algebra.growth.approach import has_bare_infinity, is_singular_at_zero, toward
from symprem.algebra.growth.orders import LOG, LOG_LOG, NotFound, limit_far_out, log_size, trend_of
from symprem.algebra.special.incomplete import IncompleteBeta, UpperGamma
from symprem.algebra.special.normal import Phi
from symprem.errors import SympremError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown


def limit(f: Expr, x: Symbol, end: Expr, side: int) -> Expr | Unknown:
    """The one-sided limit of a function that is continuous near the end."""
    if not end.is_infinite:
        steps = {node: _step_near(node, x, end, side) for node in f.atoms(floor, ceiling) if x in node.free_symbols}
        if UNKNOWN in steps.values():
            return UNKNOWN
        f = f.xreplace(steps)
        if not all(_is_finite_at(node, x, end) for node in f.atoms(IncompleteBeta, UpperGamma)):
            return UNKNOWN
        if not all(_is_confirmed(node.xreplace({x: end})) for node in _costly_parts(f, x)):
            return UNKNOWN
        value = f.xreplace({x: end})
        broken = value.has(S.NaN, S.ComplexInfinity, AccumBounds) or any(node.base == 0 for node in value.atoms(Pow))
        if not (broken or has_bare_infinity(value) or _is_not_real(value) or _hides_a_form(f, x, end)):
            return value
    return limit_far_out(f, x, end, side)


def _is_not_real(value: Expr) -> bool:
    """SymPy is slow to decide, so it is not asked about plain arithmetic."""

    def is_plain(node: Expr) -> bool:
        if node.is_Add or node.is_Mul or isinstance(node, exp) or (node.is_Pow and node.exp.is_Integer):
            return all(map(is_plain, node.args))
        return bool(node.is_Atom and node.is_real)

    return not is_plain(value) and value.is_real is False


def _costly_parts(f: Basic, x: Symbol) -> list[Expr]:
    if not is_costly_in(f, x):
        return []
    return [f] if is_costly_node(f) else [node for part in f.args for node in _costly_parts(part, x)]


def _is_confirmed(node: Expr) -> bool:
    """An integral, a series or a root may have no value at the very end that its parameter tends to."""
    if not node.is_number:
        return not node.has(S.NaN, S.ComplexInfinity)
    try:
        with precision(48):
            return bool(evaluator(node)({}).is_finite())
    except SympremError:
        return False


def _is_finite_at(node: Expr, x: Symbol, end: Expr) -> bool:
    """An incomplete function that becomes a complete one is finite only for a positive shape."""
    edge = int(isinstance(node, IncompleteBeta))
    z, shape = node.args[::2] if edge else node.args[::-1]
    return bool(shape.is_number or z.xreplace({x: end}) != edge or sign(shape) > 0)


def _hides_a_form(f: Expr, x: Symbol, end: Expr) -> bool:
    """Whether putting in the end gives 0^0 or divides by zero somewhere, which SymPy may not see or may cancel."""
    for node in f.atoms(Pow, log):
        if x in (base := node.args[0]).free_symbols and (is_singular_at_zero(node) or x in node.exp.free_symbols):
            there = base.xreplace({x: end})
            if there.is_number and not (there.is_finite and 0 not in signs(there)):
                return True
    return False


def _step_near(node: Expr, x: Symbol, end: Expr, side: int) -> Expr | Unknown:
    """The value of a floor or ceiling just to one side of a point, where it may jump."""
    there = limit(node.args[0], x, end, side)
    slope = limit(node.args[0].diff(x), x, end, side)
    if there is UNKNOWN or slope is UNKNOWN or there.is_infinite or signs(slope) not in (POSITIVE, NEGATIVE):
        return UNKNOWN
    below = floor(there) if side * min(signs(slope)) > 0 else ceiling(there) - 1
    return below if isinstance(node, floor) else below + 1


def _is_bounded_at(f: Expr, x: Symbol, point: Expr) -> bool:
    """A quick test that needs no cases."""
    if f == x or x not in f.free_symbols:
        return True
    if is_singular_at_zero(f):
        if not _is_bounded_at(f.args[0], x, point) or 0 in signs(f.args[0].xreplace({x: point})):
            return False
    return isinstance(f, Add | Mul | Pow | exp | log | Phi) and all(_is_bounded_at(part, x, point) for part in f.args)


def divergence(f: Expr, x: Symbol, end: Expr, side: int) -> int | Unknown:
    """The sign of the infinity that an integral of f reaches at an end: 0 if it converges there."""
    if not end.is_infinite and _is_bounded_at(f, x, end):
        return 0
    near = f.as_independent(x, as_Add=False)
    try:
        size, direction = log_size(near[1].xreplace({x: toward(end, side)}))
        size += LOG if end.is_infinite else -LOG
        # The integral of 1/(t log t) is the borderline.
        if direction == 0 or trend_of(size + LOG_LOG) < 0:
            return 0
    except NotFound:
        stretched = near[1].xreplace({x: toward(end, side)}) * (1 if end.is_infinite else T**-2)
        if stretched.free_symbols != {T} or (found := numeric_divergence(stretched)) is UNKNOWN:
            return UNKNOWN
        direction = found
    return direction and direction * sign(near[0])
