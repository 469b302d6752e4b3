"""Working precision for ball arithmetic."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import RLock

from flint import arb, ctx

# FLINT keeps one precision for the whole process, so only one thread may use it at a time.
_LOCK = RLock()

Lazy = Callable[[], arb]
RealFunction = Callable[[arb], arb]


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work at this many bits, and restore the caller's precision afterwards."""
    with _LOCK:
        before = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = before


def sharpen(compute: Lazy, bits: int, tolerance: arb | None = None, doublings: int = 5) -> arb:
    """Raise the precision until the ball has `bits` right bits, is within `tolerance`, or stops shrinking."""
    value = compute()
    for doubling in range(1, doublings + 1):
        if value.is_finite() and (value.rel_accuracy_bits() >= bits or (tolerance and value.rad() <= tolerance)):
            break
        with precision(ctx.prec << doubling):
            sharper = compute()
        if value.is_finite() and sharper.is_finite() and value.rad() < 1 and not sharper.rad() * 2 < value.rad():
            if value.rel_accuracy_bits() > 0:
                break
        value = sharper
    return value


def with_error(value: arb, error: arb) -> arb:
    """Widen a ball by an error bound."""
    return value + arb(0, error.abs_upper())
