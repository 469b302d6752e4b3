"""Sums and products of many fractions. Their exact values would have millions of digits."""

from collections import Counter
from math import prod
from typing import Self

from flint import arb
from sympy import Add, AtomicExpr, Expr, Mul, S

from symprem.algebra.digits.decimals import Numeric
from symprem.algebra.digits.evaluators import Evaluator
from symprem.algebra.notation import Notation
from symprem.data.frequencies import digest_of

Fractions = list[tuple[int | Expr, int | Expr]]
_MOST_WRITTEN_OUT = 300


class LongRun(Notation, Numeric, AtomicExpr):
    """The sum or the product of positive fractions, given by their numerators and denominators."""

    is_positive = is_commutative = is_number = costly = True
    latex_form, text_form = r"\left(\cdots\right)", "(…)"
    _content: tuple[list[int], list[int], bool]
    _digest: str

    def __new__(cls, above: list[int], below: list[int], is_product: bool) -> Self:
        self = AtomicExpr.__new__(cls)
        self._content, self._digest = (above, below, is_product), digest_of(above, below, is_product)
        return self

    def __getnewargs__(self) -> tuple[object, ...]:
        return self._content

    def _hashable_content(self) -> tuple[str]:
        return (self._digest,)

    def evaluator(self) -> Evaluator:
        above, below, is_product = self._content
        if is_product:
            return lambda point: prod(above, start=arb(1)) / prod(below, start=arb(1))
        return lambda point: sum(arb(p) / q for p, q in zip(above, below, strict=True))


def _is_long(fractions: Fractions) -> bool:
    return len(fractions) > _MOST_WRITTEN_OUT and all(type(p) is type(q) is int for p, q in fractions)


def long_sum(fractions: Fractions) -> Expr:
    if _is_long(fractions):
        return LongRun([p for p, _ in fractions], [q for _, q in fractions], False)
    return Add(*(S(p) / q for p, q in fractions))


def long_product(fractions: Fractions) -> Expr:
    if not _is_long(fractions):
        return Mul(*(S(p) / q for p, q in fractions))
    tops, bottoms = Counter(p for p, _ in fractions), Counter(q for _, q in fractions)
    if 0 in tops:
        return S.Zero
    # Between two censorings the product telescopes.
    above, below = list((tops - bottoms).elements()), list((bottoms - tops).elements())
    return LongRun(above, below, True) if len(above) > _MOST_WRITTEN_OUT else S(prod(above)) / prod(below)
