"""Numbers whose terms cancel, in a form on which SymPy's own `evalf` gives right digits."""

import sympy
from flint import arb
from sympy import Add, Expr, S
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import MOST_LOST_BITS, Numeric, sharpened
from symprem.algebra.digits.evaluators import Evaluator, evaluator, is_costly
from symprem.algebra.digits.zero_tests import is_proved_zero
from symprem.numerics.precision import precision


class Delicate(Numeric, Expr):
    """An exact number whose terms cancel so far that SymPy's own `evalf` would lose its digits."""

    is_real = is_commutative = True

    def evaluator(self) -> Evaluator:
        return evaluator(self.args[0])

    def in_sympy(self) -> Expr:
        return self.args[0]

    def _latex(self, printer: Printer) -> str:
        return rf"\left({printer._print(self.args[0])}\right)"

    def _sympystr(self, printer: Printer) -> str:
        return f"({printer._print(self.args[0])})"


def protect(expr: Expr) -> Expr:
    """The same value, in a form on which `sympy.N` gives right digits."""
    if not isinstance(expr, Expr) or expr.is_Atom or not expr.is_number or not expr.has(Add, sympy.log):
        return expr
    if is_costly(expr):
        return expr
    with precision(160):
        value = evaluator(expr)({})
    return expr if value.is_finite() and value.rel_accuracy_bits() > 130 else S.Zero if _vanishes(expr) else _wrap(expr)


def _vanishes(expr: Expr) -> bool:
    value = sharpened(expr, 4, 256)
    return bool(value.is_finite() and value.contains(0) and is_proved_zero(expr))


def _wrap(expr: Expr) -> Expr:
    truth = sharpened(expr, 120, MOST_LOST_BITS)
    if not truth.is_finite():
        return expr
    with precision(160):
        sound = all(
            (plain := expr.evalf(digits)).is_Float and abs(arb(str(plain)) / truth - 1) < arb(10) ** (1 - digits)
            for digits in (15, 30)
        )
    return expr if sound else Delicate(expr)
