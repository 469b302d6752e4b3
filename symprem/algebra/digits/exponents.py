"""Fractions that SymPy must not raise a number to."""

from sympy import Basic, Expr, Pow
from sympy.printing.printer import Printer

from symprem.algebra.digits.evaluators import Evaluable, Evaluator, evaluator

_LONGEST_DENOMINATOR = 20_000


class Exponent(Evaluable, Expr):
    """A fraction with a long denominator, kept from SymPy, which would take for ever to raise a number to it."""

    is_real = is_commutative = True
    is_integer = False

    def _eval_evalf(self, bits: int) -> Expr:
        return self.args[0]._eval_evalf(bits)

    def evaluator(self) -> Evaluator:
        return evaluator(self.args[0])

    def _latex(self, printer: Printer) -> str:
        return printer._print(self.args[0])

    _sympystr = _pretty = _latex

    def in_sympy(self) -> Expr:
        return self.args[0]


def as_exponent(value: Expr) -> Expr:
    return Exponent(value) if value.is_Rational and value.q > _LONGEST_DENOMINATOR else value


def outside_powers(expr: Basic) -> Basic:
    """The expression with plain fractions again, wherever they are not exponents."""
    if isinstance(expr, Exponent):
        return expr.args[0]
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function) or not expr.has(Exponent):
        return expr
    if expr.is_Pow:
        return Pow(outside_powers(expr.base), as_exponent(outside_powers(expr.exp)))
    return expr if expr.is_Piecewise else expr.func(*map(outside_powers, expr.args))
