"""A quantity is an unevaluated expression, like `Integral`, that rules rewrite."""

from collections.abc import Mapping
from typing import ClassVar

from flint import arb, ctx
from sympy import Basic, Dummy, Expr, Lambda, Symbol, default_sort_key
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator, Point, as_rational, evaluator
from symprem.algebra.exact import Value, exact
from symprem.algebra.notation import Notation
from symprem.core.built import Built
from symprem.core.risk import Binder
from symprem.numerics.estimates import note_estimate
from symprem.numerics.unknown import UNKNOWN, Unknown


def _value(expr: Basic) -> Expr:
    from symprem.core.rewriting import value_of

    return value_of(expr)


class Quantity(Notation, Binder, Built, Expr):
    """A number that belongs to some risks, such as a mean or a premium."""

    # Not `is_real`, which would promise SymPy that it is finite.
    is_extended_real = is_commutative = True
    is_number = False
    is_a_condition: ClassVar[bool] = False
    """Whether its value is a condition on its symbols, and no number."""
    seeks: ClassVar[bool] = False
    """Whether it looks for values of the variables of its first argument, so that it must test their domain."""
    reserves: ClassVar[str] = ""
    """The letters that its derivation uses by convention, which no unnamed risk is to get."""

    def doit(self, **hints: object) -> Expr:
        """The value, with the conditions under which each of its formulas holds."""
        return _value(self)

    def _eval_evalf(self, bits: int) -> Expr | None:
        value = self.doit()
        return None if value.has(Quantity) else value.evalf(bits // 3 + 2)

    def evalf(self, n: int = 15, subs: Mapping[Basic, Value] | None = None, **options: object) -> Expr:
        """The value to n significant digits."""
        value = (self.subs(subs) if subs else self).doit()
        return value if isinstance(value, Quantity) else value.evalf(n, **options)

    n = evalf

    def __float__(self) -> float:
        return float(self.evalf(17))

    def _eval_simplify(self, **options: object) -> Expr:
        return self

    def way_in(self, x: Symbol, continuous: bool) -> int | Unknown:
        """1 if its form shows that it never falls as x grows, and -1 if it never rises; without jumps, if so asked."""
        return UNKNOWN


def atoms_of(expr: Basic) -> list[Quantity]:
    """The outermost quantities, in a fixed order."""
    if isinstance(expr, Quantity):
        return [expr]
    return list(dict.fromkeys(atom for part in expr.args for atom in atoms_of(part)))


class Deferred(Binder, Numeric, Expr):
    """A quantity with no formula in its symbols. It turns into its value as soon as they have values."""

    is_extended_real = is_commutative = True
    costly = is_deferred = True

    @classmethod
    def of(cls, quantity: Basic) -> Expr:
        symbols = sorted(quantity.free_symbols, key=default_sort_key)
        slots = [Dummy(symbol.name, dummy_index=500 + j, **symbol.assumptions0) for j, symbol in enumerate(symbols)]
        return cls(Lambda(tuple(slots), quantity.xreplace(dict(zip(symbols, slots, strict=True)))), *symbols)

    def __new__(cls, formula: Lambda, *values: Expr) -> Expr:
        if all(value.is_number for value in values):
            return _value(formula(*values))
        return Expr.__new__(cls, formula, *map(exact, values))

    def exposed(self) -> tuple[Basic, ...]:
        return self.args[1:]

    def doit(self, **hints: object) -> Expr:
        return self

    def _eval_subs(self, old: Basic, new: Basic) -> Expr:
        return Deferred(self.args[0], *(value._subs(old, new) for value in self.args[1:]))

    def _eval_derivative(self, symbol: Symbol) -> None:
        return None

    def evaluator(self) -> Evaluator:
        formula, *values = self.args

        def compute(point: Point) -> arb:
            balls = [evaluator(value)(point) for value in values]
            # How the value moves across a ball is not known.
            if not all(ball.is_exact() for ball in balls):
                note_estimate()
            value = _value(formula(*map(as_rational, balls)))
            return evaluator(value)({}) * arb(1, arb(2) ** (8 - ctx.prec))

        return compute

    def _latex(self, printer: Printer) -> str:
        return printer._print(self.args[0](*self.args[1:]))

    _sympystr = _latex
