"""Comparing two expressions at exact values of their symbols, in ball arithmetic."""

from enum import Enum
from functools import lru_cache

from flint import arb, fmpq
from mpmath.libmp import from_man_exp, to_str
from sympy import Basic, Expr, Float, Pow, S, Symbol, binomial, ceiling, exp, factorial, floor, gamma
from sympy.core.relational import Relational

from symprem.algebra.budget import within_budget
from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.cases.signs import known
from symprem.algebra.digits.evaluators import Evaluable, as_rational, evaluator, is_costly
from symprem.algebra.refusals import refusals
from symprem.algebra.special.incomplete import LowerGamma, UpperGamma
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import Failure, Undecided, Undefined
from symprem.errors import SympremError
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN

AGREEING_DIGITS = 50
_AGREEING_BITS = 170

Point = tuple[tuple[Symbol, Expr], ...]
"""Exact values: fractions, except on a boundary such as t = log(2)."""


class Order(Enum):
    LESS = "<"
    SAME = "=="
    MORE = ">"
    APART = "!="
    """Different, and one of them is not a real number."""
    UNKNOWN = "?"


def balls(point: Point) -> dict[Symbol, arb]:
    return {s: arb(fmpq(value.p, value.q)) if value.is_Rational else evaluator(value)({}) for s, value in point}


def moved(point: Point, symbol: Symbol, value: Expr) -> Point:
    return tuple((name, value if name == symbol else old) for name, old in point)


@lru_cache(maxsize=20_000)
def ball(expr: Basic, point: Point, bits: int) -> arb:
    """Not finite where there is no real value, or none can be confirmed."""
    # A floor falls back on exact arithmetic.
    if point and not all(is_tame(argument, point) for argument in _floored(expr)):
        return arb.nan()
    try:
        with precision(bits), refusals():
            return evaluator(expr)(balls(point))
    except (SympremError, ArithmeticError):
        return arb.nan()


@lru_cache(maxsize=4096)
def _floored(expr: Basic) -> tuple[Basic, ...]:
    return tuple(node.args[0] for node in expr.atoms(floor, ceiling) if node.free_symbols <= expr.free_symbols)


@lru_cache(maxsize=20_000)
def is_true(condition: Basic, point: Point) -> bool | None:
    if condition in (S.true, S.false):
        return bool(condition)
    if (value := ball(Indicator(condition), point, 64)).is_exact() and value.is_finite():
        return value == 1
    exactly = is_tame(condition, point)
    truth = within_budget(lambda: known(condition.xreplace(dict(point))), 50_000) if exactly else None
    return None if truth is UNKNOWN else truth


@lru_cache(maxsize=4096)
def _comparisons(expr: Basic) -> tuple[Basic, ...]:
    return tuple(part for part in expr.atoms(Relational) if part.free_symbols <= expr.free_symbols)


@lru_cache(maxsize=20_000)
def branch_at(expr: Basic, point: Point) -> Basic:
    """The expression with the comparisons in it settled."""
    truths = {part: is_true(part, point) for part in _comparisons(expr)}
    try:
        with refusals():
            return expr.xreplace({part: S(truth) for part, truth in truths.items() if truth is not None})
    except SympremError:
        return S.NaN


def has_value(expr: Basic) -> bool:
    return expr not in INFINITIES and not isinstance(expr, Failure)


