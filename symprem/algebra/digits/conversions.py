"""Between SymPy's numbers and FLINT's."""

from flint import arb, ctx, fmpq
from mpmath.libmp import from_man_exp, to_str
from sympy import Expr, Float, Integer, Rational, S

from symprem.algebra.digits.evaluators import evaluator


def ball(number: Expr) -> arb:
    if not number.is_Rational:
        return evaluator(number)({})
    (top, up), (bottom, down) = _leading(number.p), _leading(number.q)
    return top / bottom if up == down else top / bottom * arb((1, up - down))


def _leading(whole: int) -> tuple[arb, int]:
    """The number as a ball times 2^cut. Converting all of a long one would take far longer than using its digits."""
    cut = whole.bit_length() - ctx.prec
    return (arb(whole), 0) if cut < 64 else (arb(whole >> cut, 1), cut)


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
