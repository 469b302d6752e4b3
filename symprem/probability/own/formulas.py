"""What the laws that are given by a formula share: its variable, its smooth parts, and the tests of it."""

from collections.abc import Callable
from contextvars import Context
from functools import lru_cache
from typing import Any, TypeVar, cast

from sympy import Dummy, Expr, S, Symbol, ceiling, floor

from symprem.algebra.cases.exploring import Case, explore, union
from symprem.algebra.cases.signs import NEGATIVE, assuming, signs
from symprem.algebra.equations.roots import regular_parts
from symprem.algebra.growth.limits import limit
from symprem.algebra.piecewise.pieces import Span, cells, checked_pieces, where
from symprem.algebra.tidy import tidy
from symprem.core.domains import Requirement
from symprem.core.quantity import Quantity
from symprem.core.risk import RandomVariable, Tag, risks_in
from symprem.errors import DomainError, UndecidedError, UndefinedError
from symprem.numerics.unknown import or_undecided

T = TypeVar("T")


def in_every_case(law: RandomVariable, question: Callable[[Any], T]) -> list[T]:
    """The answers in the cases where the formula gives a law; none if they are not found. It never splits a case."""
    cases = _explored(law, question)
    return [] if isinstance(cases, Exception) else [cast(T, case.result) for case in cases]


def soundness(law: RandomVariable, question: Callable[[Any], object]) -> Requirement:
    """That the question raises no DomainError. With symbols, it is the condition on them for that."""
    found = _explored(law, question)
    if isinstance(found, Exception):
        return Requirement(S(isinstance(found, UndecidedError)), lambda: str(found))
    region = union([case.conditions for case in found]) if found and not risks_in(*law.args) else S.true
    return Requirement(region, lambda: f"{type(law).__name__}: the formula gives a law only where {region}")


def _explored(law: RandomVariable, question: Callable[[Any], object]) -> list[Case[Any]] | Exception:
    if any(part.has(Quantity) for part in law.args):
        return []
    stand_ins = {risk: Dummy("theta", positive=True, dummy_index=600 + j) for j, risk in enumerate(risks_in(*law.args))}
    parts = (part.xreplace(stand_ins) for part in law.args[1:])
    # A context of its own has none of the facts of the current case, so the answers can be remembered.
    return Context().run(_remembered, Expr.__new__(type(law), Tag(0, "", law.tag.spelling), *parts), question)


@lru_cache(maxsize=256)
def _remembered(law: Any, question: Callable[[Any], object]) -> list[Case[Any]] | Exception:
    try:
        with assuming(law.low < law.high if hasattr(law, "low") else S.true):
            cases = explore(lambda: question(law), keep_errors=True)
    except (DomainError, UndefinedError, UndecidedError) as error:
        return error
    errors = [case.error for case in cases if case.error]
    if undecided := next((error for error in errors if isinstance(error, UndecidedError)), None):
        return undecided
    return errors[0] if len(errors) == len(cases) else [case for case in cases if not case.error]


def smooth_parts(f: Expr, x: Symbol, span: Span, owner: str) -> list[tuple[Span, Expr]]:
    """Consecutive intervals on which f has one formula, without a jump or a pole."""
    parts = []
    for whole, formula in checked_pieces(f, x, span):
        if formula.has(S.NaN):
            raise DomainError(f"{owner}: the formula has no value between {whole.low} and {whole.high}")
        if formula.has(floor, ceiling) and any(end.is_infinite for end in whole.ends):
            raise UndecidedError(f"{owner}: the formula may jump infinitely often; give a count by FromMasses")
        for cell, smooth in cells(formula, x, whole):
            spans = [cell] if smooth.free_symbols - {x} else regular_parts(smooth, x, cell)
            if [cell.low, *(part.high for part in spans)] != [*(part.low for part in spans), cell.high]:
                raise DomainError(f"{owner}: the formula is not real everywhere between {cell.low} and {cell.high}")
            parts += [(part, smooth) for part in spans]
    return parts


def end_values(f: Expr, x: Symbol, span: Span) -> tuple[Expr, Expr]:
    trouble = "the limit of a formula at an end of its range is not found"
    start, stop = (or_undecided(limit(f, x, end, side), trouble) for end, side in zip(span.ends, (1, -1), strict=True))
    return tidy(start), tidy(stop)


def negative_part(f: Expr, x: Symbol, span: Span) -> Span | None:
    """Where f is negative. Symbols are taken to have values for which it is not, if they have any."""
    if (f.free_symbols | span.low.free_symbols | span.high.free_symbols) - {x}:
        with span.containing(x):
            return span if signs(f) == NEGATIVE else None
    return next(iter(where(f < 0, x, span)), None)
