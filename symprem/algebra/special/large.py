"""Powers and factorials that are left unexpanded when they have too many digits."""

from flint import arb
from sympy import Expr, Pow, UnevaluatedExpr, factorial, gamma, log
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer

from symprem.algebra.special.function import Special

_LARGEST_EXACT_BITS = 60_000
_LARGEST_FACTORIAL = 3000
_LARGEST_SYMBOLIC_EXPONENT = 20_000


class LargePower(Special):
    """A power of a non-negative base left unexpanded, because it has too many digits to write out."""

    nargs = 2
    is_nonnegative = True
    latex_form, text_form = r"\left({0}\right)^{{{1}}}", "({0})**({1})"

    @classmethod
    def eval(cls, base: Expr, exponent: Expr) -> Expr | None:
        whole = exponent.as_coeff_Add()[0]
        if base.is_Rational and base > 0 and abs(whole) * (max(base.p, base.q).bit_length() - 1) > _LARGEST_EXACT_BITS:
            return None
        return (
            None
            if base.free_symbols and whole > _LARGEST_SYMBOLIC_EXPONENT and (1 - base).is_nonnegative
            else Pow(base, exponent)
        )

    def _eval_is_positive(self) -> bool | None:
        return self.args[0].is_positive

    def fdiff(self, argindex: int = 2) -> Expr:
        return self * log(self.args[0]) if argindex == 2 else self * self.args[1] / self.args[0]

    def in_sympy(self) -> Expr:
        base, exponent = self.args
        # In any product, SymPy would write out a power of a number.
        return (UnevaluatedExpr(base) if self.is_number else base) ** exponent

    def _pretty(self, printer: Printer) -> prettyForm:
        return printer._print(Pow(*self.args, evaluate=False))

    @staticmethod
    def of_balls(base: arb, exponent: arb) -> arb:
        return base**exponent


def power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent, held when its exact value would be huge."""
    return LargePower(base, exponent)


class LargeFactorial(Special):
    """A factorial left unexpanded, because it has too many digits to write out."""

    nargs = 1
    is_positive = True
    latex_form, text_form = "{0:tight}!", "factorial({0})"

    def in_sympy(self) -> Expr:
        return factorial(self.args[0], evaluate=False)

    def _pretty(self, printer: Printer) -> prettyForm:
        return printer._print(self.in_sympy())

    @staticmethod
    def of_balls(n: arb) -> arb:
        return (n + 1).gamma()


def whole_factorial(n: Expr) -> Expr:
    return LargeFactorial(n) if n.is_Integer and n > _LARGEST_FACTORIAL else factorial(n)


def gamma_of(a: Expr) -> Expr:
    """Γ(a), held when its exact value would be huge."""
    return LargeFactorial(a - 1) if a.is_Rational and a.q <= 2 and a > _LARGEST_FACTORIAL else gamma(a)
