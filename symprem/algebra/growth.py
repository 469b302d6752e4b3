"""How fast an expression grows: the basis of limits and of the verdict that an integral or sum is infinite."""

from contextlib import suppress

from flint import arb
from sympy import (
    Abs,
    AccumBounds,
    Add,
    Basic,
    Dummy,
    Expr,
    LambertW,
    Limit,
    Max,
    Min,
    Mul,
    Pow,
    S,
    Symbol,
    atan,
    besseli,
    besselk,
    binomial,
    ceiling,
    cos,
    cosh,
    erf,
    exp,
    factorial,
    floor,
    gamma,
    log,
    oo,
    preorder_traversal,
    sin,
    sinh,
    tanh,
)

from symprem.algebra.budget import within_budget
from symprem.algebra.cases import sign
from symprem.algebra.digits import Numeric, evaluator, is_costly_in
from symprem.algebra.enclosures.tails import T, numeric_divergence, numeric_limit, numeric_order
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.signs import NEGATIVE, POSITIVE, ZERO, is_nonnegative, is_positive, signs, with_equalities
from symprem.algebra.special import IncompleteBeta, LargePower, LowerGamma, Phi, Special, UpperGamma
from symprem.algebra.tidy import tidy
from symprem.errors import SympremError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown

# Everything here is about T, as it tends to infinity.
_LOG = Dummy("log_t", positive=True)
_LOG_LOG = Dummy("log_log_t", positive=True)
_TAME = (Add, Mul, Pow, exp, log, gamma, factorial, binomial, atan, erf, sinh, cosh, tanh, LambertW)
_CONTINUOUS = (*_TAME, Special, Abs, Max, Min, sin, cos, besselk, besseli)


class _NotFound(Exception):
    pass


def _trend(size: Expr) -> int:
    """Whether a sum of products of powers of t, log t and log log t tends to +∞ (1), to -∞ (-1) or is bounded."""
    terms: dict[tuple[Expr, ...], Expr] = {}
    for term in Add.make_args(multiplied_out(size)) if size != 0 else ():
        coefficient, rest = term.as_independent(T, _LOG, _LOG_LOG, as_Add=False)
        order = _order(rest)
        if order is None:
            raise _NotFound
        terms[order] = terms.get(order, S.Zero) + coefficient
    terms = {order: value for order, value in terms.items() if _exceeds(order, (S.Zero,) * 3) > 0}
    while terms:
        top = next(iter(terms))
        for order in terms:
            top = order if _exceeds(order, top) > 0 else top
        tied = [order for order in terms if _exceeds(order, top) == 0]
        if direction := sign(Add(*(terms.pop(order) for order in tied))):
            return direction
    return 0


def _order(monomial: Expr) -> tuple[Expr, ...] | None:
    powers = dict.fromkeys((T, _LOG, _LOG_LOG), S.Zero)
    for factor in Mul.make_args(monomial) if monomial not in (0, 1) else ():
        base, exponent = factor.as_base_exp()
        if base not in powers or exponent.has(*powers):
            return None
        powers[base] += exponent
    return tuple(powers.values())


def _exceeds(a: tuple[Expr, ...], b: tuple[Expr, ...]) -> int:
    return next((side for x, y in zip(a, b, strict=True) if (side := sign(x - y))), 0)


def _size(f: Expr) -> tuple[Expr, int]:
    """log|f| up to a bounded error, and the eventual sign of f (0 for a constant factor that vanishes)."""
    if not f.has(T, _LOG, _LOG_LOG):
        return S.Zero, 1 if is_positive(f) else sign(f)
    if f.is_Symbol:
        if f == _LOG_LOG:
            raise _NotFound
        return (_LOG if f == T else _LOG_LOG), 1
    if f.is_Mul:
        parts = [_size(factor) for factor in f.args]
        return Add(*(size for size, _ in parts)), int(Mul(*(side for _, side in parts)))
    if f.is_Add:
        return _size_of_sum(f)
    if isinstance(f, exp):
        return _up_to_bounded(f.args[0]), 1
    if f.is_Pow or isinstance(f, LargePower):
        base, exponent = f.args
        if exponent.has(T):
            if not is_positive(base):
                raise _NotFound
            return _up_to_bounded(exponent * log(base)), 1
        size, side = _size(base)
        if side <= 0 and not exponent.is_Integer:
            raise _NotFound
        return exponent * size, side if exponent.is_odd else abs(side)
    return _size_of_function(f)