def order(a: Expr, b: Expr, point: Point, deep: bool = False) -> Order:
    """How a compares with b. SAME means to 50 digits at least; with `deep`, a thousand where that is cheap."""
    a, b = branch_at(a, point), branch_at(b, point)
    if not (has_value(a) and has_value(b)):
        return _order_of_extremes(a, b, point)
    if a == b:
        return Order.SAME
    if a.is_Rational and b.is_Rational:
        return Order.LESS if a < b else Order.MORE
    costly = _is_costly(a) or _is_costly(b)
    for bits in (64, 200, 400) if costly else (256, 4096):
        left, right = ball(a, point, bits), ball(b, point, bits)
        if not (left.is_finite() and right.is_finite()):
            if bits < 400 and not costly:
                continue
            unreal = [_is_unreal(side, point) for side, value in ((a, left), (b, right)) if not value.is_finite()]
            return Order.APART if unreal == [True] else Order.UNKNOWN
        if left < right or left > right:
            return Order.LESS if left < right else Order.MORE
        if min(left.rel_accuracy_bits(), right.rel_accuracy_bits()) >= _AGREEING_BITS:
            # Subtraction cancels common terms exactly, which uncovers a difference of any size.
            gap = ball(a - b, point, 4096) if deep and not costly else arb(0)
            return Order.LESS if gap < 0 else Order.MORE if gap > 0 else Order.SAME
    return Order.UNKNOWN


def is_drowned(a: Expr, b: Expr, point: Point) -> bool:
    """Whether both are lost in rounding errors a thousand digits down, as 1 - Φ(150) is."""
    sides = [branch_at(side, point) for side in (a, b)]
    return not any(map(_is_costly, sides)) and all(abs(ball(side, point, 4096)) < arb(10) ** -1000 for side in sides)


_is_costly = lru_cache(maxsize=4096)(is_costly)


def _order_of_extremes(a: Expr, b: Expr, point: Point) -> Order:
    if isinstance(a, Undecided) or isinstance(b, Undecided):
        return Order.UNKNOWN
    if isinstance(b, Undefined):
        # Books say "does not exist" of an infinite mean, too.
        return Order.APART if has_value(a) else Order.SAME
    if isinstance(a, Undefined):
        return Order.APART
    if any(side.has(*INFINITIES) and has_value(side) and not _is_costly(side) for side in (a, b)):
        return Order.UNKNOWN
    return Order.SAME if a == b else Order.LESS if S.NegativeInfinity is a or b is S.Infinity else Order.MORE


def _is_unreal(expr: Expr, point: Point) -> bool:
    if expr.atoms(Evaluable) or not is_tame(expr, point):
        return False
    number = within_budget(lambda: expr.evalf(30, subs=dict(point)).as_real_imag(), 50_000)
    return bool(
        number and all(part.is_Number and part.is_finite for part in number) and abs(number[1]) > abs(number[0]) / 10**9
    )


def is_tame(expr: Basic, point: Point) -> bool:
    """Whether exact arithmetic at the point stays small. Balls can hold a tower of powers; SymPy cannot."""
    sizes = [node.exp for node in expr.atoms(Pow)]
    sizes += [node.args[0] for node in expr.atoms(exp, factorial, gamma, binomial)]
    sizes += [part for node in expr.atoms(UpperGamma, LowerGamma) for part in node.args]
    fine = any(size.is_Rational and size.q > 1000 for size in sizes)
    bound = any(size.free_symbols - dict(point).keys() for size in sizes)
    return not (fine or bound) and all(abs(ball(size, point, 64)) < 10_000 for size in sizes)


def shown_at(expr: Expr, point: Point, digits: int = 6) -> Expr | None:
    """The value at a point for a message: a short fraction, or a decimal. None if no real value is confirmed."""
    if not has_value(expr := branch_at(expr, point)):
        return expr
    for bits in (64, 200, 400) if _is_costly(expr) else (256, 4096):
        if (value := ball(expr, point, bits)).is_finite() and value.rel_accuracy_bits() > 4 * digits + 10:
            break
    else:
        return S.Zero if value.is_finite() and abs(value) < 1e-100 else None
    mantissa, exponent = map(int, value.mid().man_exp())
    if abs(exponent) < 5000 and (value.is_exact() or value.rel_accuracy_bits() > 150):
        simple = as_rational(value).limit_denominator(10_000)
        if abs(simple.p) < 10**9 and ball(simple, (), bits).overlaps(value):
            return simple
    return Float(to_str(from_man_exp(mantissa, exponent), digits), digits) if abs(exponent) < 10**6 else None
