"""Laws made of atoms and shifted Erlang densities, whose Laplace transforms multiply in closed form.

The term {(a, rate, m): c} is c·exp(-a·s)/(s + rate)^m: for m = 0 an atom c at a, and otherwise the density
c·(x - a)^(m-1)·exp(-rate·(x - a))/(m - 1)! above a. Uniform, polynomial and capped exponential laws all have this form.
"""

from collections.abc import Callable, Iterator
from math import comb
from typing import Any

from sympy import Add, Dummy, Expr, S, exp, factorial, oo

from symprem.algebra.cases import equal
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.kernels import terms as separated
from symprem.algebra.tidy import tidy
from symprem.errors import UndecidedError
from symprem.laws.monomials import as_monomial
from symprem.probability.distribution import survival_pieces
from symprem.probability.shape import bounds, finite_law, lattice_step

Key = tuple[Expr, Expr, int]
Terms = dict[Key, Any]
ONE_ATOM = (S.Zero, S.Zero, 0)


def exponential_terms(Y: Expr) -> Terms | None:
    """The terms of a risk whose survival function is piecewise a sum of x^m·exp(-rate·x)."""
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


def product(left: Terms, right: Terms, number: Callable[[Expr], Any], reach: Expr = oo) -> Terms:
    """The terms of the sum of two independent risks, without those that start beyond `reach`."""
    found: dict[Key, list[Any]] = {}
    for (a, r), us in _grouped(left).items():
        for (b, s), vs in _grouped(right).items():
            shift = a + b
            if reach is oo or shift <= reach:
                for rate, order, c in _fractions(r, us, s, vs, number):
                    found.setdefault((shift, rate if order else S.Zero, order), []).append(c)
    return {key: total for key, parts in found.items() if not (total := added(parts)) == 0}  # noqa: SIM201


def added(parts: list[Any]) -> Any:
    return multiplied_out(Add(*parts)) if isinstance(parts[0], Expr) else sum(parts[1:], parts[0])


def _grouped(terms: Terms) -> dict[tuple[Expr, Expr | None], dict[int, Any]]:
    groups: dict[tuple[Expr, Expr | None], dict[int, Any]] = {}
    for (shift, rate, order), c in terms.items():
        groups.setdefault((shift, rate if order else None), {})[order] = c
    return groups


def _fractions(
    r: Expr | None, us: dict[int, Any], s: Expr | None, vs: dict[int, Any], number: Callable[[Expr], Any]
) -> Iterator[tuple[Expr, int, Any]]:
    """Σ u_m/(z + r)^m times Σ v_n/(z + s)^n in partial fractions; an atom has no rate."""
    if r is None or s is None or r == s or equal(r, s):
        yield from ((s if r is None else r, m + n, u * v) for m, u in us.items() for n, v in vs.items())
        return
    for rate, own, gap, other in ((r, us, number(s - r), vs), (s, vs, number(r - s), us)):
        for j in range(max(own)):
            taylor = added([v * (-1) ** j * comb(n + j - 1, j) / gap ** (n + j) for n, v in other.items()])
            yield from ((rate, m - j, u * taylor) for m, u in own.items() if m > j)


def integrated(terms: Terms, number: Callable[[Expr], Any]) -> Terms:
    """The terms of the integral from minus infinity."""
    return product(terms, {(S.Zero, S.Zero, 1): number(S.One)}, number)


def height(key: Key, c: Expr, x: Expr) -> Expr:
    """One density term, for x above its shift."""
    shift, rate, order = key
    return c * (x - shift) ** (order - 1) * exp(-rate * (x - shift)) / factorial(order - 1)