def _size_of_sum(f: Expr, retry: bool = True) -> tuple[Expr, int]:
    constant, rest = f.as_independent(T, _LOG, _LOG_LOG, as_Add=True)
    parts = [part for term in Add.make_args(rest) if (part := _size(term))[1]]
    if constant != 0 and not any(_trend(size) > 0 for size, _ in parts) and (side := sign(constant)):
        parts.append((S.Zero, side))
    if not parts:
        return S.Zero, 0
    top = parts[0][0]
    for size, _ in parts:
        top = size if _trend(size - top) > 0 else top
    sides = {side for size, side in parts if _trend(size - top) == 0}
    if len(sides) == 1:
        return top, sides.pop()
    for other in (multiplied_out(f), factored(f)) if retry else ():
        if other != f:
            try:
                return _size_of_sum(other, retry=False) if other.is_Add else _size(other)
            except _NotFound:
                continue
    if f.free_symbols == {T} and (order := numeric_order(f)) is not UNKNOWN:
        return order[0] * _LOG + order[1] * _LOG_LOG, order[2]
    raise _NotFound


def _size_of_function(f: Expr) -> tuple[Expr, int]:
    if isinstance(f, binomial | factorial):
        return _size(f.rewrite(gamma))
    if not isinstance(f, log | Phi | gamma | UpperGamma | LowerGamma | IncompleteBeta):
        raise _NotFound
    u = f.args[-1] if isinstance(f, UpperGamma | LowerGamma) else f.args[0]
    if sum(argument.has(T) for argument in f.args) > 1 or not u.has(T):
        raise _NotFound
    size, side = _size(u)
    trend = _trend(size)
    if isinstance(f, log):
        if trend:
            return _size(size)
        end = _limit(u)
        return (S.Zero, sign(log(end))) if sign(end - 1) else _size(u - 1)
    if isinstance(f, Phi):
        return (_up_to_bounded(-(u**2) / 2) - size if trend > 0 > side else S.Zero), 1
    if isinstance(f, gamma):
        slope = u.diff(T)
        if slope.has(T) or not is_positive(slope):
            raise _NotFound
        return (u - S.Half) * (_LOG + log(slope)) - u, 1
    if isinstance(f, UpperGamma):
        if trend < 0 and sign(f.args[0]) <= 0:
            raise _NotFound
        return ((f.args[0] - 1) * size - _up_to_bounded(u) if trend > 0 else S.Zero), 1
    if isinstance(f, IncompleteBeta) and trend == 0 and sign(f.args[2]) <= 0:
        raise _NotFound
    return (f.args[isinstance(f, IncompleteBeta)] * size if trend < 0 else S.Zero), 1


def _up_to_bounded(u: Expr) -> Expr:
    """u itself as powers of t and log t, up to a bounded error."""
    total = S.Zero
    for term in Add.make_args(multiplied_out(u.replace(log, _split_log).replace(Pow, _split_power))):
        coefficient, rest = term.as_independent(T, _LOG, as_Add=False)
        if _order(rest) is not None:
            total += term
        elif isinstance(rest, log):
            total += coefficient * _size(rest.args[0])[0]
        elif _trend(_size(rest)[0]) > 0:
            raise _NotFound
    return total


def _split_power(base: Expr, exponent: Expr) -> Expr:
    coefficient, rest = base.as_independent(T, as_Add=False)
    root, times = rest.as_base_exp()
    plain = root == T and not exponent.has(T) and is_positive(coefficient)
    return coefficient**exponent * T ** (times * exponent) if plain else base**exponent


def _split_log(argument: Expr) -> Expr:
    coefficient, rest = argument.as_independent(T, as_Add=False)
    base, exponent = rest.as_base_exp()
    return log(coefficient) + exponent * _LOG if base == T and not exponent.has(T) else log(argument)


