"""The table of a lattice risk's masses: exact, or with certified digits in every entry."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeVar, overload

from flint import arb, fmpq
from sympy import Add, Expr, Integer, Mul, floor

from symprem.algebra.cases.exploring import explore
from symprem.algebra.cases.signs import assuming
from symprem.algebra.digits.conversions import as_sympy, rounded
from symprem.algebra.digits.decimals import MOST_DIGITS, decimal
from symprem.algebra.digits.protection import protect
from symprem.algebra.exact import Value, describe, expression
from symprem.algebra.tidy import tidy
from symprem.core.quantity import Quantity
from symprem.core.rewriting import standing_facts, value_of
from symprem.core.risk import risks_in, unify
from symprem.errors import InputError, LimitError, UndecidedError
from symprem.numerics.precision import precision
from symprem.probability.outcomes import bounds, lattice_step
from symprem.probability.quantities import P
from symprem.probability.sums.lattice.arithmetic import Exact, Formulas, TooLong
from symprem.probability.sums.lattice.generating import Generating
from symprem.probability.sums.lattice.structure import Lattice, lattice_of
from symprem.probability.sums.lattice.tables import MOST_BITS_IN_A_TABLE, MOST_MASSES, BallTable

MOST_EXACT_MASSES = 20_000
_MOST_EXACT_BITS = 1 << 31
_MOST_FACTORS = 5000
_MOST_LOST_BITS = 1 << 13
T = TypeVar("T")


class Masses(Sequence[Expr]):
    """P(S = 0), P(S = step), P(S = 2·step), ... as a sequence. `beyond` is the mass that lies past its end."""

    def __init__(self, risk: Expr, step: Expr, length: int) -> None:
        self._risk, self.step, self._length = risk, step, length

    def _mass(self, k: int) -> Expr:
        raise NotImplementedError

    @property
    def beyond(self) -> Expr:
        raise NotImplementedError

    @property
    def points(self) -> list[Expr]:
        """The value that each entry belongs to."""
        return [k * self.step for k in range(self._length)]

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, place: int) -> Expr: ...
    @overload
    def __getitem__(self, place: slice) -> list[Expr]: ...
    def __getitem__(self, place: int | slice) -> Expr | list[Expr]:
        chosen = range(self._length)[place]
        return [self._mass(k) for k in chosen] if isinstance(chosen, range) else self._mass(chosen)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        shown = [*map(str, self[:8]), *[f"... {len(self) - 8:,} more"] * (len(self) > 8)]
        return f"[{', '.join(shown)}]"


class _ExactMasses(Masses):
    """The entries share one denominator, and each is reduced when it is read."""

    def __init__(self, risk: Expr, step: Expr, length: int, series: Formulas) -> None:
        super().__init__(risk, step, length)
        self._series = series

    def _combined(self, parts: dict[Expr, fmpq]) -> Expr:
        total = Add(*(Mul(as_sympy(number), factor) for factor, number in parts.items()))
        return total if len(parts) < 2 else protect(tidy(total))

    def _mass(self, k: int) -> Expr:
        return self._combined({factor: row[k] for factor, row in self._series.items()})

    @cached_property
    def beyond(self) -> Expr:
        rest = 1 - self._combined({factor: row(1) for factor, row in self._series.items()})
        return protect(tidy(rest))


class _CertifiedMasses(Masses):
    def __init__(self, risk: Expr, step: Expr, balls: list[arb], digits: int) -> None:
        super().__init__(risk, step, len(balls))
        self._balls, self._digits = balls, digits

    def _mass(self, k: int) -> Expr:
        return rounded(self._balls[k], self._digits)

    @cached_property
    def beyond(self) -> Expr:
        with precision(bits_for(self._digits) + 64):
            rest = 1 - sum(self._balls, arb(0))
        if rest.rel_accuracy_bits() >= bits_for(self._digits):
            return rounded(rest, self._digits)
        return decimal(value_of(P(self._risk > (len(self) - 1) * self.step)), self._digits)


def bits_for(digits: int) -> int:
    """Enough that a rounded entry is off by less than one unit of its last digit."""
    return digits * 10 // 3 + 3


def in_one_case(S: Expr, compute: Callable[[], T]) -> T:
    if not S.free_symbols:
        return compute()
    with assuming(*standing_facts(S)):
        cases = explore(compute)
    general = [case for case in cases if all(condition.rel_op != "==" for condition in case.conditions)]
    if len(general) > 1:
        raise InputError(f"the masses depend on whether {general[0].conditions[-1]}; give the symbols values")
    if general[0].error:
        raise general[0].error
    return general[0].result  # type: ignore[return-value]


def table_of(risk: object, upto: object, digits: object, owner: str) -> tuple[Expr, Lattice, int]:
    """The checked arguments of a table: the risk, its lattice and the number of entries."""
    S = expression(risk, f"{owner}: the risk")
    S = unify(S) if S.free_symbols else S
    if digits is not None and (isinstance(digits, bool) or not isinstance(digits, int | Integer)):
        raise InputError(f"{owner}: digits must be a whole number, not {describe(digits)}")
    if digits is not None and not 1 <= digits <= MOST_DIGITS:
        raise LimitError(f"{owner}: digits must be from 1 to {MOST_DIGITS:,}")
    if not risks_in(S):
        raise InputError(f"{owner} needs a risk, not {describe(S)}")
    if inside := [inner for inner in S.atoms(Quantity) if not risks_in(inner)]:
        S = S.xreplace({inner: value_of(inner) for inner in inside})
    if digits is not None and S.free_symbols:
        raise InputError(f"{owner}: decimals need a value for {', '.join(sorted(map(str, S.free_symbols)))}")
    lattice = in_one_case(S, lambda: lattice_of(S))
    if lattice_step(S) is not None and (lattice is None or lattice.origin != 0) and not bounds(S)[0].is_nonnegative:
        raise InputError(f"{owner}: the table starts at 0, so the risk must not be negative; add a constant to it")
    if lattice is None:
        raise InputError(
            f"{owner}: the risk is not on a lattice; put its claims on one with Discretize(X, step=..., method=...)"
        )
    last = floor(value_of(expression(upto, f"{owner}: upto")) / lattice.step)
    if not (last.is_Integer and last >= 0):
        raise InputError(f"{owner}: upto must be a finite value of the risk, 0 or more, not {describe(upto)}")
    most = MOST_EXACT_MASSES if digits is None else min(MOST_MASSES, MOST_BITS_IN_A_TABLE // bits_for(int(digits)))
    if last >= most:
        kind = "exact masses; ask for digits" if digits is None else f"masses of {digits} digits"
        raise LimitError(f"{owner}: a table may have at most {most:,} {kind}")
    return S, lattice, int(last) + 1


def certified(series: Generating, length: int, bits: int, settled: Callable[[BallTable], T | None]) -> T:
    """Raise the precision until a table gives what is wanted."""
    extra = 0
    while (result := settled(BallTable(series, length, bits + extra))) is None:
        if (extra := 4 * extra or 64) > _MOST_LOST_BITS:
            raise UndecidedError("an entry of the table cannot be told from zero")
    return result


def has_digits(balls: list[arb], bits: int) -> bool:
    return all(ball.is_finite() for ball in balls) and min(map(arb.rel_accuracy_bits, balls)) >= bits


def masses(S: Value, *, upto: Value, digits: int | None = None) -> Masses:
    """P(S = 0), ..., P(S = upto) on the lattice of S: exact, or with so many certified digits in every entry.

    >>> masses(Compound(Poisson(2), Discrete({1: 0.5, 2: 0.5})), upto=2)
    [exp(-2), exp(-2), 3*exp(-2)/2]
    """
    risk, lattice, length = table_of(S, upto, digits, "masses")
    if digits is None:
        arithmetic = Exact(length, _MOST_FACTORS, _MOST_EXACT_BITS // length // 4)
        try:
            series = in_one_case(risk, lambda: lattice.generating().expanded(arithmetic))
        except TooLong:
            advice = "give the symbols values, or lower upto" if risk.free_symbols else "ask for digits, or lower upto"
            raise LimitError(f"masses: the exact entries would be too long; {advice}") from None
        return _ExactMasses(risk, lattice.step, length, series)
    bits = bits_for(int(digits))
    balls = certified(lattice.generating(), length, bits, lambda t: t.masses if has_digits(t.masses, bits) else None)
    return _CertifiedMasses(risk, lattice.step, balls, int(digits))
