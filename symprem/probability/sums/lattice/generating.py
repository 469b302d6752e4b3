"""A probability generating function as a tree, whose expansion gives the masses in either arithmetic."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

from sympy import Add, Eq, Expr, Mul, S, Symbol, oo

from symprem.algebra.special.large import power
from symprem.core.rewriting import resolve
from symprem.probability.quantities import P
from symprem.probability.sums.lattice.arithmetic import Arithmetic, Fall, Run, T, by_squaring, constant, exact_mass


class Generating:
    """A power series in z with non-negative coefficients."""

    @property
    def zero(self) -> Expr:
        """The constant term, exactly."""
        raise NotImplementedError

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        raise NotImplementedError


@dataclass(frozen=True)
class Points(Generating):
    """Finitely many (exponent, mass) pairs."""

    pairs: tuple[tuple[int, Expr], ...]

    @cached_property
    def zero(self) -> Expr:
        return dict(self.pairs).get(0, S.Zero)

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        return arithmetic.table((j, mass, None, range(1, 2)) for j, mass in self.pairs if j < arithmetic.length)


def monomial(exponent: int) -> Points:
    return Points(((exponent, S.One),))


Stretch = tuple[Expr, Expr, Expr | Fall]
"""(first k, last k, mass at k)."""


@dataclass(frozen=True)
class Pieces(Generating):
    """Masses given by formulas in k, each from one whole number to another; mass k stands at z^(stride·k)."""

    k: Symbol
    parts: tuple[Stretch, ...]
    stride: int = 1

    @property
    def zero(self) -> Expr:
        return Add(*(exact_mass(f).xreplace({self.k: S.Zero}) for first, _, f in self.parts if first == 0))

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        top = (arithmetic.length - 1) // self.stride
        runs = ((self.stride, f, self.k, range(first, min(last, top) + 1)) for first, last, f in self.parts)
        return arithmetic.table(runs)


@lru_cache(maxsize=1 << 12)
def _mass_of_number(Y: Expr, value: Expr) -> Expr:
    return resolve(P(Eq(Y, value)))


@dataclass(frozen=True)
class OneByOne(Generating):
    """A risk with no structure to use, so the rules find each mass."""

    risk: Expr
    step: Expr
    top: Expr = oo
    stride: int = 1

    def _mass(self, k: int) -> Expr:
        # With symbols, the answer depends on the current case and cannot be remembered.
        find = _mass_of_number.__wrapped__ if self.risk.free_symbols else _mass_of_number
        return find(self.risk, k * self.step)

    @property
    def zero(self) -> Expr:
        return self._mass(0)

    def _runs(self, length: int) -> Iterator[Run]:
        for k in range(min(self.top, (length - 1) // self.stride) + 1):
            yield self.stride, self._mass(k), None, range(k, k + 1)

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        return arithmetic.table(self._runs(arithmetic.length))


@dataclass(frozen=True)
class Product(Generating):
    parts: tuple[Generating, ...]

    @cached_property
    def zero(self) -> Expr:
        return Mul(*(part.zero for part in self.parts))

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        # Equal laws are expanded once, and products are taken in pairs, so that few of them are long.
        def product(factors: list[tuple[Generating, int]]) -> T:
            if half := len(factors) // 2:
                return arithmetic.product(product(factors[:half]), product(factors[half:]))
            ((part, times),) = factors
            return by_squaring(arithmetic, part.expanded(arithmetic), times)

        return product(list(Counter(self.parts).items()))


@dataclass(frozen=True)
class Blend(Generating):
    parts: tuple[tuple[Expr, Generating], ...]

    @cached_property
    def zero(self) -> Expr:
        return Add(*(weight * part.zero for weight, part in self.parts))

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        return arithmetic.blend((weight, part.expanded(arithmetic)) for weight, part in self.parts if weight != 0)


@dataclass(frozen=True)
class Power(Generating):
    base: Generating
    n: Expr

    @cached_property
    def zero(self) -> Expr:
        return power(self.base.zero, self.n)

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        return arithmetic.power(self.base.expanded(arithmetic), self.base.zero, self.n)


@dataclass(frozen=True)
class Rescaled(Generating):
    """Another series times a factor, with its constant term replaced."""

    base: Generating
    factor: Expr
    start: Expr

    @property
    def zero(self) -> Expr:
        return self.start

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        rest = arithmetic.without_zero(self.base.expanded(arithmetic))
        return arithmetic.blend([(self.factor, rest), (S.One, constant(arithmetic, self.start))])


@dataclass(frozen=True)
class Recursion(Generating):
    """Panjer's recursion for a count with these a and b, scaled so that one claim has the weight 1."""

    claim: Generating
    a: Expr
    b: Expr
    zero = S.Zero

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        rest = 1 - self.a * self.claim.zero
        return arithmetic.recursion(self.claim.expanded(arithmetic), self.a / rest, (self.a + self.b) / rest, id(self))


@dataclass(frozen=True)
class Substituted(Generating):
    """outer(inner(z)), where inner has no constant term or outer has only so many terms."""

    outer: Generating
    inner: Generating
    terms: int | None = None

    @cached_property
    def zero(self) -> Expr:
        if not isinstance(self.outer, Points):
            return self.outer.zero
        return Add(*(mass * self.inner.zero**j for j, mass in self.outer.pairs))

    def expanded(self, arithmetic: Arithmetic[T]) -> T:
        length = arithmetic.length if self.terms is None or self.inner.zero == 0 else self.terms
        return arithmetic.substituted(self.outer.expanded(arithmetic.upto(length)), self.inner.expanded(arithmetic))