def _limit(f: Expr) -> Expr:
    if not f.has(T):
        return f
    # Term by term first, because that needs no cases on the signs of the coefficients.
    if f.is_Add or (f.is_Mul and not all(factor.has(T) for factor in f.args)):
        with suppress(_NotFound):
            parts = [_limit(part) for part in (f.args if f.is_Add else f.as_independent(T))]
            if oo not in parts and -oo not in parts:
                return f.func(*parts)
    try:
        size, side = _size(f)
        if side == 0 or (trend := _trend(size)) < 0:
            return S.Zero
        if trend > 0:
            return side * oo
    except _NotFound:
        pass
    with suppress(_NotFound):
        return _by_continuity(f)
    f = with_equalities(f, T)
    if f.free_symbols == {T} and (value := numeric_limit(f)) is not UNKNOWN:
        return value
    if not f.is_Add and not f.is_Function:
        with suppress(_NotFound):
            if not (simpler := tidy(_equivalent(f))).has(T):
                return simpler
    with suppress(_NotFound):
        return _by_slopes(f)
    plain = f.free_symbols == {T} or f.is_rational_function(T)
    if not plain or (value := sympy_limit(f, T, oo, -1)) is UNKNOWN:
        raise _NotFound
    return value


def _by_slopes(f: Expr) -> Expr:
    """g(1/T)·T, where g is smooth and 0 at 0, tends to the slope of g there."""
    h = Dummy("h", positive=True)
    g = (f / T).xreplace({T: 1 / h})
    if not (f.is_Mul and T in f.args and _is_smooth_at_zero(g, h)) or signs(tidy(g.xreplace({h: 0}))) != ZERO:
        raise _NotFound
    return g.diff(h).xreplace({h: 0})


def _is_smooth_at_zero(g: Expr, h: Symbol) -> bool:
    if g == h or not g.has(h):
        return True
    if not isinstance(g, Add | Mul | Pow | exp | log | gamma) or not all(_is_smooth_at_zero(p, h) for p in g.args):
        return False
    whole_power = g.is_Pow and g.exp.is_Integer and g.exp > 0
    return whole_power or isinstance(g, Add | Mul | exp) or is_positive(g.args[0].xreplace({h: 0}))


def _equivalent(f: Expr) -> Expr:
    """A simpler function whose ratio to f tends to 1: each sum gives way to its one largest term."""
    if not f.has(T) or f == T:
        return f
    if f.is_Mul:
        return Mul(*map(_equivalent, f.args))
    if f.is_Pow and not f.exp.has(T):
        constant, rest = _equivalent(f.base).as_independent(T, as_Add=False)
        apart = f.exp.is_Integer or is_positive(constant)
        return constant**f.exp * rest**f.exp if apart else (constant * rest) ** f.exp
    if f.is_Add:
        constant, rest = f.as_independent(T, as_Add=True)
        sizes = {term: found[0] for term in (constant, *Add.make_args(rest)) if (found := _size(term))[1]}
        for term, size in sizes.items():
            if all(other == term or _trend(size - sizes[other]) > 0 for other in sizes):
                return _equivalent(term)
    if isinstance(f, log) and f not in (log(T), log(log(T))):
        if _trend(size := _size(f.args[0])[0]):
            return _equivalent(size.xreplace({_LOG: log(T), _LOG_LOG: log(log(T))}))
        if _limit(f.args[0]) == 1:
            return _equivalent(factored(f.args[0] - 1))
    return f


def _is_singular_at_zero(node: Expr) -> bool:
    return isinstance(node, log) or (node.is_Pow and not is_nonnegative(node.exp))


def _by_continuity(f: Expr) -> Expr:
    moving = [part for part in f.args if part.has(T)]
    if isinstance(f, Pow | LargePower) and len(moving) == 2:
        return _limit(exp(f.args[1] * log(f.args[0]), evaluate=False))
    if not (f.is_Add or f.is_Mul or (len(moving) == 1 and isinstance(f, _CONTINUOUS))):
        raise _NotFound
    parts = [_limit(part) for part in f.args]
    if _is_singular_at_zero(f) and parts[0] not in (0, oo, -oo) and parts[0].is_number and 0 in signs(parts[0]):
        raise _NotFound
    value = f.func(*parts)
    if value.has(S.NaN, S.ComplexInfinity, AccumBounds) or (value.has(oo, -oo) and not value.is_Number):
        raise _NotFound
    if value.is_real is False and value not in (oo, -oo):
        raise _NotFound
    return value


