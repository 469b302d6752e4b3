"""The independent parts of a sum, and their transforms where they are made of atoms and Erlang densities."""

from functools import lru_cache

from sympy import Add, Dummy, Expr, S, oo

from symprem.algebra.factoring import multiplied_out
from symprem.algebra.laplace.shifted import Terms, terms_of
from symprem.algebra.tidy import tidy
from symprem.core.risk import independent_groups
from symprem.errors import UndecidedError
from symprem.probability.distribution import survival_pieces
from symprem.probability.outcomes import bounds, finite_law, lattice_step
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.panjer_class import simplest


def exponential_terms(Y: Expr) -> Terms | None:
    """The terms of a risk whose survival function is piecewise a sum of x^m·exp(-rate·x)."""
    # With symbols, the answer depends on the current case and cannot be remembered.
    return _read_terms.__wrapped__(Y) if Y.free_symbols else _read_terms(Y)


@lru_cache(maxsize=64)
def _read_terms(Y: Expr) -> Terms | None:
    if (law := finite_law(Y)) is not None:
        return {(value, S.Zero, 0): p for value, p in law.items()}
    if bounds(Y)[0] is -oo or lattice_step(Y) is not None:
        return None
    try:
        y, parts = survival_pieces(Y)
    except UndecidedError:
        return None
    found: Terms = {}
    t = Dummy(positive=True)
    for (_, before), (span, after) in zip(parts, parts[1:], strict=False):
        rise = (before - after).xreplace({y: span.low + t})
        if (terms := terms_of(rise.diff(t), t, span.low)) is None:
            return None
        found |= terms
        found[span.low, S.Zero, 0] = rise.xreplace({t: S.Zero})
    return {key: value for key, c in found.items() if (value := tidy(multiplied_out(c))) != 0}


class NoTerms(Exception):
    """A risk is not made of atoms and Erlang densities."""


def summands(Y: Expr) -> list[Expr]:
    """The independent summands of Y; a random sum stays whole."""
    Y = simplest(Y)
    if isinstance(Y, Convolution):
        return summands(Y.total)
    groups = independent_groups(Add.make_args(Y))
    return [part for group in groups for part in summands(Add(*group))] if len(groups) > 1 else [Y]


def leaf_terms(Y: Expr) -> Terms:
    terms = None if Y.has(Compound) and finite_law(Y) is None else exponential_terms(Y)
    if terms is None:
        raise NoTerms
    return terms
