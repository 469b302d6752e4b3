"""How a page writes its numbers and its bound variables."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from sympy import Rational, Symbol

_MOST_PLACES = 8


def in_decimals(number: Rational, places: int = _MOST_PLACES) -> str | None:
    """A fraction as a decimal, if that ends within so many places."""
    if number.q == 1 or 10**places % number.q or abs(number.p) > 10**15:
        return None
    whole, part = divmod(abs(number.p) * (10**places // number.q), 10**places)
    return f"{'-' * (number.p < 0)}{whole}.{part:0{places}}".rstrip("0")


@dataclass(frozen=True, eq=False)
class Style:
    """As a block, it holds for the blocks after it."""

    decimals: frozenset[Rational] | None = None
    """The numbers that were typed as decimals; None where it is not known how they were typed."""
    fractions: frozenset[Rational] = frozenset()
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Other letters for bound variables and for notation whose own letter means something else on the page."""
    unknowns: Mapping[Symbol, str] = field(default_factory=dict)
    """The letters of the unknowns of equations."""

    def decimal(self, number: Rational) -> str | None:
        """The number as a decimal, if it is to be written as one. A result follows the way of what was typed."""
        if self.decimals is None:
            return None if number.q % 5 else in_decimals(number, 6)
        if abs(number) in self.decimals:
            return in_decimals(number, 30)
        follows = self.decimals and abs(number) not in self.fractions
        return in_decimals(number, 4 if self.fractions and number.q % 5 else _MOST_PLACES) if follows else None

    def as_factor(self, number: Rational, divides: bool) -> tuple[Rational, Rational]:
        """What a product's number puts above the bar and below it. With `divides`, there is a bar anyway."""
        typed = number in (self.decimals or ()) and number.q > 2
        whole = typed or (number.p > 1 and (self.decimals or (number.q >= 10 and not divides)))
        return (number, Rational(1)) if whole and self.decimal(number) else (Rational(number.p), Rational(number.q))


_style: ContextVar[Style | None] = ContextVar("style", default=None)
_PLAIN = Style()


def current_style() -> Style:
    return _style.get() or _PLAIN


@contextmanager
def styled(style: Style) -> Iterator[None]:
    token = _style.set(style)
    try:
        yield
    finally:
        _style.reset(token)
