"""Copulas: joint distribution functions of uniform risks."""

import inspect
from collections.abc import Iterator
from functools import lru_cache
from typing import ClassVar, Self

from sympy import Add, Basic, Dummy, Expr, Lambda, Max, Min, Mul, Ne, S, exp, log, oo
from sympy.printing.printer import Printer

from symprem.algebra.cases.exploring import equal, explore, less
from symprem.algebra.cases.signs import NEGATIVE, assuming, proved
from symprem.algebra.equations.roots import closed_roots
from symprem.algebra.exact import Value, expression, function, plainly
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.profiles import UNIT, profile_in_case, smooth_pieces
from symprem.algebra.piecewise.sign_charts import winning_arms
from symprem.algebra.unevaluated import Root
from symprem.core.domains import POSITIVE, PROBABILITY, REAL, Constrained, Requirement
from symprem.core.quantity import Quantity
from symprem.core.rewriting import is_abstract
from symprem.core.risk import risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import DomainError, InputError, UndecidedError
from symprem.numerics.unknown import UNKNOWN

_T = Dummy("t", positive=True, dummy_index=720)


class Copula(Constrained, Basic):
    """A subclass gives `formula` for arguments strictly between 0 and 1. Calling it gives C(u, v)."""

    title: ClassVar[str]
    parameters: ClassVar[tuple[str, ...]] = ()

    def __new__(cls, *args: object) -> Self:
        if len(args) != len(cls.parameters):
            raise InputError(f"write {cls.__name__}({', '.join(cls.parameters)})")
        copula = Basic.__new__(cls, *map(cls.read, args))
        if risks_in(*copula.args):
            raise InputError(f"{cls.__name__}: {cls.parameters[0]} must not be random")
        return copula.checked()

    @classmethod
    def declared_arguments(cls) -> list[inspect.Parameter]:
        return [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in cls.parameters]

    @classmethod
    def read(cls, value: object) -> Basic:
        return expression(value, f"{cls.__name__}: {cls.parameters[0]}")

    def joins(self, count: int) -> Requirement:
        """That it is a copula of this many risks."""
        return Requirement(S(count == 2), lambda: f"{type(self).__name__} joins exactly two risks, not {count}")

    def formula(self, *levels: Expr) -> Expr:
        raise NotImplementedError

    def has_density(self) -> bool:
        return True

    def __call__(self, *levels: Value) -> Expr:
        if len(levels) < 2:
            raise InputError(f"a copula takes two or more probabilities, as in {type(self).__name__}(...)(0.5, 0.75)")
        return CopulaValue.build(self, *(expression(level, "an argument of a copula") for level in levels))

    def _sympystr(self, printer: Printer) -> str:
        return f"{type(self).__name__}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Printer) -> str:
        return rf"\mathrm{{{type(self).__name__}}}" + "".join(rf"\left({printer._print(a)}\right)" for a in self.args)


class Comonotone(Copula):
    """The upper Fréchet bound: all risks rise together.

    C(u, v) = min(u, v).

    >>> Comonotone()(0.5, 0.75).doit()
    1/2
    """

    title = "upper Fréchet bound"

    def joins(self, count: int) -> Requirement:
        return Requirement(S.true, str)

    def formula(self, *levels: Expr) -> Expr:
        return winning_arms(Min(*levels, evaluate=False))


class Countermonotone(Copula):
    """The lower Fréchet bound: one risk falls as the other rises.

    C(u, v) = max(u + v - 1, 0).

    >>> Countermonotone()(0.5, 0.75).doit()
    1/4
    """

    title = "lower Fréchet bound"

    def formula(self, *levels: Expr) -> Expr:
        return winning_arms(Max(Add(*levels) - 1, 0, evaluate=False))


class Clayton(Copula):
    """The Clayton copula.

    (u^-a + v^-a - 1)^(-1/a), for a > 0.

    >>> Clayton(1)(0.5, 0.5).doit()
    1/3
    """

    title, parameters = "Clayton copula", ("a",)

    def requirements(self) -> Iterator[Requirement]:
        yield POSITIVE.require(self.args[0], "a", "Clayton")

    def joins(self, count: int) -> Requirement:
        return Requirement(S.true, str)

    def formula(self, *levels: Expr) -> Expr:
        (a,) = self.args
        return (1 + Add(*(level**-a - 1 for level in levels))) ** (-1 / a)


