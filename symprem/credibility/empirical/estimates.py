"""Numbers estimated from a portfolio's data, each with the formula that it comes from."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar

from flint import fmpq
from sympy import Add, Basic, Expr, S, Tuple
from sympy.core.symbol import Str
from sympy.printing.printer import Printer

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.exact import describe, expression
from symprem.algebra.spelled import Factors, Kept, Minus, Over, Terms, done, sum_of
from symprem.core.quantity import Quantity
from symprem.core.rules import Line, Rewrite, Row, Stage, Table, Words, Working, rule
from symprem.core.statements import Equal
from symprem.data.frequencies import as_ratio
from symprem.errors import InputError

MOST_LISTED, _MOST_ROWS = 6, 20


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
    """name = formula = the same in numbers = value. Then come the template of the reason, and what fills it."""

    @property
    def value(self) -> Expr:
        return self.args[3]

    @property
    def reason(self) -> Words:
        return Words(self.args[4].name, *self.args[5:])

    def rows(self) -> list[Row]:
        return [Row(self.args[1], self.reason), Row(self.args[2])]

    def abridged(self) -> "Step":
        return self

    def line(self, digits: int) -> Line:
        return Line(Equal(*dict.fromkeys(self.args[:2]), shown(self.value, digits)), self.reason)


def step(
    name: Written, formula: Written | None, value: Expr, reason: str, *values: Basic, numbers: Expr | None = None
) -> Step:
    formula = name if formula is None else formula
    return Step(name, formula, formula if numbers is None else numbers, value, Str(reason), *values)


def as_text(name: str) -> str:
    """A user's name as part of a template of `Words`."""
    return name.replace("{", "{{").replace("}", "}}")


class Listed(Basic):
    """A sentence and a table among the steps: the header, the rows, the sentence's template and what fills it."""

    def abridged(self) -> "Listed":
        """Without the table, if that is too long for the working."""
        return self if len(self.args[1]) <= _MOST_ROWS else Listed(self.args[0], Tuple(), *self.args[2:])

    def blocks(self, form: Callable[[Expr], Expr]) -> Working:
        def cell(entry: Basic) -> Basic | Words:
            return Words(as_text(entry.name)) if isinstance(entry, Str) else form(entry) if entry.is_number else entry

        header, *rows = (tuple(map(cell, row)) for row in (self.args[0], *self.args[1]))
        return Words(self.args[2].name, *self.args[3:]), *[Table(header, tuple(rows))] * bool(rows)


def listed(caption: Words, header: Sequence[str | Basic], rows: Iterable[Sequence[str | Basic]]) -> Listed:
    top, *rest = (Tuple(*(Str(c) if isinstance(c, str) else c for c in row)) for row in (header, *rows))
    return Listed(top, Tuple(*rest), Str(caption.template), *caption.values)


def blocks_of(parts: Iterable[Step | Listed], digits: int) -> Working:
    found: list[Working] = [
        (part.line(digits),) if isinstance(part, Step) else part.blocks(lambda value: shown(value, digits, True))
        for part in parts
    ]
    return tuple(block for blocks in found for block in blocks)


def added(terms: Sequence[Expr]) -> Expr:
    """A sum over the groups: term by term if they are few, and otherwise its value."""
    return sum_of(list(terms)) if len(terms) <= MOST_LISTED else Kept(Add(*map(done, terms)))


def share_of(weight: Expr, k: Expr) -> Expr | None:
    return None if k.is_infinite else Over(Kept(weight), Terms(Kept(weight), Kept(k)))


def blend_of(factor: Expr, own: Expr, collective: Expr) -> Expr:
    return Terms(Factors(Kept(factor), own), Factors(Terms(S.One, Minus(Kept(factor))), Kept(collective)))


EPV, VHM = written(r"\mathrm{EPV}", "EPV"), written(r"\mathrm{VHM}", "VHM")
MU = written(r"\mu", "μ")


def constant_step(k: Expr, within: Expr) -> Step:
    numbers = Over(Kept(within), Kept(within / k)) if k.is_finite and k != 0 else None
    return step(
        written("k"),
        written(r"\frac{\mathrm{EPV}}{\mathrm{VHM}}", "EPV/VHM"),
        k,
        "Bühlmann's constant",
        numbers=numbers,
    )


def between_steps(
    formula: Written, estimate: Expr, reason: str, *values: Basic, numbers: Expr | None
) -> tuple[Step, ...]:
    """The unbiased estimate, and 0 after it if it is negative."""
    floored = step(VHM, None, S.Zero, "in place of a negative estimate")
    name = written(r"\widetilde{\mathrm{VHM}}", "VHM~") if estimate < 0 else VHM
    return step(name, formula, estimate, reason, *values, numbers=numbers), *[floored] * bool(estimate < 0)


class Estimate(Quantity):
    """The last of its arguments, which are steps; the others lead up to it. Those may be tables instead."""

    legend: ClassVar[Working] = ()
    header: ClassVar[tuple[Basic, ...]] = ()
    latex_form = text_form = "{0}"

    def shown(self) -> tuple[Basic, ...]:
        return self.args[-1].args[:1]

    def steps(self) -> dict[str, Step]:
        """By their names as text."""
        return {str(part.args[0]): part for part in self.args if isinstance(part, Step)}


@rule(Estimate, "", Stage.DEFINITION)
def estimator(estimate: Estimate) -> Rewrite:
    return Rewrite(estimate.args[-1].value, estimate.args[-1].reason)
