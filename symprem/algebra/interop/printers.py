"""The two places where symprem wraps SymPy's printers, which offer no hook there.

Both act only on what would otherwise fail: a number too long for Python to print, and code for a node of ours.
"""

import sys
from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import Any

from sympy import Rational
from sympy.printing.codeprinter import CodePrinter
from sympy.printing.latex import LatexPrinter
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.repr import ReprPrinter
from sympy.printing.str import StrPrinter

from symprem.algebra.nodes import outermost

# Python's limit on digits belongs to the whole process.
_LOCK = RLock()


def extend_printers() -> None:
    for printer in (StrPrinter, ReprPrinter, LatexPrinter, PrettyPrinter):
        for name in {"_print_Integer", "_print_Rational"}.intersection(vars(printer)):
            setattr(printer, name, _of_any_length(getattr(printer, name)))
    CodePrinter.doprint = _with_own_nodes(CodePrinter.doprint)


def _of_any_length(method: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(method)
    def printed(printer: Any, number: Rational) -> Any:
        try:
            return method(printer, number)
        except ValueError:
            with _LOCK:
                limit = sys.get_int_max_str_digits()
                sys.set_int_max_str_digits(0)
                try:
                    return method(printer, number)
                finally:
                    sys.set_int_max_str_digits(limit)

    return printed


def _with_own_nodes(doprint: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(doprint)
    def printed(printer: CodePrinter, expr: Any, *more: Any, **options: Any) -> Any:
        if outermost(expr):
            from symprem.algebra.interop.lambdifying import for_printer

            expr = for_printer(printer, expr)
        return doprint(printer, expr, *more, **options)

    return printed
