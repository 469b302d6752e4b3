"""Results as code. `lambdify` gets a function that evaluates in balls; other printers get SymPy's own functions.

A formula in floats would be wrong in the tails, where 1 - Φ(z) cancels and Γ(a, x)/Γ(a) overflows.
"""

import warnings
from collections.abc import Callable
from itertools import count
from math import nan
from typing import Any

from flint import arb, fmpq
from mpmath import mp, mpf
from sympy import Basic, Dummy, Expr, Float, Function, I, Indexed, MatrixBase, MatrixExpr, Rational, S, ordered
from sympy.core.function import AppliedUndef
from sympy.printing.codeprinter import CodePrinter

from symprem.algebra.digits.decimals import as_float, enclose
from symprem.algebra.digits.evaluators import Evaluable, evaluator, is_costly
from symprem.algebra.exact import exact, expression
from symprem.algebra.nodes import OwnNode, outermost
from symprem.algebra.special.function import Special
from symprem.algebra.special.switches import Indicator
from symprem.algebra.unevaluated import raise_failure
from symprem.errors import InputError, SympremError, SympremWarning, UndefinedError
from symprem.numerics.precision import precision

_FLOAT_BITS = 56
_ROUNDS_TO_ZERO = arb(2) ** -1076
_DIGITS_IN_CODE = 20
_serials = count()
_not_yet_imported: dict[str, Callable[..., Any]] = {}


def __getattr__(name: str) -> Callable[..., Any]:
    """The code that `lambdify` generates imports each formula from here once, and owns it from then on."""
    if name not in _not_yet_imported:
        raise AttributeError(name)
    return _not_yet_imported.pop(name)


def for_printer(printer: CodePrinter, expr: Any) -> Any:
    """The expression without any node of symprem's."""
    if not outermost(expr):
        return expr
    if isinstance(expr, MatrixBase):
        return expr.applyfunc(lambda entry: for_printer(printer, entry))
    if isinstance(expr, list | tuple):
        return [for_printer(printer, entry) for entry in expr]
    # The caller may have given its own code for one of our functions, by name.
    given = [node for node in expr.atoms(Special) if type(node).__name__ in printer._settings.get("user_functions", ())]
    if given:
        return for_printer(printer, expr.replace(type(given[0]), Function(type(given[0]).__name__)))
    # Only `lambdify` makes a printer with these settings.
    is_run_here = printer._settings.get("allow_unknown_functions") and printer._settings.get("inline")
    method = _METHODS.get(type(printer).__name__) if is_run_here else None
    if method is None:
        return expr.rewrite("sympy", digits=_DIGITS_IN_CODE)
    is_foreign = not isinstance(expr, Expr) or expr.has(AppliedUndef, I, Indexed, MatrixExpr)
    if is_foreign and outermost(expr) != [expr]:
        return expr.func(*(for_printer(printer, part) for part in expr.args))
    formula, name = Formula(expr), f"symprem_formula_{next(_serials)}"
    _not_yet_imported[name] = getattr(formula, method)
    return Function(printer._module_format(f"{__name__}.{name}"))(*ordered(expr.free_symbols))


class Formula:
    """An expression as a function of its symbols, with every digit right. A float is read as its shortest decimal."""

    def __init__(self, expr: Basic) -> None:
        # `lambdify` puts a symbol without assumptions in the place of one that Python cannot name, such as lambda.
        real = {x: x if x.is_real else Dummy(x.name, real=True) for x in ordered(expr.free_symbols)}
        self.symbols, self.expr = list(real.values()), exact(expr.xreplace(real))
        if _unevaluable(self.expr):
            self.expr = self.expr.doit()
        if left := _unevaluable(self.expr):
            raise InputError(f"lambdify needs a value, and {str(left[0])[:80]} has none; give a quantity of known laws")
        self._is_deferred = any(node.is_deferred for node in self.expr.atoms(Evaluable))
        self._spare_bits = (24,) if is_costly(self.expr) else (24, 200, 2000)

    def of_floats(self, *values: Any) -> float:
        value = self._value(values, _FLOAT_BITS, _ROUNDS_TO_ZERO)
        return float(value.mid() if isinstance(value, arb) else value)

    def of_mpfs(self, *values: Any) -> mpf:
        value = self._value(values, bits := mp.prec + 4, arb(0))
        return mpf((as_float(value, bits) if isinstance(value, arb) else value)._to_mpmath(bits))

    def of_arrays(self, *values: Any) -> Any:
        """An entry that has no value is nan, with a warning that says why."""
        import numpy

        arrays = numpy.broadcast_arrays(*values)
        results, troubles = numpy.full(arrays[0].shape if arrays else (), nan), []
        for place in numpy.ndindex(results.shape):
            point = [array[place] for array in arrays]
            try:
                if all(entry == entry for entry in point):
                    results[place] = self.of_floats(*point)
            except SympremError as error:
                if type(error) is InputError:
                    raise
                troubles.append(f"at ({', '.join(map(str, point))}): {error}")
        if troubles:
            message = f"{len(troubles)} of {results.size} values are nan, the first {troubles[0]}"
            warnings.warn(message, SympremWarning, stacklevel=3)
        return results[()]

    def _value(self, values: tuple[Any, ...], bits: int, negligible: arb) -> arb | Expr:
        """A ball with so many right bits or of negligible size, or an infinity."""
        point = dict(zip(self.symbols, map(_number, values), strict=True))
        if not self._is_deferred and all(value.is_Rational for value in point.values()):
            for spare in self._spare_bits:
                with precision(bits + spare):
                    ball = evaluator(self.expr)({x: arb(fmpq(value.p, value.q)) for x, value in point.items()})
                if ball.is_finite() and (ball.rel_accuracy_bits() >= bits or abs(ball) < negligible):
                    return ball
        # Balls cannot tell a zero, an infinity or the side of a jump.
        raise_failure(value := self.expr.subs(point, simultaneous=True))
        if value.has(S.NaN, S.ComplexInfinity) or value.is_extended_real is False:
            raise UndefinedError("the formula has no real value there")
        return value if value in (S.Infinity, S.NegativeInfinity) else enclose(value, bits)


_METHODS = {
    **dict.fromkeys(("NumPyPrinter", "SciPyPrinter"), "of_arrays"),
    **dict.fromkeys(("PythonCodePrinter", "CmathPrinter"), "of_floats"),
    "MpmathPrinter": "of_mpfs",
}


def _unevaluable(expr: Basic) -> list[Basic]:
    """The quantities and risks in it."""
    if not (expr.is_Function or isinstance(expr, Indicator)) and isinstance(expr, OwnNode):
        return [] if isinstance(expr, Evaluable) else [expr]
    return [node for part in expr.args for node in _unevaluable(part)]


def _number(value: Any) -> Expr:
    if isinstance(value, mpf) and mp.isfinite(value):
        return Rational(Float._new(value._mpf_, max(value.bc, 1), zero=False))
    number = expression(value, "an argument of a lambdified result")
    if not number.is_number:
        raise InputError(f"{number} has no value; make it an argument of lambdify")
    return number
