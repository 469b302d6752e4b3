"""An expression over a complex box. The result is not finite unless the expression is analytic there."""

from collections.abc import Callable
from operator import add, mul

import sympy
from flint import acb, arb
from sympy import Add, Basic, Expr, Mul, Symbol

from symprem.algebra.digits.evaluators import Point
from symprem.algebra.enclosures.programs import (
    Arithmetic,
    Program,
    Slots,
    Step,
    combined,
    function_of,
    in_gammas,
    steep_part,
)
from symprem.algebra.enclosures.ranges import slope_of
from symprem.algebra.special.incomplete import IncompleteBeta, LowerGamma, UpperGamma
from symprem.algebra.special.large import LargePower
from symprem.algebra.special.normal import Phi
from symprem.numerics.intervals import NoEnclosure
from symprem.numerics.rays import ComplexFunction
from symprem.numerics.unknown import UNKNOWN

_NAN = acb(arb.nan())
_NARROW_BITS = 24


def _is_narrow(z: acb) -> bool:
    return bool(z.rel_accuracy_bits() > _NARROW_BITS)


def _off_the_cut(z: acb) -> bool:
    return bool(z.real > 0 or not z.imag.contains(0))


def _power(base: acb, exponent: acb) -> acb:
    return (base.log(analytic=True) * exponent).exp()


def _whole_power(base: acb, n: int) -> acb:
    """Repeated squaring would widen a box at each step."""
    return _power(base, acb(n)) if abs(n) > 8 and base.real > 0 and not _is_narrow(base) else base**n


_FUNCTIONS: dict[type, Callable[..., acb]] = {
    sympy.log: lambda z: z.log(analytic=True),
    sympy.polygamma: lambda order, z: z.polygamma(order),
    sympy.atan: lambda z: z.atan() if abs(z.imag) < 1 or not z.real.contains(0) else _NAN,
    sympy.besselk: lambda order, z: z.bessel_k(order) if _off_the_cut(z) else _NAN,
    sympy.besseli: lambda order, z: z.bessel_i(order) if _off_the_cut(z) else _NAN,
    Phi: lambda z: (-z / arb(2).sqrt()).erfc() / 2,
    **{getattr(sympy, name): getattr(acb, name) for name in "exp sin cos tan cot sinh cosh tanh erf gamma".split()},
}


_INCOMPLETE: dict[type, Callable[..., acb]] = {
    UpperGamma: lambda a, z: z.gamma_upper(a),
    LowerGamma: lambda a, z: z.gamma_lower(a),
    IncompleteBeta: lambda z, a, b: z.beta_lower(a, b),
}


def _straddles_the_axis(box: acb) -> bool:
    return bool(abs(box.imag.mid()) * 2**20 <= box.imag.rad())


def _around_the_middle(program: Program, node: Expr) -> Step:
    """A function that FLINT bounds poorly over a wide box, continued from its middle by its elementary slope."""
    arguments, slope = [program.step(part) for part in node.args], program.step(node.diff(program.x))

    def compute(slots: Slots) -> acb:
        box, *rest = slots
        middle = acb(box.real.mid()) if _straddles_the_axis(box) else box.mid()
        values = [argument([middle, *rest]) for argument in arguments]
        real = all(value.imag.is_zero() for value in values)
        height = node.of_balls(*(value.real for value in values)) if real else _INCOMPLETE[type(node)](*values)
        return height + (box - middle) * slope(slots)

    return compute


def _centred(values: Step, slope: Step) -> Step:
    """A product of steep factors: its value at the middle, times what the slope of its logarithm allows."""

    def compute(slots: Slots) -> acb:
        box, *rest = slots
        if box.imag.is_zero() and _is_narrow(box) or not _straddles_the_axis(box):
            return values(slots)
        middle = acb(box.real.mid())
        return values([middle, *rest]) * ((box - middle) * slope(slots)).exp()

    return compute


def _in_boxes(program: Program, node: Basic) -> Step:
    if isinstance(node, Mul) and (found := steep_part(node, program.x)):
        steep, slope, rest = found
        factors = program.chained(mul, steep) if steep.is_Mul else program.step(steep)
        return combined(mul, _centred(factors, program.step(slope)), program.step(rest))
    if isinstance(node, Add | Mul):
        return program.chained(add if node.is_Add else mul, node)
    if node.is_Pow and node.exp.is_Integer:
        return program.applied(lambda base, n=int(node.exp): _whole_power(base, n), node.base)
    if node.is_Pow or isinstance(node, LargePower):
        return program.applied(_power, *node.args)
    if (plain := in_gammas(node)) is not None:
        return program.step(plain)
    if type(node) in _INCOMPLETE and slope_of(node, program.x) is not UNKNOWN:
        return _around_the_middle(program, node)
    if type(node) not in _FUNCTIONS:
        raise NoEnclosure
    return program.applied(_FUNCTIONS[type(node)], *node.args)


_BOXES: Arithmetic[acb] = Arithmetic(acb, _in_boxes)


def analytic_function(expr: Expr, x: Symbol, point: Point) -> ComplexFunction:
    """It raises NoEnclosure if some function in the expression has no complex form here."""
    return function_of(expr, x, point, _BOXES)
