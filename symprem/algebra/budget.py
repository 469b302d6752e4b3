"""A work limit for SymPy routines that may never return."""

import sys
from collections.abc import Callable
from contextvars import copy_context
from traceback import walk_tb
from typing import Any, TypeVar

from symprem.errors import SympremError

T = TypeVar("T")
_CLEANING_UP = ("__del__", "__enter__", "__exit__")


class _Spent(BaseException):
    """Not an `Exception`, so that SymPy's own handlers let it through."""


def within_budget(work: Callable[[], T], calls: int = 400_000) -> T | None:
    """The result, or None if SymPy fails, the work is refused, or it needs too many function calls.

    Counting calls instead of seconds gives the same outcome on a slow or busy machine, in any thread.
    """
    left = calls

    def count(frame: Any, event: str, argument: Any) -> None:
        nonlocal left
        left -= 1
        # An exception here would be swallowed by a closing generator, or would skip a clean-up.
        if left < 0 and not frame.f_code.co_flags & 0x20 and frame.f_code.co_name not in _CLEANING_UP:
            raise _Spent

    before = sys.gettrace()
    sys.settrace(count)
    try:
        return copy_context().run(work)
    except (_Spent, SympremError):
        return None
    except Exception as error:
        if not _raised_by_sympy(error):
            raise
        return None
    finally:
        sys.settrace(before)


def _raised_by_sympy(error: Exception) -> bool:
    """A fault of our own must not pass for a problem that is too hard."""
    *_, (frame, _) = walk_tb(error.__traceback__)
    return isinstance(error, RecursionError) or not frame.f_globals.get("__name__", "").startswith("symprem")
