"""Between SymPy's numbers and FLINT's."""

from flint import arb, ctx, fmpq
from mpmath.libmp import from_man_exp, to_str
from sympy import Expr, Float, Integer, Rational, S

from symprem.algebra.digits.evaluators import evaluator


def ball(number: Expr) -> arb:
    return _leading(number.p) / _leading(number.q) if number.is_Rational else evaluator(number)({})


def _leading(whole: int) -> arb:
    """Converting all the digits of a long number would take far longer than using them."""
    cut = whole.bit_length() - ctx.prec
    return arb(whole) if cut < 64 else arb(whole >> cut, 1) * arb(2) ** cut


def decimal_text(value: arb, digits: int) -> str:
    """The ball's midpoint, rounded."""
    mantissa, exponent = value.mid().man_exp()
    return to_str(from_man_exp(int(mantissa), int(exponent)), digits, strip_zeros=False) if mantissa else "0"


def rounded(value: arb, digits: int) -> Expr:
    return S.Zero if value.mid() == 0 else Float(decimal_text(value, digits), digits)


def as_flint(number: Rational) -> fmpq:
    return fmpq(number.p, number.q)


def as_sympy(number: fmpq) -> Rational:
    return Rational.from_coprime_ints(int(number.p), int(number.q)) if number.q != 1 else Integer(int(number.p))