def sympy_limit(f: Expr, x: Symbol, end: Expr, side: int, calls: int = 400_000) -> Expr | Unknown:
    """Gruntz's algorithm, for the functions that it is a proof for: none that oscillates, jumps or is new to SymPy."""
    f = with_equalities(f, x)
    nodes = [node for node in preorder_traversal(f) if node.args and x in node.free_symbols]
    if not all(isinstance(node, _TAME) for node in nodes):
        return UNKNOWN
    # It would take one order of growth to prevail, where that depends on a symbol.
    for base, exponent in (node.as_base_exp() for node in nodes if isinstance(node, Pow | exp)):
        if exponent.free_symbols - {x} or (x in exponent.free_symbols and base.free_symbols - {x}):
            reach = limit(exponent * log(base), x, end, side)
            if reach is UNKNOWN or reach in (oo, -oo):
                return UNKNOWN
    if any(_hides_a_zero(node, x, end, side) for node in nodes if isinstance(node, Add | log)):
        return UNKNOWN
    value = within_budget(lambda: f.limit(x, end, "+" if side > 0 else "-"), calls)
    if value is None or value.has(x, S.NaN, S.ComplexInfinity, S.ImaginaryUnit, AccumBounds, Limit):
        return UNKNOWN
    if value not in (oo, -oo) and _has_bare_infinity(value):
        return UNKNOWN
    return UNKNOWN if f.free_symbols == {x} and _is_belied(f.xreplace({x: _toward(end, side)}), value) else value


def _hides_a_zero(node: Expr, x: Symbol, end: Expr, side: int) -> bool:
    """Gruntz's algorithm must know a zero when it meets one, and SymPy misses such as a·Γ(a) - Γ(a + 1)."""
    h = Dummy("h", positive=True)
    near = (node if node.is_Add else node.args[0] - 1).xreplace({x: _toward(end, side).xreplace({T: 1 / h})})
    if not _is_smooth_at_zero(near, h) or (there := near.xreplace({h: 0})).expand() == 0:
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


def _toward(end: Expr, side: int) -> Expr:
    """A point that approaches an end from above (side 1) or from below (-1)."""
    return -side * T if end.is_infinite else end + side / T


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
        if not (broken or _has_bare_infinity(value) or value.is_real is False or _hides_a_form(f, x, end)):
            return value
    try:
        return _limit(f.xreplace({x: _toward(end, side)}))
    except _NotFound:
        return UNKNOWN


def _costly_parts(f: Basic, x: Symbol) -> list[Expr]:
    if not is_costly_in(f, x):
        return []
    return [f] if isinstance(f, Numeric) and f.costly else [node for part in f.args for node in _costly_parts(part, x)]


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
        if x in (base := node.args[0]).free_symbols and (_is_singular_at_zero(node) or x in node.exp.free_symbols):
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


def _has_bare_infinity(value: Expr) -> bool:
    arithmetic = value.is_Add or value.is_Mul or value.is_Pow or value.is_Function
    return value in (oo, -oo) or (arithmetic and any(_has_bare_infinity(part) for part in value.args))


def _is_bounded_at(f: Expr, x: Symbol, point: Expr) -> bool:
    """A quick test that needs no cases."""
    if f == x or x not in f.free_symbols:
        return True
    if _is_singular_at_zero(f):
        if not _is_bounded_at(f.args[0], x, point) or 0 in signs(f.args[0].xreplace({x: point})):
            return False
    return isinstance(f, Add | Mul | Pow | exp | log | Phi) and all(_is_bounded_at(part, x, point) for part in f.args)


def divergence(f: Expr, x: Symbol, end: Expr, side: int) -> int | Unknown:
    """The sign of the infinity that an integral of f reaches at an end: 0 if it converges there."""
    if not end.is_infinite and _is_bounded_at(f, x, end):
        return 0
    near = f.as_independent(x, as_Add=False)
    try:
        size, direction = _size(near[1].xreplace({x: _toward(end, side)}))
        size += _LOG if end.is_infinite else -_LOG
        # The integral of 1/(t log t) is the borderline.
        if direction == 0 or _trend(size + _LOG_LOG) < 0:
            return 0
    except _NotFound:
        stretched = near[1].xreplace({x: _toward(end, side)}) * (1 if end.is_infinite else T**-2)
        if stretched.free_symbols != {T} or (found := numeric_divergence(stretched)) is UNKNOWN:
            return UNKNOWN
        direction = found
    return direction and direction * sign(near[0])
