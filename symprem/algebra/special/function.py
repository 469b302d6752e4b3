"""What the special functions share."""

from flint import arb
from sympy import (
    Expr,
    Function,
)

from symprem.algebra.calls import DocumentedFunction
from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.notation import Notation


class Special(Notation, Numeric, Function, metaclass=DocumentedFunction):
    """A real function that ball arithmetic evaluates through its `of_balls`."""

    is_real = True


class AsReal(Special):
    """The lower branch of Lambert's W in a condition. With symbols in it, SymPy wrongly holds it to be complex."""

    nargs = 1
    latex_form = text_form = "{0}"

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return None if value.is_extended_real is False else value

    @staticmethod
    def of_balls(value: arb) -> arb:
        return value
