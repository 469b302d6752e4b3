"""A premium principle is its defining formula."""

import inspect
from collections.abc import Iterator
from typing import Any, ClassVar, Self

from sympy import Basic, Expr
from sympy.printing.printer import Printer

from symprem.algebra.exact import Value, expression
from symprem.core.built import Functional
from symprem.core.domains import Requirement
from symprem.core.parameters import Parameter, arguments, bind
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, risks_in
from symprem.core.rules import Rewrite, Stage, Words, rule
from symprem.errors import InputError


class PrincipleParameter(Parameter):
    def __get__(self, principle: Basic, owner: type | None = None) -> Any:
        return self if principle is None else principle.args[principle.declared.index(self)]


class PremiumPrinciple(Functional):
    """A subclass declares its parameters and gives `formula`. Calling it on a risk gives the premium."""

    title: ClassVar[str]
    declared: ClassVar[tuple[Parameter, ...]] = ()
    positional: ClassVar[int] = 1

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls.declared = tuple(value for value in vars(cls).values() if isinstance(value, Parameter)) or cls.declared

    def __new__(cls, *args: object, **keywords: object) -> Self:
        return cls.build(*bind(cls.__name__, cls.declared, cls.positional, args, keywords).values())

    @classmethod
    def declared_arguments(cls) -> list[inspect.Parameter]:
        return arguments(cls.declared, cls.positional)

    def requirements(self) -> Iterator[Requirement]:
        for parameter, value in zip(self.declared, self.args, strict=True):
            if parameter.domain:
                if risks_in(value):
                    raise InputError(
                        f"{type(self).__name__}: {parameter.name} must not be random; apply the principle as H(X)"
                    )
                yield parameter.domain.require(value, parameter.name, type(self).__name__)

    def formula(self, X: Expr) -> Expr:
        raise NotImplementedError

    def __call__(self, X: Value) -> "Premium":
        return Premium.build(self, expression(X, f"the risk given to {type(self).__name__}"))

    def _sympystr(self, printer: Printer) -> str:
        parts = [f"{p.name}={printer._print(value)}" for p, value in zip(self.declared, self.args, strict=True)]
        return f"{type(self).__name__}({', '.join(parts)})"

    def _latex(self, printer: Printer) -> str:
        parts = [
            rf"\text{{{p.name}}}={printer._print(value)}" for p, value in zip(self.declared, self.args, strict=True)
        ]
        return rf"\operatorname{{{type(self).__name__}}}\left({', '.join(parts)}\right)"


class Principle(PremiumPrinciple):
    """One's own principle: Principle(X, formula), where the formula is made of quantities of the abstract risk X.

    >>> X = Risk()
    >>> Principle(X, E(X) + Cumulant(X, 3))(Exponential(mean=2)).doit()
    18
    """

    title, positional = "the given principle", 2
    risk = PrincipleParameter(None)
    definition = PrincipleParameter(None)

    def requirements(self) -> Iterator[Requirement]:
        if not isinstance(self.risk, RandomVariable):
            raise InputError("Principle: the first argument must be a risk, such as X = Risk()")
        if risks_in(self.definition):
            raise InputError("Principle: the formula is random; put the risk inside a quantity such as E(...)")
        return iter(())

    def formula(self, X: Expr) -> Expr:
        return self.definition.xreplace({self.risk: X})


class Premium(Quantity):
    """H[X]: a principle applied to a risk."""

    latex_form, text_form = r"H\left[{1}\right]", "H[{1}]"


@rule(Premium, "", Stage.DEFINITION)
def principle(premium: Premium) -> Rewrite:
    H, X = premium.args
    return Rewrite(H.formula(X), Words(H.title))
