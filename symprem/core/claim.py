"""A statement that is true or false, such as "H is subadditive"."""

from typing import NamedTuple

from sympy import Basic, S

from symprem.core.quantity import Quantity
from symprem.core.rules import Words, Working
from symprem.errors import UndecidedError


class Finding(NamedTuple):
    """True, false, the condition on the parameters under which a claim is true, or None if it is undecided."""

    truth: Basic | None
    reason: Words
    working: Working = ()


class Claim(Quantity):
    """Its value is the truth that `finding` reports. An undecided claim is its own value."""

    def finding(self) -> Finding:
        raise NotImplementedError

    def __bool__(self) -> bool:
        truth = self.finding().truth
        if truth not in (S.true, S.false):
            raise UndecidedError("the claim is undecided" if truth is None else f"the claim holds only for {truth}")
        return bool(truth)
