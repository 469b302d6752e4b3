"""Which form of a number a reader can use, and how a chain of equalities ends."""

from dataclasses import replace

from flint import arb
from sympy import Basic, Expr, Float, Piecewise, Pow, Rational, Tuple

from symprem.algebra.cases.infinity import INFINITIES
from symprem.algebra.digits.decimals import attainable, decimal, enclose
from symprem.algebra.digits.evaluators import is_costly
from symprem.algebra.special.function import Special
from symprem.algebra.special.normal import Phi, PhiInverse
from symprem.algebra.spelled import Called, Kept, Spelled, as_written, done
from symprem.algebra.tidy import weight
from symprem.core.calculus import NO_CLOSED_FORM
from symprem.core.rewriting import is_a_condition
from symprem.core.rules import Row
from symprem.errors import SympremError
from symprem.pages.forms import as_in_a_book
from symprem.pages.spelling import spelled
from symprem.render.blocks import Brace
from symprem.render.style import current_style, in_decimals

WORKING_DIGITS = 6
# A fraction is measured by the product of its numerator and its denominator.
_LARGEST, _MOST_INK = 10**9, 16
_LARGEST_IN_A_RESULT, _MOST_INK_IN_A_RESULT = 10**13, 30
_LARGEST_RADICAND = 10**4


def is_finite_number(value: Basic) -> bool:
    return isinstance(value, Expr) and bool(value.is_number) and value not in INFINITIES


def is_plain(value: Basic) -> bool:
    """Whether it prints as a whole number or a decimal."""
    return bool(value.is_Rational and abs(value.p) < 10**20 and (value.q == 1 or current_style().decimal(value)))


def is_usable(value: Basic, as_result: bool = False) -> bool:
    """Whether a reader would write down this exact number. A formula always is."""
    if not is_finite_number(value) or value.is_Float or is_plain(value):
        return True
    largest, ink = (_LARGEST_IN_A_RESULT, _MOST_INK_IN_A_RESULT) if as_result else (_LARGEST, _MOST_INK)
    if is_costly(value) or weight(value) > ink or (value.has(Phi) and not as_result):
        return False
    if any(abs(n.p) * n.q >= largest and not is_plain(n) for n in value.atoms(Rational)):
        return False
    roots = [node for node in value.atoms(Pow) if node.base.is_Rational and node.exp.is_Rational]
    return all(root.base <= _LARGEST_RADICAND for root in roots) and sum(root.exp.q > 4 for root in roots) < 2


def rounded(value: Expr, digits: int = WORKING_DIGITS) -> Expr:
    """A decimal that keeps every digit before the point, unless those are very many."""
    number = decimal(value, digits := attainable(value, digits))
    before = len(str(int(abs(number)))) if 10**digits <= abs(number) < 10**12 else 0
    return decimal(value, before) if before else number


def ending(rows: list[Row], value: Basic, digits: int | None) -> list[Row]:
    """The rows, and then the value: exactly if a reader can use that, and as a decimal.

    A part, which has no `digits` of its own, ends in a short decimal.
    """
    usable = is_usable(value, as_result=digits is not None)
    if not is_costly(value):
        # A later step has found one after all.
        rows = [replace(row, reason=None) if row.reason == NO_CLOSED_FORM else row for row in rows]
    rows = _with_reasons_kept([_rounded_inside(row, value, usable and is_usable(value)) for row in rows], rows)
    scores = _scores(rows[-1]) if rows and is_finite_number(value) else None
    is_rounded = any(row.approximate for row in rows)
    if scores and not value.is_Rational:
        rows, usable = [*rows, scores], False
    elif usable and (not is_rounded or (digits and is_usable(value))):
        rows = _with_reasons_kept([None if row.approximate else row for row in rows], rows)
        rows.append(Row(in_braces(as_in_a_book(value))))
        rows += filter(None, [_with_quantiles(value)])
    is_simple = usable and value.is_Rational and value.q < 100 and not current_style().decimals
    return rows if digits is None and is_simple else rows + decimal_rows(value, digits)


def decimal_rows(value: Basic, digits: int | None) -> list[Row]:
    """The decimal of a number that does not print as one."""
    if not is_finite_number(value) or is_plain(value):
        return []
    short = value.is_Rational and in_decimals(value, 12)
    if short and len(short.strip("-0.")) <= max(digits or 0, WORKING_DIGITS) + 1:
        return [Row(Float(short, len(short.strip("-0.").replace(".", ""))))]
    return [Row(decimal(value, digits) if digits else rounded(value), approximate=True)]