class Frank(Copula):
    """The Frank copula.

    -ln(1 + (exp(-au) - 1)(exp(-av) - 1)/(exp(-a) - 1))/a, for a other than 0.

    >>> Frank(2)(0.5, 0.75).evalf(4)
    0.4196
    """

    title, parameters = "Frank copula", ("a",)

    def requirements(self) -> Iterator[Requirement]:
        yield REAL.require(self.args[0], "a", "Frank")
        yield Requirement(Ne(self.args[0], 0), lambda: "Frank: a must not be 0; separate risks are independent")

    def joins(self, count: int) -> Requirement:
        return Requirement(S(count == 2) | (self.args[0] > 0), lambda: "Frank: more than two risks need a > 0")

    def formula(self, *levels: Expr) -> Expr:
        (a,) = self.args
        return -log(1 - Mul(*(1 - exp(-a * level) for level in levels)) / (1 - exp(-a)) ** (len(levels) - 1)) / a


class Archimedean(Copula):
    """The copula with a given generator.

    The c with φ(c) = φ(u) + φ(v), or 0 if there is none, for a decreasing, convex generator φ with φ(1) = 0.

    >>> Archimedean(Lambda(t, -log(t)))(0.5, 0.5).doit()
    1/4
    """

    title, parameters = "Archimedean copula", ("generator",)

    @classmethod
    def read(cls, value: object) -> Basic:
        return function(value, "Archimedean: the generator")

    def requirements(self) -> Iterator[Requirement]:
        if not self.args[0].free_symbols:
            _check_numeric_generator(self.args[0])
        return iter(())

    def _at_zero(self) -> Expr:
        _check_generator(self.args[0])
        if (top := limit(smooth_pieces(self.args[0](_T), _T, UNIT)[0][1], _T, S.Zero, 1)) is UNKNOWN:
            raise UndecidedError("the generator's limit at 0 is not found")
        return top

    def has_density(self) -> bool:
        return self._at_zero() is oo and len(smooth_pieces(self.args[0](_T), _T, UNIT)) == 1

    def formula(self, *levels: Expr) -> Expr:
        (phi,) = self.args
        total = Add(*map(phi, levels))
        if not less(total, self._at_zero()):
            return S.Zero
        (_, piece), *others = smooth_pieces(phi(_T), _T, UNIT)
        target = Dummy(positive=True)
        with assuming(target < self._at_zero()):
            cases = [] if others else explore(lambda: closed_roots(target - piece, _T), [target])
            closed = cases[0].result if len(cases) == 1 else UNKNOWN
            found = [root for root in closed if not proved(root >= 1)] if isinstance(closed, list) else []
        # The generator takes each value once, so a lone candidate is the inverse.
        if len(found) == 1:
            return found[0].xreplace({target: total})
        return Root.of(total - phi(_T), _T, S.Zero, S.One)


def _check_generator(phi: Lambda) -> None:
    """In the current case of its symbols."""
    shape = profile_in_case(phi(_T), _T, UNIT)
    end = limit(smooth_pieces(phi(_T), _T, UNIT)[-1][1], _T, S.One, -1)
    needs = {
        "be real and continuous on (0, 1]": shape.whole and shape.continuous,
        "be 0 at 1": end is not UNKNOWN and end.is_infinite is not True and equal(end, S.Zero),
        "decrease strictly": shape.slope == NEGATIVE,
        "be convex": shape.curves(1),
    }
    for words, met in needs.items():
        if not met:
            raise DomainError(f"Archimedean: a generator must {words}, and {plainly(phi.expr)[:80]} is not seen to")


_check_numeric_generator = lru_cache(maxsize=64)(_check_generator)


class CopulaValue(Quantity):
    """C(u, v, ...). Its first argument is the copula."""

    is_nonnegative = True

    def requirements(self) -> Iterator[Requirement]:
        copula, *levels = self.args
        yield copula.joins(max(len(levels), 2))
        yield from (PROBABILITY.require(u, "an argument", "a copula") for u in levels if not u.has(Quantity))

    def forms(self) -> tuple[str, str]:
        slots = ", ".join(f"{{{j}}}" for j in range(1, len(self.args)))
        return rf"C_{{{{{{0}}}}}}\left({slots}\right)", f"C({slots})"


@rule(CopulaValue, "", Stage.LAW)
def value_of_copula(quantity: CopulaValue) -> Rewrite | None:
    copula, *levels = quantity.args
    if is_abstract(quantity):
        return None
    if not all(less(S.Zero, level) for level in levels):
        return Rewrite(S.Zero, Words("an impossible event"))
    levels = [level for level in levels if less(level, S.One)]
    if len(levels) < 2:
        return Rewrite(Mul(*levels), Words("a copula has uniform margins"))
    return Rewrite(copula.formula(*levels), Words(copula.title))
