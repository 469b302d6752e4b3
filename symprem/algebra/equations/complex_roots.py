"""Exact complex roots with no formula in radicals, and the real numbers that are built from them."""

from collections.abc import Callable
from functools import lru_cache, reduce
from operator import add, mul
from typing import Self

import sympy
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly
from sympy import Add, AtomicExpr, Basic, Dummy, Expr, I, Lambda, Mul, Poly, Pow, S, Symbol
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator, is_costly
from symprem.algebra.enclosures.rays import line_between
from symprem.algebra.special.incomplete import LowerGamma, UpperGamma
from symprem.algebra.special.normal import Phi
from symprem.algebra.unevaluated import Quadrature
from symprem.errors import UndecidedError
from symprem.numerics.precision import precision, sharpen
from symprem.numerics.rays import ComplexFunction
from symprem.numerics.sampling import estimated_integral
from symprem.numerics.zeros import enclosed_zero, separate_zeros

_SEARCH_BITS = 320
_SHOWN_DIGITS = 8
_Z = Dummy("z", dummy_index=300)

_FUNCTIONS: dict[type, Callable[..., acb]] = {
    Add: lambda *terms: reduce(add, terms),
    Mul: lambda *factors: reduce(mul, factors),
    Pow: pow,
    sympy.exp: acb.exp,
    sympy.log: acb.log,
    sympy.besselk: lambda order, z: z.bessel_k(order),
    UpperGamma: lambda order, z: z.gamma_upper(order),
    LowerGamma: lambda order, z: z.gamma_lower(order),
    Phi: lambda z: (-z / arb(2).sqrt()).erfc() / 2,
}


class Sealed(AtomicExpr):
    """A number whose definition is kept out of `args`, so that the algebra does not walk through it."""

    is_number = is_commutative = is_finite = True
    parts: tuple[Basic, ...]

    def __new__(cls, *parts: Basic) -> Self:
        number = AtomicExpr.__new__(cls)
        number.parts = parts
        return number

    def _hashable_content(self) -> tuple[Basic, ...]:
        return self.parts

    def __getnewargs__(self) -> tuple[Basic, ...]:
        return self.parts


