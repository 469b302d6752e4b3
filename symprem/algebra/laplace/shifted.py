"""Transforms of atoms and shifted Erlang densities, which multiply and invert in closed form.

The term {(a, rate, m): c} is c·exp(-a·s)/(s + rate)^m: for m = 0 an atom c at a, and otherwise the density
c·(x - a)^(m-1)·exp(-rate·(x - a))/(m - 1)! above a. Uniform, polynomial and capped exponential laws all have this form.
"""

from collections.abc import Callable, Iterator
from math import perm
from typing import TypeAlias

from flint import arb
from sympy import Add, Expr, S, Symbol, exp, factorial

from symprem.algebra.calculus.kernels import terms as separated
from symprem.algebra.cases.exploring import equal
from symprem.algebra.factoring import multiplied_out
from symprem.algebra.monomials import as_monomial

Key = tuple[Expr, Expr, int]
Terms = dict[Key, Expr]
Coefficient: TypeAlias = Expr | arb
ONE_ATOM = (S.Zero, S.Zero, 0)


def terms_of(density: Expr, x: Symbol, shift: Expr = S.Zero) -> Terms | None:
    """The transform of a sum of terms c·x^n·exp(b·x), which starts at the shift."""
    found: Terms = {}
    for part, c in separated(multiplied_out(density), x).items():
        if (monomial := as_monomial(part, x)) is None:
            return None
        factor, shape = monomial
        if not (shape.is_polynomial and shape.base.is_positive):
            return None
        key = (shift, -shape.exponent, int(shape.power) + 1)
        found[key] = found.get(key, 0) + c * factor * factorial(shape.power)
    return found


def as_transform(terms: Terms, s: Expr) -> Expr:
    return Add(*(c * exp(-shift * s) / (s + rate) ** order for (shift, rate, order), c in terms.items()))


def product(left: Terms, right: Terms) -> Terms:
    """The terms of the sum of two independent risks."""
    found: dict[Key, list[Expr]] = {}
    for (a, r), us in grouped(left).items():
        for (b, s), vs in grouped(right).items():
            for rate, order, c in fractions(r, us, s, vs, S):
                found.setdefault((a + b, rate if order else S.Zero, order), []).append(c)
    return {key: total for key, parts in found.items() if (total := added(parts)) != 0}


def added(parts: list[Coefficient]) -> Coefficient:
    return multiplied_out(Add(*parts)) if isinstance(parts[0], Expr) else sum(parts[1:], parts[0])


def grouped(terms: Terms) -> dict[tuple[Expr, Expr | None], dict[int, Coefficient]]:
    groups: dict[tuple[Expr, Expr | None], dict[int, Coefficient]] = {}
    for (shift, rate, order), c in terms.items():
        groups.setdefault((shift, rate if order else None), {})[order] = c
    return groups


def fractions(
    r: Expr | None,
    us: dict[int, Coefficient],
    s: Expr | None,
    vs: dict[int, Coefficient],
    number: Callable[[Expr], Coefficient],
) -> Iterator[tuple[Expr, int, Coefficient]]:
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


def partial_moment(power: int, d: Coefficient, integrals: Callable[[int], Coefficient]) -> Coefficient:
    """E[Y^power; Y <= d] from the repeated integrals of the law, which are the means of (d - Y)+^j/j!."""
    weights = ((j, (-1) ** j * perm(power, j)) for j in range(power + 1))
    return sum((w * d ** (power - j) * integrals(j) if j < power else w * integrals(j) for j, w in weights), 0)
