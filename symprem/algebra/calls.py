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
        return [Parameter(name, Parameter.POSITIONAL_ONLY) for name in signature(cls.eval).parameters]


def usage(text: str) -> Callable[[F], F]:
    """Give a call that does not fit a constructor's signature an error that shows the right one, for the class `{}`."""

    def guarded(new: F) -> F:
        expected = signature(new)

        @wraps(new)
        def construct(subject: object, *args: object, **keywords: object) -> object:
            try:
                expected.bind(subject, *args, **keywords)
            except TypeError:
                name = (subject if isinstance(subject, type) else type(subject)).__name__
                unknown = [key for key in keywords if key not in expected.parameters]
                trouble = f"{name} has no parameter '{unknown[0]}'; " if unknown else ""
                raise InputError(trouble + text.replace("{}", name)) from None
            return new(subject, *args, **keywords)

        return cast(F, construct)

    return guarded