class Zero(Sealed):
    """A simple zero of a function. Its parts are the function, its derivative, and a point very near the zero."""

    @property
    def side(self) -> int:
        """Whether it lies above the real axis (1), on it (0) or below it (-1)."""
        return int(sympy.sign(self.parts[3]))

    def box(self) -> acb:
        return _box(self, 64 * (ctx.prec // 64 + 1))

    def _sympystr(self, printer: Printer) -> str:
        return f"Zero({float(self.parts[2])!r}, {float(self.parts[3])!r})"


@lru_cache(maxsize=1024)
def _box(zero: Zero, bits: int) -> acb:
    f, slope, real, imaginary = zero.parts
    right_bits = 36 if is_costly(f) else _SEARCH_BITS // 2
    with precision(max(bits, 2 * right_bits)):
        start = acb(evaluator(real)({}), evaluator(imaginary)({}))
        return enclosed_zero(complex_function(f.expr), complex_function(slope.expr), start, right_bits)


def complex_function(expr: Expr) -> ComplexFunction:
    """The value of an expression with at most one symbol, at a complex ball."""
    z = next(iter(expr.free_symbols), _Z)
    compute = _complex_evaluator(expr, z)
    return lambda value: compute({z: value})


@lru_cache(maxsize=4096)
def _complex_evaluator(expr: Expr, z: Symbol) -> Callable[[Point], acb]:
    """Only z is complex; a variable of integration is real."""
    if expr == z:
        return lambda point: point[z]
    if expr is I or isinstance(expr, Zero):
        return lambda point: acb(0, 1) if expr is I else expr.box()
    if z not in expr.free_symbols and not expr.has(Zero, I):
        real = evaluator(expr)
        return lambda point: acb(real(point))
    if isinstance(expr, Quadrature) and len(expr.limits) == 1 and z not in expr.limits[0].free_symbols:
        return _integral(_complex_evaluator(expr.function, z), *expr.limits[0])
    if type(expr) not in _FUNCTIONS:
        raise UndecidedError("a generating function cannot be evaluated at complex points")
    function, parts = _FUNCTIONS[type(expr)], [_complex_evaluator(part, z) for part in expr.args]
    return lambda point: function(*[part(point) for part in parts])


def _integral(body: Callable[[Point], acb], x: Symbol, low: Expr, high: Expr) -> Callable[[Point], acb]:
    """By two slanted components, because the imaginary part alone may vanish throughout."""

    def slanted(turn: acb, point: Point) -> arb:
        return estimated_integral(lambda value: (turn * body({**point, x: value})).real, line_between(low, high, point))

    def compute(point: Point) -> acb:
        first = slanted(acb(1, -1), point)
        second = first if all(acb(z).imag.is_zero() for z in point.values()) else slanted(acb(1, 1), point)
        return acb(first) if second is first else acb(first + second, first - second) / 2

    return compute


class Constant(Numeric, Sealed):
    """An exact real number that prints as its leading digits. A subclass gives `ball`."""

    is_real = prints_as_digits = True

    def ball(self) -> arb:
        raise NotImplementedError

    def evaluator(self) -> Evaluator:
        return lambda point: self.ball()

    def _leading(self) -> tuple[str, int]:
        """The digits, cut off and not rounded, and the power of ten that goes with them."""
        with precision(128):
            value = sharpen(lambda: evaluator(self)({}), 64)
            if not value.is_finite():
                raise UndecidedError("the digits of a root cannot be confirmed")
            if value.contains(0):
                return "0." + "0" * _SHOWN_DIGITS, 0
            size = int((abs(value).log() / arb(10).log()).upper().floor().unique_fmpz())
            digits = str((abs(value) * arb(10) ** (_SHOWN_DIGITS - 1 - size)).upper().floor().unique_fmpz())
        sign, power = "-" * bool(value < 0), 0 if -5 < size < 6 else size
        whole = size - power + 1
        return sign + (f"{digits[:whole]}.{digits[whole:]}" if whole > 0 else "0." + "0" * -whole + digits), power

    def _sympystr(self, printer: Printer) -> str:
        digits, power = self._leading()
        return f"{digits}…" + f"e{power}" * bool(power)

    def _latex(self, printer: Printer) -> str:
        digits, power = self._leading()
        return digits + r"{\ldots}" + rf" \cdot 10^{{{power}}}" * bool(power)


class Component(Constant):
    """The real part, imaginary part, modulus or argument of an expression in zeros."""

    def ball(self) -> arb:
        value = complex_function(self.parts[0])(acb(0))
        return (value.real, value.imag, abs(value), value.arg())[self.parts[1]]


REAL_PART, IMAGINARY_PART, MODULUS, ARGUMENT = map(S, range(4))


def component(value: Expr, which: Expr) -> Expr:
    """One component of a complex number, with its sign in front, where the printers expect it."""
    with precision(128):
        negative = which in (REAL_PART, IMAGINARY_PART) and Component(value, which).ball() < 0
    return -Component(-value, which) if negative else Component(value, which)


def _as_zeros(f: Expr, slope: Expr, x: Symbol, boxes: list[acb]) -> list[Zero]:
    """A box that meets the real axis becomes a real start, for which the Newton test proves a real zero."""
    functions = [Lambda(_Z, function.xreplace({x: _Z})) for function in (f, slope)]
    points = [(as_rational(box.real), S.Zero if box.imag.contains(0) else as_rational(box.imag)) for box in boxes]
    return [Zero(*functions, *point) for point in sorted(points)]


def polynomial_zeros(polynomial: Poly) -> list[Zero]:
    """All the roots of a polynomial with numerical coefficients and no repeated root."""
    coefficients = polynomial.all_coeffs()[::-1]
    if not all(value.is_number for value in coefficients):
        raise UndecidedError("the roots of a polynomial have no formula; give its symbols values")
    with precision(_SEARCH_BITS):
        if all(value.is_Rational for value in coefficients):
            boxes = [box for box, _ in fmpq_poly([fmpq(value.p, value.q) for value in coefficients]).complex_roots()]
        else:
            try:
                boxes = acb_poly([evaluator(value)({}) for value in coefficients]).roots(2.0**-160, 4 * _SEARCH_BITS)
            except ValueError:
                raise UndecidedError("the roots of a polynomial cannot be separated") from None
        return _as_zeros(polynomial.as_expr(), polynomial.diff().as_expr(), polynomial.gen, boxes)


def zeros_within(f: Expr, x: Symbol, starts: list[complex], inside: Callable[[acb], bool]) -> list[Zero]:
    """The zeros in a region that is known to hold as many as there are starting points."""
    if f.free_symbols != {x}:
        raise UndecidedError("the complex roots of an equation have no formula; give its symbols values")
    with precision(64 if is_costly(f) else _SEARCH_BITS):
        boxes = separate_zeros(
            complex_function(f), complex_function(slope := f.diff(x)), list(map(acb, starts)), inside
        )
        return _as_zeros(f, slope, x, boxes)
