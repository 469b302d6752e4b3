"""Numbers estimated from a portfolio's data, each with the formula that it comes from."""

from typing import ClassVar

from flint import fmpq
from sympy import Basic, Expr, S
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.exact import describe, expression
from symprem.core.quantity import Quantity
from symprem.core.rules import Line, Rewrite, Stage, Words, Working, rule
from symprem.core.statements import Equal
from symprem.credibility.model import cell
from symprem.data.frequencies import as_ratio
from symprem.errors import InputError


def rational(value: object, what: str) -> fmpq:
    if (found := as_ratio(value) or as_ratio(expression(value, what))) is None:
        raise InputError(f"{what} must be a plain number, not {describe(value)}")
    return fmpq(*found)


def shown(value: Expr, digits: int, in_table: bool = False) -> Expr:
    """A number exactly if that is short, else rounded. A table's column is easier to read without fractions."""
    short = value.is_Rational and (
        value.q == 1 if in_table else 100 % value.q == 0 or max(abs(value.p), value.q) < 1000
    )
    return value if short or value.is_infinite else decimal(value, digits)


def negative_between(estimate: Expr) -> str:
    size = "zero" if estimate == 0 else f"negative ({decimal(estimate, 6)})"
    return f"the estimated variance between groups is {size}, so Z = 0 and every group pays the collective mean"


class Written(Basic):
    """Mathematics over indices, which no expression can show. Its arguments are the LaTeX and the text."""

    def _latex(self, printer: Printer) -> str:
        return self.args[0].name

    def _sympystr(self, printer: Printer) -> str:
        return self.args[1].name


def written(latex: str, text: str = "") -> Written:
    return Written(Str(latex), Str(text or latex))


class Step(Basic):
    """name = formula = value. The other arguments are the template of the reason, and what fills it."""

    @property
    def value(self) -> Expr:
        return self.args[2]

    def line(self, digits: int | None = None) -> Line:
        value = cell(self.value) if digits is None else shown(self.value, digits)
        return Line(Equal(*dict.fromkeys(self.args[:2]), value), Words(self.args[3].name, *self.args[4:]))


def step(name: Written, formula: Written | None, value: Expr, reason: str, *values: Basic) -> Step:
    return Step(name, name if formula is None else formula, value, Str(reason), *values)


EPV, VHM = written(r"\mathrm{EPV}", "EPV"), written(r"\mathrm{VHM}", "VHM")
MU = written(r"\mu", "μ")


def constant_step(k: Expr) -> Step:
    return step(written("k"), written(r"\frac{\mathrm{EPV}}{\mathrm{VHM}}", "EPV/VHM"), k, "Bühlmann's constant")


def between_steps(formula: Written, estimate: Expr, reason: str, *values: Basic) -> tuple[Step, ...]:
    """The unbiased estimate, and 0 after it if it is negative."""
    floored = step(VHM, None, S.Zero, "in place of a negative estimate")
    return step(VHM, formula, estimate, reason, *values), *[floored] * bool(estimate < 0)


class Estimate(Quantity):
    """The last of its arguments, which are steps; the others lead up to it."""

    legend: ClassVar[Working] = ()
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        return self.args[-1].args[:1]


@rule(Estimate, "", Stage.DEFINITION)
def estimator(estimate: Estimate) -> Rewrite:
    working = (*estimate.legend, *(part.line() for part in estimate.args))
    return Rewrite(estimate.args[-1].value, Words("as shown above"), working)
