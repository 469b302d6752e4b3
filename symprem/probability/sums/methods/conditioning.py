"""Conditioning on the count of a random sum, or writing out its terms."""

from typing import Self

from sympy import Add, Dummy, Eq, Expr, Lambda, S, Symbol, floor, oo

from symprem.algebra.calculus.summation import at
from symprem.algebra.cases.signs import is_nonnegative, is_positive
from symprem.algebra.piecewise.pieces import Span, checked_pieces
from symprem.algebra.special.switches import Indicator
from symprem.core.risk import RandomVariable, copied, risks_in, split_constant
from symprem.core.rules import Rewrite, Words
from symprem.probability.conditioning import tower
from symprem.probability.outcomes import bounds, finite_law
from symprem.probability.quantities import PGF, E, P, mean
from symprem.probability.sums.compound import Compound
from symprem.probability.sums.lattice.certified import OverCounts
from symprem.probability.sums.laws import Convolution
from symprem.probability.sums.method import FindsMeans
from symprem.probability.sums.methods.numerical import NumericalTransform, is_for_inversion
from symprem.probability.sums.named_sums import member
from symprem.probability.sums.transforms.inversion import changes, is_cut_linearly, is_invertible

_FEW_COUNTS, _FEW_COPIES = 12, 3
_ON_THE_COUNT = Words("conditioning on the count")


class FewClaims(FindsMeans):
    """Where only a few counts are possible, or only a few keep the sum below the last change of g."""

    rank = 30

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        return cls(Y) if _has_random_count(Y) else None

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite | None:
        Y, N, X = self.Y, self.Y.number, self.Y.claim
        least, law = bounds(X)[0], finite_law(N) if bounds(N)[1].is_Integer and bounds(N)[1] <= _FEW_COUNTS else None
        beyond, counts, most = S.Zero, None, _FEW_COUNTS if finite_law(X) else _FEW_COPIES + 1
        if is_nonnegative(least) and is_cut_linearly(g, x):
            beyond = checked_pieces(g, x, Span(S.Zero, oo))[-1][1]
            last = [S.Zero, *changes(g, x, Span(S.Zero, oo))][-1]
            if x not in beyond.free_symbols and last == 0:
                value = beyond + (at(g, x, S.Zero) - beyond) * PGF.build(N, P(Eq(X, 0)))
                return Rewrite(value, Words("{} is zero only if every claim is", Y))
            if x not in beyond.free_symbols and is_positive(least) and (last / least).is_number:
                counts = list(range(floor(last / least) + 1)) if last < least * most else None
        if counts is None:
            if law is None or not (_has_named_copies(Y) or (max(law) <= _FEW_COPIES and not is_invertible(Y))):
                return None
            beyond, counts = S.Zero, sorted(law)
        parts = (P(Eq(N, n)) * (self._given_count(S(n), g, x) - beyond) for n in counts)
        return Rewrite(beyond + Add(*parts), _ON_THE_COUNT)

    def _given_count(self, n: Expr, g: Expr, x: Symbol) -> Expr:
        Y = self.Y
        if n < 2:
            return mean(g.xreplace({x: Y.claim})) if n else at(g, x, S.Zero)
        return mean(g.xreplace({x: Y.like(n, Y.claim).named(Y.label and f"{Y.label}{n}")}))


class TermByTerm(FindsMeans):
    """For a sum of given terms, which the general rules then take one at a time, unless that nests many integrals."""

    rank = 90

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        return cls(Y) if isinstance(Y, Convolution) and not is_for_inversion(Y) else None

    def mean_of(self, g: Expr, x: Symbol) -> Expr:
        return mean(g.xreplace({x: self.Y.total}))


class FewCopies(FindsMeans):
    """For a fixed number of claims that is small enough to write them out."""

    rank = 100

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        return cls(Y) if isinstance(Y, Compound) and Y.number.is_Integer and Y.number <= _FEW_COPIES else None

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        X = self.Y.claim
        copies = [copied(X) for _ in range(self.Y.number)]
        if isinstance(X, RandomVariable) and X.label:
            copies = [copy.named(f"{X.label}{j}") for j, copy in enumerate(copies, 1)]
        return Rewrite(mean(g.xreplace({x: Add(*copies)})), Words("independent copies of {}", X))


class EventOverCounts(FindsMeans):
    """For an event about a random sum on a lattice that is not bounded below: the count's tail bounds the rest."""

    rank = 110

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        return cls(Y) if _has_random_count(Y) and Y.lattice_step is not None else None

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite | None:
        Y, n = self.Y, Dummy("n", integer=True, nonnegative=True)
        if not isinstance(g, Indicator) or g.free_symbols | Y.free_symbols != {x}:
            return None
        chance = Lambda(n, mean(g.xreplace({x: Y.like(n, Y.claim).named(Y.label and f"{Y.label}_n")})))
        return Rewrite(OverCounts(Y.number, chance), _ON_THE_COUNT)


class NamedCopies(FindsMeans):
    """For claims whose sums stay in one family, so that the law is known for each count."""

    rank = 120

    @classmethod
    def of(cls, Y: Expr) -> Self | None:
        if not (_has_random_count(Y) and _has_named_copies(Y)):
            return None
        # Each term of the series would be an inversion of its own.
        return None if Y.claim.has(Compound) and NumericalTransform.of(Y) else cls(Y)

    def mean_of(self, g: Expr, x: Symbol) -> Rewrite:
        return Rewrite(tower(E.build(g.xreplace({x: self.Y}), S.true), risks_in(self.Y.number)), _ON_THE_COUNT)


def _has_random_count(Y: Expr) -> bool:
    return isinstance(Y, Compound) and bool(risks_in(Y.number))


def _has_named_copies(Y: Compound) -> bool:
    return member(split_constant(Y.claim, Add)[1]) is not None
