"""Loss functions, and the estimate that makes each one's posterior mean least."""

from collections.abc import Callable, Iterator
from typing import ClassVar, Self

from sympy import Abs, Expr, Ne, S, exp, log
from sympy.printing.printer import Printer

from symprem.algebra.exact import Value, describe, expression, switch
from symprem.algebra.special.switches import Indicator
from symprem.core.built import Built
from symprem.core.domains import Domain, Requirement
from symprem.core.risk import risks_in
from symprem.errors import InputError

NONZERO = Domain("other than 0", lambda value: Ne(value, 0))
Average = Callable[[Expr], Expr]


class Loss(Built):
    """Calling a loss on a true value and an estimate gives its size."""

    title: ClassVar[str]

    def __new__(cls) -> Self:
        return cls.build()

    def requirements(self) -> Iterator[Requirement]:
        for c in self.args[:1]:
            yield Requirement(S(not risks_in(c)), lambda: f"{type(self).__name__}: c must not be random")
            yield NONZERO.require(c, "c", type(self).__name__)

    def size(self, true: Expr, estimate: Expr) -> Expr:
        raise NotImplementedError

    def minimiser(self, true: Expr, average: Average) -> Expr:
        """For a smooth loss, the estimate at which the slope of the expected loss is zero."""
        raise NotImplementedError

    def __call__(self, true: Value, estimate: Value) -> Expr:
        return self.size(expression(true, "the true value"), expression(estimate, "the estimate"))

    def _sympystr(self, printer: Printer) -> str:
        parts = [printer._print(c) for c in self.args[:1]] + ["balanced=True"] * is_balanced(self)
        return f"{type(self).__name__}({', '.join(parts)})"

    def _latex(self, printer: Printer) -> str:
        parts = [printer._print(c) for c in self.args[:1]] + [r"\text{balanced}"] * is_balanced(self)
        return rf"\operatorname{{{type(self).__name__}}}({', '.join(parts)})"


class Quadratic(Loss):
    """The quadratic loss.

    (θ - d)², which gives the posterior mean.

    >>> Quadratic()(5, 3)
    4
    """

    title = "quadratic"

    def size(self, true: Expr, estimate: Expr) -> Expr:
        return (true - estimate) ** 2

    def minimiser(self, true: Expr, average: Average) -> Expr:
        return average(true)


class Absolute(Loss):
    """The absolute loss.

    |θ - d|, which gives the posterior median.

    >>> Absolute()(5, 3)
    2
    """

    title = "absolute"

    def size(self, true: Expr, estimate: Expr) -> Expr:
        return Abs(true - estimate)


class ZeroOne(Loss):
    """The zero-one loss.

    1 for any error, which gives the posterior mode.

    >>> ZeroOne()(5, 3)
    1
    """

    title = "zero-one"

    def size(self, true: Expr, estimate: Expr) -> Expr:
        return Indicator(Ne(true, estimate))


class Linex(Loss):
    """The LINEX loss: with c > 0, too high a premium costs more than too low a one.

    exp(-c(θ - d)) + c(θ - d) - 1. With `balanced`, the premiums must average to the collective mean.

    >>> BayesPremium(Poisson(Exponential(rate=1)), [0], loss=Linex(2)).doit()
    log(2)/2
    """

    title = "LINEX"

    def __new__(cls, c: Value, balanced: bool = False) -> Self:
        return cls.build(expression(c, "Linex: c"), switch(balanced, "Linex: balanced"))

    def size(self, true: Expr, estimate: Expr) -> Expr:
        c = self.args[0]
        return exp(c * estimate) * exp(-c * true) + c * (true - estimate) - 1

    def minimiser(self, true: Expr, average: Average) -> Expr:
        return -log(average(exp(-self.args[0] * true))) / self.args[0]


class Entropy(Loss):
    """The entropy loss.

    (d/θ)^c - c ln(d/θ) - 1, for a positive θ.

    >>> BayesPremium(Poisson(Gamma(shape=2, rate=4)), [0, 1, 3], loss=Entropy()).doit()
    5/7
    """

    title = "entropy"

    def __new__(cls, c: Value = 1) -> Self:
        return cls.build(expression(c, "Entropy: c"))

    def size(self, true: Expr, estimate: Expr) -> Expr:
        c = self.args[0]
        return estimate**c * true**-c - c * log(estimate / true) - 1

    def minimiser(self, true: Expr, average: Average) -> Expr:
        return average(true ** -self.args[0]) ** (-1 / self.args[0])


class Stein(Entropy):
    """Stein's loss.

    θ/d - ln(θ/d) - 1, the entropy loss with c = -1. Some books give this name to Entropy(1).

    >>> Stein()(2, 1)
    1 - log(2)
    """

    title = "Stein"

    def __new__(cls) -> Self:
        return cls.build(S.NegativeOne)


def is_balanced(loss: Loss) -> bool:
    return isinstance(loss, Linex) and bool(loss.args[1])


def read_loss(loss: object, owner: str) -> Loss:
    if loss is not None and not isinstance(loss, Loss):
        choices = "Quadratic(), Absolute(), ZeroOne(), Linex(c), Entropy(c) or Stein()"
        raise InputError(f"{owner}: loss must be {choices}, not {describe(loss)}")
    return Quadratic() if loss is None else loss
