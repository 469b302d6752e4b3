"""Digits and signs that are known to be right."""

from flint import arb
from mpmath.libmp import dps_to_prec, from_man_exp, to_str
from sympy import Basic, Expr, Float, S

from symprem.algebra.digits.evaluators import Evaluable, evaluator, is_costly
from symprem.algebra.digits.zero_tests import is_proved_zero
from symprem.errors import LimitError, SympremError, UndecidedError
from symprem.numerics.estimates import watching
from symprem.numerics.precision import precision
from symprem.numerics.unknown import UNKNOWN, Unknown

MOST_DIGITS = 10_000
_SPARE_BITS = 24
MOST_LOST_BITS = 1 << 17
_MOST_LOST_BITS_WHEN_COSTLY = 1 << 10


def sign_of_number(expr: Expr) -> int | Unknown:
    """The sign of an expression without symbols."""
    if expr.is_Number:
        return UNKNOWN if expr is S.NaN else 1 if expr.is_extended_positive else -1 if expr.is_extended_negative else 0
    for most_lost in (256, MOST_LOST_BITS):
        value = sharpened(expr, 4, most_lost)
        if value > 0 or value < 0:
            return 1 if value > 0 else -1
        if value.is_zero() or (value.is_finite() and is_proved_zero(expr)):
            return 0
    return UNKNOWN


def is_estimated(expr: Expr, digits: int) -> bool:
    """Whether the digits that `decimal` gives rest on an estimated error, and not on an enclosure."""
    with watching() as evidence:
        decimal(expr, digits)
    return evidence.estimated


def decimal(expr: Expr, digits: int) -> Expr:
    """A number rounded to `digits` significant digits, all of them right."""
    if not 1 <= digits <= MOST_DIGITS:
        raise LimitError(f"the number of digits must be from 1 to {MOST_DIGITS:,}")
    if expr in (S.Infinity, S.NegativeInfinity):
        return expr
    bits = dps_to_prec(digits) + (_SPARE_BITS // 2 if is_costly(expr) else _SPARE_BITS)
    ball = sharpened(expr, bits, MOST_LOST_BITS)
    value = as_float(ball if _is_settled(ball, bits, digits) else _confirmed(expr, ball, bits), bits)
    return value if value == 0 else Float(to_str(value._mpf_, digits), digits)


def attainable(expr: Expr, digits: int) -> int:
    """So many digits, or as many as an estimated value has, if that is fewer but not none."""
    if not (is_costly(expr) and 1 <= digits <= MOST_DIGITS):
        return digits
    value = sharpened(expr, bits := dps_to_prec(digits) + _SPARE_BITS // 2, MOST_LOST_BITS)
    return digits if _is_settled(value, bits, digits) else min(_digits_in(value) or digits, digits)


def _is_settled(value: arb, bits: int, digits: int) -> bool:
    return value.is_finite() and (value.rel_accuracy_bits() >= bits or _rounds_alike(value, digits))


def _rounds_alike(value: arb, digits: int) -> bool:
    if value.contains(0):
        return False
    with precision(bits := dps_to_prec(digits) + 64):
        return len({to_str(as_float(end, bits)._mpf_, digits) for end in (value.lower(), value.upper())}) == 1


def _digits_in(value: arb) -> int:
    most = min(value.rel_accuracy_bits() // 3, MOST_DIGITS) if value.is_finite() else 0
    return next((digits for digits in range(most, 0, -1) if _rounds_alike(value, digits)), 0)


class Numeric(Evaluable):
    """An evaluable node whose `evalf` gives right digits, or raises."""

    def _eval_evalf(self, bits: int) -> Expr | None:
        if self.free_symbols or any(part.has(S.NaN, S.ComplexInfinity) for part in self.args):
            return None
        if bits >= 20:
            return as_float(enclose(self, bits), bits)
        # SymPy's assumptions probe signs with a digit or two, and expect None where there is no value.
        try:
            value = sharpened(self, bits, 256)
        except SympremError:
            return None
        return as_float(value, bits) if value.is_finite() and value.rel_accuracy_bits() >= bits else None


class Settled(Numeric):
    """A value that needs no more rewriting. It is a number once it has no free symbols, whatever else is inside it."""

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def doit(self, **hints: object) -> Expr:
        return self


def sharpened(expr: Basic, bits: int, most_lost: int) -> arb:
    compute, extra = evaluator(expr), _SPARE_BITS + 16
    most_lost = min(most_lost, _MOST_LOST_BITS_WHEN_COSTLY) if is_costly(expr) else most_lost
    while True:
        with precision(bits + extra):
            value = compute({})
        accuracy = value.rel_accuracy_bits() if value.is_finite() else -1
        if accuracy >= bits or extra >= most_lost or (extra > 4096 and not value.is_finite()):
            return value
        extra = extra + bits - accuracy + _SPARE_BITS if accuracy > 0 else 4 * extra


def enclose(expr: Basic, bits: int) -> arb:
    """A ball with at least this many right bits."""
    return _confirmed(expr, sharpened(expr, bits, MOST_LOST_BITS), bits)


def _confirmed(expr: Basic, value: arb, bits: int) -> arb:
    if value.is_finite() and value.rel_accuracy_bits() >= bits:
        return value
    if value.is_finite() and is_proved_zero(expr):
        return arb(0)
    if digits := _digits_in(value):
        raise UndecidedError(
            f"only {digits} digit{'s' * (digits > 1)} of the value can be confirmed: {value.str(digits, radius=False)}"
        )
    if not value.is_finite():
        raise UndecidedError("the value cannot be confirmed to be a finite real number")
    if value.contains(0) and value.rad() < 1e-9:
        raise UndecidedError("the value cannot be told from zero")
    low, high = (end.str(3, radius=False) for end in (value.lower(), value.upper()))
    raise UndecidedError(f"no digit of the value can be confirmed; it is between about {low} and {high}")


def as_float(ball: arb, bits: int) -> Expr:
    mantissa, exponent = ball.mid().man_exp()
    return Float._new(from_man_exp(int(mantissa), int(exponent), bits, "n"), bits) if mantissa else S.Zero


def short_or_rounded(value: Expr) -> Expr:
    """A value for a table: exact if that is short, else six digits."""
    is_short = value.is_Rational and (
        abs(value.p) * value.q < 10**9 or (10**8 % value.q == 0 and abs(value.p) < 10**12)
    )
    return value if is_short or not value.is_number or value.is_infinite else decimal(value, 6)
