"""Limits that refuse an oversized input before any work is spent on it."""

from collections.abc import Mapping
from typing import Any

from lark import Tree
from sympy import Add, Basic, Expr, Integer, Max, Min, Rational, log

from symprem.algebra.digits.evaluators import evaluator
from symprem.algebra.digits.exponents import as_exponent
from symprem.core.risk import RandomVariable
from symprem.errors import LimitError
from symprem.numerics.precision import precision

LONGEST_WORKSHEET = 500_000
DEEPEST_NESTING = 40
MOST_DIGITS_IN_A_NUMBER = 100_000
LARGEST_EXPONENT = 1_000_000
LARGEST_FACTORIAL = 20_000
MOST_NODES = 30_000
MOST_ENTRIES = 500_000
_MOST_BITS = int(MOST_DIGITS_IN_A_NUMBER * 3.33)


class Loaded(list):
    """Entries from a data file, which has limits of its own."""


def _too_many_operations() -> LimitError:
    return LimitError(f"an expression may have {MOST_NODES:,} operations at most")


def _too_many_digits() -> LimitError:
    return LimitError(f"a number would have more than {MOST_DIGITS_IN_A_NUMBER:,} digits")


def _bits(number: Rational) -> int:
    return max(abs(number.p), number.q).bit_length()


def read_number(text: str) -> Rational:
    """A decimal such as 1.5e-3, exactly."""
    mantissa, _, exponent = text.lower().partition("e")
    whole, _, part = mantissa.partition(".")
    if len(mantissa) > 4000 or len(exponent) > 9 or abs(int(exponent or 0)) > MOST_DIGITS_IN_A_NUMBER:
        raise LimitError(
            f"a number may be typed with 4,000 digits at most, and have {MOST_DIGITS_IN_A_NUMBER:,} in all"
        )
    return Integer(int(whole + part)) * Integer(10) ** (int(exponent or 0) - len(part))


def checked_power(base: Expr, exponent: Expr) -> Expr:
    """base**exponent, unless that would be too large to hold."""
    size = _magnitude(exponent.as_coeff_Add()[0] if not exponent.is_number else exponent)
    size = max(size, *(abs(term.as_coeff_Mul()[0]) for term in Add.make_args(exponent) if _raises(term)), 0)
    if size > LARGEST_EXPONENT:
        raise LimitError(f"an exponent may be {LARGEST_EXPONENT:,} at most")
    numbers = (
        base.as_coeff_Mul()[:1]
        if base.is_Symbol
        else base.atoms(Rational) | set().union(*(node.atoms(Rational) for node in exponent.atoms(log)))
    )
    if not base.is_Add and any(size * (_bits(number) - 1) > _MOST_BITS for number in numbers):
        raise _too_many_digits()
    return base ** as_exponent(exponent)


def _has_logarithm(expr: Basic) -> bool:
    """Those among the parameters of a risk do not count."""
    return isinstance(expr, log) or not isinstance(expr, RandomVariable) and any(map(_has_logarithm, expr.args))


def _raises(term: Expr) -> bool:
    """Whether SymPy may turn the exponential of this term into a power."""
    return _has_logarithm(term) and not isinstance(term.as_coeff_Mul()[1], Min | Max)


def _magnitude(number: Expr) -> float:
    if not number.is_real:
        return 0
    with precision(53):
        ball = abs(evaluator(number)({}))
    return float(ball.mid()) if ball.is_finite() else 0


def check_factorial(*arguments: Expr) -> None:
    if any(value.is_Rational and abs(value) > LARGEST_FACTORIAL for value in arguments):
        raise LimitError(f"the argument of a factorial or gamma function may be {LARGEST_FACTORIAL:,} at most")


def check_number(value: Basic) -> None:
    """Repeated multiplication doubles the digits as surely as a power does."""
    if isinstance(value, Expr) and (number := value.as_coeff_Mul()[0]).is_Rational and _bits(number) > _MOST_BITS:
        raise _too_many_digits()


def check_size(value: object) -> int:
    """Its operations and entries. Names let a short worksheet build a value that is huge or very deep."""
    return _measure(value, {}, 0)[0]


def _measure(value: object, known: dict[int, tuple[int, int]], depth: int) -> tuple[int, int]:
    """The size, and the nesting of lists. A part that occurs many times is measured once."""
    if not isinstance(value, list | tuple | dict) or isinstance(value, Loaded):
        if not (isinstance(value, Basic) and value.args):
            return 0, 0
        return known.get(id(value)) or known.setdefault(id(value), (_operations(value), 0))
    if id(value) not in known and depth < DEEPEST_NESTING:
        parts = [_measure(part, known, depth + 1) for part in (value.values() if isinstance(value, dict) else value)]
        known[id(value)] = sum(size + 1 for size, _ in parts), 1 + max((levels for _, levels in parts), default=0)
    size, levels = known.get(id(value), (0, 1))
    if depth + levels > DEEPEST_NESTING:
        raise LimitError(f"lists may be nested {DEEPEST_NESTING} deep at most")
    if size > MOST_ENTRIES:
        raise LimitError(f"a list may have {MOST_ENTRIES:,} entries and operations at most, with names written out")
    return size, levels


def _operations(value: Basic) -> int:
    level, seen = [value], 0
    for _ in range(4 * DEEPEST_NESTING):
        if not (level := [part for node in level for part in node.args if part.args]):
            return seen
        seen += len(level)
        if seen > MOST_NODES:
            raise _too_many_operations()
    raise LimitError("an expression is nested too deeply")


def check_typed_size(tree: Tree, sizes: Mapping[str, int]) -> None:
    """Building a huge expression is slow, so its operations are first counted in the text.

    `sizes` has those that each name stands for. Arithmetic on plain numbers leaves no operation behind.
    """

    def count(node: Any) -> tuple[int, bool]:
        """The operations, and whether there is a name among their operands."""
        if node.data == "name":
            return sizes.get(node.children[0], 0), True
        parts = [count(child) for child in node.children if isinstance(child, Tree)]
        has_name = any(named for _, named in parts)
        if node.data in ("index", "field"):
            return 0, True
        if node.data in ("items", "brackets", "table"):
            return max((size for size, _ in parts), default=0), has_name
        own = len(parts) - 1 if node.data in ("sum", "product", "raised") and has_name else node.data == "call"
        if (total := own + sum(size for size, _ in parts)) > MOST_NODES:
            raise _too_many_operations()
        return total, has_name

    count(tree)
