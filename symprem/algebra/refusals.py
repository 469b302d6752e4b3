"""A library's refusal of a senseless formula, told apart from a fault in symprem."""

from collections.abc import Iterator
from contextlib import contextmanager
from traceback import walk_tb

from sympy import PrecisionExhausted, SympifyError

from symprem.errors import SympremError, UndecidedError

_LIBRARIES = ("sympy", "mpmath", "flint")


class Refusal(UndecidedError):
    """SymPy, mpmath or FLINT would not work with a formula."""


@contextmanager
def refusals() -> Iterator[None]:
    """A user can write any formula, and the libraries refuse one with built-in errors. Ours pass through."""
    try:
        yield
    except SympremError:
        raise
    except PrecisionExhausted:
        raise UndecidedError("a number cannot be told from a whole number, or from zero") from None
    except Exception as error:
        *_, (frame, _) = walk_tb(error.__traceback__)
        ours = frame.f_globals.get("__name__", "").partition(".")[0] not in _LIBRARIES
        if ours or isinstance(error, SympifyError | RecursionError | MemoryError):
            raise
        raise Refusal(f"the algebra failed on this problem ({type(error).__name__}: {error})") from error
