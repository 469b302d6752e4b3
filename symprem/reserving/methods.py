"""The reserving methods, as users call them."""

from contextlib import suppress
from functools import cached_property
from typing import Any

from sympy import Expr

from symprem.algebra.cases.exploring import without_cases
from symprem.algebra.cases.signs import assuming
from symprem.algebra.exact import Numbers, Value, sequence
from symprem.core.quantity import Quantity
from symprem.core.record import Record
from symprem.core.rewriting import standing_facts
from symprem.core.rules import Working
from symprem.errors import InputError, UndecidedError, UndefinedError
from symprem.reserving.mack import Mack
from symprem.reserving.projection import BENKTANDER, BORNHUETTER_FERGUSON, CAPE_COD, CHAIN_LADDER, Projection
from symprem.reserving.quantities import Factor, LossRatio, MackError, Reserve, RunOff, Ultimate
from symprem.reserving.triangle import Rows, Triangle, amount, read_triangle
from symprem.reserving.working import Workings

_FIELDS = ("factors", "ultimates", "reserves", "reserve")


class Reserving(Record):
    """What the methods share."""

    fields: tuple[str, ...] = _FIELDS

    def __init__(
        self, method: str, triangle: Rows | Triangle, incremental: bool, tail: Value, **volumes: Numbers
    ) -> None:
        owner = type(self).__name__
        read = triangle if isinstance(triangle, Triangle) else read_triangle(triangle, incremental)
        amounts = []
        for name, values in volumes.items():
            amounts = [amount(value, f"{owner}: an entry of {name}") for value in sequence(values, f"{owner}: {name}")]
            if len(amounts) != len(read.rows):
                raise InputError(f"{owner}: {name} needs one entry for each of the triangle's {len(read.rows)} rows")
        self._projection = Projection(read, method, amount(tail, f"{owner}: tail"), amounts)
        self._run_off = RunOff.of(self._projection)

    def _each(self, kind: type[Quantity], count: int | None = None) -> list[Expr]:
        return [kind.build(self._run_off, j) for j in range(count or len(self._projection.triangle.rows))]

    @cached_property
    def factors(self) -> list[Expr]:
        return self._each(Factor, self._projection.triangle.width - 1)

    @cached_property
    def ultimates(self) -> list[Expr]:
        return self._each(Ultimate)

    @cached_property
    def reserves(self) -> list[Expr]:
        return self._each(Reserve)

    @property
    def reserve(self) -> Expr:
        return Reserve.build(self._run_off)

    @property
    def _is_numeric(self) -> bool:
        return not (self._run_off.free_symbols or self._run_off.has(Quantity))

    def results(self) -> dict[str, Any]:
        source = self._projection if self._is_numeric else self
        return {field: getattr(source, field) for field in self.fields if not field.startswith("standard_error")}

    def report(self, digits: int, steps: bool) -> Working | None:
        if not self._run_off.has(Quantity):
            # Where the symbols need cases, each field is derived on its own.
            with suppress(UndecidedError), assuming(*standing_facts(self._run_off)), without_cases():
                return Workings(self._projection).report(
                    digits, steps, self._is_numeric and isinstance(self, ChainLadder)
                )
        return None


class ChainLadder(Reserving):
    """Reserves from a triangle of claims, a list of rows with the oldest first, and Mack's standard errors.

    The factor f_k is Σ C_(i,k+1)/Σ C_(i,k), over the rows that have both. A `tail` factor multiplies every ultimate.

    >>> ChainLadder([[100, 150, 165], [120, 190], [130]]).reserve.doit()
    110
    """

    fields = (*_FIELDS, "standard_errors", "standard_error")

    def __init__(self, triangle: Rows, *, incremental: bool = False, tail: Value = 1) -> None:
        super().__init__(CHAIN_LADDER, triangle, incremental, tail)

    @cached_property
    def standard_errors(self) -> list[Expr]:
        return self._each(MackError)

    @property
    def standard_error(self) -> Expr:
        return MackError.build(self._run_off)

    def results(self) -> dict[str, Any]:
        """With the standard errors, where the triangle is one of numbers and has them all."""
        found, mack = super().results(), Mack(self._projection)
        if self._is_numeric:
            with suppress(UndefinedError):
                errors = [mack.standard_error(i) for i in range(len(mack.triangle.rows))]
                found |= {"standard_errors": errors, "standard_error": mack.standard_error()}
        return found


class BornhuetterFerguson(Reserving):
    """Reserves from a `prior` estimate of each row's ultimate, of which the chain ladder says how much is to come.

    A row's reserve is (1 - 1/F) times its prior, where F is the product of the factors that it has yet to pass.

    >>> BornhuetterFerguson([[100, 150], [120]], prior=[160, 210]).reserve.doit()
    70
    """

    def __init__(self, triangle: Rows, prior: Numbers, *, incremental: bool = False, tail: Value = 1) -> None:
        super().__init__(BORNHUETTER_FERGUSON, triangle, incremental, tail, prior=prior)


class Benktander(Reserving):
    """Bornhuetter-Ferguson reserves, with that method's own ultimates as the prior of a second round.

    A row's reserve is (1 - 1/F) (C + (1 - 1/F) prior), where C is its latest cumulative claims.

    >>> Benktander([[100, 150], [120]], prior=[160, 210]).reserve.doit()
    190/3
    """

    def __init__(self, triangle: Rows, prior: Numbers, *, incremental: bool = False, tail: Value = 1) -> None:
        super().__init__(BENKTANDER, triangle, incremental, tail, prior=prior)


class CapeCod(Reserving):
    """Bornhuetter-Ferguson reserves whose priors are the `premiums` times one loss ratio, taken from the triangle.

    The loss ratio is Σ C_i/Σ (P_i/F_i), the latest claims over the premiums that have been used up.

    >>> CapeCod([[100, 150], [120]], premiums=[200, 240]).loss_ratio.doit()
    3/4
    """

    fields = (*_FIELDS, "loss_ratio")

    def __init__(self, triangle: Rows, premiums: Numbers, *, incremental: bool = False, tail: Value = 1) -> None:
        super().__init__(CAPE_COD, triangle, incremental, tail, premiums=premiums)

    @property
    def loss_ratio(self) -> Expr:
        return LossRatio.build(self._run_off)
