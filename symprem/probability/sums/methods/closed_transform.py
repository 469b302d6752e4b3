"""Convolution of piecewise and mixed laws, by multiplying their Laplace transforms and inverting term by term."""

from functools import reduce
from itertools import pairwise
from typing import Self

from sympy import Add, Dummy, Eq, Expr, S, Symbol

from symprem.algebra.cases.exploring import less, ordered
from symprem.algebra.exact import free_name
from symprem.algebra.laplace.shifted import (
    ONE_ATOM,
    Terms,
    added,
    as_transform,
    height,
    integrated,
    partial_moment,
    product,
)
from symprem.algebra.piecewise.pieces import Span
from symprem.algebra.tidy import weight
from symprem.core.rules import Line, Rewrite, Words
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import MGF
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.arithmetic import TooLong
from symprem.probability.sums.lattice.certified import DENSITY
from symprem.probability.sums.transforms.in_balls import Inverse
from symprem.probability.sums.transforms.inversion import Inverted
from symprem.probability.sums.transforms.summands import NoTerms, leaf_terms, summands

_MOST_EXACT_TERMS, _MOST_EXACT_COPIES, _MOST_SHIFTS = 80, 64, 13


def _mixed(powers: list[tuple[Expr, Terms]]) -> Terms:
    keys = dict.fromkeys(key for _, terms in powers for key in terms)
    return {key: added([p * terms[key] for p, terms in powers if key in terms]) for key in keys}


def _exact_terms(Y: Expr) -> Terms:
    def times(left: Terms, right: Terms) -> Terms:
        terms = product(left, right)
        if len(terms) > _MOST_EXACT_TERMS or sum(map(weight, terms.values())) > 40 * _MOST_EXACT_TERMS:
            raise TooLong
        return terms

    def of(part: Expr) -> Terms:
        if not isinstance(part, Compound) or part.parameter_risks:
            return leaf_terms(part)
        most = bounds(part.number)[1]
        if not (most.is_Integer and most <= _MOST_EXACT_COPIES) or (counts := finite_law(part.number)) is None:
            raise TooLong
        claim, powers = _exact_terms(part.claim), [{ONE_ATOM: S.One}]
        for _ in range(max(counts)):
            powers.append(times(powers[-1], claim))
        return _mixed([(p, powers[n]) for n, p in counts.items()])

    return reduce(times, map(of, summands(Y)))


class ClosedTransform(Inverted):
    """For boundedly many atoms and Erlang densities, whose product has few enough terms to write out."""

    rank, reason = 60, Words("inverting the product of the Laplace transforms")

    @classmethod
    def inverting(cls, Y: Expr) -> Self | None:
        try:
            return cls(Y, _exact_terms(Y))
        except (TooLong, NoTerms):
            return None

    def __init__(self, Y: Expr, terms: Terms) -> None:
        self.Y, self.terms = Y, terms
        s = Symbol(free_name("s", Y), positive=True)
        transform = as_transform(terms, s)
        if weight(transform) < 70:
            self.working = (Line(Eq(MGF.build(Y, -s), transform, evaluate=False), Words("in partial fractions")),)

    def _at(self, terms: Terms, x: Expr) -> Expr:
        return Add(*(height(key, c, x) for key, c in terms.items() if key[2] and not less(x, key[0])))

    def _has_many_pieces(self, x: Expr) -> bool:
        return bool(x.free_symbols) and not self.Y.free_symbols and len({a for a, _, _ in self.terms}) > _MOST_SHIFTS

    def below(self, power: int, d: Expr) -> Expr:
        if self._has_many_pieces(d):
            return Inverse(self.Y, power, d)
        integrals = [integrated(self.terms)]
        for _ in range(power):
            integrals.append(integrated(integrals[-1]))
        return partial_moment(power, d, lambda j: self._at(integrals[j], d))

    def above(self, power: int, d: Expr) -> Expr:
        if power or self._has_many_pieces(d) or any(less(d, a) for a, _, _ in self.terms):
            return super().above(power, d)
        # Past the last shift, the terms that do not decay add up to 1.
        return -self._at({key: c for key, c in integrated(self.terms).items() if key[1] != 0}, d)

    def density(self, x: Expr) -> Expr:
        return Inverse(self.Y, DENSITY, x) if self._has_many_pieces(x) else self._at(self.terms, x)

    def atoms(self, upto: Expr) -> dict[Expr, Expr]:
        return {a: c for (a, _, order), c in self.terms.items() if order == 0}

    def smooth_parts(self, span: Span, x: Symbol) -> list[tuple[Span, Expr]]:
        cuts = [a for a in ordered(a for a, _, _ in self.terms) if less(span.low, a) and less(a, span.high)]
        return [
            (
                Span(low, high),
                Add(*(height(key, c, x) for key, c in self.terms.items() if key[2] and not less(low, key[0]))),
            )
            for low, high in pairwise([span.low, *cuts, span.high])
        ]

    def require_convergence(self, formula: Expr, x: Symbol) -> None:
        """The integrator decides that from the formulas."""

    def quantile(self, level: Expr, upper: bool) -> Rewrite | None:
        return super().quantile(level, upper) if self._has_many_pieces(Dummy()) else None
