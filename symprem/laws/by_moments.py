"""Two-parameter families, given by their mean and their variance, standard deviation or coefficient of variation."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar, Self

from sympy import Basic, Dummy, Expr, Gt, S, oo

from symprem.algebra.exact import expression
from symprem.algebra.unevaluated import Root
from symprem.core.domains import POSITIVE, REAL, Domain, Requirement
from symprem.core.risk import Tag
from symprem.errors import InputError
from symprem.laws.law import Law

_SPREADS = ("variance", "sd", "cv")
_PLAIN_SHAPES = (S.Half, *map(S, range(1, 5)))


class ByMoments(Law):
    """A subclass gives `matching`. The risk stores the moments as they were given, and hands out its parameters."""

    means: ClassVar[Domain] = POSITIVE

    def __new__(cls, *args: object, name: str | None = None, **keywords: object) -> Self:
        given = {key: value for key, value in keywords.items() if value is not None}
        if not set(given) & set(cls._moment_keywords()):
            return super().__new__(cls, *args, name=name, **given)
        spread = next((key for key in given if key in _SPREADS), "")
        if args or set(given) != {"mean", spread}:
            raise InputError(
                f"{cls.__name__} by its moments needs mean=... with one of variance=..., sd=... or cv=..., "
                "and no other parameter"
            )
        values = (expression(keywords[key], f"{cls.__name__}: {key}") for key in ("mean", spread))
        return super().__new__(cls, Tag.new(cls.__name__, name, ("mean", spread)), *values)

    @classmethod
    def _moment_keywords(cls) -> list[str]:
        own = {keyword for parameter in cls.declared for keyword in parameter.keywords}
        return [key for key in ("mean", *_SPREADS) if key not in own and len(cls.declared) == 2]

    @classmethod
    def declared_arguments(cls) -> list[inspect.Parameter] | None:
        *own, name = super().declared_arguments() or []
        more = [name.replace(name=key) for key in cls._moment_keywords()]
        return [*(argument.replace(default=None) if more else argument for argument in own), *more, name]

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        """The declared parameters of the member with these moments."""
        raise NotImplementedError

    def attainable(self, mean: Expr, variance: Expr) -> tuple[Basic, str]:
        """What the moments of any member satisfy, also in words."""
        return S.true, ""

    @cached_property
    def moments(self) -> tuple[Expr, Expr] | None:
        """The mean and the variance, if they were given in place of the parameters."""
        if all(key in parameter.keywords for key, parameter in zip(self.tag.spelling, self.declared, strict=True)):
            return None
        mean, spread = self.args[1:]
        return mean, {"variance": spread, "sd": spread**2, "cv": (spread * mean) ** 2}[self.tag.spelling[1]]

    @cached_property
    def implied(self) -> tuple[Expr, ...]:
        return self.matching(*self.moments) if self.moments else ()

    def by_parameters(self) -> Self:
        """The same variable, as if its parameters had been given."""
        tag = Tag(self.tag.serial, self.label, tuple(parameter.name for parameter in self.declared))
        return Expr.__new__(type(self), tag, *self.implied) if self.moments else self

    def requirements(self) -> Iterator[Requirement]:
        if self.moments is None:
            yield from super().requirements()
            return
        owner, (mean, variance), spread = type(self).__name__, self.moments, self.tag.spelling[1]
        yield (POSITIVE if spread == "cv" and self.means is REAL else self.means).require(mean, "mean", owner)
        yield POSITIVE.require(self.args[2], spread, owner)
        condition, words = self.attainable(mean, variance)
        yield Requirement(condition, lambda: f"{owner}: no such law has mean {mean} and variance {variance}; {words}")

    def shown_parameters(self) -> list[tuple[str | None, Basic]]:
        return list(zip(self.tag.spelling, self.args[1:], strict=True)) if self.moments else super().shown_parameters()


class ShapeAndScale(ByMoments):
    """The coefficient of variation falls from infinity to 0 as the shape grows from `least_shape`."""

    least_shape: ClassVar[Expr] = S(2)

    def finite_moment(self, k: Expr) -> Expr:
        raise NotImplementedError

    def _unit_moment(self, shape: Expr, k: int) -> Expr:
        tag = Tag(self.tag.serial, "", ("shape", "scale"))
        return Expr.__new__(type(self), tag, shape, S.One).finite_moment(S(k))

    def matching(self, mean: Expr, variance: Expr) -> tuple[Expr, Expr]:
        def gap(shape: Expr) -> Expr:
            return 1 + variance / mean**2 - self._unit_moment(shape, 2) / self._unit_moment(shape, 1) ** 2

        x = Dummy(positive=True)
        plain = (shape for shape in _PLAIN_SHAPES if Gt(shape, self.least_shape) and gap(shape) == 0)
        shape = next(plain, None) or Root.of(gap(x), x, self.least_shape, oo)
        return shape, mean / self._unit_moment(x, 1).xreplace({x: shape})
