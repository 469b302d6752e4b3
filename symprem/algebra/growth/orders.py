"""Orders of growth in powers of t, log t and log log t, and the limits at infinity that they give."""

from contextlib import suppress

from sympy import (
    Abs,
    AccumBounds,
    Add,
    Dummy,
    Expr,
    Max,
    Min,
    Mul,
    Pow,
    S,
    Symbol,
    besseli,
    besselk,
    binomial,
    cos,
    exp,
    factorial,
    gamma,
    log,
    oo,
    sin,
)

from symprem.algebra.cases.exploring import sign
from symprem.algebra.cases.signs import ZERO, is_positive, signs, with_equalities
from symprem.algebra.enclosures.tails import T, numeric_limit, numeric_order
from symprem.algebra.factoring import factored, multiplied_out
from symprem.algebra.growth.approach import is_singular_at_zero, is_smooth_at_zero, toward
from symprem.algebra.growth.gruntz import TAME, gruntz_limit
from symprem.algebra.special.function import Special
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.normal import Phi
from symprem.algebra.tidy import tidy
from symprem.numerics.unknown import UNKNOWN, Unknown

# Everything here is about T, as it tends to infinity.
LOG = Dummy("log_t", positive=True)
LOG_LOG = Dummy("log_log_t", positive=True)
_CONTINUOUS = (*TAME, Special, Abs, Max, Min, sin, cos, besselk, besseli)


class NotFound(Exception):
    """No order of growth is found."""


def trend_of(size: Expr) -> int:
    """Whether a sum of products of powers of t, log t and log log t tends to +∞ (1), to -∞ (-1) or is bounded."""
    terms: dict[tuple[Expr, ...], Expr] = {}
    for term in Add.make_args(multiplied_out(size)) if size != 0 else ():
        coefficient, rest = term.as_independent(T, LOG, LOG_LOG, as_Add=False)
        order = _order(rest)
        if order is None:
            raise NotFound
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
    powers = dict.fromkeys((T, LOG, LOG_LOG), S.Zero)
    for factor in Mul.make_args(monomial) if monomial not in (0, 1) else ():
        base, exponent = factor.as_base_exp()
        if base not in powers or exponent.has(*powers):
            return None
        powers[base] += exponent
    return tuple(powers.values())


def _exceeds(a: tuple[Expr, ...], b: tuple[Expr, ...]) -> int:
    return next((side for x, y in zip(a, b, strict=True) if (side := sign(x - y))), 0)


def log_size(f: Expr) -> tuple[Expr, int]:
    """log|f| up to a bounded error, and the eventual sign of f (0 for a constant factor that vanishes)."""
    if not f.has(T, LOG, LOG_LOG):
        return S.Zero, 1 if is_positive(f) else sign(f)
    if f.is_Symbol:
        if f == LOG_LOG:
            raise NotFound
        return (LOG if f == T else LOG_LOG), 1
    if f.is_Mul:
        parts = [log_size(factor) for factor in f.args]
        return Add(*(size for size, _ in parts)), int(Mul(*(side for _, side in parts)))
    if f.is_Add:
        return _size_of_sum(f)
    if isinstance(f, exp):
        return _up_to_bounded(f.args[0]), 1
    if f.is_Pow or isinstance(f, LargePower):
        base, exponent = f.args
        if exponent.has(T):
            if not is_positive(base):
                raise NotFound
            return _up_to_bounded(exponent * log(base)), 1
        size, side = log_size(base)
        if side <= 0 and not exponent.is_Integer:
            raise NotFound
        return exponent * size, side if exponent.is_odd else abs(side)
    return _size_of_function(f)


def _size_of_sum(f: Expr, retry: bool = True) -> tuple[Expr, int]:
    constant, rest = f.as_independent(T, LOG, LOG_LOG, as_Add=True)
    parts = [part for term in Add.make_args(rest) if (part := log_size(term))[1]]
    if constant != 0 and not any(trend_of(size) > 0 for size, _ in parts) and (side := sign(constant)):
        parts.append((S.Zero, side))
    if not parts:
        return S.Zero, 0
    top = parts[0][0]
    for size, _ in parts:
        top = size if trend_of(size - top) > 0 else top
    sides = {side for size, side in parts if trend_of(size - top) == 0}
    if len(sides) == 1:
        return top, sides.pop()
    for other in (multiplied_out(f), factored(f)) if retry else ():
        if other != f:
            try:
                return _size_of_sum(other, retry=False) if other.is_Add else log_size(other)
            except NotFound:
                continue
    if f.free_symbols == {T} and (order := numeric_order(f)) is not UNKNOWN:
        return order[0] * LOG + order[1] * LOG_LOG, order[2]
    raise NotFound


