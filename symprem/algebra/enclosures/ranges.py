"""The values that an expression takes while its variable runs over an interval."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache, reduce
from operator import add, mul

import sympy
from flint import arb
from sympy import Add, And, Basic, Derivative, Expr, Mul, Not, Or, Piecewise, S, Symbol

from symprem.algebra.digits.evaluators import Point, is_costly_in
from symprem.algebra.digits.functions import polygamma_of_balls
from symprem.algebra.enclosures.programs import (
    Arithmetic,
    Program,
    Slots,
    Step,
    combined,
    function_of,
    in_gammas,
    steep_part,
    unbounded,
)
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.special.switches import Indicator
from symprem.numerics.intervals import INFINITY, NOUGHT, ONE, Interval, IntervalFunction, NoEnclosure, NotReal
from symprem.numerics.unknown import UNKNOWN, Unknown, conjunction, disjunction, negation

_UNIT, _WAVE = Interval(NOUGHT, ONE), Interval(-ONE, ONE)
# Γ has its one minimum on the positive axis between these two points.
_GAMMA_FALLS, _GAMMA_RISES = arb(1.4616), arb(1.4617)
SWITCHES = (sympy.Max, sympy.Min, sympy.Abs, sympy.sign, Piecewise, Indicator)
STEPS = (sympy.floor, sympy.ceiling)


def _gamma(z: Interval) -> Interval:
    _positive(z, or_zero=True)
    if z.high < _GAMMA_FALLS:
        return z.falling(arb.gamma, NOUGHT)
    if z.low > _GAMMA_RISES:
        return z.rising(arb.gamma, NOUGHT)
    inner = Interval(z.low.gamma(), z.low.gamma()).hull(Interval(z.high.gamma(), z.high.gamma()))
    return Interval(arb(0.8856), inner.high)


def _positive(z: Interval, or_zero: bool = False) -> Interval:
    """For a function that has values elsewhere too, but is bounded here for positive arguments only."""
    if not (z.low >= 0 if or_zero else z.low > 0):
        raise NoEnclosure
    return z


def _polygamma(order: Interval, z: Interval) -> Interval:
    monotone = Interval.falling if int(order.low.unique_fmpz()) % 2 else Interval.rising
    return monotone(_positive(z), lambda x: polygamma_of_balls(order.low, x))


def _incomplete(kind: type[UpperGamma | LowerGamma], way: int) -> Callable[..., Interval]:
    """Over the complete function, an incomplete one is monotone in each argument."""

    def bounds(a: Interval, z: Interval) -> Interval:
        z.within(NOUGHT)
        if a.high - a.low < arb(2) ** -40:
            most = INFINITY if a.low <= 0 else _gamma(a).high
            return (z.rising if way > 0 else z.falling)(lambda x: kind.of_balls(a.ball(), x), NOUGHT, most)
        _positive(a)
        corners = ((a.high, z.low), (a.low, z.high))[::way]
        return (Interval(*(kind.of_balls(*corner) / corner[0].gamma() for corner in corners)) & _UNIT) * _gamma(a)

    return bounds


def _beta(z: Interval, a: Interval, b: Interval) -> Interval:
    """The integrand falls as either exponent rises."""
    z.within(NOUGHT, ONE)
    _positive(a)

    def at(x: arb, p: arb, q: arb) -> arb:
        return NOUGHT if x.is_zero() else IncompleteBeta.of_balls(x, p, q)

    return Interval(at(z.low, a.high, b.high), at(z.high, a.low, b.low)) & Interval(NOUGHT, INFINITY)


def _wave(function: Callable[[arb], arb]) -> Callable[[Interval], Interval]:
    return lambda z: Interval.of(function(z.ball())) & _WAVE if z.is_finite else _WAVE


def _power(base: Interval, exponent: Interval, whole: bool) -> Interval:
    if whole and base.low < 0 and exponent.low != exponent.high:
        return abs(base) ** exponent * _WAVE
    return base**exponent


def _extreme(pick: Callable[..., arb]) -> Callable[..., Interval]:
    return lambda *parts: Interval(pick(part.low for part in parts), pick(part.high for part in parts))


_FUNCTIONS: dict[type, Callable[..., Interval]] = {
    sympy.exp: Interval.exp,
    sympy.log: Interval.log,
    sympy.Abs: abs,
    sympy.Max: _extreme(max),
    sympy.Min: _extreme(min),
    sympy.gamma: _gamma,
    sympy.polygamma: _polygamma,
    sympy.sin: _wave(arb.sin),
    sympy.cos: _wave(arb.cos),
    sympy.tan: lambda z: Interval.of(z.ball().tan()),
    sympy.cot: lambda z: Interval.of(z.ball().cot()),
    sympy.cosh: lambda z: abs(z).rising(arb.cosh, ONE),
    sympy.sinh: lambda z: z.rising(arb.sinh),
    sympy.tanh: lambda z: z.rising(arb.tanh, -ONE, ONE),
    sympy.erf: lambda z: z.rising(arb.erf, -ONE, ONE),
    sympy.atan: lambda z: z.rising(arb.atan, -arb.pi() / 2, arb.pi() / 2),
    sympy.sign: lambda z: z.rising(arb.sgn, -ONE, ONE),
    sympy.floor: lambda z: z.rising(arb.floor),
    sympy.ceiling: lambda z: z.rising(arb.ceil),
    sympy.besselk: lambda order, z: _positive(z).falling(lambda x: x.bessel_k(order.ball()), NOUGHT),
    sympy.LambertW: lambda z, branch=None: unbounded(z) if branch else z.rising(arb.lambertw),
    Phi: lambda z: z.rising(Phi.of_balls, NOUGHT, ONE),
    PhiInverse: lambda p: p.within(NOUGHT, ONE).rising(PhiInverse.of_balls),
    UpperGamma: _incomplete(UpperGamma, -1),
    LowerGamma: _incomplete(LowerGamma, 1),
    IncompleteBeta: _beta,
}


def _truth(program: Program, condition: Basic) -> Callable[[Slots], bool | Unknown]:
    if condition in (S.true, S.false):
        return lambda slots: bool(condition)
    if isinstance(condition, Not):
        return combined(negation, _truth(program, condition.args[0]))
    if isinstance(condition, And | Or):
        join, parts = conjunction if isinstance(condition, And) else disjunction, condition.args
        return combined(lambda *truths: join(truths), *(_truth(program, part) for part in parts))
    if not condition.is_Relational:
        return _truth(program, condition.to_nnf())

    def compare(gap: Interval) -> bool | Unknown:
        possible = [-1] * bool(gap.low < 0) + [0] * (not gap.sign) + [1] * bool(gap.high > 0)
        found = {truths[side] for side in possible}
        return found.pop() if len(found) == 1 else UNKNOWN

    truths = {side: bool(condition.func(side, 0)) for side in (-1, 0, 1)}
    return combined(compare, program.step(condition.lhs - condition.rhs))


def _branching(program: Program, cases: list[tuple[Expr, Basic]]) -> Step:
    branches = [(program.step(value), _truth(program, condition)) for value, condition in cases]

    def choose(slots: Slots) -> Interval:
        possible = []
        for value, test in branches:
            try:
                if (truth := test(slots)) is not False:
                    possible.append(value(slots))
            except NotReal:
                # The branch may well be real wherever it applies.
                raise NoEnclosure from None
            if truth is True:
                return reduce(Interval.hull, possible)
        raise NoEnclosure

    return choose


def _by_ends(values: Step, slope: Step) -> Step:
    """Where a slope keeps its sign, the two ends say everything."""

    def bounds(slots: Slots) -> Interval:
        whole, *rest = slots
        if whole.is_finite and whole.low != whole.high:
            with suppress(NoEnclosure):
                if (rate := slope(slots)).is_finite:
                    first, last = (values([Interval(end, end), *rest]) for end in (whole.low, whole.high))
                    if rate.sign:
                        return first.hull(last)
                    return values(slots) & first * (rate * (whole - Interval(whole.low, whole.low))).exp()
        return values(slots)

    return bounds


def _in_intervals(program: Program, node: Basic) -> Step:
    if isinstance(node, Mul) and (found := steep_part(node, program.x)) and is_differentiable(found[0], program.x):
        steep, slope, rest = found
        factors = program.chained(mul, steep) if steep.is_Mul else program.step(steep)
        return combined(mul, _by_ends(factors, program.step(slope)), program.step(rest))
    if isinstance(node, Add | Mul):
        return program.chained(add if node.is_Add else mul, node)
    if node.is_Pow and node.exp.is_Integer:
        return program.applied(lambda base, n=int(node.exp): base.whole_power(n), node.base)
    if node.is_Pow or isinstance(node, LargePower):
        return program.applied(lambda a, b, whole=bool(node.args[1].is_integer): _power(a, b, whole), *node.args)
    if isinstance(node, Piecewise | Indicator):
        return _branching(program, list(node.args) if node.is_Piecewise else [(S.One, node.args[0]), (S.Zero, S.true)])
    if (plain := in_gammas(node)) is not None:
        return program.step(plain)
    return program.applied(_FUNCTIONS[type(node)], *node.args) if type(node) in _FUNCTIONS else unbounded


_INTERVALS: Arithmetic[Interval] = Arithmetic(Interval.of, _in_intervals)


def plain_range(expr: Expr, x: Symbol, point: Point) -> IntervalFunction:
    """Each part is bounded on its own, so terms that cancel make it overshoot."""
    return function_of(expr, x, point, _INTERVALS)


def is_differentiable(expr: Expr, x: Symbol) -> bool:
    return not any(x in node.free_symbols for node in expr.atoms(*SWITCHES, *STEPS))


@lru_cache(maxsize=512)
def slope_of(expr: Expr, x: Symbol) -> Expr | Unknown:
    if not is_differentiable(expr, x) or is_costly_in(expr, x):
        return UNKNOWN
    slope = expr.diff(x)
    return UNKNOWN if slope.has(Derivative) else slope


def sharp_range(expr: Expr, x: Symbol, point: Point, depth: int = 2) -> IntervalFunction:
    """Where the plain range leaves the sign open, it is narrowed through the slope."""
    plain = plain_range(expr, x, point)

    @cache
    def slopes() -> IntervalFunction:
        slope = slope_of(expr, x)
        return unbounded if slope is UNKNOWN else sharp_range(slope, x, point, depth - 1)

    def bounds(whole: Interval) -> Interval:
        values = plain(whole)
        if values.sign or whole.low == whole.high or not (values.is_finite and whole.is_finite):
            return values
        with suppress(NoEnclosure):
            if (rate := slopes()(whole)).sign and rate.is_finite:
                return plain(Interval(whole.low, whole.low)).hull(plain(Interval(whole.high, whole.high)))
            middle = Interval.of(whole.ball().mid()) & whole
            return values & plain(middle) + rate * (whole - middle)
        return values

    return bounds if depth and x in expr.free_symbols else plain
