"""What a function must satisfy to turn one survival function into another."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from sympy import Dummy, Lambda, S

from symprem.algebra.cases.exploring import less
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, pieces, where
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.errors import SympremError
from symprem.numerics.unknown import UNKNOWN

_S = Dummy("s", positive=True, dummy_index=300)


def distortion_requirements(g: Lambda, owner: str) -> Iterator[Requirement]:
    for end in (S.Zero, S.One):
        value = g(end)
        value = limit(g(_S), _S, end, 1 if end == 0 else -1) if value is S.NaN else tidy(value)
        fits = value is UNKNOWN or value == end or (bool(value.free_symbols) and not (value - end).is_nonzero)
        yield Requirement(S(fits), f"{owner}: a distortion needs g({end}) = {end}, not {value}".__str__)
    yield Requirement(S(not _falls(g)), lambda: f"{owner}: a distortion must not decrease on (0, 1)")


@lru_cache(maxsize=64)
def _falls(g: Lambda) -> bool:
    if g.free_symbols:
        return False
    try:
        parts = pieces(g(_S), _S, Span(S.Zero, S.One))
        joints = [(a.high, f, h) for (a, f), (_, h) in pairwise(parts)]
        drops = any(less(h.subs(_S, point), f.subs(_S, point)) for point, f, h in joints)
        return drops or any(where(formula.diff(_S) < 0, _S, span) for span, formula in parts)
    except SympremError:
        return False