def in_braces(value: Basic) -> Basic:
    return Brace(*(Tuple(*case) for case in value.args)) if isinstance(value, Piecewise) else value


def _with_reasons_kept(rows: list[Row | None], originals: list[Row]) -> list[Row]:
    """A row that is left out passes its reason on, through a row without an expression."""
    pairs = zip(rows, originals, strict=True)
    return [row or Row(SKIPPED, old.reason) for row, old in pairs if row or old.reason]


SKIPPED = Tuple()


def _rounded_inside(row: Row, value: Basic, ends_exactly: bool) -> Row | None:
    """The row with decimals for the numbers that no reader could use; None if it then says nothing."""
    if not row.expression.has(Spelled):
        is_clumsy = is_finite_number(row.expression) and not is_usable(row.expression, as_result=True)
        return None if is_clumsy and not row.expression.is_Float and not _has_meaning(row.expression) else row
    numbers = [node for node in row.expression.atoms(Kept) if is_finite_number(node.args[0])]
    if all(is_usable(node.args[0], as_result=ends_exactly and node.args[0].is_Rational) for node in numbers):
        return replace(row, expression=_replaced(row.expression, {n: Kept(as_in_a_book(n.args[0])) for n in numbers}))
    clumsy = [node for node in numbers if not _is_tiny(node.args[0])]
    for digits in (WORKING_DIGITS, 2 * WORKING_DIGITS) if is_finite_number(value) else ():
        near = _replaced(row.expression, {node: Kept(rounded(node.args[0], digits)) for node in clumsy})
        if _is_near(near, value):
            return replace(row, expression=near, approximate=True)
    return None if is_finite_number(value) else row


def _is_tiny(number: Expr) -> bool:
    """Whether it stays as it is among rounded numbers."""
    return (
        is_plain(number) or isinstance(number, PhiInverse) or (number.is_Rational and abs(number.p) * number.q < 10**4)
    )


def _has_meaning(number: Expr) -> bool:
    """An integral, a series or a special function still says what is computed."""
    has_short_numbers = all(abs(n.p) * n.q < _LARGEST_IN_A_RESULT for n in number.atoms(Rational))
    return (
        (is_costly(number) or number.has(Special)) and has_short_numbers and weight(number) < 3 * _MOST_INK_IN_A_RESULT
    )


def _is_near(formula: Basic, value: Expr) -> bool:
    try:
        floats = {node: Kept(Rational(str(node.args[0]))) for node in formula.atoms(Kept) if node.args[0].is_Float}
        near = done(_replaced(formula, floats))
        return is_finite_number(near) and abs(enclose(near, 30) - (exact := enclose(value, 30))) <= abs(exact) * arb(
            1e-4
        )
    except SympremError:
        return False


def _replaced(expr: Basic, changes: dict[Basic, Basic]) -> Basic:
    if expr in changes or isinstance(expr, Called) or not expr.args:
        return changes.get(expr, expr)
    return as_written(expr, [_replaced(part, changes) for part in expr.args])


def _scores(row: Row) -> Row | None:
    """The row with each z-score worked out, as it is looked up in a table."""
    scores = {node: done(node.args[0]) for node in row.expression.atoms(Phi) if node.args[0].has(Spelled)}
    if not scores or not all(map(is_finite_number, scores.values())):
        return None
    short = {
        node: z.is_Rational and not z.has(Float) and (is_plain(z) or in_decimals(z, 4)) for node, z in scores.items()
    }
    values = {
        node: z if short[node] else decimal(z.xreplace({f: Rational(str(f)) for f in z.atoms(Float)}), WORKING_DIGITS)
        for node, z in scores.items()
    }
    shown = _replaced(row.expression, {node: Phi(Kept(z)) for node, z in values.items()})
    return Row(shown, approximate=row.approximate or not all(short.values()))


def _with_quantiles(value: Basic) -> Row | None:
    """The value with the numbers for its normal quantiles."""
    quantiles = value.atoms(PhiInverse) if is_finite_number(value) and not isinstance(value, PhiInverse) else ()
    if not quantiles or sum(value.count(node) for node in quantiles) > 2 or weight(value) > _MOST_INK:
        return None
    shown = spelled(value, {node: rounded(node) for node in quantiles})
    return Row(shown, approximate=True) if _is_near(shown, value) else None


def linked(head: Basic, rows: list[Row]) -> tuple[Row, ...]:
    """Conditions are equivalent, not equal."""
    return tuple(replace(row, relation="⇔") for row in rows) if is_a_condition(done(head)) else tuple(rows)
