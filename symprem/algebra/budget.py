"""A work limit for SymPy routines that may never return."""

import sys
from collections.abc import Callable
from contextvars import copy_context
from typing import Any, TypeVar

from symprem.algebra.refusals import refusals
from symprem.errors import SympremError

T = TypeVar("T")
_CLEANING_UP = ("__del__", "__enter__", "__exit__", "guarded")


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
        # An exception here would be swallowed by a closing generator, would skip a clean-up, or would be lost in FLINT.
        if left < 0 and not frame.f_code.co_flags & 0x20 and frame.f_code.co_name not in _CLEANING_UP:
            raise _Spent

    before = sys.gettrace()
    sys.settrace(count)
    try:
        with refusals():
            return copy_context().run(work)
    except (_Spent, SympremError, RecursionError):
        return None
    finally:
        sys.settrace(before)
