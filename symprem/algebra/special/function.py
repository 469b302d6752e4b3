"""What the special functions share."""

from typing import Any, ClassVar

from flint import arb
from sympy import Expr, Function, Lambda
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer

from symprem.algebra.calls import DocumentedFunction
from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.exact import expression
from symprem.algebra.notation import Notation
from symprem.errors import InputError


class Special(Notation, Numeric, Function, metaclass=DocumentedFunction):
    """A real function that ball arithmetic evaluates through its `of_balls`."""

    is_real = True
    letter: ClassVar[str] = ""
    """Its name in Unicode, where it has one."""

    def __new__(cls, *args: Any, **options: Any) -> Expr:
        if len(args) not in cls._nargs or set(options) - {"evaluate"}:
            raise InputError(f"write {cls.__name__}({', '.join(cls.__signature__.parameters)})")
        values = (_argument(value, f"an argument of {cls.__name__}") for value in args)
        return super().__new__(cls, *values, **options)

    def _pretty(self, printer: Printer) -> prettyForm:
        return printer._print_Function(self, func_name=(printer._use_unicode and self.letter) or type(self).__name__)


class AsReal(Special):
    """The lower branch of Lambert's W in a condition. With symbols in it, SymPy wrongly holds it to be complex."""

    nargs = 1
    latex_form = text_form = "{0}"

    @classmethod
    def eval(cls, value: Expr) -> Expr | None:
        return None if value.is_extended_real is False else value

    def in_sympy(self) -> Expr:
        return self.args[0]

    def _pretty(self, printer: Printer) -> prettyForm:
        return printer._print(self.args[0])

    @staticmethod
    def of_balls(value: arb) -> arb:
        return value


def _argument(value: Any, what: str) -> Expr | float:
    """Text never reaches SymPy, which would parse it. A float stays one, and gives a float as in SymPy's functions."""
    if isinstance(value, Expr) and not isinstance(value, Lambda):
        return value
    number = expression(value, what)
    return value if isinstance(value, float) else number
