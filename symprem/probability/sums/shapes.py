"""Laws made of atoms and shifted Erlang densities, whose Laplace transforms multiply in closed form.

The term {(a, rate, m): c} is c·exp(-a·s)/(s + rate)^m: for m = 0 an atom c at a, and otherwise the density
c·(x - a)^(m-1)·exp(-rate·(x - a))/(m - 1)! above a. Uniform, polynomial and capped exponential laws all have this form.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from math import perm
from typing import Any

from sympy import Add, Dummy, Expr, S, exp, factorial, oo

from symprem.algebra.cases import equal
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.kernels import terms as separated
from symprem.algebra.tidy import tidy
from symprem.core.risk import independent_groups
from symprem.errors import UndecidedError
from symprem.laws.monomials import as_monomial
from symprem.probability.distribution import survival_pieces
from symprem.probability.shape import bounds, finite_law, lattice_step
from symprem.probability.sums.counts import simplest
from symprem.probability.sums.laws import Convolution, RandomSum

Key = tuple[Expr, Expr, int]
Terms = dict[Key, Expr]
ONE_ATOM = (S.Zero, S.Zero, 0)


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
        for part, c in separated(multiplied_out(-rise.diff(t)), t).items():
            monomial = as_monomial(part, t)
            if monomial is None or not monomial[1].is_polynomial or monomial[1].base != 1:
                return None
            factor, (power, rate, _) = monomial
            key = (span.low, -rate, int(power) + 1)
            found[key] = found.get(key, 0) - c * factor * factorial(power)
        found[span.low, S.Zero, 0] = rise.xreplace({t: S.Zero})
    return {key: value for key, c in found.items() if (value := tidy(multiplied_out(c))) != 0}


def product(left: Terms, right: Terms) -> Terms:
    """The terms of the sum of two independent risks."""
    found: dict[Key, list[Expr]] = {}
    for (a, r), us in grouped(left).items():
        for (b, s), vs in grouped(right).items():
            for rate, order, c in fractions(r, us, s, vs, S):
                found.setdefault((a + b, rate if order else S.Zero, order), []).append(c)
    return {key: total for key, parts in found.items() if (total := added(parts)) != 0}


def added(parts: list[Any]) -> Any:
    return multiplied_out(Add(*parts)) if isinstance(parts[0], Expr) else sum(parts[1:], parts[0])


def grouped(terms: Terms) -> dict[tuple[Expr, Expr | None], dict[int, Any]]:
    groups: dict[tuple[Expr, Expr | None], dict[int, Any]] = {}
    for (shift, rate, order), c in terms.items():
        groups.setdefault((shift, rate if order else None), {})[order] = c
    return groups


def fractions(
    r: Expr | None, us: dict[int, Any], s: Expr | None, vs: dict[int, Any], number: Callable[[Expr], Any]
) -> Iterator[tuple[Expr, int, Any]]:
    """Σ u_m/(z + r)^m times Σ v_n/(z + s)^n in partial fractions; an atom has no rate."""
    if r is None or s is None or r == s or equal(r, s):
        yield from ((s if r is None else r, m + n, u * v) for m, u in us.items() for n, v in vs.items())
        return
    if max(us) < max(vs):
        r, us, s, vs = s, vs, r, us
    # Each division by z + s keeps the orders at r, and spills one simple fraction at s.
    gap, zero = number(s - r), number(S.Zero)
    for n in range(1, max(vs) + 1):
        before, us, carried = us, {}, zero
        for m in range(max(before), 0, -1):
            us[m] = carried = added([before.get(m, zero) / gap, -carried / gap])
        yield from ((r, m, vs[n] * u) for m, u in us.items() if n in vs)
        yield from ((s, later - n + 1, -v * carried) for later, v in vs.items() if later >= n)


def integrated(terms: Terms) -> Terms:
    """The terms of the integral from minus infinity."""
    return product(terms, {(S.Zero, S.Zero, 1): S.One})


def height(key: Key, c: Expr, x: Expr) -> Expr:
    """One density term, for x above its shift."""
    shift, rate, order = key
    return c * (x - shift) ** (order - 1) * exp(-rate * (x - shift)) / factorial(order - 1)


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
    terms = None if Y.has(RandomSum) and finite_law(Y) is None else exponential_terms(Y)
    if terms is None:
        raise NoTerms
    return terms


def partial_moment(power: int, d: Any, integrals: Callable[[int], Any]) -> Any:
    """E[Y^power; Y <= d] from the repeated integrals of the law, which are the means of (d - Y)+^j/j!."""
    weights = ((j, (-1) ** j * perm(power, j)) for j in range(power + 1))
    return sum((w * d ** (power - j) * integrals(j) if j < power else w * integrals(j) for j, w in weights), 0)
