"""What a solution has said so far: its own names, and the numbers that it carries on."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Basic, Expr, Rational, Symbol, sqrt

from symprem.algebra.digits.decimals import decimal
from symprem.algebra.special.normal import PhiInverse
from symprem.checking.solutions.background import Background
from symprem.checking.solutions.meanings import Trust
from symprem.language.answers.cursor import Numeral
from symprem.language.answers.formulas import FEWEST_ROUNDED_DIGITS


@dataclass(frozen=True)
class Carried:
    """A number as it was written, and the interval in which the value that it stands for lies."""

    typed: Expr
    low: Rational
    high: Rational
    repairs: tuple[Expr, ...] = ()
    """What it should have been, if it comes from an error."""
    culprit: Any = None
    """The definition that is false after all, if only such a repair explains a later error."""
    is_whole: bool = False
    """For a whole number that is not known to be rounded."""

    @property
    def has_root(self) -> bool:
        return bool(self.low > 0 and self.high < 1e300 and (self.low < self.high or self.repairs))

    @cached_property
    def root(self) -> "Carried":
        """Its square root, which a solver may take without showing it."""
        typed, low, high = (Rational(float(end) ** 0.5) for end in (self.typed, self.low, self.high))
        return Carried(typed, low, high, tuple(map(sqrt, self.repairs)), self.culprit)

    @classmethod
    def rounded(cls, numeral: Numeral, **more: Any) -> "Carried":
        return cls(numeral.value, numeral.value - numeral.unit / 2, numeral.value + numeral.unit / 2, **more)


@dataclass(frozen=True)
class Entry:
    """A name or a quantity to which the solver has given a value. A function's values are Lambdas."""

    right: Expr
    typed: Expr
    origin: Expr | None = None
    """The quantity that it was said to be."""
    is_open: bool = False
    """Whether it has not been worked out."""
    carried: Carried | None = None
    trust: Trust = Trust.FIRM
    is_wrong: bool = False


@dataclass
class Ledger:
    background: Background
    decimal: str | None
    is_strict: bool
    """Whether a number carries only its own rounding."""
    names: dict[str, Entry] = field(default_factory=dict)
    functions: dict[str, Entry] = field(default_factory=dict)
    indexed: dict[str, Entry] = field(default_factory=dict)
    quantities: dict[Basic, Entry] = field(default_factory=dict)
    numbers: dict[Rational, Carried] = field(default_factory=dict)
    roots: dict[Symbol, tuple[Expr, Trust]] = field(default_factory=dict)
    """The value of each unknown."""
    confirmed: dict[str, int] = field(default_factory=dict)
    """Which meaning of a name has made a statement true."""
    copies: dict[str, Expr] = field(default_factory=dict)
    variable: str = "x"
    """That of the latest integral."""

    def __post_init__(self) -> None:
        conventions = self.background.conventions
        self.roots = {conventions.symbol(key): (value, Trust.FIRM) for key, value in conventions.roots.items()}
        for quantile in self.background.problem.truth.atoms(PhiInverse):
            # A normal table leaves a choice where the quantile is halfway between two of its rows, as 1.645 is.
            if quantile.is_number and abs((z := abs(Rational(str(decimal(quantile, 20))))) * 100 % 1 - 0.5) < 0.1:
                rows = Rational(int(100 * z), 100), Rational(int(100 * z) + 1, 100)
                self.numbers |= {row: Carried(row, *sorted((row, z))) for row in rows}

    def carried(self, numeral: Numeral, is_looked_up: bool) -> Carried | None:
        """The interval for a number inside a formula; None if it is exact."""
        value = numeral.value
        if (known := self.numbers.get(value)) and self.is_strict and not known.repairs:
            return Carried.rounded(numeral) if numeral.digits >= FEWEST_ROUNDED_DIGITS and not numeral.whole else None
        if known and (known.repairs or value not in self.background.problem.stated):
            return known if known.repairs or known.low < known.high else None
        if numeral.digits < 2 or self.background.problem.is_exact(numeral):
            return None
        own = Carried.rounded(numeral)
        known_ones = [*reversed(self.numbers.values())]
        known_ones += [old.root for old in known_ones if numeral.digits > 3 and old.has_root]
        earlier = next((old for old in known_ones if own.low <= old.typed <= own.high), None)
        if earlier and not self.is_strict and (numeral.digits >= FEWEST_ROUNDED_DIGITS or not numeral.whole):
            return Carried(value, min(own.low, earlier.low), max(own.high, earlier.high), earlier.repairs)
        if numeral.digits >= FEWEST_ROUNDED_DIGITS or (is_looked_up and numeral.unit <= Rational(1, 100)):
            return Carried.rounded(numeral, is_whole=numeral.whole)
        return None
