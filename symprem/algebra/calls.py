"""How a public class is called: the signature that `help` and editors show, and the error for any other call."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import TypeVar, cast

from sympy import FunctionClass

from symprem.errors import InputError

F = TypeVar("F", bound=Callable[..., object])


class Documented(type):
    """The type of a class whose `help` is its own, and not also the thousands of lines that it inherits from SymPy."""

    def __dir__(cls) -> list[str]:
        return []

    @property
    def __signature__(cls) -> Signature:
        own = cls.declared_arguments()
        return Signature(list(signature(cls.__new__).parameters.values())[1:] if own is None else own)

    def declared_arguments(cls) -> list[Parameter] | None:
        """A class whose constructor takes anything, and binds it later, overrides this as a class method."""
        return None


class DocumentedFunction(Documented, FunctionClass):
    def declared_arguments(cls) -> list[Parameter]:
        return [p.replace(kind=Parameter.POSITIONAL_ONLY) for p in signature(cls.eval).parameters.values()]


def usage(text: str) -> Callable[[F], F]:
    """Give a call that does not fit a constructor's signature an error that shows the right one, for the class `{}`."""

    def guarded(new: F) -> F:
        expected = signature(new)

        @wraps(new)
        def construct(cls: type, *args: object, **keywords: object) -> object:
            try:
                expected.bind(cls, *args, **keywords)
            except TypeError:
                unknown = [key for key in keywords if key not in expected.parameters]
                trouble = f"{cls.__name__} has no parameter '{unknown[0]}'; " if unknown else ""
                raise InputError(trouble + text.replace("{}", cls.__name__)) from None
            return new(cls, *args, **keywords)

        return cast(F, construct)

    return guarded