def _size_of_function(f: Expr) -> tuple[Expr, int]:
    if isinstance(f, binomial | factorial):
        return log_size(f.rewrite(gamma))
    if not isinstance(f, log | Phi | gamma | UpperGamma | LowerGamma | IncompleteBeta):
        raise NotFound
    u = f.args[-1] if isinstance(f, UpperGamma | LowerGamma) else f.args[0]
    if sum(argument.has(T) for argument in f.args) > 1 or not u.has(T):
        raise NotFound
    size, side = log_size(u)
    trend = trend_of(size)
    if isinstance(f, log):
        if trend:
            return log_size(size)
        end = _limit(u)
        return (S.Zero, sign(log(end))) if sign(end - 1) else log_size(u - 1)
    if isinstance(f, Phi):
        return (_up_to_bounded(-(u**2) / 2) - size if trend > 0 > side else S.Zero), 1
    if isinstance(f, gamma):
        slope = u.diff(T)
        if slope.has(T) or not is_positive(slope):
            raise NotFound
        return (u - S.Half) * (LOG + log(slope)) - u, 1
    if isinstance(f, UpperGamma):
        if trend < 0 and sign(f.args[0]) <= 0:
            raise NotFound
        return ((f.args[0] - 1) * size - _up_to_bounded(u) if trend > 0 else S.Zero), 1
    if isinstance(f, IncompleteBeta) and trend == 0 and sign(f.args[2]) <= 0:
        raise NotFound
    return (f.args[isinstance(f, IncompleteBeta)] * size if trend < 0 else S.Zero), 1


def _up_to_bounded(u: Expr) -> Expr:
    """u itself as powers of t and log t, up to a bounded error."""
    total = S.Zero
    for term in Add.make_args(multiplied_out(u.replace(log, _split_log).replace(Pow, _split_power))):
        coefficient, rest = term.as_independent(T, LOG, as_Add=False)
        if _order(rest) is not None:
            total += term
        elif isinstance(rest, log):
            total += coefficient * log_size(rest.args[0])[0]
        elif trend_of(log_size(rest)[0]) > 0:
            raise NotFound
    return total


def _split_power(base: Expr, exponent: Expr) -> Expr:
    coefficient, rest = base.as_independent(T, as_Add=False)
    root, times = rest.as_base_exp()
    plain = root == T and not exponent.has(T) and is_positive(coefficient)
    return coefficient**exponent * T ** (times * exponent) if plain else base**exponent


def _split_log(argument: Expr) -> Expr:
    coefficient, rest = argument.as_independent(T, as_Add=False)
    base, exponent = rest.as_base_exp()
    return log(coefficient) + exponent * LOG if base == T and not exponent.has(T) else log(argument)


def _limit(f: Expr) -> Expr:
    if not f.has(T):
        return f
    # Term by term first, because that needs no cases on the signs of the coefficients.
    if f.is_Add or (f.is_Mul and not all(factor.has(T) for factor in f.args)):
        with suppress(NotFound):
            parts = [_limit(part) for part in (f.args if f.is_Add else f.as_independent(T))]
            if oo not in parts and -oo not in parts:
                return f.func(*parts)
    try:
        size, side = log_size(f)
        if side == 0 or (trend := trend_of(size)) < 0:
            return S.Zero
        if trend > 0:
            return side * oo
    except NotFound:
        pass
    with suppress(NotFound):
        return _by_continuity(f)
    f = with_equalities(f, T)
    if f.free_symbols == {T} and (value := numeric_limit(f)) is not UNKNOWN:
        return value
    if not f.is_Add and not f.is_Function:
        with suppress(NotFound):
            if not (simpler := tidy(_equivalent(f))).has(T):
                return simpler
    with suppress(NotFound):
        return _by_slopes(f)
    plain = f.free_symbols == {T} or f.is_rational_function(T)
    if not plain or (value := gruntz_limit(f, T, oo, -1, limit_far_out)) is UNKNOWN:
        raise NotFound
    return value


def _by_slopes(f: Expr) -> Expr:
    """g(1/T)·T, where g is smooth and 0 at 0, tends to the slope of g there."""
    h = Dummy("h", positive=True)
    g = (f / T).xreplace({T: 1 / h})
    if not (f.is_Mul and T in f.args and is_smooth_at_zero(g, h)) or signs(tidy(g.xreplace({h: 0}))) != ZERO:
        raise NotFound
    return g.diff(h).xreplace({h: 0})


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
        sizes = {term: found[0] for term in (constant, *Add.make_args(rest)) if (found := log_size(term))[1]}
        for term, size in sizes.items():
            if all(other == term or trend_of(size - sizes[other]) > 0 for other in sizes):
                return _equivalent(term)
    if isinstance(f, log) and f not in (log(T), log(log(T))):
        if trend_of(size := log_size(f.args[0])[0]):
            return _equivalent(size.xreplace({LOG: log(T), LOG_LOG: log(log(T))}))
        if _limit(f.args[0]) == 1:
            return _equivalent(factored(f.args[0] - 1))
    return f


def _by_continuity(f: Expr) -> Expr:
    moving = [part for part in f.args if part.has(T)]
    if isinstance(f, Pow | LargePower) and len(moving) == 2:
        return _limit(exp(f.args[1] * log(f.args[0]), evaluate=False))
    if not (f.is_Add or f.is_Mul or (len(moving) == 1 and isinstance(f, _CONTINUOUS))):
        raise NotFound
    parts = [_limit(part) for part in f.args]
    if is_singular_at_zero(f) and parts[0] not in (0, oo, -oo) and parts[0].is_number and 0 in signs(parts[0]):
        raise NotFound
    value = f.func(*parts)
    if value.has(S.NaN, S.ComplexInfinity, AccumBounds) or (value.has(oo, -oo) and not value.is_Number):
        raise NotFound
    if value.is_real is False and value not in (oo, -oo):
        raise NotFound
    return value


def limit_far_out(f: Expr, x: Symbol, end: Expr, side: int) -> Expr | Unknown:
    """The limit by orders of growth, once the end is moved to infinity."""
    try:
        return _limit(f.xreplace({x: toward(end, side)}))
    except NotFound:
        return UNKNOWN
