"""Exact values with no closed form: integrals, series and roots that evaluate to any precision."""

from typing import ClassVar

from flint import arb
from sympy import Basic, Dummy, Eq, Expr, Integral, Lambda, Sum, nan, oo, preorder_traversal
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, Point, evaluator
from symprem.algebra.enclosures.programs import real_function
from symprem.algebra.enclosures.ranges import slope_of
from symprem.algebra.enclosures.rays import integral_of, line_between, sum_of
from symprem.algebra.exact import free_name
from symprem.algebra.notation import Notation
from symprem.errors import SympremError, UndecidedError, UndefinedError
from symprem.numerics.roots import rising_root
from symprem.numerics.unknown import UNKNOWN


def canonical(body: Expr, variable: Basic, letter: str, *context: Expr, **assumptions: bool) -> tuple[Expr, Dummy]:
    """Rename a bound variable in a fixed way, so that equal values built twice compare equal."""
    inner = {symbol for symbol in body.atoms(Dummy) if symbol != variable and symbol not in body.free_symbols}
    others = (body.free_symbols - {variable}) | inner
    depth = max((symbol.dummy_index + 1 for symbol in inner if symbol.dummy_index < 100), default=0)
    fixed = Dummy(free_name(letter, *others, *context), dummy_index=depth, real=True, **assumptions)
    return body.xreplace({variable: fixed}), fixed


class _Final(Numeric):
    costly = True
    is_real = True

    def doit(self, **hints: object) -> Expr:
        return self

    def _eval_simplify(self, **hints: object) -> Expr:
        return self

    def _eval_expand_basic(self, **hints: object) -> Expr:
        return self

    def _eval_factor(self, **hints: object) -> Expr:
        return self

    def _eval_is_zero(self) -> None:
        return None


class Quadrature(_Final, Integral):
    """An integral with no closed form, whose integrand is smooth inside its range."""

    @classmethod
    def of(cls, body: Expr, x: Basic, low: Expr, high: Expr) -> Expr:
        body, x = canonical(body, x, "x", low, high)
        return cls(body, (x, low, high))

    def evaluator(self) -> Evaluator:
        *inner, (x, low, high) = self.limits
        body = Quadrature(self.function, *inner) if inner else self.function
        return lambda point: integral_of(body, x, low, high, point)

    def in_sympy(self) -> Expr:
        return Integral(*self.args)

    def _pretty(self, printer: Printer) -> prettyForm:
        return printer._print_Integral(self)


class Series(_Final, Sum):
    """A sum with no closed form."""

    @classmethod
    def of(cls, body: Expr, k: Basic, first: Expr, last: Expr) -> Expr:
        body, k = canonical(body, k, "k", first, last, integer=True)
        return cls(body, (k, first, last))

    def evaluator(self) -> Evaluator:
        *inner, (k, first, last) = self.limits
        body = Series(self.function, *inner) if inner else self.function

        def compute(point: Point) -> arb:
            ends = [evaluator(end)(point).unique_fmpz() for end in (first, last) if end is not oo]
            if None in ends:
                return arb.nan()
            return sum_of(body, k, int(ends[0]), int(ends[1]) if ends[1:] else None, point)

        return compute

    def _latex(self, printer: Printer) -> str:
        # SymPy's printer would go by the name, which is also that of its control systems in series.
        return printer._print_Sum(self)

    _pretty = _latex

    def in_sympy(self) -> Expr:
        return Sum(*self.args)


class Root(Notation, _Final, Expr):
    """The one point in (low, high) where a function passes from negative to positive."""

    is_commutative = True
    latex_form, text_form = r"\left\{{{0} : {1}\right\}}", "Root({0}: {1})"

    @classmethod
    def of(cls, body: Expr, x: Basic, low: Expr, high: Expr) -> Expr:
        body, x = canonical(body, x, "x", low, high)
        return cls(Lambda(x, body), low, high)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def shown(self) -> tuple[Basic, ...]:
        function, low, high = self.args
        (x,) = function.variables
        constant, rest = function.expr.as_independent(x, as_Add=True)
        sides = (
            (-rest, constant)
            if constant.is_positive or (rest.could_extract_minus_sign() and not constant.is_negative)
            else (rest, -constant)
        )
        return x, Eq(*sides, evaluate=False), low, high

    def forms(self) -> tuple[str, str]:
        if self.args[1] in (-oo, 0) and self.args[2] is oo:
            return super().forms()
        return r"\left\{{{0} \in \left({2}, {3}\right) : {1}\right\}}", "Root({0} in ({2}, {3}): {1})"

    def defining_zero(self) -> Expr | None:
        # A function with jumps may pass zero without taking it.
        (x,), body = self.args[0].args
        return body.xreplace({x: self}) if slope_of(body, x) is not UNKNOWN else None

    def _eval_is_positive(self) -> bool | None:
        return True if self.args[1].is_nonnegative else None

    def _eval_derivative(self, symbol: Basic) -> Expr:
        (x,), body = self.args[0].args
        return -(body.diff(symbol) / body.diff(x)).subs(x, self)

    def evaluator(self) -> Evaluator:
        function, low, high = self.args
        (x,), body = function.args
        return lambda point: rising_root(real_function(body, x, point), line_between(low, high, point))


class Failure(Notation, Numeric, Expr):
    """A branch of a Piecewise that has no value. Asking for its digits raises the error that explains it."""

    is_commutative = True
    is_number = False
    error: ClassVar[type[SympremError]]

    def __new__(cls, reason: str | Basic) -> Expr:
        return Expr.__new__(cls, Str(str(reason)))

    def evaluator(self) -> Evaluator:
        return lambda point: arb.nan()

    def _eval_evalf(self, bits: int) -> Expr:
        return self

    def evalf(self, *args: object, **options: object) -> Expr:
        raise self.error(self.args[0].name)

    n = evalf


class Undefined(Failure):
    error = UndefinedError
    latex_form, text_form = r"\text{{undefined}}", "undefined"

    def in_sympy(self) -> Expr:
        return nan


class Undecided(Failure):
    error = UndecidedError
    latex_form, text_form = r"\text{{undecided}}", "undecided"


def raise_failure(expr: Basic) -> None:
    """Raise the error of a failure that is no longer inside any Piecewise."""
    nodes = preorder_traversal(expr)
    for node in nodes:
        if isinstance(node, Failure):
            raise node.error(node.args[0].name)
        if node.is_Piecewise:
            nodes.skip()
