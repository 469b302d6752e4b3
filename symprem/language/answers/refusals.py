"""A library's refusal of a senseless formula, told apart from a fault in symprem."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from symprem.errors import UndecidedError


class Refusal(UndecidedError):
    """SymPy, mpmath or FLINT would not work with a formula."""


@contextmanager
def refusals() -> Iterator[None]:
    """An answer can hold any formula, and the libraries refuse one with built-in errors. Ours pass through."""
    try:
        yield
    except (TypeError, ValueError, AttributeError, ArithmeticError, LookupError, NotImplementedError) as error:
        *_, (frame, _) = walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] == "symprem":
            raise
        raise Refusal(str(error)) from error
