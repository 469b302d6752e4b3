"""The density, distribution function and stop-loss premium of any risk, at even steps above 0."""

from collections.abc import Callable
from typing import Any

from flint import arb
from sympy import Expr, Rational, S, floor, oo

from symprem.algebra.digits.conversions import ball
from symprem.algebra.digits.decimals import attainable, decimal
from symprem.algebra.exact import Value, describe, expression
from symprem.core.rewriting import value_of
from symprem.errors import InputError, LimitError
from symprem.numerics.precision import precision
from symprem.probability.quantities import PDF, P, StopLoss
from symprem.probability.sums.lattice.columns import Columns

MOST_ROWS = 2000
_USUAL_ROWS = 20


def table_at_steps(
    Y: Expr, upto: Value, step: Value | None, digits: int | None, cell: Callable[[arb, int], Any]
) -> Columns:
    """An entry has fewer digits where no more are found."""
    if Y.free_symbols and digits is not None:
        raise InputError(f"table: decimals need a value for {', '.join(sorted(map(str, Y.free_symbols)))}")
    last = _positive(upto, "upto")
    width = round_step(last, _USUAL_ROWS) if step is None else _positive(step, "step")
    if (length := int(floor(last / width)) + 1) > MOST_ROWS:
        raise LimitError(f"table: a table at chosen steps may have {MOST_ROWS:,} rows at most")

    def entry(quantity: Expr) -> Any:
        if (value := value_of(quantity)) in (0, oo) or digits is None:
            return value
        right = attainable(value, digits)
        with precision(4 * right + 64):
            return cell(ball(Rational(str(decimal(value, right)))), right)

    def row(x: Expr) -> tuple[Any, ...]:
        return x, *map(entry, (PDF(Y, x), P(x >= Y), StopLoss(Y, x)))

    places = [k * width for k in range(1, length)]
    return Columns(map(row, places), len(places), entry(P((length - 1) * width < Y)))


def _positive(value: Value, name: str) -> Expr:
    if not ((number := value_of(expression(value, f"table: {name}"))).is_number and number.is_positive):
        raise InputError(f"table: {name} must be a positive number, not {describe(value)}")
    return number


def round_step(last: Expr, count: int) -> Expr:
    """The longest of 1, 2 or 5 times a power of 10 that takes at least so many steps to the last point."""
    longest = Rational(str(decimal(last, 12))) / count
    unit = S(10) ** (len(str(longest.p)) - len(str(longest.q)))
    return max(step for power in (unit, unit / 10) for step in (power, 2 * power, 5 * power) if step <= longest)
